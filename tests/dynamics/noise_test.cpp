#include "noise2net/dynamics/noise.hpp"

#include <hwy/targets.h>

#include <cmath>
#include <numbers>
#include <numeric>

#include "support/support.hpp"

#if __has_include(<Random123/philox.h>)
#include <Random123/philox.h>
#endif

namespace noise2net::test {

#if __has_include(<Random123/philox.h>)
TEST(NoiseSerial, AStreamIsRandom123sPhilox) {
  graph::RandomStream stream(0xF123456789ABCDEF, graph::Purpose::kWeights, 77);
  for (std::uint32_t drawn = 0; drawn < 100; ++drawn) {
    const auto words = r123::Philox4x32{}({{77, 0, drawn, 3U << 24}}, {{0x89ABCDEF, 0xF1234567}});
    EXPECT_EQ(stream.bits(), std::uint64_t{words[0]} << 32 | words[1]);
  }
}

TEST(NoiseSerial, IsBoxMullerOnRandom123sPhiloxOnEveryTarget) {
  const std::vector<int> nodes{0, 77, 999'999, 3, 41};
  constexpr std::uint32_t kLanes = 24;
  for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
    hwy::SetSupportedTargetsForTest(target);
    dynamics::NormalField field(0x0123456789ABCDEF, graph::Purpose::kNodeNoise, nodes, kLanes);
    for (const std::int64_t step : {0L, 1L, 2L, 7L, 6L, (1L << 40) + 5}) {
      const float* variate = field.at(step);
      for (const std::uint32_t node : nodes) {
        for (std::uint32_t replica = 0; replica < kLanes; ++replica) {
          const auto words =
              r123::Philox4x32{}({{node, replica / 2, static_cast<std::uint32_t>(step / 2),
                                   static_cast<std::uint32_t>(step >> 33) | 6U << 24}},
                                 {{0x89ABCDEF, 0x01234567}});
          const std::uint32_t for_radius = words[replica % 2 * 2] & 0x7FFFFFFFU;
          const std::uint32_t for_angle = words[replica % 2 * 2 + 1];
          const double radius = std::sqrt(-2 * std::log((for_radius + 0.5) * 0x1p-31));
          double angle = static_cast<std::int32_t>(for_angle) * 0x1p-32 * std::numbers::pi;
          if (for_angle % 2 == 1) angle = std::numbers::pi - angle;
          EXPECT_NEAR(*variate++, radius * (step % 2 == 0 ? std::cos(angle) : std::sin(angle)),
                      3e-6);
        }
      }
    }
  }
  hwy::SetSupportedTargetsForTest(0);
}
#else
TEST(NoiseSerial, IsRandom123sPhilox) {
  GTEST_SKIP() << "Random123, the reference, is not installed";
}
#endif

TEST(NoiseSerial, HasNormalMomentsAndTailsAndNoCorrelation) {
  constexpr std::size_t kPlane = 8000;
  constexpr int kSteps = 2500;
  constexpr double kCount = 1.0 * kPlane * kSteps;
  std::vector<int> nodes(kPlane / 8);
  std::iota(nodes.begin(), nodes.end(), 0);
  dynamics::NormalField field(3, graph::Purpose::kNodeNoise, nodes, 8);
  std::array<double, 4> moments{};
  std::array<double, 7> in_band{};   // by the whole part of |x|
  std::array<double, 3> products{};  // with the next step, replica and node
  for (int step = 0; step < kSteps; ++step) {
    const float* const now = field.at(step);
    const float* const next = field.at(step + 1);
    for (std::size_t i = 0; i < kPlane; ++i) {
      const double x = now[i];
      double power = 1;
      for (double& moment : moments) moment += (power *= x);
      ++in_band.at(static_cast<std::size_t>(std::abs(x)));
      products[0] += x * next[i];
      products[1] += x * now[(i + 1) % kPlane];
      products[2] += x * now[(i + 8) % kPlane];
    }
  }
  const double four_errors = 4 / std::sqrt(kCount);
  EXPECT_NEAR(moments[0] / kCount, 0, four_errors);
  EXPECT_NEAR(moments[1] / kCount, 1, four_errors * std::sqrt(2));
  EXPECT_NEAR(moments[2] / kCount, 0, four_errors * std::sqrt(15));
  EXPECT_NEAR(moments[3] / kCount, 3, four_errors * std::sqrt(96));
  for (const double sum : products) EXPECT_NEAR(sum / kCount, 0, four_errors);
  for (int band = 0; band < 6; ++band) {
    const double expected =
        kCount * (std::erfc(band / std::sqrt(2)) - std::erfc((band + 1) / std::sqrt(2)));
    EXPECT_NEAR(in_band[band], expected, 4 * std::sqrt(expected)) << band;
  }
}

}  // namespace noise2net::test
