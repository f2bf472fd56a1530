#include "study/options/usage.hpp"

#include "noise2net/dynamics/model.hpp"

namespace noise2net::study {

using enum Topic;
const Scope kRunScope{{kNetwork, kDynamics, kSampling, kInference, kPrior, kLayout, kOutput,
                       kLinkOutput, kCheckpoint, kPlanning}};
const Scope kSimulateScope{{kNetwork, kDynamics, kSampling, kLayout, kOutput, kPlanning}};
const Scope kInferScope{
    {kRecording, kInference, kPrior, kParts, kTruth, kLayout, kOutput, kLinkOutput, kPlanning},
    {{"coupling", "c, if it is known; with the noise it sets the scale"},
     {"noise", "sigma^2, if it is known"},
     {"interval", "the time between samples, if it is known; it gives rates and delays their unit"},
     {"network-format", "of the networks given, if it is not recognised"}}};
const Scope kSweepScope{{kNetwork, kDynamics, kSampling, kInference, kSweep, kLayout, kOutput,
                         kTableOutput, kCheckpoint, kPlanning}};
const Scope kMergeScope{{kMerge, kOutput, kTableOutput}};
const Scope kCompareScope{
    {kComparison, kOutput},
    {{"fdr", "the false discovery rate among the links that are said to have changed"},
     {"paired", "both groups have the same subjects, in the same order or under the same labels"},
     {"edges", "write the table of the links: .graphml, .gml, or else CSV"}}};

namespace {

using enum Reader;

bool is_changed(const Option& option, const Options& options) {
  return option.get(options) != option.get({});
}

/// Lists the readers that a job does not use, each with the words that complete "has no effect".
std::map<Reader, std::string> idle_readers(const Scope& scope, const Options& options, Input input,
                                           const Estimator& estimator) {
  std::map<Reader, std::string> idle;
  const auto needs = [&](Reader reader, bool condition, const std::string& otherwise) {
    if (!condition) idle.emplace(reader, otherwise);
  };
  for (const Reader reader : {kEstimate, kEstimator, kRates, kSums, kSolver, kPasses}) {
    needs(reader, input != Input::kResult, "on a result, which is only thresholded again");
  }
  if (input == Input::kSimulation) {
    const bool generated = graph::is_generator(options.network);
    const dynamics::Model model = dynamics::model_for(options.dynamics);
    needs(kGenerator, generated, "on a network from a file");
    needs(kRepulsion, options.repulsion.share > 0, worded("without `repulsive`"));
    needs(kNetworkFile, !generated, "on a generated network");
    needs(kOscillator, model.uses_frequencies, worded("with `dynamics {}`", model.name));
    needs(kStopping, options.stops_by_itself(), worded("without `samples auto`"));
    needs(kRossler, model.uses_rossler, worded("with `dynamics {}`", model.name));
  } else {
    needs(kNetworkFile,
          !(options.infer.truth + options.prior.allowed + options.prior.known).empty(),
          worded("without `truth`"));
    needs(kVariation, options.differences.window || !options.infer.recording.each.empty(),
          worded("without `window` or `each`"));
    needs(kScale, options.infer.knows_scale, "unless knows_scale is set");
    // The interval turns weights into rates, and a result keeps it for delays and for `compare`.
    needs(kRates, reads_time_order(estimator) || !options.output.empty(),
          worded("with `estimator {}`", estimator.name));
  }
  const bool saves = !options.checkpoint.path.empty();
  const bool has_result = !options.output.empty();
  const bool result_is_table = std::ranges::count(scope.topics, Topic::kTableOutput) > 0;
  for (const Reader reader : {kSums, kEstimator, kPasses}) {
    needs(reader, input != Input::kCovariance, "on a covariance matrix");
  }
  needs(kSums, !estimator.keeps_samples, worded("with `estimator {}`", estimator.name));
  needs(kCheckpoint, saves, worded("without `checkpoint`"));
  needs(kAnyFile, has_result || !(options.edges + options.table).empty(), "without an output");
  needs(kResultFile, has_result || options.dry_run, worded("without `output`"));
  needs(kMatrixFile, saves || (has_result && !result_is_table), "if no array is saved");
  return idle;
}

/// Completes "has no effect" if the option is a parameter of other generators than the chosen one.
std::string other_generators(const Option& option, const Options& options) {
  const std::vector<std::string_view> names = graph::generators_with(option.name);
  if (std::ranges::count(names, options.network) > 0) return "";
  std::string words;
  for (const std::string_view name : names) {
    words += worded("{} `network {}`", words.empty() ? "without" : " or", name);
  }
  return words;
}

}  // namespace

Usage& Usage::add(const Options& options, Input input) {
  const Estimator& estimator = inference::estimator_called(options.method.estimator);
  const std::map<Reader, std::string> idle = idle_readers(*scope_, options, input, estimator);
  for (const Option& option : option_table()) {
    if (!scope_->takes(option) || read_.contains(&option)) continue;
    std::string why = other_generators(option, options);
    if (why.empty() && idle.contains(option.reader)) why = idle.at(option.reader);
    const bool is_estimators = option.reader == kEstimator || option.reader == kSolver;
    if (why.empty() && is_estimators && !estimator.reads(option.name)) {
      why = worded("with `estimator {}`", estimator.name);
    }
    if (why.empty()) {
      read_.insert(&option);
    } else if (is_changed(option, options) || std::ranges::count(options.given, option.name) > 0) {
      const bool is_off = option.is_switch() && to_text(*option.get(options)) == "0";
      unread_[&option] =
          worded("`{} {}` has no effect {}", option.name, is_off ? "false" : "", why);
    }
  }
  return *this;
}

void Usage::warn(const Observer& observer) const {
  for (const auto& [option, warning] : unread_) {
    if (!read_.contains(option)) observer.send_warning({NoteKind::kUnusedOption, "{}", warning});
  }
}

const Option* option_for_estimate(const Options& options) {
  if (options.infer.knows_scale) return find_option("coupling");
  for (const Option& option : option_table()) {
    const bool matters = option.reader == kEstimate || option.reader == kEstimator ||
                         option.reader == kRates || option.reader == kVariation;
    if (matters && is_changed(option, options)) return &option;
  }
  return nullptr;
}

}  // namespace noise2net::study
