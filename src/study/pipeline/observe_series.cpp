#include <algorithm>
#include <numbers>
#include <numeric>

#include "noise2net/inference/cleaning.hpp"
#include "noise2net/inference/diagnosis.hpp"
#include "noise2net/inference/lag_survey.hpp"
#include "noise2net/inference/phases.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "study/pipeline/observation.hpp"

namespace noise2net::study {
namespace {

using inference::ChannelFacts;

/// Samples less segments. Only the fit does without an inverse.
std::int64_t fewest_steps(const inference::Method& method, std::int64_t nodes) {
  constexpr std::int64_t kFewestForFit = 10;
  return method.needs_inverse() ? nodes : std::min(nodes, kFewestForFit);
}

/// Passes over the recording, each of which teaches the next how to clean it.
class Passes {
 public:
  Passes(const io::SampleStream& stream, const InferOptions& options, const Observer& observer)
      : stream_(&stream), options_(&options), observer_(&observer), nodes_(stream.names().size()) {
    std::iota(nodes_.begin(), nodes_.end(), 0);
  }

  const std::vector<int>& nodes() const { return nodes_; }
  const std::vector<ChannelFacts>& facts() const { return facts_; }
  inference::StruckOut struck_out() const { return struck_out_; }

  void keep(const std::vector<int>& nodes) {
    facts_ = picked(facts_, nodes);
    nodes_ = nodes;
  }

  void reject_outliers() {
    for (const int node : ownership().owned) {
      limits_.push_back(inference::kHugeStep * facts_[node].usual_step);
    }
  }

  void survey(bool cleaned) {
    inference::ChannelSurvey survey(stream_->comm(), static_cast<int>(nodes_.size()),
                                    ownership().owned.size(), cleaned && options_->detrend);
    pass(cleaned ? "surveying again" : "surveying", cleaned,
         [&](const auto& stretch) { survey.add(stretch); });
    facts_ = survey.facts();
    slopes_ = survey.slopes();
  }

  inference::Correlation correlate(const linalg::Grid& grid, const inference::Method& method,
                                   double period) {
    inference::Wanted wanted = inference::sums_for(method, [&] {
      inference::LagSurvey survey(grid.comm(), static_cast<int>(nodes_.size()),
                                  ownership().owned.size());
      feed("choosing the lag", period, survey);
      return survey.lag();
    });
    wanted.mean = !options_->phases;
    inference::CorrelationAccumulator accumulator(grid, ownership(), wanted);
    feed("correlating", period, accumulator);
    const auto& sums = accumulator.sums();
    if (sums.closed_samples - sums.closed_segments < fewest_steps(method, std::ssize(nodes_))) {
      refuse_too_few(sums.closed_samples);
    }
    return std::move(accumulator).finish();
  }

  void remember_gaps(std::string costliest) { costliest_ = std::move(costliest); }

 private:
  parallel::Ownership ownership() const {
    return parallel::consecutive_ownership(stream_->comm(), static_cast<int>(nodes_.size()));
  }

  void pass(std::string_view task, bool cleaned,
            const std::function<void(const parallel::Stretch&)>& take) {
    struck_out_ = {};
    double done = 0;
    stream_->for_each_stretch(nodes_, [&](const parallel::Stretch& stretch) {
      if (cleaned) {
        const inference::StruckOut more =
            inference::strike_out(stream_->comm(), stretch.panel, limits_, struck_);
        struck_out_ = {struck_out_.incomplete + more.incomplete,
                       struck_out_.outliers + more.outliers};
      }
      take(stretch);
      done += stretch.panel.times;
      observer_->progress(task, done / static_cast<double>(stream_->samples()));
    });
  }

  /// Hands the cleaned samples to an accumulator or a survey of lags.
  template <class Sink>
  void feed(std::string_view task, double period, Sink& sink) {
    const std::vector<int> owned = ownership().owned;
    std::vector<double> factors(owned.size(), options_->phases ? 2 * std::numbers::pi / period : 1);
    for (std::size_t i = 0; options_->standardise && i < factors.size(); ++i) {
      const ChannelFacts& facts = facts_[owned[i]];
      const double variance = facts.variance - (options_->detrend ? facts.trend_variance : 0);
      if (variance > 0) factors[i] = 1 / std::sqrt(variance);
    }
    std::size_t segment = 0;
    bool in_gap = false;
    pass(task, true, [&](const parallel::Stretch& stretch) {
      for (std::size_t i = 0; i < factors.size(); ++i) {
        const double slope = options_->detrend ? slopes_[segment * factors.size() + i] : 0;
        if (slope == 0 && factors[i] == 1) continue;
        auto time = static_cast<double>(stretch.first_time);
        for (double& value : stretch.panel.row(i)) value = (value - slope * time++) * factors[i];
      }
      const parallel::Panel panel = inference::without_gaps(stretch.panel, struck_);
      if (options_->phases) inference::cut_circle(stream_->comm(), panel);
      sink.add(panel, inference::gaps_left(struck_, stretch.jumps, in_gap));
      if (!stretch.ends_segment) return;
      sink.close_segments();
      ++segment;
    });
  }

  [[noreturn]] void refuse_too_few(std::int64_t samples) const {
    throw bad_input("only {} of {} samples are left, too few for {} nodes{}", samples,
                    stream_->samples(), nodes_.size(),
                    costliest_.empty()
                        ? ""
                        : "; use --columns to leave out channels that lack many: " + costliest_);
  }

  const io::SampleStream* stream_;
  const InferOptions* options_;
  const Observer* observer_;
  std::vector<int> nodes_;
  std::vector<ChannelFacts> facts_;
  std::vector<double> limits_;
  std::vector<double> slopes_;
  std::vector<int> struck_;
  inference::StruckOut struck_out_;
  std::string costliest_;
};

void check_shape(const io::SampleStream& stream, const inference::Method& method,
                 const InferOptions& options) {
  const std::int64_t nodes = std::ssize(stream.names());
  if (options.phases && (options.detrend || options.standardise || options.reject_outliers)) {
    throw bad_input(
        "--phases does not go with --detrend, --standardise or --reject-outliers; unwrap the "
        "phases and leave it out");
  }
  if (stream.samples() - stream.segments() >= fewest_steps(method, nodes)) return;
  throw bad_input(
      "{} in {} are too few for {} nodes; {}{}", text::counted(stream.samples(), "sample"),
      text::counted(stream.segments(), "segment"), nodes,
      options.recording.transpose ? "if the nodes are the columns, leave out --transpose"
                                  : "if the nodes are the rows, pass --transpose",
      !method.needs_inverse() ? "" : "; for so short a record, pass --estimator fit");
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

}  // namespace

Observation observe_series(const linalg::Grid& grid, const io::SampleStream& stream,
                           const Options& options, const Observer& observer, PhaseClock& clock) {
  const InferOptions& wishes = options.infer;
  check_shape(stream, options.method, wishes);
  check_job(grid.comm(), options,
            {.nodes = static_cast<int>(stream.names().size()), .infers = true}, observer);
  InputReport report{stream.names(), 0, 0, stream.notes(), {}};
  const auto warn = [&](const std::optional<std::string>& warning) {
    if (warning) report.warnings.push_back(*warning);
  };

  Passes passes(stream, wishes, observer);
  passes.survey(/*cleaned=*/false);
  passes.keep(inference::usable_channels(passes.facts(), report.names, report.warnings));
  const std::vector<std::string> names = picked(report.names, passes.nodes());
  check_values(passes.facts(), names);
  const std::string costliest =
      inference::costliest_channels(passes.facts(), names, stream.samples());
  passes.remember_gaps(costliest);
  const std::optional<double> period = inference::wrapping_period(passes.facts());
  if (period && !wishes.phases) {
    warn(fmt::format(
        "the values look like phases wrapped to an interval of {:.4g}; if so, pass --phases",
        *period));
  }
  if (period && wishes.phases) {
    report.notes.push_back(fmt::format("phases with a period of {:.4g}", *period));
  }
  const bool plain_values = !period && !wishes.phases;
  if (plain_values && !wishes.reject_outliers) {
    warn(inference::spike_warning(passes.facts(), names));
  }
  if (plain_values && !wishes.standardise) warn(inference::scale_warning(passes.facts(), names));
  if (wishes.reject_outliers) passes.reject_outliers();
  // Slopes and variances must be those of the samples that are used.
  if (wishes.reject_outliers || wishes.detrend || !costliest.empty()) {
    passes.survey(/*cleaned=*/true);
  }
  clock.charge("survey");

  inference::Correlation correlation =
      passes.correlate(grid, options.method, period.value_or(2 * std::numbers::pi));
  if (plain_values && !wishes.detrend) {
    warn(inference::drift_warning(passes.facts(), names, linalg::diagonal(correlation.matrix),
                                  wishes.standardise));
  }
  const auto [incomplete, outliers] = passes.struck_out();
  if (incomplete > 0) {
    warn(fmt::format("left out {} of {}; the most values are missing in {}",
                     text::counted(incomplete, "incomplete sample"), stream.samples(), costliest));
  }
  if (wishes.reject_outliers) {
    report.notes.push_back(
        fmt::format("left out {} with outliers", text::counted(outliers, "sample")));
  }
  report.samples = correlation.samples;
  report.segments = correlation.segments;
  clock.charge("correlation");
  return {std::move(report), passes.nodes(), std::move(correlation)};
}

}  // namespace noise2net::study
