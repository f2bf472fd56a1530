#include <algorithm>

#include "noise2net/inference/diagnosis.hpp"
#include "noise2net/text/fields.hpp"
#include "study/ensemble/team_choice.hpp"
#include "study/observation/covariates.hpp"
#include "study/observation/survey.hpp"
#include "study/pipeline/room.hpp"

namespace noise2net::study {
namespace {

using inference::ChannelFacts;

/// Returns the least number of samples, less one for each segment, that the estimator needs.
std::int64_t fewest_steps(const Estimator& estimator, std::int64_t nodes) {
  return estimator.inverts() ? nodes : std::min(nodes, kFewestWithoutInverse);
}

void check_shape(const io::SampleStream& stream, bool transposed, const Estimator& estimator) {
  const std::int64_t nodes = std::ssize(stream.names());
  if (stream.samples() - stream.segments() >= fewest_steps(estimator, nodes)) return;
  throw bad_input(
      "{} in {} are too few for {} nodes; if the nodes are the {} `transpose`{}",
      text::counted(stream.samples(), "sample"), text::counted(stream.segments(), "segment"), nodes,
      transposed ? "columns, leave out" : "rows, pass",
      estimator.inverts() ? worded("; for so short a record, pass `estimator fit`") : "");
}

void check_values(std::span<const ChannelFacts> facts, std::span<const std::string> names) {
  constexpr double kWidest = 1e30;
  if (facts.size() < 2) {
    throw bad_input(
        "all channels but one are constant or copies of each other, so there is no noise to find "
        "links from");
  }
  for (std::size_t i = 0; i < facts.size(); ++i) {
    if (facts[i].usual_step < kWidest && facts[i].usual_step > 1 / kWidest) continue;
    throw bad_input("the changes of channel {} lie outside {:g} to {:g}; rescale it", names[i],
                    1 / kWidest, kWidest);
  }
}

/// Tells whether gaps cost enough samples to fill them in; leaving out a few is exact and cheap.
bool is_worth_filling(std::span<const ChannelFacts> facts, std::int64_t samples) {
  constexpr double kFewSamples = 0.1;
  std::int64_t missing = 0;
  for (const ChannelFacts& channel : facts) missing += channel.in_short_gaps;
  return static_cast<double>(missing) > kFewSamples * static_cast<double>(samples);
}

int count_teams(const io::SampleStream& stream, const Options& options, const Observer& observer) {
  if (!stream.all_ranks_read()) {
    if (options.teams.value_or(1) == 1) return 1;
    observer.send_warning(
        {NoteKind::kUnusedOption,
         "`teams` has no effect, as only the first rank can read these samples; teams need a NumPy "
         "or HDF5 file on a shared disk"});
    return 1;
  }
  const Job job{static_cast<int>(stream.names().size()), static_cast<double>(stream.samples()),
                false, true};
  check_room_for_teams(stream.comm(), options, job);
  return teams_for(stream.comm(), options, job, observer);
}

void report_cleaning(const inference::StruckOut& struck, std::int64_t samples,
                     const std::string& costliest, bool rejects_outliers, InputReport& report) {
  if (struck.filled > 0) {
    report.notes.add({NoteKind::kMissingValues, "filled in {} by interpolation",
                      text::counted(struck.filled, "missing value")});
  }
  if (struck.incomplete > 0) {
    report.warnings.add(
        {NoteKind::kMissingValues, "left out {} of {}; the most values are missing in {}",
         text::counted(struck.incomplete, "incomplete sample"), samples, costliest});
  }
  if (rejects_outliers) {
    report.notes.add({NoteKind::kOutliers, "left out {} with outliers",
                      text::counted(struck.outliers, "sample")});
  }
}

}  // namespace

InputReport report_on(const io::SampleStream& stream) {
  InputReport report{stream.names(), 0, 0, {}, {}};
  for (const Note& note : stream.notes().items()) {
    const bool warns =
        note.kind == NoteKind::kDataLeftOut || note.kind == NoteKind::kDoubtfulLayout;
    (warns ? report.warnings : report.notes).add(note);
  }
  return report;
}

Observation observe_series(const linalg::Grid& grid, const io::SampleStream& stream,
                           const Options& options, const Plan& plan, Conditioning conditioning,
                           const Observer& observer, PhaseClock& clock) {
  inference::check_conditioning(conditioning);
  if (conditioning.period && !stream.covariate_names().empty()) {
    throw bad_option("`phases` does not go with `covariates`; unwrap the phases and leave it out");
  }
  check_shape(stream, options.infer.recording.transpose, *plan.estimator);
  check_inference(grid.comm(), plan, static_cast<int>(stream.names().size()),
                  static_cast<double>(stream.samples()), observer);
  const int teams = count_teams(stream, options, observer);
  InputReport report = report_on(stream);
  report.teams = teams;
  const auto warn = [&](NoteKind kind, const std::optional<std::string>& warning) {
    if (warning) report.warnings.add({kind, "{}", *warning});
  };

  auto [facts, outages] =
      survey_channels(stream, options.infer.recording.missing, observer, report.warnings);
  std::vector<std::string> unusable;
  std::vector<int> nodes = inference::usable_channels(facts, report.names, unusable);
  for (const std::string& warning : unusable) warn(NoteKind::kUnusableChannels, warning);
  facts = picked(facts, nodes);
  const std::vector<std::string> names = picked(report.names, nodes);
  check_values(facts, names);
  std::unique_ptr<inference::SampleSource> source =
      std::make_unique<RecordingSource>(stream, nodes, teams, std::move(outages), observer);
  if (!stream.covariate_names().empty()) {
    source = without_covariates(stream, std::move(source), facts, report);
  }
  const std::string costliest = inference::costliest_channels(facts, names, stream.samples());
  conditioning.skip_missing = !costliest.empty();
  conditioning.fill_missing = is_worth_filling(facts, stream.samples());
  const bool phases = conditioning.period.has_value();
  const std::optional<double> period = inference::wrapping_period(facts);
  if (period && !phases) {
    warn(NoteKind::kWrappedPhases,
         worded("the values look like phases wrapped to an interval of {:.4g}; if so, pass "
                "`phases`",
                *period));
  }
  if (period && phases) {
    conditioning.period = period;
    report.notes.add({NoteKind::kWrappedPhases, "phases with a period of {:.4g}", *period});
  }
  const bool plain_values = !period && !phases;
  if (plain_values && !conditioning.reject_outliers) {
    warn(NoteKind::kOutliers, inference::spike_warning(facts, names));
  }
  if (plain_values && !conditioning.standardise) {
    warn(NoteKind::kScales, inference::scale_warning(facts, names));
  }

  inference::Preparation preparation{conditioning, /*keeps_mean=*/!phases, std::move(facts)};
  const inference::Replay replay{grid, *source, preparation};
  inference::SampleChain chain = replay.surveyed(plan.sums());
  clock.charge("survey");
  chain.gather_statistics(source->extent());
  replay.feed(chain);
  const auto [samples, segments] = chain.sums()->counts();
  report.samples = samples;
  report.segments = segments;
  if (report.samples - report.segments < fewest_steps(*plan.estimator, std::ssize(nodes))) {
    const std::string hint = worded("; use `columns` to leave out channels that lack many: ");
    throw bad_input("only {} of {} samples are left, too few for {} nodes{}", report.samples,
                    stream.samples(), nodes.size(), costliest.empty() ? "" : hint + costliest);
  }
  inference::Correlation correlation = std::move(*chain.sums()).finish();
  report_cleaning(chain.struck_out(), stream.samples(), costliest, conditioning.reject_outliers,
                  report);
  inference::CheckStatistics statistics = chain.statistics();
  std::vector<ChannelFacts> trends;
  if (plain_values && !conditioning.detrend) trends = chain.facts();
  clock.charge("correlation");
  return {std::move(report), std::move(nodes),       std::move(correlation), std::move(statistics),
          std::move(source), std::move(preparation), std::move(trends)};
}

}  // namespace noise2net::study
