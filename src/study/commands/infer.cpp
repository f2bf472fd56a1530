#include "noise2net/study/infer.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "noise2net/graph/network_file.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/study/footprint.hpp"
#include "noise2net/text/choice.hpp"
#include "noise2net/text/fields.hpp"
#include "study/files/own_file.hpp"
#include "study/files/paths.hpp"
#include "study/files/result_file.hpp"
#include "study/pipeline/analysis.hpp"
#include "study/pipeline/truth.hpp"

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

/// What the user says wins over what a file of ours knows.
inference::Circumstances circumstances_of(const Options& given, const OwnFile& own) {
  inference::Circumstances known{{},
                                 given.dynamics.interval ? given.dynamics.interval : own.interval,
                                 given.infer.phases || own.phases,
                                 own.measurement_noise,
                                 inverse_called(given.infer.inverse)};
  if (own.is_series && !given.infer.standardise) {
    known.scale = own.scale;
    if (known.inverse == Inverse::kFromData) known.inverse = Inverse::kPseudo;
  }
  if (given.infer.knows_scale) known.scale = {given.dynamics.coupling, given.dynamics.noise};
  if (known.scale && known.scale->noise == 0) {
    throw bad_input("--noise must be positive: the links are found from the noise");
  }
  inference::check_scale_for(given.method.threshold, known.scale.has_value());
  return known;
}

io::Attributes describe(const Options& options, const inference::Circumstances& known,
                        std::span<const std::string> paths) {
  io::Attributes attributes =
      attributes_of(options, std::array{Topic::kRecording, Topic::kTruth, Topic::kInference});
  attributes.emplace_back("files", fmt::format("{}", fmt::join(paths, "\n")));
  if (known.scale) {
    attributes.insert(attributes.end(),
                      {{"coupling", known.scale->coupling}, {"noise", known.scale->noise}});
  }
  if (known.interval) attributes.emplace_back("interval", *known.interval);
  return attributes;
}

inference::Answer answer_for(const Observation& observation, const Options& options,
                             const inference::Circumstances& known, const Observer& observer) try {
  inference::Answer answer = estimate(observation.correlation, options.method, known, observer);
  if (known.inverse == Inverse::kPlain &&
      answer.estimate.workings.common_mode != inference::CommonMode::kHeld) {
    throw bad_input(
        "--inverse plain needs the channels' mean, which phases and mean-referenced data lack");
  }
  return answer;
} catch (const Error& error) {
  if (observation.report.samples > 0 || error.status() != ExitStatus::kFailure) throw;
  if (!options.method.needs_inverse()) throw bad_input("{}", error.what());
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
InferReport conclude(const Observation& observation, const inference::Answer& answer,
                     std::optional<inference::Scale> scale,
                     const std::optional<graph::Graph>& truth, const Options& options,
                     io::Attributes attributes, ResultFiles& files, const Observer& observer,
                     PhaseClock& clock) {
  const InputReport& input = observation.report;
  const auto nodes = static_cast<int>(input.names.size());
  const graph::Graph* const known = truth ? &*truth : nullptr;
  const io::Embedding embedding{observation.nodes, nodes};
  Analysis analysis = analyse(observation.correlation, answer, options.method.threshold, scale,
                              embedding, known, observer);
  clock.charge("threshold");
  files.write_matrices(observation.correlation.matrix, answer.estimate, embedding);
  clock.charge("output");

  io::Attributes own = provenance("infer", observation.correlation.matrix.comm(), clock.times());
  own.insert(own.end(), {{"nodes", nodes},
                         {"samples", input.samples},
                         {"segments", input.segments},
                         {"threshold_rule", options.method.threshold}});
  for (auto& attribute : attributes) {
    if (std::ranges::count(own, attribute.first, &io::Attributes::value_type::first) == 0) {
      own.push_back(std::move(attribute));
    }
  }
  files.finish(analysis, input.names, known, own, input.warnings);
  clock.charge("output");
  return {input, std::move(analysis), clock.times()};
}

InferReport threshold_again(const linalg::Grid& grid, const std::string& path, const OwnFile& own,
                            Options options, const Observer& observer, PhaseClock& clock) {
  constexpr std::array kReading{Topic::kRecording};
  if (attributes_of(options, kReading) != attributes_of({}, kReading) ||
      options.infer.knows_scale || options.dynamics.interval ||
      options.method.estimator != "auto" || options.method.lag || options.method.two_lags ||
      options.method.equal_noise) {
    throw bad_input(
        "{} is a result, so only --threshold and --truth can change it; name the recording instead",
        path);
  }
  SavedResult saved = read_result(grid, path);
  const InputReport& input = saved.observation.report;
  ResultFiles files(grid.comm(), options, static_cast<int>(input.names.size()));
  for (const std::string& warning : input.warnings) observer.warn(warning);
  clock.charge("reading");
  options.method.estimator = saved.estimate.workings.estimator;
  inference::check_method(options.method, static_cast<int>(input.names.size()));
  if (!options.infer.truth.empty()) {
    saved.attributes.emplace(saved.attributes.begin(), "truth", options.infer.truth);
  }
  inference::LinkModel model(saved.estimate);
  return conclude(saved.observation, {std::move(saved.estimate), std::move(model)}, own.scale,
                  truth_for(grid.comm(), options, own, input.names, input.names, observer), options,
                  saved.attributes, files, observer, clock);
}

void require_files(std::span<const std::string> paths) {
  if (paths.empty()) throw bad_input("infer needs a recording: noise2net infer FILE...");
}

}  // namespace

InferReport infer(const parallel::Communicator& comm, std::span<const std::string> paths,
                  const Options& given, const Observer& observer) {
  PhaseClock clock;
  require_files(paths);
  inverse_called(given.infer.inverse);
  inference::check_method(given.method, graph::kMaxNodes);
  std::vector<std::string> inputs(paths.begin(), paths.end());
  inputs.push_back(given.infer.truth);
  check_paths(comm, given, inputs, observer);
  { const ResultFiles trial(comm, given, 0); }  // before a long recording is read

  const linalg::Grid grid(comm);
  const OwnFile own = inspect_files(comm, paths, given);
  if (own.is_result) return threshold_again(grid, paths.front(), own, given, observer, clock);

  const inference::Circumstances known = circumstances_of(given, own);
  Options options = given;
  options.infer.phases = known.phases;
  options.method = inference::suited_to(given.method, known.measurement_noise);
  if (given.dynamics.interval && !options.method.directed()) {
    observer.note("--interval sets the units of --estimator lagged only");
  }

  observer.progress("reading", 0);
  const io::SampleStream stream(comm, paths, options.infer.recording);
  const std::optional<graph::Graph> truth =
      truth_for(comm, options, own, stream.all_names(), stream.names(), observer);
  clock.charge("reading");
  Observation observation = observe(grid, stream, options, observer, clock);
  ResultFiles files(comm, options, static_cast<int>(stream.names().size()));
  if (own.blurs_lags && options.method.directed()) {
    observation.report.warnings.emplace_back(
        "the series was integrated by a scheme that distorts lags; simulate it with --scheme heun");
  }
  for (const std::string& warning : observation.report.warnings) observer.warn(warning);
  const inference::Answer answer = answer_for(observation, options, known, observer);
  warn_of_dependence(observation, answer.estimate, observer);
  clock.charge("inversion");
  return conclude(observation, answer, known.scale, truth, options, describe(options, known, paths),
                  files, observer, clock);
}

Forecast forecast_infer(const parallel::Communicator& comm, std::span<const std::string> paths,
                        const Options& options) {
  require_files(paths);
  if (inspect_files(comm, paths, options).is_result) {
    throw bad_input("{} is a result; --dry-run is for recordings", paths.front());
  }
  const io::SampleStream stream(comm, paths, options.infer.recording);
  return forecast(comm, options,
                  {static_cast<int>(stream.names().size()), static_cast<double>(stream.samples()),
                   false, true});
}

}  // namespace noise2net::study
