#include "inference/check/tests.hpp"

#include <random>

#include "support/support.hpp"

namespace noise2net::test {

using inference::CheckStatistics;
using Verdict = inference::ModelCheck::Verdict;

/// What the check would see of a ring that fits the model. Each test spoils one part of it.
class Scores : public ::testing::Test {
 protected:
  static constexpr int kNodes = 40;
  static constexpr double kSamples = 20'000;
  static constexpr double kMemory = 0.8;
  /// The four probes have eight links, and the tests of links allow 1.5 + 8 / 10 odd ones.
  static constexpr double kAllLinksOdd = 8 / 2.3;

  Scores() {
    std::mt19937 random(1);
    std::normal_distribution<double> error(0, errors.of(0, 1));
    for (int i = 0; i < kNodes; ++i) {
      for (int j = 0; j < i; ++j) set_entry(i, j, (are_linked(i, j) ? -1 : 0) + error(random));
      laplacian[i][i] = 3;
      statistics.facts.emplace_back().usual_step = 1;
      for (const int probe : statistics.probes) {
        statistics.pairs.push_back({i == probe ? 1.0 : 0, 0, {}});
      }
    }
    set_autocorrelation([](int lag) { return std::pow(kMemory, lag); });
  }

  static bool are_linked(int i, int j) { return (i + 1) % kNodes == j || (j + 1) % kNodes == i; }
  void set_entry(int i, int j, double value) { laplacian[i][j] = laplacian[j][i] = value; }
  void set_autocorrelation(const std::function<double(int)>& at_lag) {
    CheckStatistics::StepVariances steps{1, {}};
    std::ranges::transform(CheckStatistics::kLags, steps.square_steps.begin(),
                           [&](int lag) { return 2 * (1 - at_lag(lag)); });
    statistics.followed.assign(kNodes, steps);
  }
  void change_links(const std::function<void(CheckStatistics::Pair&)>& change) {
    for (std::size_t at = 0; at < statistics.pairs.size(); ++at) {
      const auto [node, probe] = statistics.ends_of(at);
      if (are_linked(node, probe)) change(statistics.pairs[at]);
    }
  }
  void add_common_input(const std::function<double(int)>& load) {
    for (int i = 0; i < kNodes; ++i) {
      for (int j = 0; j < kNodes; ++j) laplacian[i][j] -= load(i) * load(j);
    }
  }

  inference::ModelCheck check() const {
    const linalg::Grid grid(world());
    inference::Correlation sums{linalg::Matrix(grid, kNodes),
                                std::vector(kNodes, 2 * (1 - kMemory)), samples, 1};
    linalg::add_to_diagonal(sums.matrix, variance);
    const inference::Answer answer =
        inference::with_link_model({distributed(grid, laplacian), errors, {.common_mode = mode}});
    return check_model({sums, inference::Plan(method), known, {}}, statistics, &answer);
  }
  /// Returns -1 if the test does not apply.
  double score(inference::TestName name) const {
    const std::vector<inference::ModelCheck::Test> tests = check().tests;
    const auto test = std::ranges::find(tests, name.name, &inference::ModelCheck::Test::name);
    return test == tests.end() ? -1 : test->score;
  }

  Dense laplacian = zeros(kNodes, kNodes);
  inference::StandardErrors errors{std::vector(kNodes, 0.1), std::vector(kNodes, kMemory)};
  CheckStatistics statistics{kSamples, 376, true, {}, std::vector(kNodes, 1.0), {0, 10, 20, 30}};
  std::int64_t samples = 20'000;
  double variance = 1;  ///< over the whole record; within a panel it stays 1
  inference::CommonMode mode = inference::CommonMode::kHeld;
  inference::Method method;
  inference::RecordingInfo known;
};

TEST_F(Scores, TheModelPassesEveryTestThatApplies) {
  const inference::ModelCheck found = check();
  EXPECT_EQ(found.verdict, Verdict::kPassed);
  EXPECT_THAT(found.causes, IsEmpty());
  EXPECT_EQ(found.tests.size(),
            inference::kModelTests.size() - 4);  // but locking, reference, fit, shared
  EXPECT_THAT(found.untested, HasSubstr("too short"));
}

TEST_F(Scores, WithoutSamplesTheVerdictIsUnknown) {
  statistics = {};
  samples = 0;
  EXPECT_EQ(check().verdict, Verdict::kUnknown);
  set_entry(3, 17, 1);
  EXPECT_EQ(check().verdict, Verdict::kUnknown);
  EXPECT_THAT(check().causes, ElementsAre(HasSubstr("push each other apart")));
}

TEST_F(Scores, SideEffectsAreNamedOnlyAlone) {
  set_entry(3, 17, 1);
  statistics.facts[0].usual_step = 100;
  known.phases = true;
  variance = 1.2;
  EXPECT_TRUE(fails(check(), "signs"));
  EXPECT_EQ(check().verdict, Verdict::kFailed);
  EXPECT_THAT(check().causes, ElementsAre(HasSubstr("not locked"), HasSubstr("different scales")));
}

TEST_F(Scores, Tails) {
  for (inference::ChannelFacts& channel : statistics.facts) {
    channel.steps = 10'000;
    channel.burstiness = 1;
  }
  statistics.facts[3].burstiness = 2;
  EXPECT_EQ(score("tails"), 0);  // spikes in one channel cannot make a link
  statistics.facts[9].burstiness = 1.5;
  EXPECT_NEAR(score("tails"), 0.5 / (0.2 + 6 * 0.003), 1e-9);
}

TEST_F(Scores, Scales) {
  statistics.facts[7].usual_step = 45;
  EXPECT_DOUBLE_EQ(score("scales"), 1.5);
}

TEST_F(Scores, Locking) {
  variance = 2.5;
  EXPECT_EQ(score("locking"), -1);
  known.phases = true;
  EXPECT_DOUBLE_EQ(score("locking"), 2.5);
}

TEST_F(Scores, Colour) {
  const auto smooth = [](int lag) { return std::exp(-0.02 * lag * lag); };
  set_autocorrelation(smooth);
  const double of_steps = (2 * smooth(2) - smooth(1) - smooth(3)) / (2 - 2 * smooth(1));
  EXPECT_NEAR(score("colour"), of_steps / (0.05 + 6 / std::sqrt(kSamples * (kNodes - 1))), 1e-9);
}

TEST_F(Scores, RhythmIsAllowedOnlyForDirectedLinks) {
  set_autocorrelation([](int lag) { return std::pow(kMemory, lag) * std::cos(0.7 * lag); });
  EXPECT_GT(score("rhythm"), 1);
  method.estimator = "lagged";
  EXPECT_EQ(score("rhythm"), -1);
}

TEST_F(Scores, SensorsCanBeSeenOnlyInFastSamples) {
  set_autocorrelation([](int lag) { return 0.6 * std::pow(kMemory, lag); });
  const double share_of_sensors = 0.4 / (1 - 0.6 * kMemory);
  EXPECT_NEAR(score("sensors"), share_of_sensors / (0.4 + 16 / std::sqrt(kSamples * (kNodes - 1))),
              1e-9);
  errors.memories.assign(kNodes, 0.2);
  EXPECT_EQ(score("sensors"), 0);
}

TEST_F(Scores, Drift) {
  variance = 1.5;
  EXPECT_EQ(score("drift"), 0);
  variance = 1.7;
  EXPECT_DOUBLE_EQ(score("drift"), kAllLinksOdd);
}

TEST_F(Scores, Direction) {
  change_links([](CheckStatistics::Pair& pair) { pair.lead = 0.02; });
  EXPECT_EQ(score("direction"), 0);
  change_links([](CheckStatistics::Pair& pair) { pair.lead = -0.13; });
  EXPECT_DOUBLE_EQ(score("direction"), kAllLinksOdd);
}

TEST_F(Scores, Halves) {
  change_links([](CheckStatistics::Pair& pair) { pair.halves = {0.35, 0.3}; });
  EXPECT_EQ(score("halves"), 0);
  change_links([](CheckStatistics::Pair& pair) { pair.halves = {0.35, 0}; });
  EXPECT_DOUBLE_EQ(score("halves"), kAllLinksOdd);
  statistics.has_halves = false;
  EXPECT_EQ(score("halves"), -1);
}

TEST_F(Scores, SignsAllowAFewWeakEntriesButNoStrongOne) {
  set_entry(3, 17, 0.3);
  EXPECT_DOUBLE_EQ(score("signs"), 1 / 2.9);
  set_entry(3, 17, 0.9);
  EXPECT_DOUBLE_EQ(score("signs"), 2);
}

TEST_F(Scores, Leftovers) {
  EXPECT_EQ(score("leftovers"), 0);
  // As hidden nodes would, this gives the unlinked pairs' peak a flank that is clear of the noise.
  std::mt19937 random(2);
  std::exponential_distribution weight(1 / 0.04);
  for (int i = 0; i < kNodes; ++i) {
    for (int j = 0; j < i; ++j) set_entry(i, j, laplacian[i][j] - weight(random));
  }
  EXPECT_GT(score("leftovers"), 1);
}

TEST_F(Scores, GainsNeedEightSamplesPerNode) {
  for (int node = 0; node < 5; ++node) laplacian[4 * node][4 * node] = 0.8;
  EXPECT_DOUBLE_EQ(score("gains"), 5 / 2.7);
  samples = 8 * kNodes - 1;
  EXPECT_EQ(score("gains"), -1);
}

TEST_F(Scores, Inputs) {
  add_common_input([](int node) { return node % 3 == 0 ? -0.25 : 0.25; });
  EXPECT_GT(score("inputs"), 1);
}

TEST_F(Scores, ReferenceIsTestedOnlyIfASubtractedMeanLeavesErrors) {
  mode = inference::CommonMode::kRemoved;
  EXPECT_EQ(score("reference"), -1);
  errors.amplitudes.assign(kNodes, 0.2);
  add_common_input([](int node) { return 0.1 + 0.02 * node; });
  EXPECT_GT(score("reference"), 1);
  mode = inference::CommonMode::kHeld;
  EXPECT_EQ(score("reference"), -1);
}

}  // namespace noise2net::test
