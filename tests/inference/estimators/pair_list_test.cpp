#include "inference/estimators/pairs/pair_list.hpp"

#include <random>
#include <set>

#include "support/support.hpp"

namespace noise2net::test {
namespace {

using inference::PairList;

TEST(PairList, ARankHoldsOnlyThePairsOfItsNodesAndGetsTheirMirrors) {
  constexpr int kNodes = 600;
  std::vector<int> owned;
  for (int node = kNodes - 1 - world().rank(); node >= 0; node -= world().size()) {
    owned.push_back(node);
  }
  const parallel::Ownership ownership = parallel::ownership_from(world(), owned);
  std::mt19937 random(3);
  std::set<std::pair<int, int>> distinct;
  std::vector<PairList::Place> named;
  for (int count = 0; count < 10 * kNodes; ++count) {
    const auto i = static_cast<int>(random() % kNodes);
    const auto j = static_cast<int>(random() % kNodes);
    if (i != j) distinct.emplace(std::min(i, j), std::max(i, j));
    if (count % world().size() == world().rank() || count % 5 == 0) named.push_back({i, j});
  }

  const PairList list(world(), ownership, named);
  EXPECT_EQ(list.count_pairs(), std::ssize(distinct));
  const auto all_places = static_cast<double>(kNodes + 2 * distinct.size());
  EXPECT_NEAR(static_cast<double>(list.size()) * world().size(), all_places, 0.1 * all_places);
  std::vector<double> values(list.size());
  std::ranges::transform(list.places(), values.begin(),
                         [](auto place) { return place.node * kNodes + place.partner; });
  const std::vector<double> mirrors = list.mirrored(values);
  for (std::size_t at = 0; const auto [i, j] : list.places()) {
    EXPECT_EQ(mirrors[at++], j * kNodes + i);
  }

  named.resize(named.size() / 2);
  const PairList shorter(world(), ownership, named);
  const std::vector<double> carried = shorter.carried_over(list, values);
  for (std::size_t at = 0; const auto [i, j] : shorter.places()) {
    EXPECT_EQ(carried[at++], i * kNodes + j);
  }
}

}  // namespace
}  // namespace noise2net::test
