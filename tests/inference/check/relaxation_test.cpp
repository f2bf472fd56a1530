#include "inference/answers/relaxation.hpp"

#include <numbers>
#include <random>

#include "inference/moments/step_covariances.hpp"
#include "support/support.hpp"

namespace noise2net::test {
namespace {

constexpr int kRingNodes = 23;
constexpr double kRingNoise = 0.3;
constexpr double kRingLeak = 0.4;

linalg::Matrix inverse_of_ring(const linalg::Grid& grid) {
  linalg::Matrix inverse(grid, kRingNodes, 4);
  inverse.for_each([](int i, int j, double& value) {
    const int apart = std::abs(i - j);
    value = apart == 0 ? 4 + 2 * kRingLeak : apart == 1 || apart == kRingNodes - 1 ? -2 : 0;
  });
  return inverse;
}

/// A ring's modes are waves, so its steps have a closed form.
double steps_of_ring(int apart, int lag) {
  double sum = 0;
  for (int wave = 0; wave < kRingNodes; ++wave) {
    const double angle = 2 * std::numbers::pi * wave / kRingNodes;
    const double rate = kRingNoise * (2 + kRingLeak - 2 * std::cos(angle));
    sum += kRingNoise * (1 - std::exp(-rate * lag)) / rate * std::cos(angle * apart);
  }
  return sum / kRingNodes;
}

}  // namespace

TEST(Relaxation, PredictsTheStepsOfARingOnEveryGrid) {
  const std::vector lags{1, 4, 32};
  for (const linalg::GridShape shape : grid_shapes()) {
    const linalg::Grid grid(world(), shape);
    std::vector<double> two_nodes(std::size_t{2} * kRingNodes);
    two_nodes[0] = two_nodes[2 * 5 + 1] = 1;
    const auto predicted = inference::predict_steps(
        inverse_of_ring(grid), std::vector(kRingNodes, kRingNoise), {}, lags, two_nodes);
    for (std::size_t at = 0; at < two_nodes.size(); ++at) {
      const int apart = static_cast<int>(at / 2) - (at % 2 == 0 ? 0 : 5);
      for (std::size_t lag = 0; lag < lags.size(); ++lag) {
        EXPECT_NEAR(predicted[lag][at], steps_of_ring(apart, lags[lag]), 1e-4);
      }
    }
  }
}

TEST(Relaxation, FindsTheNoiseFromSquareStepsWithoutTheMean) {
  const linalg::Grid grid(world());
  double of_mean = 0;
  for (int apart = 0; apart < kRingNodes; ++apart) of_mean += steps_of_ring(apart, 1) / kRingNodes;
  const std::vector squares(kRingNodes, steps_of_ring(0, 1) - of_mean);
  for (const double noise : inference::noise_from_steps(inverse_of_ring(grid), squares, {})) {
    EXPECT_NEAR(noise, kRingNoise, 0.01 * kRingNoise);
  }
}

TEST(RelaxationSerial, TheSchemeDecaysAsItsRecursionDoes) {
  std::mt19937 random(1);
  std::normal_distribution<double> normal;
  constexpr double kStep = 0.8;
  std::vector<double> samples;
  double value = 0;
  double kick = 0;
  for (int step = 0; step < 400'000; ++step) {
    const double earlier = std::exchange(kick, normal(random) * std::sqrt(0.5));
    value += -kStep * value + (earlier + kick) / 2;
    if (step % 2 == 0) samples.push_back(value);
  }
  for (const int lag : {1, 2}) {
    double sum = 0;
    for (std::size_t t = lag; t < samples.size(); ++t) {
      sum += std::pow(samples[t] - samples[t - lag], 2) / static_cast<double>(samples.size());
    }
    EXPECT_NEAR(inference::Decay{2}.square_step(2 * kStep, lag), sum, 0.01);
  }
}

TEST(StepCovariances, LeaveOutTheStepsAcrossAGap) {
  constexpr int kNodes = 3;
  constexpr int kTimes = 100;
  const parallel::Ownership ownership = parallel::consecutive_ownership(world(), kNodes);
  std::vector<double> values;
  for (const int node : ownership.owned) {
    for (int time = 0; time < kTimes; ++time) values.push_back(node * time + (time < 50 ? 0 : 1e3));
  }
  inference::StepAccumulator sums(world(), ownership);
  sums.add(values, std::vector(kTimes, 0.0), std::array{50});
  const inference::StepCovariances steps = sums.finish(world());
  ASSERT_EQ(steps.lags.size(), 3);  // longer lags have too few steps
  EXPECT_EQ(steps.lags[0].count, 98);
  for (const auto& found : steps.lags) {
    const double square = found.lag * found.lag;
    EXPECT_THAT(found.squares, ElementsAre(0, square, 4 * square));
    EXPECT_EQ(found.columns[1 * kNodes + 2], 2 * square);
  }
}

}  // namespace noise2net::test
