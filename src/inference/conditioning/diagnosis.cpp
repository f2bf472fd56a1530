#include "noise2net/inference/diagnosis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <boost/pending/disjoint_sets.hpp>
#include <cmath>
#include <functional>
#include <map>
#include <numbers>

#include "inference/statistics.hpp"
#include "inference/tuning/allowance.hpp"
#include "inference/tuning/samples.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::inference {
namespace {

/// The channels whose `badness` is above zero, worst first; empty if there is none.
template <class Badness>
std::vector<int> worst_first(std::size_t channels, Badness badness) {
  std::vector<int> worst;
  for (int channel = 0; channel < static_cast<int>(channels); ++channel) {
    if (badness(channel) > 0) worst.push_back(channel);
  }
  std::ranges::stable_sort(worst, std::greater{}, badness);
  return worst;
}

std::string named(std::span<const int> channels, std::span<const std::string> names) {
  std::vector<std::string> chosen;
  for (const int channel : channels) chosen.push_back(names[channel]);
  return text::first_few(chosen);
}

template <class Measure>
std::vector<double> measured(std::span<const ChannelFacts> facts, Measure measure) {
  std::vector<double> values(facts.size());
  std::ranges::transform(facts, values.begin(), std::identity{}, measure);
  return values;
}

/// The variance of each channel's trend, beyond that which all share.
std::vector<double> own_trends(std::span<const ChannelFacts> facts, bool standardised) {
  if (!standardised) return measured(facts, &ChannelFacts::own_trend_variance);
  std::vector<double> trends = measured(
      facts, [](const ChannelFacts& c) { return std::sqrt(c.trend_variance / c.variance); });
  const double shared = median_of(trends);
  for (double& trend : trends) trend = std::pow(trend - shared, 2);
  return trends;
}

}  // namespace

std::vector<int> usable_channels(std::span<const ChannelFacts> facts,
                                 std::span<const std::string> names,
                                 std::vector<std::string>& warnings) {
  using Group = std::pair<std::string, std::vector<std::string>>;  // a warning and its channels
  std::array groups{Group{"empty channels get no links: ", {}},
                    Group{"constant channels get no links: ", {}},
                    Group{"channels that seldom change, like markers, get no links: ", {}},
                    Group{"channels that lack most of their values get no links: ", {}},
                    Group{"a copy of a channel gets no links: ", {}}};
  auto& [empty, constant, markers, sparse, copies] = groups;
  const double usually_present = median_of(measured(facts, &ChannelFacts::present));
  const double usual_steps = median_of(measured(facts, &ChannelFacts::steps));
  std::vector<int> usable;
  std::multimap<double, int> by_fingerprint;
  for (int channel = 0; channel < std::ssize(facts); ++channel) {
    const ChannelFacts& own = facts[channel];
    const auto present = static_cast<double>(own.present);
    const double key = std::abs(own.fingerprint[0]);
    const auto end = by_fingerprint.upper_bound(key + tuning::kCopyTolerance);
    const auto original = std::find_if(
        by_fingerprint.lower_bound(key - tuning::kCopyTolerance), end, [&](auto entry) {
          const double other = std::abs(facts[entry.second].fingerprint[1]);
          return std::abs(other - std::abs(own.fingerprint[1])) < tuning::kCopyTolerance;
        });
    if (own.steps == 0) {
      (own.present == 0 ? empty : constant).second.push_back(names[channel]);
    } else if (static_cast<double>(own.steps) <
               tuning::kMarkerChangeShare * std::min(usual_steps, present)) {
      markers.second.push_back(names[channel]);
    } else if (present < tuning::kSparseChannelShare * usually_present &&
               (own.present < tuning::kSparseChannelRun * own.gaps ||
                own.present < tuning::kSparseChannelSamplesPerNode * std::ssize(facts))) {
      sparse.second.push_back(names[channel]);
    } else if (original != end) {
      copies.second.push_back(names[channel] + " duplicates " + names[original->second]);
    } else {
      by_fingerprint.emplace(key, channel);
      usable.push_back(channel);
    }
  }
  for (const auto& [warning, channels] : groups) {
    if (!channels.empty()) warnings.push_back(warning + text::first_few(channels));
  }
  return usable;
}

std::optional<double> wrapping_period(std::span<const ChannelFacts> facts) {
  double least = HUGE_VAL;
  double most = -HUGE_VAL;
  for (const ChannelFacts& channel : facts) {
    least = std::min(least, channel.least);
    most = std::max(most, channel.most);
  }
  for (const double period : {2 * std::numbers::pi, 360.0, 1.0}) {
    const auto wraps = [&](const ChannelFacts& channel) {
      return channel.largest_step > tuning::kWrappedLeastJump * period &&
             channel.usual_step < period / tuning::kWrappedStepsPerPeriod;
    };
    const bool fits = most - least < tuning::kWrappedMostSpan * period;
    if (fits && std::ranges::any_of(facts, wraps)) return period;
  }
  return std::nullopt;
}

std::string costliest_channels(std::span<const ChannelFacts> facts,
                               std::span<const std::string> names, std::int64_t samples) {
  const auto missing = [&](int channel) { return samples - facts[channel].present; };
  std::vector<std::string> items;
  for (const int channel : worst_first(facts.size(), missing)) {
    items.push_back(fmt::format("{} ({})", names[channel], missing(channel)));
  }
  return text::first_few(items);
}

double tail_score(std::span<const ChannelFacts> facts) {
  constexpr double kErrorOfOneStep = 0.3;  // roughly, of the burstiness of Gaussian steps
  const auto scores = [&](tuning::Allowance allowed) {
    return measured(facts, [=](const ChannelFacts& channel) {
      const double error = kErrorOfOneStep / std::sqrt(static_cast<double>(channel.steps));
      return (channel.burstiness - 1) / allowed(error);
    });
  };
  // The worst channel does not count, since spikes in a single channel cannot make a link.
  std::vector<double> worst = scores(tuning::kSecondWorstChannelTails);
  std::ranges::sort(worst, std::greater{});
  const double second_worst = worst.size() > 1 ? worst[1] : 0;
  return std::max({0.0, median_of(scores(tuning::kMedianChannelTails)), second_worst});
}

std::optional<std::string> spike_warning(std::span<const ChannelFacts> facts,
                                         std::span<const std::string> names) {
  const auto factor = [&](int c) { return facts[c].largest_step / facts[c].usual_step; };
  const std::vector<int> worst =
      worst_first(facts.size(), [&](int c) { return facts[c].huge_steps > 0 ? factor(c) : 0; });
  if (worst.empty()) return std::nullopt;
  return worded(
      "spikes of up to {:.0f} times the usual step in {}; if they are artefacts and not part of "
      "the signal, `reject-outliers` leaves those samples out",
      factor(worst[0]), named(worst, names));
}

std::optional<std::string> scale_warning(std::span<const ChannelFacts> facts,
                                         std::span<const std::string> names) {
  const double usual = median_of(measured(facts, &ChannelFacts::usual_step));
  const auto factor = [&](int channel) {
    return std::max(facts[channel].usual_step / usual, usual / facts[channel].usual_step);
  };
  const std::vector<int> worst =
      worst_first(facts.size(), [&](int c) { return factor(c) - tuning::kScaleWarningFactor; });
  if (worst.empty()) return std::nullopt;
  return worded(
      "the scale of {} differs from that of the other channels, by up to {:.0f} times; "
      "`standardise` evens that out",
      named(worst, names), factor(worst[0]));
}

std::optional<std::string> drift_warning(std::span<const ChannelFacts> facts,
                                         std::span<const std::string> names,
                                         std::span<const double> variances, bool standardised,
                                         std::span<const double> walks) {
  const std::vector<double> trends = own_trends(facts, standardised);
  const auto drifting = [&](double floor) {
    return worst_first(facts.size(), [&](int channel) {
      const double rest = variances[channel] - trends[channel];
      const bool walks_away = !walks.empty() && rest > walks[channel];
      return trends[channel] > rest && !walks_away ? trends[channel] - floor : 0;
    });
  };
  std::vector<int> worst = drifting(tuning::kOutstandingTrendFactor * median_of(trends));
  if (worst.empty()) worst = drifting(0);
  if (worst.empty()) return std::nullopt;
  return worded("a steady drift is most of the variance of {}; `detrend` removes it",
                named(worst, names));
}

std::vector<double> variances_of_walks(const Correlation& correlation,
                                       std::span<const graph::Link> links) {
  const std::vector<double>& steps = correlation.mean_square_steps;
  boost::disjoint_sets_with_storage<> parts(steps.size());
  for (const graph::Link& link : links) parts.union_set<std::size_t>(link.source, link.target);
  std::vector<std::size_t> sizes(steps.size());
  for (std::size_t node = 0; node < steps.size(); ++node) ++sizes[parts.find_set(node)];
  const double length =
      static_cast<double>(correlation.samples) / static_cast<double>(correlation.segments);
  std::vector<double> least;
  for (std::size_t node = 0; node < steps.size(); ++node) {
    const auto size = static_cast<double>(sizes[parts.find_set(node)]);
    const double apart = 1 / size - 1 / static_cast<double>(steps.size());  // from the mean of all
    const double variance = steps[node] * length * apart / tuning::kLeastWalkVarianceDivisor;
    least.push_back(apart > 0 ? variance : HUGE_VAL);
  }
  return least;
}

}  // namespace noise2net::inference
