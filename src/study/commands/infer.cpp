#include "noise2net/study/infer.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "noise2net/inference/diagnosis.hpp"
#include "noise2net/study/footprint.hpp"
#include "noise2net/text/fields.hpp"
#include "study/ensemble/team_choice.hpp"
#include "study/files/own_file.hpp"
#include "study/files/result_file.hpp"
#include "study/options/usage.hpp"
#include "study/pipeline/analysis.hpp"
#include "study/pipeline/departures.hpp"
#include "study/pipeline/truth.hpp"

namespace noise2net::study {
namespace {

std::optional<graph::Graph> truth_for(const parallel::Communicator& comm, const Options& options,
                                      bool directed, const OwnFile& own,
                                      const std::vector<std::string>& all_names,
                                      const std::vector<std::string>& names,
                                      const Observer& observer) {
  const std::string& path = options.infer.truth;
  if (path.empty()) return own.truth && own.truth->names == names ? own.truth : std::nullopt;
  const graph::ReadOptions reading{
      .directed = directed, .format = options.network_format, .weights_if_any = true};
  return load_truth(comm, path, reading, all_names, names, observer);
}

Observation observe(const linalg::Grid& grid, const io::SampleStream& stream, const Plan& plan,
                    const Conditioning& conditioning, const Options& given,
                    const Observer& observer, PhaseClock& clock) try {
  if (stream.names().size() < 2) {
    const std::vector<Note> notes = stream.notes().items();
    const auto reason = std::ranges::find(notes, NoteKind::kColumnsSetAside, &Note::kind);
    throw bad_input("the recording has {} ({}); if the nodes are its rows, pass `transpose`",
                    text::counted(std::ssize(stream.names()), "channel"),
                    reason != notes.end() ? reason->text : "two are the least");
  }
  std::optional<Observation> covariance = observe_covariance(grid, stream, plan, conditioning);
  Usage(kInferScope).add(given, covariance ? Input::kCovariance : Input::kRecording).warn(observer);
  if (covariance) return std::move(*covariance);
  return observe_series(grid, stream, given, plan, conditioning, observer, clock);
} catch (const Error& error) {
  // What the readers left out or doubted is the likeliest cause.
  const Notes warnings = report_on(stream).warnings;
  if (warnings.empty() || error.kind() != ErrorKind::kData) throw;
  throw error.after(warnings.front() + "; as it is, ");
}

/// Returns what is known of the recording. The options override the attributes of `own`.
inference::RecordingInfo circumstances_of(const Options& given, Inverse inverse,
                                          const OwnFile& own) {
  inference::RecordingInfo known{{}, own.interval, own.phases, own.measurement_noise, inverse};
  if (given.dynamics.interval) known.interval = given.dynamics.interval;
  if (given.infer.phases) known.phases = true;
  known.signs = own.signs;
  if (own.is_series && !given.infer.standardise) {
    known.scale = own.scale;
    if (known.inverse == Inverse::kFromData && !own.is_typed) known.inverse = Inverse::kPseudo;
  }
  if (given.infer.knows_scale) known.scale = {given.dynamics.coupling, given.dynamics.noise};
  if (known.scale && known.scale->noise == 0) {
    throw bad_option("`noise` must be positive: the links are found from the noise");
  }
  inference::check_scale_for(given.method.threshold, known.scale.has_value());
  return known;
}

io::Attributes describe(const Options& options, const inference::RecordingInfo& known,
                        std::span<const std::string> paths) {
  io::Attributes attributes =
      attributes_of(options, std::array{Topic::kRecording, Topic::kTruth, Topic::kInference});
  attributes.emplace_back("files", fmt::format("{}", fmt::join(paths, "\n")));
  if (known.scale) attributes.emplace_back("coupling", known.scale->coupling);
  if (known.scale) attributes.emplace_back("noise", known.scale->noise);
  if (known.interval) attributes.emplace_back("interval", *known.interval);
  return attributes;
}

inference::Answer answer_for(const linalg::Grid& grid, const Observation& observation,
                             const Plan& plan, const inference::RecordingInfo& known,
                             const Observer& observer) try {
  std::optional<inference::Replay> replay;
  if (observation.source) {
    replay.emplace(inference::Replay{grid, *observation.source, observation.preparation});
  }
  inference::Answer answer =
      solve({observation.correlation, plan, known, observer.progress, replay ? &*replay : nullptr},
            {observation.statistics}, observer);
  if (known.inverse == Inverse::kPlain &&
      answer.estimate.workings.common_mode != inference::CommonMode::kHeld) {
    throw bad_option(
        "`inverse plain` needs the channels' mean, which phases and mean-referenced data lack");
  }
  return answer;
} catch (const Error& error) {
  if (observation.report.samples > 0 || error.status() != ExitStatus::kFailure) throw;
  if (!plan.estimator->inverts()) throw bad_input("{}", error.what());
  throw bad_input(
      "the table is symmetric or triangular, but has negative eigenvalues, so it is no covariance "
      "matrix");
}

std::optional<Note> dependence_warning(const Observation& observation,
                                       const inference::Estimate& estimate) {
  if (estimate.dependent_nodes.empty()) return std::nullopt;
  const std::vector<std::string> names =
      picked(observation.report.names, picked(observation.nodes, estimate.dependent_nodes));
  // If most channels are dependent, none is to blame, and leaving one out would not help.
  if (names.size() > 3 && 2 * names.size() > observation.nodes.size()) {
    return Note(NoteKind::kDependentChannels,
                "the channels have fewer dimensions than their number, as after a component was "
                "removed by ICA or by a projection; that spoils the links, and more data will not "
                "help, so use the recording from before that step, or if one channel is a sum of "
                "the others, leave it out with `columns`");
  }
  return Note(NoteKind::kDependentChannels,
              "the other channels all but determine {}, as they would a rounded copy, a difference "
              "or a mean; that spoils the links, so leave the derived channel out with `columns`",
              text::first_few(names));
}

std::optional<Note> drift_warning(const Observation& observation, const inference::Answer& answer,
                                  bool standardised) {
  if (observation.trends.empty()) return std::nullopt;
  const inference::Correlation& correlation = observation.correlation;
  const std::vector<std::string> names = picked(observation.report.names, observation.nodes);
  const std::vector<double> variances = correlation.diagonal();
  const auto warning_beyond = [&](std::span<const double> walks) {
    return inference::drift_warning(observation.trends, names, variances, standardised, walks);
  };
  if (!warning_beyond({})) return std::nullopt;  // spares selecting the links
  const std::optional<std::string> warning =
      warning_beyond(inference::variances_of_walks(correlation, inference::links_of(answer).links));
  return warning ? std::optional(Note(NoteKind::kDrift, "{}", *warning)) : std::nullopt;
}

/// Selects the links and writes the files, for a recording or a saved result alike.
InferReport conclude(const Observation& observation, const inference::Answer& answer,
                     std::optional<inference::Scale> scale,
                     const std::optional<graph::Graph>& truth, const std::string& rule,
                     const io::Attributes& attributes, ResultFiles& files, const Observer& observer,
                     PhaseClock& clock) {
  const InputReport& input = observation.report;
  const auto nodes = static_cast<int>(input.names.size());
  const graph::Graph* const known = truth ? &*truth : nullptr;
  const io::Embedding embedding{observation.nodes, nodes};
  Analysis analysis =
      analyse(observation.correlation, answer, rule, scale, embedding, known, observer);
  clock.charge("threshold");
  files.write_matrices(observation.correlation, answer.estimate, embedding);
  clock.charge("output");

  files.finish(analysis, input.names, known, input, [&](io::Hdf5File& file) {
    file.write(provenance("infer", observation.correlation.comm(), clock.times()));
    file.write({{"nodes", nodes},
                {"samples", input.samples},
                {"segments", input.segments},
                {"teams", input.teams},
                {"threshold_rule", rule}});
    if (!input.hidden_nodes.empty()) file.write(kHiddenNodes, input.hidden_nodes);
    for (const auto& attribute : attributes) {
      if (!file.attribute(attribute.first)) file.write({attribute});
    }
  });
  clock.charge("output");
  return {input, std::move(analysis), clock.times()};
}

InferReport threshold_again(const linalg::Grid& grid, const std::string& path, const OwnFile& own,
                            const Options& options, const Outputs& outputs,
                            const Observer& observer, PhaseClock& clock) {
  if (const Option* const option = option_for_estimate(options)) {
    throw bad_option(
        "`{}` needs the recording: {} is a result, so only `threshold` and `truth` can change it",
        option->name, path);
  }
  Usage(kInferScope).add(options, Input::kResult).warn(observer);
  SavedResult saved = read_result(grid, path);
  InputReport& input = saved.observation.report;
  input.hidden_nodes = own.hidden_nodes;
  const auto nodes = static_cast<int>(input.names.size());
  ResultFiles files(grid.comm(), outputs, Plan({.estimator = saved.estimate.workings.estimator}),
                    nodes);
  for (const Note& warning : input.warnings.items()) observer.send_warning(warning);
  clock.charge("reading");
  const bool directed = saved.estimate.scatter.directed();
  inference::check_rule(options.method.threshold, nodes, directed);
  if (!options.infer.truth.empty()) {
    saved.attributes.emplace(saved.attributes.begin(), "truth", options.infer.truth);
  }
  return conclude(
      saved.observation, inference::with_link_model(std::move(saved.estimate)), own.scale,
      truth_for(grid.comm(), options, directed, own, input.names, input.names, observer),
      options.method.threshold, saved.attributes, files, observer, clock);
}

void require_files(std::span<const std::string> paths) {
  if (paths.empty()) throw bad_option("infer needs a recording; name one file or more");
}

}  // namespace

InferReport infer(const parallel::Communicator& comm, std::span<const std::string> paths,
                  const Options& given, const Observer& observer) {
  PhaseClock clock;
  require_files(paths);
  const Inverse inverse = inverse_called(given.infer.inverse);
  Plan plan(given.method);
  const Estimator& estimator = *plan.estimator;
  plan.check_rule_for(graph::kMaxNodes);
  check_teams(given, {.infers = true}, comm.size());
  const Outputs outputs = outputs_of(given);
  std::vector<std::string> inputs(paths.begin(), paths.end());
  inputs.push_back(given.infer.truth);
  check_paths(comm, outputs, inputs, observer);
  { const ResultFiles trial(comm, outputs, plan, 0); }  // fails before a long recording is read

  const linalg::Grid grid(comm);
  const OwnFile own = inspect_files(comm, paths, given.infer.recording.dataset, estimator);
  if (own.is_result) return threshold_again(grid, paths[0], own, given, outputs, observer, clock);

  inference::RecordingInfo known = circumstances_of(given, inverse, own);
  Options used = given;
  used.infer.phases = known.phases;
  used.method = plan.method = inference::suited_to(given.method, known.measurement_noise);

  observer.progress("reading", 0);
  const io::SampleStream stream(comm, paths, given.infer.recording);
  if (!known.interval) known.interval = stream.interval();
  const std::optional<graph::Graph> truth =
      truth_for(comm, given, estimator.directed, own, stream.all_names(), stream.names(), observer);
  clock.charge("reading");
  Observation observation =
      observe(grid, stream, plan, conditioning_of(used.infer), given, observer, clock);
  ResultFiles files(comm, outputs, plan, static_cast<int>(stream.names().size()));
  observation.report.hidden_nodes = own.hidden_nodes;
  const bool reads_lags = reads_time_order(estimator);
  if (own.blurs_lags && reads_lags) observation.report.warnings.add(distorted_lags_warning());
  for (const Note& warning : observation.report.warnings.items()) observer.send_warning(warning);
  inference::Answer answer = answer_for(grid, observation, plan, known, observer);
  if (!answer.estimate.check.failed()) answer.estimate.warnings.add_all(own.blind_spots);
  if (own.blurs_lags && !reads_lags && !answer.estimate.workings.lags.empty()) {
    answer.estimate.warnings.add(distorted_lags_warning());
  }
  std::optional<Note> warning = dependence_warning(observation, answer.estimate);
  if (!warning) warning = drift_warning(observation, answer, given.infer.standardise);
  if (warning) {
    observation.report.warnings.add(*warning);
    observer.send_warning(*warning);
  }
  clock.charge("inversion");
  return conclude(observation, answer, known.scale, truth, plan.method.threshold,
                  describe(used, known, paths), files, observer, clock);
}

Forecast forecast_infer(const parallel::Communicator& comm, std::span<const std::string> paths,
                        const Options& options, const Observer& observer) {
  require_files(paths);
  const Estimator& estimator = inference::estimator_called(options.method.estimator);
  const OwnFile own = inspect_files(comm, paths, options.infer.recording.dataset, estimator);
  if (own.is_result) {
    throw bad_option("{} is a result; `dry-run` is for recordings", paths.front());
  }
  Usage(kInferScope).add(options, Input::kRecording).warn(observer);
  const io::SampleStream stream(comm, paths, options.infer.recording);
  Options used = options;
  used.infer.phases = options.infer.phases || own.phases;
  used.method = inference::suited_to(options.method, own.measurement_noise);
  const auto nodes = static_cast<int>(stream.names().size());
  return forecast(comm, used, {nodes, static_cast<double>(stream.samples()), false, true});
}

}  // namespace noise2net::study
