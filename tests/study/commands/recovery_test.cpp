#include <cmath>
#include <random>

#include "inference/estimators/registry.hpp"
#include "noise2net/noise2net.hpp"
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

TEST(Recovery, ScreensSamplesThatComeOneByOneFromSomeOfTheRanks) {
  constexpr int kNodes = 40;
  std::vector<int> owned;
  for (int node = kNodes - 1; node >= 0; --node) {
    if (2 * node % world().size() == world().rank()) owned.push_back(node);
  }
  study::Recovery recovery(world().handle(), owned, {.estimator = "screened"});
  std::mt19937 random(1);
  std::normal_distribution normal;
  std::vector<double> chain(kNodes);
  std::vector<double> values(owned.size());
  for (int t = 0; t < 600; ++t) {
    if (t == 250) recovery.end_segment();
    double last = t < 250 ? 1e6 : 0;
    for (double& value : chain) value = last += normal(random);
    std::ranges::transform(owned, values.begin(), [&](int node) { return chain[node]; });
    recovery.push(values, 1);
  }
  const std::vector<graph::Link> links = std::move(recovery).finish().findings.chosen().links;
  EXPECT_EQ(links.size(), kNodes - 1);
  for (const graph::Link& link : links) EXPECT_EQ(link.target, link.source + 1);
}

TEST(Recovery, RefusesAtOnceAnEstimatorThatNeedsTheSamplesAgain) {
  const std::vector<int> owned = parallel::consecutive_ownership(world(), 4).owned;
  for (const inference::Estimator& estimator : inference::estimators()) {
    const inference::Method method{.estimator = std::string(estimator.name)};
    EXPECT_THAT(error_of([&] { const study::Recovery recovery(world().handle(), owned, method); }),
                HasSubstr(estimator.replays ? "does not keep them" : "no error"));
  }
}

TEST(Recovery, CleansAsInferDoes) {
  constexpr int kNodes = 4;
  constexpr int kTimes = 1500;
  std::mt19937 random(2);
  std::normal_distribution normal;
  Dense series = zeros(kNodes, kTimes);
  std::string table = "a,b,c,d\n";
  for (int t = 0; t < kTimes; ++t) {
    double chain = 0;
    for (int node = 0; node < kNodes; ++node) {
      chain += normal(random);
      series[node][t] = t == 100 * node ? NAN : t == 777 + node ? 1e5 : chain + 0.01 * node * t;
      table += fmt::format("{}{}", series[node][t], node + 1 < kNodes ? ',' : '\n');
    }
  }
  study::Options options;
  options.infer.reject_outliers = options.infer.detrend = true;
  const auto expected =
      study::infer(world(), std::array{scratch_file("spoilt.csv", table)}, options)
          .analysis.findings.chosen()
          .links;

  const std::vector<int> owned = parallel::consecutive_ownership(world(), kNodes).owned;
  std::vector<double> values;
  for (const int node : owned) {
    values.insert(values.end(), series[node].begin(), series[node].end());
  }
  const inference::Conditioning cleaning{
      .skip_missing = true, .reject_outliers = true, .detrend = true};
  study::Recovery hasty(world().handle(), owned, {}, {}, cleaning);
  EXPECT_THAT(error_of([&] { hasty.push(std::span(values).first(owned.size()), 1); }),
              HasSubstr("21 samples"));
  hasty.push(values, kTimes);
  EXPECT_THAT(error_of([&] { std::move(hasty).finish(); }), HasSubstr("next_pass"));

  study::Recovery recovery(world().handle(), owned, {}, {}, cleaning);
  do {
    recovery.push(values, kTimes);
  } while (recovery.next_pass());
  const auto found = std::move(recovery).finish().findings.chosen().links;
  ASSERT_EQ(expected.size(), kNodes - 1);
  ASSERT_EQ(found.size(), expected.size());
  for (std::size_t i = 0; i < found.size(); ++i) {
    EXPECT_EQ(found[i].target - found[i].source, 1);
    EXPECT_NEAR(found[i].weight, expected[i].weight, 1e-9);
  }
}

TEST(Recovery, ChecksTheModel) {
  constexpr int kNodes = 6;
  constexpr int kTimes = 4000;
  const std::vector<int> owned = parallel::consecutive_ownership(world(), kNodes).owned;
  const auto check_with = [&](double hum, const std::string& estimator) {
    std::vector<double> values;
    for (const int node : owned) {
      std::mt19937 random(node);
      std::normal_distribution normal;
      for (int t = 0; t < kTimes; ++t) values.push_back(normal(random) + hum * std::sin(t + node));
    }
    study::Recovery recovery(world().handle(), owned, {.estimator = estimator});
    recovery.push(values, kTimes);
    return std::move(recovery).finish().check;
  };
  for (const std::string estimator : {"auto", "spectral"}) {
    EXPECT_EQ(check_with(0, estimator).verdict, inference::ModelCheck::Verdict::kPassed);
    const inference::ModelCheck check = check_with(1, estimator);
    EXPECT_TRUE(check.failed());
    EXPECT_THAT(check.causes, ::testing::Contains(HasSubstr("hum")));
  }
}

TEST(Recovery, RefusesNodesThatAreOwnedTwice) {
  EXPECT_THAT(error_of([] {
                const study::Recovery recovery(world().handle(), {0, 1, 1});
              }),
              HasSubstr("once"));
}

}  // namespace noise2net::test
