#include "noise2net/study/recovery.hpp"

#include <cmath>
#include <random>

#include "support/support.hpp"

namespace noise2net::test {

TEST(Recovery, FindsAChainFromScatteredNodesAndPrintsNothing) {
  constexpr int kNodes = 5;
  constexpr int kTimes = 3000;
  std::vector<int> owned;
  for (int node = kNodes - 1; node >= 0; --node) {
    if (node % world().size() == world().rank()) owned.push_back(node);
  }
  // Each node is the one before it plus noise, so the inverse covariance is that of a chain.
  std::mt19937 random(1);
  std::normal_distribution normal;
  Dense series = zeros(kNodes, kTimes);
  for (int node = 0; node < kNodes; ++node) {
    for (int t = 0; t < kTimes; ++t) {
      series[node][t] = (node > 0 ? series[node - 1][t] : 1e6) + normal(random);
    }
  }
  std::vector<double> values;
  for (const int node : owned) {
    values.insert(values.end(), series[node].begin(), series[node].end());
  }

  ::testing::internal::CaptureStdout();
  ::testing::internal::CaptureStderr();
  study::Recovery recovery(world().handle(), owned);
  std::vector<double> spoilt = values;
  if (world().is_root()) spoilt.back() = NAN;
  const std::string of_nan = error_of([&] { recovery.push(spoilt, kTimes); });
  const std::string of_size = error_of([&] { recovery.push(values, kTimes - 1); });
  recovery.push(values, kTimes);
  const study::Analysis analysis = std::move(recovery).finish();
  EXPECT_EQ(::testing::internal::GetCapturedStdout() + ::testing::internal::GetCapturedStderr(),
            "");

  EXPECT_THAT(of_nan, HasSubstr("node 0 has the value nan"));
  EXPECT_THAT(of_size, HasSubstr("2999 times"));
  std::vector<std::pair<int, int>> ends;
  for (const graph::Link& link : analysis.findings.chosen().links) {
    ends.emplace_back(link.source, link.target);
  }
  EXPECT_EQ(ends, (std::vector<std::pair<int, int>>{{0, 1}, {1, 2}, {2, 3}, {3, 4}}));
}

TEST(Recovery, RefusesNodesThatAreOwnedTwice) {
  EXPECT_THAT(error_of([] {
                const study::Recovery recovery(world().handle(), {0, 1, 1});
              }),
              HasSubstr("once"));
}

}  // namespace noise2net::test
