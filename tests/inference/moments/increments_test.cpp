#include "noise2net/inference/increments.hpp"
#include "inference/moments/broken_series.hpp"

namespace noise2net::test {
namespace {

/// <d x^T> about the means of the pairs of times that no gap lies between. Rows are times.
Dense plain_increments(const Dense& series, const std::set<int>& gaps, int lag) {
  std::vector<int> starts;
  for (int t = 0; t + lag < std::ssize(series); ++t) {
    if (gaps.upper_bound(t) == gaps.upper_bound(t + lag)) starts.push_back(t);
  }
  const std::size_t nodes = series.front().size();
  const auto count = static_cast<double>(starts.size());
  Dense result = zeros(nodes, nodes);
  for (std::size_t j = 0; j < nodes; ++j) {
    double mean = 0;
    for (const int t : starts) mean += series[t][j] / count;
    for (std::size_t i = 0; i < nodes; ++i) {
      for (const int t : starts) {
        result[i][j] += (series[t + lag][i] - series[t][i]) * (series[t][j] - mean) / count;
      }
    }
  }
  return result;
}

}  // namespace

TEST(Increments, NoLagCrossesAGapOrAnEndHoweverThePanelsAreCut) {
  constexpr int kNodes = 5;
  constexpr int kTimes = 90;
  const linalg::Grid grid(world());
  const parallel::Ownership ownership = parallel::consecutive_ownership(world(), kNodes);
  for (int seed = 0; seed < 6; ++seed) {
    std::mt19937 random(seed);
    const BrokenSeries series(kTimes, kNodes, seed, random);
    const std::vector<int> lags{1 + seed, 7};
    inference::IncrementAccumulator accumulator(grid, ownership, lags);
    // The same segment twice has the same means, unless a lag reaches from one into the other.
    for (int first = 0, times = 0; first < 2 * kTimes; first += times) {
      const int start = first % kTimes;
      times = std::min(1 + static_cast<int>(random() % 12), kTimes - start);
      series.add_panel(accumulator, ownership.owned, start, times);
      if (start + times == kTimes) accumulator.close_segments();
    }
    for (const inference::Increments& found : std::move(accumulator).finish()) {
      EXPECT_LT(largest_difference(gathered(found.matrix),
                                   plain_increments(series.samples, series.gaps, found.lag)),
                1e-12);
    }
  }
}

}  // namespace noise2net::test
