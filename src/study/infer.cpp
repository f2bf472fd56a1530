#include "noise2net/study/infer.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "noise2net/parallel/error.hpp"
#include "noise2net/study/footprint.hpp"
#include "noise2net/text/choice.hpp"
#include "noise2net/text/fields.hpp"
#include "study/analysis.hpp"
#include "study/own_file.hpp"
#include "study/result_file.hpp"
#include "study/truth.hpp"

namespace noise2net::study {
namespace {

using inference::Inverse;

Inverse inverse_called(std::string_view name) {
  struct Row {
    std::string_view name;
    Inverse inverse;
  };
  constexpr std::array kRows{Row{"auto", Inverse::kFromData}, Row{"pseudo", Inverse::kPseudo},
                             Row{"plain", Inverse::kPlain}};
  return text::choose(kRows, name, "--inverse").inverse;
}

std::optional<double> unit_of(const std::optional<Scale>& scale) {
  return scale ? std::optional(scale->noise / (2 * scale->coupling)) : std::nullopt;
}

std::optional<graph::Graph> truth_for(const parallel::Communicator& comm, const Options& options,
                                      const OwnFile& own, const std::vector<std::string>& all_names,
                                      const std::vector<std::string>& names,
                                      const Observer& observer) {
  if (!options.infer.truth.empty()) return load_truth(comm, options, all_names, names, observer);
  return own.truth && own.truth->names == names ? own.truth : std::nullopt;
}

Observation observe(const linalg::Grid& grid, const io::SampleStream& stream,
                    const Options& options, const Observer& observer, PhaseClock& clock) {
  if (stream.names().size() < 2) {
    throw bad_input("the recording has {} ({}); if the nodes are its rows, pass --transpose",
                    text::counted(std::ssize(stream.names()), "channel"),
                    stream.notes().empty() ? "two are the least" : stream.notes().back());
  }
  if (auto covariance = observe_covariance(grid, stream, options)) return std::move(*covariance);
  return observe_series(grid, stream, options, observer, clock);
}

inference::Estimate estimate_from(const Observation& observation, std::optional<double> unit,
                                  const Options& options, Circumstances circumstances,
                                  const Observer& observer) try {
  inference::Estimate estimate = invert(observation.correlation, unit.value_or(1),
                                        options.method.solver, circumstances, observer);
  if (circumstances.inverse == Inverse::kPlain &&
      estimate.common_mode != inference::CommonMode::kHeld) {
    throw bad_input(
        "--inverse plain needs the channels' mean, which phases and mean-referenced data lack");
  }
  if (!unit) inference::rescale(estimate, 1 / inference::typical_weight(estimate));
  return estimate;
} catch (const Error& error) {
  if (observation.report.samples > 0 || error.status() != ExitStatus::kFailure) throw;
  throw bad_input(
      "the table is symmetric, but has negative eigenvalues, so it is no covariance matrix");
}

void warn_of_dependence(Observation& observation, const inference::Estimate& estimate,
                        const Observer& observer) {
  if (estimate.dependent_nodes.empty()) return;
  std::vector<std::string> names;
  for (const int row : estimate.dependent_nodes) {
    names.push_back(observation.report.names[observation.nodes[row]]);
  }
  observer.warn(observation.report.warnings.emplace_back(fmt::format(
      "the other channels all but determine {}, as they would a rounded copy, a difference or a "
      "mean; that spoils the links, so leave the derived channel out with --columns",
      text::first_few(names))));
}

/// Every answer passes through here, from a recording or from a saved result.
InferReport conclude(const Observation& observation, const inference::Estimate& estimate,
                     std::optional<double> unit, const std::optional<graph::Graph>& truth,
                     const Options& options, io::Attributes attributes, ResultFiles& files,
                     const Observer& observer, PhaseClock& clock) {
  const InputReport& input = observation.report;
  const auto nodes = static_cast<int>(input.names.size());
  const graph::Graph* const known = truth ? &*truth : nullptr;
  Analysis analysis = analyse(observation.correlation, estimate, options.method.threshold, unit,
                              observation.nodes, nodes, known, observer);
  clock.charge("threshold");
  files.write_matrices(observation.correlation.matrix, estimate.laplacian,
                       {observation.nodes, nodes});
  clock.charge("output");

  io::Attributes own = provenance("infer", estimate.laplacian.comm(), clock.times());
  own.insert(own.end(), {{"nodes", nodes},
                         {"samples", input.samples},
                         {"segments", input.segments},
                         {"threshold_rule", options.method.threshold},
                         {"units", unit ? "absolute" : "relative"}});
  for (auto& attribute : attributes) {
    if (std::ranges::count(own, attribute.first, &io::Attributes::value_type::first) == 0)
      own.push_back(std::move(attribute));
  }
  files.finish(analysis, input.names, known, own, input.warnings);
  clock.charge("output");
  return {input, !unit, std::move(analysis), clock.times()};
}

InferReport threshold_again(const linalg::Grid& grid, const std::string& path, const OwnFile& own,
                            const Options& options, const Observer& observer, PhaseClock& clock) {
  constexpr std::array kReading{Topic::kRecording};
  if (attributes_of(options, kReading) != attributes_of({}, kReading) ||
      options.infer.knows_scale) {
    throw bad_input(
        "{} is a result, so only --threshold and --truth can change it; name the recording instead",
        path);
  }
  const SavedResult saved = read_result(grid, path);
  const InputReport& input = saved.observation.report;
  ResultFiles files(grid.comm(), options, static_cast<int>(input.names.size()));
  for (const std::string& warning : input.warnings) observer.warn(warning);
  clock.charge("reading");
  return conclude(saved.observation, saved.estimate, unit_of(own.scale),
                  truth_for(grid.comm(), options, own, input.names, input.names, observer), options,
                  saved.attributes, files, observer, clock);
}

}  // namespace

void check_inference(const parallel::Communicator& comm, const inference::Method& method,
                     int nodes) {
  inference::check_method(method, nodes);
  check_memory(comm, nodes, inference_bytes(method, nodes, comm.size()));
  check_solver_integers(method, nodes, comm.size());
}

InferReport infer(const parallel::Communicator& comm, std::span<const std::string> paths,
                  const Options& given, const Observer& observer) {
  PhaseClock clock;
  if (paths.empty()) throw bad_input("infer needs a recording: noise2net infer FILE...");
  Circumstances circumstances{.inverse = inverse_called(given.infer.inverse)};
  std::vector<std::string> inputs(paths.begin(), paths.end());
  inputs.push_back(given.infer.truth);
  check_paths(comm, given, inputs);
  { const ResultFiles trial(comm, given, 0); }  // before a long recording is read

  const linalg::Grid grid(comm);
  const OwnFile own =
      given.infer.recording.dataset.empty() || given.infer.recording.dataset.ends_with("series")
          ? inspect_file(comm, paths.front())
          : OwnFile{};
  if (own.is_result && paths.size() > 1)
    throw bad_input("{} is a result, which cannot be pooled with other files", paths.front());
  if (own.is_result) return threshold_again(grid, paths.front(), own, given, observer, clock);

  Options options = given;
  options.infer.phases = circumstances.phases = given.infer.phases || own.phases;
  circumstances.measurement_noise = own.measurement_noise;
  const bool as_simulated = own.is_series && !given.infer.standardise;
  if (as_simulated && circumstances.inverse == Inverse::kFromData)
    circumstances.inverse = Inverse::kPseudo;
  io::Attributes attributes =
      attributes_of(options, std::array{Topic::kRecording, Topic::kTruth, Topic::kInference});
  attributes.emplace_back("files", fmt::format("{}", fmt::join(paths, "\n")));
  std::optional<Scale> scale = as_simulated ? own.scale : std::nullopt;
  if (given.infer.knows_scale) scale = Scale{given.dynamics.coupling, given.dynamics.noise};
  if (scale && scale->noise == 0)
    throw bad_input("--noise must be positive: the links are found from the noise");
  if (scale)
    attributes.insert(attributes.end(), {{"coupling", scale->coupling}, {"noise", scale->noise}});
  const std::optional<double> unit = unit_of(scale);
  if (!unit && options.method.threshold == "analytic") {
    throw bad_input("--threshold analytic needs --coupling and --noise; auto needs neither");
  }

  observer.progress("reading", 0);
  const io::SampleStream stream(comm, paths, options.infer.recording);
  const std::optional<graph::Graph> truth =
      truth_for(comm, options, own, stream.all_names(), stream.names(), observer);
  clock.charge("reading");
  Observation observation = observe(grid, stream, options, observer, clock);
  ResultFiles files(comm, options, static_cast<int>(stream.names().size()));
  for (const std::string& warning : observation.report.warnings) observer.warn(warning);
  const inference::Estimate estimate =
      estimate_from(observation, unit, options, circumstances, observer);
  warn_of_dependence(observation, estimate, observer);
  clock.charge("inversion");
  return conclude(observation, estimate, unit, truth, options, std::move(attributes), files,
                  observer, clock);
}

}  // namespace noise2net::study
