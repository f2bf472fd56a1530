#include "noise2net/inference/mixture.hpp"

#include <cmath>
#include <numbers>
#include <random>

#include "inference/links/mixture_fit.hpp"
#include "support/support.hpp"

namespace noise2net::test {
namespace {

/// Normal noise for so many pairs, of which one in `scaled_up` is counted, and `links` at `weight`.
std::vector<inference::Cell> cells_of(double pairs, double scaled_up, double links, double weight,
                                      std::mt19937& random) {
  constexpr double kWidth = 0.08;
  std::vector<inference::Cell> cells;
  for (int bin = -50; bin < 50; ++bin) {
    const auto drawn = [&](double count, double centre) {
      const auto above = [&](int edge) {
        return std::erfc((std::sinh(edge * kWidth) - centre) / std::numbers::sqrt2) / 2;
      };
      const double mean = count * (above(bin) - above(bin + 1));
      return mean > 0 ? static_cast<double>(std::poisson_distribution<long>(mean)(random)) : 0;
    };
    // The far pairs are candidates, and so all are counted.
    const double middle = std::sinh((bin + 0.5) * kWidth);
    const double factor = middle > 4 ? 1 : scaled_up;
    const double count = factor * drawn(pairs / factor, 0) + drawn(links, weight);
    if (count > 0) cells.push_back({middle, 1, count});
  }
  return cells;
}

TEST(MixtureSerial, TellsAFewLinksFromNoneAmongBillionsOfPairs) {
  std::mt19937 random(3);
  for (const double pairs : {1e7, 2e8, 5e9}) {
    for (const double scaled_up : {1, 16}) {
      SCOPED_TRACE(testing::Message() << pairs << " pairs, scaled up " << scaled_up);
      const auto fitted = [&](double links) {
        return inference::fit_scaled_up_mixture(cells_of(pairs, scaled_up, links, 10, random),
                                                scaled_up);
      };
      EXPECT_FALSE(fitted(0).has_links());
      const inference::Mixture few = fitted(300);
      EXPECT_GT(few.link_probability(8.5, 1), 0.99);
      EXPECT_LT(few.link_probability(5, 1), 0.01);
    }
  }
}

}  // namespace
}  // namespace noise2net::test
