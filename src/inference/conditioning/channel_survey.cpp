#include "noise2net/inference/channel_survey.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numbers>
#include <numeric>
#include <utility>

#include "inference/statistics.hpp"
#include "noise2net/graph/random.hpp"
#include "noise2net/inference/cleaning.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {
namespace {

// A float's exponent and first two bits number the quarter octaves from 1e-38 to 1e38.
constexpr int kDroppedBits = 21;
constexpr int kSizeClasses = 1024;

int size_class(double size) {
  return static_cast<int>(std::bit_cast<std::uint32_t>(static_cast<float>(std::min(size, 1e38))) >>
                          kDroppedBits);
}

double end_of_class(int index) {
  return std::bit_cast<float>(static_cast<std::uint32_t>(index + 1) << kDroppedBits);
}

}  // namespace

ChannelSurvey::ChannelSurvey(const parallel::Communicator& comm, int /*channels*/,
                             std::size_t owned, bool keep_slopes)
    : comm_(&comm), keep_slopes_(keep_slopes), owned_(owned) {
  for (Channel& channel : owned_) {
    channel.facts.least = HUGE_VAL;
    channel.facts.most = -HUGE_VAL;
    channel.step_sizes.resize(kSizeClasses);
  }
}

/// The times of some values, with what does not depend on the channel.
struct ChannelSurvey::Clock {
  void add(double time, double first_probe, double second_probe) {
    times.push_back(time);
    probes[0].push_back(first_probe);
    probes[1].push_back(second_probe);
    t += time;
    tt += time * time;
  }

  std::vector<double> times;
  std::array<std::vector<double>, 2> probes;
  double t = 0;
  double tt = 0;
};

void ChannelSurvey::add(const parallel::Stretch& stretch) {
  graph::RandomStream random(0, graph::Purpose::kProbeVectors, stretches_++);
  Clock clock;
  for (int i = 0; i < stretch.panel.times; ++i) {
    const double first_probe = random.uniform(-1, 1);
    clock.add(static_cast<double>(stretch.first_time + i), first_probe, random.uniform(-1, 1));
  }
  for (std::size_t index = 0; index < owned_.size(); ++index) {
    const std::span<const double> row = stretch.panel.row(index);
    if (sum_over(row.size(), [&](std::size_t i) { return 0 * row[i]; }) == 0) {  // all are finite
      add_values(owned_[index], row, clock);
      continue;
    }
    std::vector<double> present;
    Clock own;
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (!std::isfinite(row[i])) continue;
      const auto gap = present.empty() ? 0 : std::lround(clock.times[i] - own.times.back()) - 1;
      owned_[index].facts.in_short_gaps += gap <= kLongestFilledGap ? gap : 0;
      owned_[index].facts.gaps += gap > 0 ? 1 : 0;
      present.push_back(row[i]);
      own.add(clock.times[i], clock.probes[0][i], clock.probes[1][i]);
    }
    add_values(owned_[index], present, own);
  }
  if (stretch.ends_segment) close_segment();
}

// In several short loops, which can be vectorised.
void ChannelSurvey::add_values(Channel& channel, std::span<const double> values,
                               const Clock& clock) {
  const std::size_t count = values.size();
  if (count == 0) return;
  Sums& sums = channel.sums;
  if (sums.count == 0) sums.origin = sums.latest = values.front();
  steps_.resize(count);
  double* const steps = steps_.data();
  steps[0] = values.front() - std::exchange(sums.latest, values.back());
  for (std::size_t i = 1; i < count; ++i) steps[i] = values[i] - values[i - 1];

  const auto x = [values, origin = sums.origin](std::size_t i) { return values[i] - origin; };
  sums.count += static_cast<double>(count);
  sums.t += clock.t;
  sums.tt += clock.tt;
  sums.x += sum_over(count, x);
  sums.xx += sum_over(count, [&](std::size_t i) { return x(i) * x(i); });
  sums.tx += sum_over(count, [&](std::size_t i) { return clock.times[i] * x(i); });
  channel.square_steps += sum_over(count, [&](std::size_t i) { return steps[i] * steps[i]; });
  channel.step_lengths += sum_over(count, [&](std::size_t i) { return std::abs(steps[i]); });
  ChannelFacts& facts = channel.facts;
  for (const int probe : {0, 1}) {
    facts.fingerprint[probe] +=
        sum_over(count, [&](std::size_t i) { return clock.probes[probe][i] * steps[i]; });
  }

  double least = facts.least;
  double most = facts.most;
  double largest_step = facts.largest_step;
  std::int64_t* const step_sizes = channel.step_sizes.data();
  for (std::size_t i = 0; i < count; ++i) {
    const double size = std::abs(steps[i]);
    least = std::min(least, values[i]);
    most = std::max(most, values[i]);
    largest_step = std::max(largest_step, size);
    step_sizes[size_class(size)] += size > 0 ? 1 : 0;
  }
  facts.least = least;
  facts.most = most;
  facts.largest_step = largest_step;
}

void ChannelSurvey::close_segment() {
  const auto time_spread = [](const Sums& sums) {
    return sums.count > 1 ? sums.tt - sums.t * sums.t / sums.count : 0;
  };
  std::vector<double> slopes;
  for (const Channel& channel : owned_) {
    const Sums& sums = channel.sums;
    slopes.push_back(
        time_spread(sums) > 0 ? (sums.tx - sums.t * sums.x / sums.count) / time_spread(sums) : 0);
  }
  // Constant channels would make the trend that the others share look like their own.
  const auto moves = [](const Channel& channel) { return channel.sums.xx > 0; };
  std::array<double, 2> sum_and_count{std::accumulate(slopes.begin(), slopes.end(), 0.0),
                                      static_cast<double>(std::ranges::count_if(owned_, moves))};
  parallel::reduce(*comm_, sum_and_count, parallel::Reduction::kSum);
  const double mean_slope = sum_and_count[0] / std::max(sum_and_count[1], 1.0);
  for (std::size_t index = 0; index < owned_.size(); ++index) {
    const Sums sums = std::exchange(owned_[index].sums, {});
    if (sums.count == 0) continue;
    ChannelFacts& facts = owned_[index].facts;
    facts.present += static_cast<std::int64_t>(sums.count);
    facts.variance += sums.xx - sums.x * sums.x / sums.count;
    facts.trend_variance += std::pow(slopes[index], 2) * time_spread(sums);
    facts.own_trend_variance += std::pow(slopes[index] - mean_slope, 2) * time_spread(sums);
  }
  if (keep_slopes_) slopes_.insert(slopes_.end(), slopes.begin(), slopes.end());
}

std::vector<ChannelFacts> ChannelSurvey::facts() const {
  std::vector<ChannelFacts> mine;
  for (const Channel& channel : owned_) {
    ChannelFacts& facts = mine.emplace_back(channel.facts);
    std::vector<std::int64_t> up_to(kSizeClasses);
    std::partial_sum(channel.step_sizes.begin(), channel.step_sizes.end(), up_to.begin());
    facts.steps = up_to.back();
    if (facts.steps == 0) continue;
    const auto middle = std::ranges::lower_bound(up_to, (facts.steps + 1) / 2) - up_to.begin();
    facts.usual_step = end_of_class(static_cast<int>(middle));
    facts.huge_steps = facts.steps - up_to[size_class(kHugeStep * facts.usual_step)];
    facts.burstiness =
        std::sqrt(channel.square_steps * static_cast<double>(facts.steps) * 2 / std::numbers::pi) /
        channel.step_lengths;
    for (double* sum : {&facts.variance, &facts.trend_variance, &facts.own_trend_variance}) {
      *sum /= static_cast<double>(facts.present);
    }
    for (double& projection : facts.fingerprint) projection /= std::sqrt(channel.square_steps);
  }
  return parallel::all_gather(*comm_, mine);
}

}  // namespace noise2net::inference
