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

/// Uneven shares, and none for the second rank.
std::vector<int> uneven_share(const parallel::Communicator& comm, int nodes) {
  std::vector<int> owned;
  for (int node = nodes - 1; node >= 0; --node) {
    const int owner = node * node / 7 % comm.size();
    if ((owner == 1 && comm.size() > 2 ? 0 : owner) == comm.rank()) owned.push_back(node);
  }
  return owned;
}

/// Counts how often each pair is given, as [higher node][lower node]. Its products must be exact.
std::vector<int> meetings_of(const parallel::Communicator& comm, const std::vector<int>& owned,
                             const std::vector<Codes>& codes,
                             const linalg::Sieve* sieve = nullptr) {
  const std::size_t nodes = codes[0].size();
  CodedRows rows(comm, owned, codes[0][0].size() / CodedRows::kBlock, codes.size(), 1);
  for (std::size_t side = 0; side < codes.size(); ++side) fill(rows, side, codes[side]);
  std::vector<int> meetings(nodes * nodes);
  int wrong = 0;
  double done = 0;
  const auto take = [&](int i, std::span<const linalg::RowProduct> products) {
    for (const auto& [j, sides] : products) {
      ++meetings[std::max(i, j) * nodes + std::min(i, j)];
      for (std::size_t side = 0; side < codes.size(); ++side) {
        const std::vector<int>& own = codes[side][i];
        const std::vector<int>& other = codes[codes.size() - 1 - side][j];
        wrong +=
            sides[side] != std::inner_product(own.begin(), own.end(), other.begin(), 0) ? 1 : 0;
      }
    }
  };
  rows.for_each_pair(
      take, [&](auto /*visitors*/, double fraction) { done = fraction; }, sieve);
  EXPECT_EQ(wrong, 0);
  EXPECT_EQ(done, 1);
  parallel::reduce(comm, meetings, parallel::Reduction::kSum);
  return meetings;
}

void expect_each_pair_once(int nodes, std::size_t blocks, int sides) {
  std::vector<Codes> codes;
  while (std::ssize(codes) < sides) {
    codes.push_back(random_codes(nodes, blocks, static_cast<int>(codes.size())));
  }
  const std::vector<int> meetings = meetings_of(world(), uneven_share(world(), nodes), codes);
  int wrong = 0;
  for (int at = 0; at < nodes * nodes; ++at) {
    wrong += meetings[at] != int{at / nodes > at % nodes} ? 1 : 0;
  }
  EXPECT_EQ(wrong, 0) << nodes << " nodes, " << blocks << " blocks, " << sides << " sides";
}

constexpr int kSifted = 150;
constexpr int kPrivileged = 20;

/// The lowest nodes are privileged, and each node is the partner of the one that mirrors it.
std::vector<int> meetings_in_sieve(const parallel::Communicator& comm, const Codes& codes) {
  std::vector<int> owned = uneven_share(comm, kSifted);
  std::ranges::reverse(owned);
  linalg::Sieve sieve{std::vector(kSifted, 4.8F)};
  for (const int node : owned) {
    sieve.privileged_rows += node < kPrivileged ? 1 : 0;
    sieve.partners.push_back({kSifted - 1 - node});
  }
  return meetings_of(comm, owned, {codes}, &sieve);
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

TEST(CodedRows, ASieveKeepsWhatMattersAndTheSamePairsOnAnyRanks) {
  Codes codes = random_codes(kSifted, 25, 3);
  // Each of these rows shares every sixth value with the next, which is 9 standard deviations.
  for (int node = 40; node < 100; node += 2) {
    for (std::size_t t = 0; t < codes[node].size(); t += 6) codes[node][t] = codes[node + 1][t];
  }
  // These are all alike, so that their tiles are multiplied as matrices to the end.
  std::fill(codes.begin() + 110, codes.end(), codes[110]);
  const std::vector<int> meetings = meetings_in_sieve(world(), codes);
  int missing = 0;
  int by_chance = 0;
  for (int i = 0; i < kSifted; ++i) {
    for (int j = 0; j < i; ++j) {
      const bool shares = (j >= 40 && j < 100 && j % 2 == 0 && i == j + 1) || j >= 110;
      const bool matters = shares || i < kPrivileged || i + j == kSifted - 1;
      (matters ? missing : by_chance) += meetings[i * kSifted + j] != int{matters} ? 1 : 0;
    }
  }
  EXPECT_EQ(missing, 0);
  EXPECT_LT(by_chance, kSifted * kSifted / 2 / 20);
  hwy::DisableTargets(HWY_AVX3 | HWY_AVX2);
  EXPECT_TRUE(meetings == meetings_in_sieve(world().split(world().rank()), codes));
  hwy::DisableTargets(0);
}

}  // namespace
}  // namespace noise2net::test
