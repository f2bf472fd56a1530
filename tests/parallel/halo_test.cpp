#include "noise2net/parallel/halo.hpp"

#include <random>

#include "support/support.hpp"

namespace noise2net::test {

TEST(Halo, FillsEveryGhostOfRandomPlans) {
  constexpr std::size_t kWidth = 3;
  for (int nodes = 1; nodes < 40; nodes += 3) {
    std::mt19937 same_on_all(nodes);
    parallel::Ownership ownership;
    for (int node = 0; node < nodes; ++node) {
      ownership.owner.push_back(static_cast<int>(same_on_all() % world().size()));
      if (ownership.owner.back() == world().rank()) ownership.owned.push_back(node);
    }
    std::mt19937 mine(100 * nodes + world().rank());
    std::vector<int> needed(nodes / 2);
    for (int& node : needed) node = static_cast<int>(mine() % nodes);

    parallel::Halo halo(world(), ownership, needed);
    std::vector<double> rows(halo.slots() * kWidth, -1);
    for (const int node : ownership.owned) rows[halo.slot(node) * kWidth + 2] = node;
    halo.start(rows, kWidth);
    halo.finish();
    for (const int node : needed) EXPECT_EQ(rows[halo.slot(node) * kWidth + 2], node);
  }
}

TEST(Halo, SendsOnlyTheEndsOfAStretchOfRing) {
  constexpr int kNodes = 60;
  const parallel::Ownership ownership = parallel::consecutive_ownership(world(), kNodes);
  std::vector<int> needed;
  for (const int node : ownership.owned) {
    needed.insert(needed.end(), {(node + 1) % kNodes, (node + kNodes - 1) % kNodes});
  }
  const parallel::Halo halo(world(), ownership, needed);
  EXPECT_EQ(halo.rows_sent(), world().size() == 1 ? 0 : 2);
  EXPECT_EQ(halo.slots() - halo.owned(), halo.rows_sent());
}

}  // namespace noise2net::test
