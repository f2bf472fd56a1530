#include "noise2net/inference/diagnosis.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <boost/pending/disjoint_sets.hpp>
#include <cmath>
#include <functional>
#include <map>
#include <numbers>

#include "inference/statistics.hpp"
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
  std::vector<double> values;
  for (const ChannelFacts& channel : facts) values.push_back(std::invoke(measure, channel));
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
  constexpr double kSamePrint = 1e-7;  // lets a copy have been rounded to single precision
  constexpr double kSeldom = 0.05;
  std::vector<int> usable;
  std::vector<int> empty;
  std::vector<int> constant;
  std::vector<int> stuck;
  std::vector<int> sparse;
  const double usually_present = median_of(
      measured(facts, [](const ChannelFacts& c) { return static_cast<double>(c.present); }));
  const double usual_steps = median_of(
      measured(facts, [](const ChannelFacts& c) { return static_cast<double>(c.steps); }));
  std::vector<std::string> copies;
  std::multimap<double, int> by_print;
  for (int channel = 0; channel < std::ssize(facts); ++channel) {
    if (facts[channel].steps == 0) {
      (facts[channel].present == 0 ? empty : constant).push_back(channel);
      continue;
    }
    const auto steps = static_cast<double>(facts[channel].steps);
    if (steps < kSeldom * std::min(usual_steps, static_cast<double>(facts[channel].present))) {
      stuck.push_back(channel);
      continue;
    }
    // A channel that began late is worth the samples that it costs the others, if enough are left.
    const std::int64_t present = facts[channel].present;
    if (4 * static_cast<double>(present) < usually_present &&
        (present < 2 * facts[channel].gaps || present < 10 * std::ssize(facts))) {
      sparse.push_back(channel);
      continue;
    }
    const auto& print = facts[channel].fingerprint;
    const auto end = by_print.upper_bound(std::abs(print[0]) + kSamePrint);
    const auto twin =
        std::find_if(by_print.lower_bound(std::abs(print[0]) - kSamePrint), end, [&](auto entry) {
          return std::abs(std::abs(facts[entry.second].fingerprint[1]) - std::abs(print[1])) <
                 kSamePrint;
        });
    if (twin != end) {
      copies.push_back(fmt::format("{} duplicates {}", names[channel], names[twin->second]));
    } else {
      by_print.emplace(std::abs(print[0]), channel);
      usable.push_back(channel);
    }
  }
  if (!empty.empty()) warnings.push_back("empty channels get no links: " + named(empty, names));
  if (!constant.empty()) {
    warnings.push_back("constant channels get no links: " + named(constant, names));
  }
  if (!stuck.empty()) {
    warnings.push_back("channels that seldom change, like markers, get no links: " +
                       named(stuck, names));
  }
  if (!sparse.empty()) {
    warnings.push_back("channels that lack most of their values get no links: " +
                       named(sparse, names));
  }
  if (!copies.empty()) {
    warnings.push_back("a copy of a channel gets no links: " + text::first_few(copies));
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
      return channel.largest_step > 0.9 * period && channel.usual_step < period / 5;
    };
    if (most - least < 1.001 * period && std::ranges::any_of(facts, wraps)) return period;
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
  const auto scores = [&](double harmless, double errors) {
    return measured(facts, [=](const ChannelFacts& channel) {
      const double error = 0.3 / std::sqrt(static_cast<double>(channel.steps));
      return (channel.burstiness - 1) / (harmless + errors * error);
    });
  };
  // Spikes in a single channel cannot make a link.
  std::vector<double> strict = scores(0.2, 6);
  std::ranges::sort(strict, std::greater{});
  return std::max({0.0, median_of(scores(0.03, 2)), strict.size() > 1 ? strict[1] : 0});
}

std::optional<std::string> spike_warning(std::span<const ChannelFacts> facts,
                                         std::span<const std::string> names) {
  const std::vector<int> worst = worst_first(facts.size(), [&](int channel) {
    return facts[channel].huge_steps > 0 ? facts[channel].largest_step / facts[channel].usual_step
                                         : 0;
  });
  if (worst.empty()) return std::nullopt;
  return worded(
      "spikes of up to {:.0f} times the usual step in {}; if they are artefacts and not part of "
      "the signal, `reject-outliers` leaves those samples out",
      facts[worst[0]].largest_step / facts[worst[0]].usual_step, named(worst, names));
}

std::optional<std::string> scale_warning(std::span<const ChannelFacts> facts,
                                         std::span<const std::string> names) {
  constexpr double kVeryDifferent = 5;
  const double usual = median_of(measured(facts, &ChannelFacts::usual_step));
  const auto factor = [&](int channel) {
    return std::max(facts[channel].usual_step / usual, usual / facts[channel].usual_step);
  };
  const std::vector<int> worst =
      worst_first(facts.size(), [&](int c) { return factor(c) - kVeryDifferent; });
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
  // One channel that drifts pulls the mean along, and so makes all others seem to drift alike.
  const double usual = median_of(trends);
  const auto drifting = [&](double floor) {
    return worst_first(facts.size(), [&](int channel) {
      const double rest = variances[channel] - trends[channel];
      const bool walks_away = !walks.empty() && rest > walks[channel];
      return trends[channel] > rest && !walks_away ? trends[channel] - floor : 0;
    });
  };
  std::vector<int> worst = drifting(4 * usual);
  if (worst.empty()) worst = drifting(0);
  if (worst.empty()) return std::nullopt;
  return worded("a steady drift is most of the variance of {}; `detrend` removes it",
                named(worst, names));
}

// The mean of n nodes leaves <step^2> T / 15n on average, and seldom under a seventh of that.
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
    least.push_back(apart > 0 ? steps[node] * length * apart / 100 : HUGE_VAL);
  }
  return least;
}

}  // namespace noise2net::inference
