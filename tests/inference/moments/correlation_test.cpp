#include "noise2net/inference/correlation.hpp"

#include <cmath>
#include <numbers>
#include <numeric>
#include <random>

#include "noise2net/inference/phases.hpp"
#include "support/support.hpp"

namespace noise2net::test {
namespace {

double mean_of(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0) / static_cast<double>(values.size());
}

/// [time][node], in 64ths, so that adding a large offset is exact.
Dense random_segment(int times, int nodes, std::mt19937& random) {
  Dense segment = zeros(times, nodes);
  for (auto& sample : segment) {
    for (double& value : sample) value = static_cast<double>(random() % 128) / 64;
  }
  return segment;
}

Dense without_means(Dense segment) {
  std::vector<double> node_means(segment.front().size());
  for (auto& sample : segment) {
    const double mean = mean_of(sample);
    for (std::size_t i = 0; i < sample.size(); ++i) {
      node_means[i] += (sample[i] -= mean) / static_cast<double>(segment.size());
    }
  }
  for (auto& sample : segment) {
    for (std::size_t i = 0; i < sample.size(); ++i) sample[i] -= node_means[i];
  }
  return segment;
}

}  // namespace

TEST(Correlation, EqualsTheTwoPassFormulaDespiteHugeOffsets) {
  constexpr int kNodes = 5;
  constexpr int kSamples = 3 * 30 + 11;
  const linalg::Grid grid(world());
  const parallel::Ownership ownership = parallel::consecutive_ownership(world(), kNodes);
  inference::CorrelationAccumulator accumulator(grid, ownership);
  std::mt19937 random(4);
  Dense expected = zeros(kNodes, kNodes);
  double steps_of_first = 0;
  for (const auto& [count, length] : {std::pair{3, 30}, {1, 11}}) {
    std::vector<Dense> segments(count);
    for (Dense& segment : segments) {
      segment = random_segment(length, kNodes, random);
      const Dense y = without_means(segment);
      for (int t = 0; t < length; ++t) {
        if (t > 0) steps_of_first += std::pow(y[t][0] - y[t - 1][0], 2);
        for (int i = 0; i < kNodes * kNodes; ++i) {
          expected[i / kNodes][i % kNodes] += y[t][i / kNodes] * y[t][i % kNodes] / kSamples;
        }
      }
    }
    for (int start = 0, times = 1; start < length; start += times) {
      times = std::min(times + 3, length - start);
      std::vector<double> values;
      for (const int node : ownership.owned) {
        for (int i = 0; i < times * count; ++i) {
          values.push_back(segments[i % count][start + i / count][node] + 1e8 * (node + i % count));
        }
      }
      accumulator.add({values, times, count});
      if (start > 0) accumulator.so_far();  // this must not change the sums
    }
    accumulator.close_segments();
  }
  const inference::Correlation correlation = std::move(accumulator).finish();
  EXPECT_LT(largest_difference(gathered(correlation.matrix), expected), 1e-14);
  EXPECT_NEAR(correlation.mean_square_steps[0], steps_of_first / (kSamples - 4), 1e-14);
  EXPECT_EQ(correlation.samples, kSamples);
  EXPECT_EQ(correlation.segments, 4);
}

TEST(Phases, KeepDifferencesWithinEachGroupWhereverItIs) {
  constexpr int kTimes = 200;
  constexpr int kNodes = 12;  // the last two drift round together, and the others slip
  const parallel::Ownership ownership = parallel::consecutive_ownership(world(), kNodes);
  std::vector<double> values;
  for (const int node : ownership.owned) {
    for (int t = 0; t < kTimes; ++t) {
      const double slips = (node * t % 7 - 3) * 2 * std::numbers::pi;
      values.push_back(0.1 * node + (node < 10 ? 0.37 * t + slips : -0.11 * t));
    }
  }
  inference::cut_circle(world(), {values, kTimes, 1});
  const std::vector<double> all = parallel::all_gather(world(), values);
  for (const int node : {1, 5, 9, 11}) {
    for (int t = 0; t < kTimes; ++t) {
      EXPECT_NEAR(all[node * kTimes + t] - all[(node - 1) * kTimes + t], 0.1, 1e-12);
    }
  }
}

}  // namespace noise2net::test
