#include "noise2net/inference/bands.hpp"
#include "inference/moments/broken_series.hpp"

namespace noise2net::test {
namespace {

/// The covariance of the differences between adjacent windows that no gap breaks. Rows are times.
Dense plain_band(const Dense& series, const std::set<int>& gaps, int width) {
  const std::size_t nodes = series.front().size();
  Dense differences;
  for (int first = 0; first + 2 * width <= std::ssize(series); ++first) {
    if (gaps.upper_bound(first) != gaps.upper_bound(first + 2 * width - 1)) continue;
    std::vector<double>& difference = differences.emplace_back(nodes);
    for (int t = first; t < first + width; ++t) {
      for (std::size_t i = 0; i < nodes; ++i) {
        difference[i] += (series[t + width][i] - series[t][i]) / width;
      }
    }
  }
  const auto count = static_cast<double>(differences.size());
  Dense result = zeros(nodes, nodes);
  for (std::size_t j = 0; j < nodes; ++j) {
    double mean = 0;
    for (const auto& each : differences) mean += each[j] / count;
    for (std::size_t i = 0; i < nodes; ++i) {
      for (const auto& each : differences) result[i][j] += each[i] * (each[j] - mean) / count;
    }
  }
  return result;
}

}  // namespace

TEST(Bands, NoWindowCrossesAGapHoweverThePanelsAreCut) {
  constexpr int kNodes = 5;
  constexpr int kTimes = 300;
  const linalg::Grid grid(world());
  const parallel::Ownership ownership = parallel::consecutive_ownership(world(), kNodes);
  for (int seed = 0; seed < 5; ++seed) {
    std::mt19937 random(seed);
    const BrokenSeries series(kTimes, kNodes, seed, random);
    inference::BandAccumulator accumulator(grid, world(), ownership, {});
    for (int first = 0, times = 0; first < kTimes; first += times) {
      times = std::min(1 + static_cast<int>(random() % 50), kTimes - first);
      series.add_panel(accumulator, ownership.owned, first, times);
    }
    const std::vector<inference::Band> bands = std::move(accumulator).finish();
    for (int band = 0; band < inference::kBands; ++band) {
      EXPECT_LT(largest_difference(gathered(bands[band].matrix),
                                   plain_band(series.samples, series.gaps, 1 << band)),
                1e-12);
    }
  }
}

}  // namespace noise2net::test
