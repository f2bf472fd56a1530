#include <random>

#include "inference/differences/changes.hpp"
#include "inference/differences/contrast.hpp"
#include "support/support.hpp"

namespace noise2net::test {
namespace {

using inference::ReadingTable;

/// Readings of the weight 1 with the stated error 0.1, which really scatter by `deviation`, and by
/// `shared` all together.
ReadingTable steady_readings(int records, int pairs, double deviation, double shared,
                             std::mt19937& random) {
  std::normal_distribution<double> normal;
  ReadingTable table(records, std::vector<inference::Reading>(pairs));
  for (auto& row : table) {
    const double common = shared * normal(random);
    for (inference::Reading& reading : row) {
      reading = {1 + common + deviation * normal(random), 0.1};
    }
  }
  return table;
}

TEST(DifferencesSerial, DiscoveriesStepUpPastAValueThatFailsItsOwnLimit) {
  // The limits are 0.01, 0.02, 0.03, 0.04 and 0.05.
  EXPECT_THAT(inference::discoveries(std::vector{0.9, 0.029, 0.001, 0.025, 0.041}, 0.05),
              testing::ElementsAre(0, 1, 1, 1, 0));
}

TEST(DifferencesSerial, DispersionsBorrowAsFarAsTheyAreAlike) {
  std::mt19937 random(1);
  ReadingTable table = steady_readings(8, 400, 0.2, 0, random);
  const inference::Moderated alike = inference::moderated_dispersions(table);
  EXPECT_GT(alike.freedom, 40);
  EXPECT_THAT(alike.dispersions, testing::Each(testing::DoubleNear(4, 1.5)));
  for (auto& row : table) {
    for (std::size_t pair = 0; pair < 200; ++pair) row[pair].weight *= 10;
  }
  const inference::Moderated unlike = inference::moderated_dispersions(table);
  EXPECT_LT(unlike.freedom, 9);
  EXPECT_GT(unlike.dispersions.front(), 10 * unlike.dispersions.back());
}

TEST(DifferencesSerial, SteadyWindowsShowNoChangeEvenIfTheirErrorsAreWrong) {
  std::mt19937 random(2);
  for (const auto& [windows, deviation, shared] :
       {std::tuple(3, 0.1, 0.0), {8, 0.1, 0.0}, {40, 0.1, 0.0}, {20, 0.25, 0.0}, {20, 0.1, 0.07}}) {
    int alarms = 0;
    for (int repeat = 0; repeat < 200; ++repeat) {
      const ReadingTable table = steady_readings(windows, 60, deviation, shared, random);
      alarms += inference::first_windows_of_changes(table, 1).empty() ? 0 : 1;
    }
    EXPECT_LE(alarms, 10) << windows << " windows, " << deviation << ", " << shared;
  }
}

TEST(DifferencesSerial, FindsAFaintChangeOfManyLinksAndAClearOneOfASingleLink) {
  std::mt19937 random(3);
  ReadingTable table = steady_readings(40, 200, 0.1, 0, random);
  for (std::size_t window = 12; window < table.size(); ++window) {
    for (std::size_t pair = 0; pair < 100; ++pair) table[window][pair].weight += 0.1;
    if (window >= 30) table[window][150].weight -= 0.8;
  }
  EXPECT_THAT(inference::first_windows_of_changes(table, 1), testing::ElementsAre(12, 30));
}

TEST(DifferencesSerial, TheLargerErrorsOfStrongerLinksAreNoFurtherChange) {
  std::mt19937 random(5);
  ReadingTable table = steady_readings(30, 60, 0.1, 0, random);
  for (auto& row : std::span(table).subspan(20)) {
    for (inference::Reading& reading : row) reading = {3 * reading.weight, 3 * reading.error};
  }
  EXPECT_THAT(inference::first_windows_of_changes(table, 1), testing::ElementsAre(20));
}

TEST(DifferencesSerial, AChanceLinkOfOneRecordIsNoChange) {
  std::mt19937 random(4);
  inference::Group a{steady_readings(1, 20, 0, 0, random)};
  inference::Group b = a;
  a.members[0][0].weight = 0.45;
  b.members[0][0].weight = -0.1;
  b.members[0][1].weight = 1.55;
  const auto contrasts = inference::contrasts_of(a, b, false, 1e4, 0.05);
  EXPECT_NEAR(contrasts[0].p_value, std::erfc(0.55 / 0.2), 1e-12);
  EXPECT_NEAR(contrasts[1].p_value, contrasts[0].p_value, 1e-12);
  EXPECT_FALSE(contrasts[0].changed);
  EXPECT_TRUE(contrasts[1].changed);
}

}  // namespace
}  // namespace noise2net::test
