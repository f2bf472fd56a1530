#include "noise2net/inference/channel_survey.hpp"

#include <algorithm>
#include <bit>
#include <cmath>
#include <numeric>
#include <utility>

#include "noise2net/graph/random.hpp"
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

ChannelSurvey::ChannelSurvey(const parallel::Communicator& comm, int channels, std::size_t owned,
                             bool keep_slopes)
    : comm_(&comm), channels_(channels), keep_slopes_(keep_slopes), owned_(owned) {
  for (Channel& channel : owned_) {
    channel.facts.least = HUGE_VAL;
    channel.facts.most = -HUGE_VAL;
    channel.step_sizes.resize(kSizeClasses);
  }
}

void ChannelSurvey::add(const parallel::Stretch& stretch) {
  const int times = stretch.panel.times;
  graph::RandomStream random(0, graph::Purpose::kProbeVectors, stretches_++);
  std::vector<std::array<double, 2>> probes(times);
  for (auto& probe : probes) probe = {random.uniform(-1, 1), random.uniform(-1, 1)};

  for (std::size_t index = 0; index < owned_.size(); ++index) {
    Channel& channel = owned_[index];
    // Copies, which can stay in registers.
    ChannelFacts facts = channel.facts;
    Sums sums = channel.sums;
    double square_steps = channel.square_steps;
    const std::span<const double> row = stretch.panel.row(index);
    for (int i = 0; i < times; ++i) {
      if (!std::isfinite(row[i])) continue;
      if (sums.count == 0) sums.origin = sums.latest = row[i];
      const auto t = static_cast<double>(stretch.first_time + i);
      const double x = row[i] - sums.origin;
      const double step = row[i] - sums.latest;
      sums = {sums.count + 1,  sums.origin, row[i],          sums.t + t,
              sums.tt + t * t, sums.x + x,  sums.xx + x * x, sums.tx + t * x};
      facts.least = std::min(facts.least, row[i]);
      facts.most = std::max(facts.most, row[i]);
      if (step == 0) continue;
      ++channel.step_sizes[size_class(std::abs(step))];
      facts.largest_step = std::max(facts.largest_step, std::abs(step));
      facts.fingerprint[0] += probes[i][0] * step;
      facts.fingerprint[1] += probes[i][1] * step;
      square_steps += step * step;
    }
    channel.facts = facts;
    channel.sums = sums;
    channel.square_steps = square_steps;
  }
  if (stretch.ends_segment) close_segment();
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
  const double mean_slope =
      parallel::reduced(*comm_, std::accumulate(slopes.begin(), slopes.end(), 0.0),
                        parallel::Reduction::kSum) /
      channels_;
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
    for (double* sum : {&facts.variance, &facts.trend_variance, &facts.own_trend_variance}) {
      *sum /= static_cast<double>(facts.present);
    }
    for (double& projection : facts.fingerprint) projection /= std::sqrt(channel.square_steps);
  }
  return parallel::all_gather(*comm_, mine);
}

}  // namespace noise2net::inference
