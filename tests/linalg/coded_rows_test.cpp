#include "linalg/coded/coded_rows.hpp"

#include <hwy/targets.h>

#include <numeric>
#include <random>

#include "noise2net/parallel/collectives.hpp"
#include "support/support.hpp"

namespace noise2net::test {
namespace {

using linalg::CodedRows;
using Codes = std::vector<std::vector<int>>;

/// The first rows have the largest codes throughout, which would show an overflow.
Codes random_codes(int nodes, std::size_t blocks, int seed) {
  std::mt19937 random(seed);
  std::uniform_int_distribution code(-CodedRows::kLargestCode, CodedRows::kLargestCode);
  Codes codes(nodes, std::vector<int>(blocks * CodedRows::kBlock));
  for (int node = 0; node < nodes; ++node) {
    for (int& value : codes[node]) {
      value = node < 4 ? (node % 2 * 2 - 1) * CodedRows::kLargestCode : code(random);
    }
  }
  return codes;
}

/// Each value is given a little off its code, or far beyond the largest.
void fill(CodedRows& rows, std::size_t side, const Codes& codes) {
  for (std::size_t slot = 0; const int node : rows.nodes()) {
    for (std::size_t at = 0; at < codes[node].size(); at += CodedRows::kBlock) {
      std::array<float, CodedRows::kBlock> values{};
      for (std::size_t t = 0; t < values.size(); ++t) {
        const auto code = static_cast<float>(codes[node][at + t]);
        values[t] = std::abs(code) == CodedRows::kLargestCode ? 1e12F * code
                                                              : code + (t % 2 == 0 ? 0.4F : -0.4F);
      }
      rows.set(side, slot, at / CodedRows::kBlock, values);
    }
    ++slot;
  }
}

void expect_each_pair_once(int nodes, std::size_t blocks, std::size_t sides) {
  // Uneven shares, and none for the second rank.
  std::vector<int> owned;
  for (int node = nodes - 1; node >= 0; --node) {
    const int owner = node * node / 7 % world().size();
    if ((owner == 1 && world().size() > 2 ? 0 : owner) == world().rank()) owned.push_back(node);
  }
  const std::array codes{random_codes(nodes, blocks, 1), random_codes(nodes, blocks, 2)};
  CodedRows rows(world(), owned, blocks, sides);
  for (std::size_t side = 0; side < sides; ++side) fill(rows, side, codes[side]);

  std::vector<int> meetings(static_cast<std::size_t>(nodes) * nodes);
  int wrong = 0;
  double done = 0;
  const auto take = [&](const linalg::ProductTile& tile) {
    for (std::size_t row = 0; row < tile.own.size(); ++row) {
      for (std::size_t column = 0; column < tile.visitors_of(row); ++column) {
        const int i = tile.own[row];
        const int j = tile.visitors[column];
        ++meetings[std::max(i, j) * nodes + std::min(i, j)];
        for (std::size_t side = 0; side < sides; ++side) {
          const std::vector<int>& own = codes[side][i];
          const int product =
              std::inner_product(own.begin(), own.end(), codes[sides - 1 - side][j].begin(), 0);
          wrong += tile.products[side][row * tile.visitors.size() + column] != product ? 1 : 0;
        }
      }
    }
  };
  rows.for_each_tile(take, [&](double fraction) { done = fraction; });
  parallel::reduce(world(), meetings, parallel::Reduction::kSum);
  for (int at = 0; at < nodes * nodes; ++at) {
    wrong += meetings[at] != int{at / nodes > at % nodes} ? 1 : 0;
  }
  EXPECT_EQ(wrong, 0) << nodes << " nodes, " << blocks << " blocks, " << sides << " sides";
  EXPECT_EQ(done, 1);
}

TEST(CodedRows, GiveTheExactProductOfEachPairOnceWithEveryKernel) {
  for (const std::int64_t disabled :
       std::array<std::int64_t, 3>{0, HWY_AVX3, HWY_AVX3 | HWY_AVX2}) {
    hwy::DisableTargets(disabled);
    expect_each_pair_once(2, 1, 1);
    expect_each_pair_once(151, 4, 1);
    expect_each_pair_once(70, 6, 2);
    expect_each_pair_once(600, 1, 1);  // tiles of several strips, on few ranks
  }
  hwy::DisableTargets(0);
}

}  // namespace
}  // namespace noise2net::test
