#include "inference/moments/sample_store.hpp"

#include <cmath>
#include <random>

#include "support/support.hpp"

namespace noise2net::test {
namespace {

using inference::SampleStore;

TEST(SampleStoreSerial, GivesBackTheSamplesAboutTheirMeansAtAnyScaleAndAfterASave) {
  constexpr std::size_t kSegments = 3;
  constexpr std::size_t kSamples = 100 * kSegments;
  constexpr std::size_t kPiece = 25 * kSegments;
  for (const double scale : {1e-28, 1.0, 1e28}) {
    std::mt19937 random(5);
    std::normal_distribution normal(scale, scale);
    std::vector<double> values(kSamples);
    std::vector<double> totals(kSegments);
    for (std::size_t t = 0; t < kSamples; ++t) totals[t % kSegments] += values[t] = normal(random);
    SampleStore first({{0}, {0}});
    for (std::size_t t = 0; t < kSamples; t += kPiece) {
      first.append(std::span(values).subspan(t, kPiece), kPiece);
    }
    SampleStore store({{0}, {0}});
    store.restore(kSamples, [&](std::size_t block) { return first.saved(block); });
    store.close_segments(totals, kSegments);
    store.finish();

    double variance = 0;
    std::vector<float> row(SampleStore::kBlock);
    for (std::size_t t = 0; t < store.blocks() * row.size(); ++t) {
      if (t % row.size() == 0) store.read(t / row.size(), scale, row);
      const double expected = t < kSamples ? (values[t] - totals[t % kSegments] / 100) / scale : 0;
      EXPECT_NEAR(row[t % row.size()], expected, 1e-4) << t;
      variance += expected * expected / kSamples;
    }
    EXPECT_NEAR(store.variances().front() / scale / scale, variance, 1e-5);
  }
}

}  // namespace
}  // namespace noise2net::test
