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

// A step's size class is its quarter octave: the exponent and first two mantissa bits of a float.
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
    : comm_(&comm), keep_slopes_(keep_slopes) {
  owned_.assign(owned, {.facts = {.least = HUGE_VAL, .most = -HUGE_VAL},
                        .step_sizes = std::vector<std::int64_t>(kSizeClasses)});
}

/// The times of a run of values, their sums, and each time's random weights for the fingerprint.
struct ChannelSurvey::Times {
  void add(double time, std::array<double, 2> random_weights) {
    values.push_back(time);
    for (const int k : {0, 1}) weights[k].push_back(random_weights[k]);
    t += time;
    tt += time * time;
  }

  std::vector<double> values;
  std::array<std::vector<double>, 2> weights;
  double t = 0;
  double tt = 0;
};

void ChannelSurvey::add(const parallel::Stretch& stretch) {
  graph::RandomStream random(0, graph::Purpose::kProbeVectors, stretches_++);
  Times all;
  for (int i = 0; i < stretch.panel.times; ++i) {
    all.add(static_cast<double>(stretch.first_time + i),
            {random.uniform(-1, 1), random.uniform(-1, 1)});
  }
  for (std::size_t index = 0; index < owned_.size(); ++index) {
    const std::span<const double> row = stretch.panel.row(index);
    if (sum_over(row.size(), [&](std::size_t i) { return 0 * row[i]; }) == 0) {  // all are finite
      add_values(owned_[index], row, all);
      continue;
    }
    std::vector<double> present;
    Times own;
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (!std::isfinite(row[i])) continue;
      const auto gap = present.empty() ? 0 : std::lround(all.values[i] - own.values.back()) - 1;
      owned_[index].facts.in_short_gaps += gap <= kLongestFilledGap ? gap : 0;
      owned_[index].facts.gaps += gap > 0 ? 1 : 0;
      present.push_back(row[i]);
      own.add(all.values[i], {all.weights[0][i], all.weights[1][i]});
    }
    add_values(owned_[index], present, own);
  }
  if (stretch.ends_segment) close_segment();
}

// Each sum has a short loop of its own, which the compiler can vectorise.
void ChannelSurvey::add_values(Channel& channel, std::span<const double> values,
                               const Times& times) {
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
  sums.t += times.t;
  sums.tt += times.tt;
  sums.x += sum_over(count, x);
  sums.xx += sum_over(count, [&](std::size_t i) { return x(i) * x(i); });
  sums.tx += sum_over(count, [&](std::size_t i) { return times.values[i] * x(i); });
  channel.square_steps += sum_over(count, [&](std::size_t i) { return steps[i] * steps[i]; });
  channel.step_lengths += sum_over(count, [&](std::size_t i) { return std::abs(steps[i]); });
  for (const int k : {0, 1}) {
    channel.facts.fingerprint[k] +=
        sum_over(count, [&](std::size_t i) { return times.weights[k][i] * steps[i]; });
  }

  ChannelFacts facts = channel.facts;  // a copy, so that the extremes can stay in registers
  std::int64_t* const step_sizes = channel.step_sizes.data();
  for (std::size_t i = 0; i < count; ++i) {
    const double size = std::abs(steps[i]);
    facts.least = std::min(facts.least, values[i]);
    facts.most = std::max(facts.most, values[i]);
    facts.largest_step = std::max(facts.largest_step, size);
    step_sizes[size_class(size)] += size > 0 ? 1 : 0;
  }
  channel.facts = facts;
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
  std::array<double, 2> sum_and_count{sum_of(slopes),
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
