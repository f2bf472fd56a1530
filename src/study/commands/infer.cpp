#include "noise2net/study/infer.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>

#include "inference/procedure/block_errors.hpp"
#include "noise2net/study/footprint.hpp"
#include "noise2net/text/fields.hpp"
#include "study/ensemble/team_choice.hpp"
#include "study/files/parts_file.hpp"
#include "study/files/result_file.hpp"
#include "study/files/saved_result.hpp"
#include "study/observation/channel_warnings.hpp"
#include "study/options/usage.hpp"
#include "study/pipeline/analysis.hpp"
#include "study/pipeline/departures.hpp"
#include "study/pipeline/given_network.hpp"
#include "study/pipeline/parts.hpp"
#include "study/pipeline/prior.hpp"
#include "study/pipeline/room.hpp"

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
  return load_given_network(comm, "truth", path, reading, all_names, names, observer);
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
  const bool needs_series = given.differences.window || !stream.part_labels().empty() ||
                            !stream.covariate_names().empty();
  if (covariance && needs_series) {
    throw bad_option(
        "`window`, `each` and `covariates` need the time series, not its covariance matrix");
  }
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
      attributes_of(options, std::array{Topic::kRecording, Topic::kTruth, Topic::kInference,
                                        Topic::kPrior, Topic::kParts});
  attributes.emplace_back("files", fmt::format("{}", fmt::join(paths, "\n")));
  if (known.scale) attributes.emplace_back("coupling", known.scale->coupling);
  if (known.scale) attributes.emplace_back("noise", known.scale->noise);
  if (known.interval) attributes.emplace_back("interval", *known.interval);
  return attributes;
}

inference::Solution answer_for(const inference::Task& task, const Observation& observation,
                               const Observer& observer) try {
  inference::Solution answer = solve(task, {observation.statistics}, observer);
  if (task.circumstances.inverse == Inverse::kPlain &&
      answer.estimate.workings.common_mode != inference::CommonMode::kHeld) {
    throw bad_option(
        "`inverse plain` needs the channels' mean, which phases and mean-referenced data lack");
  }
  measure_block_errors(task, answer,
                       bytes_for_inference(task.correlation.comm(), task.correlation.nodes()));
  return answer;
} catch (const Error& error) {
  if (observation.report.samples > 0 || error.status() != ExitStatus::kFailure) throw;
  if (!task.plan.estimator->inverts()) throw bad_input("{}", error.what());
  throw bad_input(
      "the table is symmetric or triangular, but has negative eigenvalues, so it is no covariance "
      "matrix");
}

/// What it takes to turn an answer into links, for a recording, its parts or a saved result alike.
struct Conclusion {
  const Observation& observation;
  std::optional<inference::Scale> scale;
  const std::optional<graph::Graph>& truth;
  const std::string& rule;

  Analysis analysis_of(const inference::Correlation& sums, const inference::Answer& answer,
                       const Observer& observer) const {
    return analyse(sums, answer, rule, scale, observation.embedding(), observation.report.names,
                   truth ? &*truth : nullptr, observer);
  }

  /// Selects the links and writes the files. `describe` adds what is particular to the input.
  InferReport write(const inference::Answer& answer, PartsReport by_part,
                    const std::function<void(io::Hdf5File&)>& describe, ResultFiles& files,
                    const Observer& observer, PhaseClock& clock) const {
    const InputReport& input = observation.report;
    Analysis analysis = analysis_of(observation.correlation, answer, observer);
    clock.charge("threshold");
    files.write_matrices(observation.correlation, answer.estimate, observation.embedding());
    clock.charge("output");
    const auto describe_all = [&](io::Hdf5File& file) {
      file.write(provenance("infer", observation.correlation.comm(), clock.times()));
      file.write({{"nodes", std::int64_t{std::ssize(input.names)}},
                  {"samples", input.samples},
                  {"segments", input.segments},
                  {"teams", input.teams},
                  {"threshold_rule", rule}});
      if (!input.hidden_nodes.empty()) file.write(kHiddenNodes, input.hidden_nodes);
      describe(file);
    };
    files.finish(analysis, input.names, truth ? &*truth : nullptr, input, describe_all, by_part);
    clock.charge("output");
    return {input, std::move(analysis), clock.times(), std::move(by_part)};
  }
};

void add_new_attributes(io::Hdf5File& file, const io::Attributes& attributes) {
  for (const auto& attribute : attributes) {
    if (!file.attribute(attribute.first)) file.write({attribute});
  }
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
  const std::optional<graph::Graph> truth =
      truth_for(grid.comm(), options, directed, own, input.names, input.names, observer);
  const auto describe = [&](io::Hdf5File& file) {
    add_new_attributes(file, saved.attributes);
    const io::Hdf5File earlier = io::Hdf5File::open_to_read(path);
    for (const char* group : {kPartsGroup, kVariationGroup}) {
      if (earlier.has(group)) file.copy(group, earlier);
    }
  };
  return Conclusion{saved.observation, own.scale, truth, options.method.threshold}.write(
      inference::with_link_model(std::move(saved.estimate)), {}, describe, files, observer, clock);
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
  inputs.insert(inputs.end(), {given.infer.truth, given.prior.allowed, given.prior.known});
  check_parts(given);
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
  const SharedPrior prior = load_prior(
      comm, given.prior, {.directed = estimator.directed, .format = given.network_format},
      stream.all_names(), stream.names(), observer);
  Notes on_parts;
  const inference::Division division = division_of(stream, given, plan, on_parts);
  clock.charge("reading");
  Observation observation =
      observe(grid, stream, plan, conditioning_of(used.infer), given, observer, clock);
  observation.report.notes.add_all(on_parts);
  plan.prior = prior_among(prior, observation.embedding());
  ResultFiles files(comm, outputs, plan, static_cast<int>(stream.names().size()));
  observation.report.hidden_nodes = own.hidden_nodes;
  const bool reads_lags = reads_time_order(estimator);
  if (own.blurs_lags && reads_lags) observation.report.warnings.add(distorted_lags_warning());
  for (const Note& warning : observation.report.warnings.items()) observer.send_warning(warning);
  std::optional<inference::Replay> replay;
  if (observation.source) {
    replay.emplace(inference::Replay{grid, *observation.source, observation.preparation});
  }
  const inference::Task task{observation.correlation, plan, known, observer.progress,
                             replay ? &*replay : nullptr};
  inference::Solution answer = answer_for(task, observation, observer);
  if (!answer.estimate.check.failed()) answer.estimate.warnings.add_all(own.blind_spots);
  if (own.blurs_lags && !reads_lags && !answer.estimate.workings.lags.empty()) {
    answer.estimate.warnings.add(distorted_lags_warning());
  }
  if (const auto warning = warning_about_channels(observation, answer, given.infer.standardise)) {
    observation.report.warnings.add(*warning);
    observer.send_warning(*warning);
  }
  clock.charge("inversion");

  const Conclusion conclusion{observation, known.scale, truth, plan.method.threshold};
  PartsReport by_part;
  if (!division.parts.empty()) {
    const auto analyse_part = [&](const inference::SolvedPart& part) {
      return conclusion.analysis_of(part.sums, part.answer, {});
    };
    by_part =
        analyse_parts(task, observation, answer, division, analyse_part, answer.estimate.warnings);
    clock.charge("parts");
  }
  const auto describe_call = [&](io::Hdf5File& file) {
    add_new_attributes(file, describe(used, known, paths));
  };
  return conclusion.write(answer, std::move(by_part), describe_call, files, observer, clock);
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
