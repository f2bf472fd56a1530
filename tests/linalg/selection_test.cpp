#include "noise2net/linalg/selection.hpp"

#include <algorithm>
#include <cmath>
#include <random>

#include "support/support.hpp"

namespace noise2net::test {

TEST(Selection, AgreesWithNthElement) {
  for (int seed = 0; seed < 12; ++seed) {
    std::mt19937 random(seed);
    std::vector<double> all(1 + random() % 300);
    for (double& value : all) {
      value = std::normal_distribution()(random);
      if (seed % 3 == 1) value = std::round(value);  // ties, and zeros of both signs
      if (seed % 3 == 2) value = std::ldexp(value, static_cast<int>(random() % 2080) - 1070);
    }
    std::vector<double> mine;
    for (const double value : all) {
      if (static_cast<int>(random() % world().size()) == world().rank()) mine.push_back(value);
    }
    for (const std::int64_t k : {std::int64_t{1}, (std::ssize(all) + 1) / 2, std::ssize(all)}) {
      std::nth_element(all.begin(), all.begin() + k - 1, all.end());
      const double expected = all[k - 1];
      const linalg::Selected selected = linalg::kth_smallest(world(), {mine}, k);
      EXPECT_EQ(selected.value, expected);
      EXPECT_EQ(selected.equal, std::ranges::count(all, expected));
      EXPECT_EQ(selected.smaller,
                std::ranges::count_if(all, [&](double v) { return v < expected; }));
    }
  }
}

}  // namespace noise2net::test
