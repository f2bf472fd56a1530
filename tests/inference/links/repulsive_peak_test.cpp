#include <cmath>
#include <numbers>

#include "noise2net/inference/mixture.hpp"
#include "support/support.hpp"

namespace noise2net::test {

TEST(RepulsivePeakSerial, HasItsOwnShareAndSize) {
  for (const double size : {0.25, 0.5, 1.0, 3.0}) {
    std::vector<inference::Cell> cells;
    for (int bin = -280; bin < 120; ++bin) {
      const double weight = bin / 4.0;
      const auto peak = [&](double pairs, double centre, double width) {
        return pairs * std::exp(-std::pow((weight - centre) / width, 2) / 2) /
               (4 * width * std::sqrt(2 * std::numbers::pi));
      };
      const double count =
          peak(50'000, 0, 1) + peak(1400, 15, 1.4) + peak(600, -15 * size, std::hypot(1, size));
      if (count > 0.01) cells.push_back({weight, 1, count});
    }
    const inference::Mixture mixture = inference::fit_signed_mixture(cells);
    EXPECT_NEAR(mixture.repulsive_size(), size, 0.05 * size);
    EXPECT_NEAR(mixture.repulsive_share(), 0.3, 0.03) << size;
  }
}

}  // namespace noise2net::test
