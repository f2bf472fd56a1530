#include "inference/samples/chain.hpp"

#include <cmath>
#include <numeric>
#include <random>

#include "support/support.hpp"

namespace noise2net::test {
namespace {

constexpr int kChainNodes = 5;

/// [node][time], with a trend and a gain for each node, one missing value and one spike.
Dense spoilt_segment(std::mt19937& random, int times) {
  std::normal_distribution normal;
  Dense segment = zeros(kChainNodes, times);
  for (int node = 0; node < kChainNodes; ++node) {
    const double slope = 0.01 * normal(random);
    for (int t = 0; t < times; ++t) segment[node][t] = (1 + node) * normal(random) + slope * t;
  }
  segment[1][30] = NAN;
  segment[3][70] = 1e4;
  return segment;
}

/// What is left of a node's segment, about its mean or its least-squares line.
std::vector<double> residuals(const std::vector<double>& row,
                              const inference::Conditioning& conditioning) {
  std::vector<double> times;
  std::vector<double> values;
  for (std::size_t t = 0; t < row.size(); ++t) {
    if (t == 30 || (t == 70 && conditioning.reject_outliers)) continue;
    times.push_back(static_cast<double>(t));
    values.push_back(row[t]);
  }
  for (auto* list : {&times, &values}) {
    const double mean = std::reduce(list->begin(), list->end()) / static_cast<double>(list->size());
    for (double& value : *list) value -= mean;
  }
  const double slope = std::inner_product(times.begin(), times.end(), values.begin(), 0.0) /
                       std::inner_product(times.begin(), times.end(), times.begin(), 0.0);
  for (std::size_t i = 0; conditioning.detrend && i < values.size(); ++i) {
    values[i] -= slope * times[i];
  }
  return values;
}

Dense expected_covariance(const std::vector<Dense>& segments,
                          const inference::Conditioning& conditioning) {
  Dense rows(kChainNodes);
  for (int node = 0; node < kChainNodes; ++node) {
    std::vector<double>& row = rows[node];
    for (const Dense& segment : segments) {
      const std::vector<double> more = residuals(segment[node], conditioning);
      row.insert(row.end(), more.begin(), more.end());
    }
    const double squares = std::inner_product(row.begin(), row.end(), row.begin(), 0.0);
    const double norm = conditioning.standardise ? squares : static_cast<double>(row.size());
    for (double& value : row) value /= std::sqrt(norm);
  }
  Dense centring = zeros(kChainNodes, kChainNodes);
  Dense covariance = centring;
  for (int i = 0; i < kChainNodes; ++i) {
    for (int j = 0; j < kChainNodes; ++j) {
      centring[i][j] = (i == j ? 1 : 0) - 1.0 / kChainNodes;
      covariance[i][j] = std::inner_product(rows[i].begin(), rows[i].end(), rows[j].begin(), 0.0);
    }
  }
  return product(product(centring, covariance), centring);
}

void add_in_panels(inference::SampleChain& chain, const Dense& segment,
                   std::span<const int> owned) {
  constexpr int kLength = 50;
  for (auto first = 0; first < std::ssize(segment[0]); first += kLength) {
    std::vector<double> values;
    for (const int node : owned) {
      values.insert(values.end(), &segment[node][first], &segment[node][first] + kLength);
    }
    chain.add({values, kLength});
  }
  chain.end_segment();
}

parallel::Ownership scattered_nodes() {
  std::vector<int> owned;
  for (int node = kChainNodes - 1; node >= 0; --node) {
    if (node % world().size() == world().rank()) owned.push_back(node);
  }
  return parallel::ownership_from(world(), owned);
}

}  // namespace

TEST(SampleChain, EveryChoiceOfStagesGivesTheCovarianceOfTheCleanedSamples) {
  std::mt19937 random(3);
  const std::vector<Dense> segments{spoilt_segment(random, 200), spoilt_segment(random, 350)};
  const linalg::Grid grid(world());
  const parallel::Ownership ownership = scattered_nodes();
  for (unsigned choice = 0; choice < 8; ++choice) {
    const inference::Conditioning conditioning{true, (choice & 1) != 0, (choice & 2) != 0,
                                               (choice & 4) != 0};
    inference::SampleChain chain(grid, world(), ownership, {}, {conditioning, true});
    int passes = 0;
    do {
      ++passes;
      for (const Dense& segment : segments) add_in_panels(chain, segment, ownership.owned);
    } while (chain.next_pass());
    EXPECT_EQ(passes, conditioning.reject_outliers ? 3 : choice > 0 ? 2 : 1);
    EXPECT_EQ(chain.struck_out().incomplete, 2);
    EXPECT_EQ(chain.struck_out().outliers, conditioning.reject_outliers ? 2 : 0);
    const Dense found = gathered(std::move(*chain.sums()).finish().matrix);
    EXPECT_LT(largest_difference(found, expected_covariance(segments, conditioning)), 1e-8)
        << choice;
  }
}

TEST(SampleChain, RefusesAPassThatIsNotOfTheSurveyedSamples) {
  std::mt19937 random(4);
  const Dense segment = spoilt_segment(random, 100);
  const linalg::Grid grid(world());
  const parallel::Ownership ownership = scattered_nodes();
  inference::SampleChain chain(grid, world(), ownership, {},
                               {{.skip_missing = true, .detrend = true}, true});
  add_in_panels(chain, segment, ownership.owned);
  ASSERT_TRUE(chain.next_pass());
  EXPECT_THAT(error_of([&] { chain.next_pass(); }), HasSubstr("other samples"));
  add_in_panels(chain, segment, ownership.owned);
  EXPECT_THAT(error_of([&] { add_in_panels(chain, segment, ownership.owned); }),
              HasSubstr("more segments"));
}

TEST(SampleChain, RefusesTheSurveyedSamplesInFewerSegments) {
  std::mt19937 random(5);
  const linalg::Grid grid(world());
  const parallel::Ownership ownership = scattered_nodes();
  inference::SampleChain chain(grid, world(), ownership, {},
                               {{.skip_missing = true, .detrend = true}, true});
  add_in_panels(chain, spoilt_segment(random, 100), ownership.owned);
  add_in_panels(chain, spoilt_segment(random, 100), ownership.owned);
  ASSERT_TRUE(chain.next_pass());
  add_in_panels(chain, spoilt_segment(random, 200), ownership.owned);
  EXPECT_THAT(error_of([&] { chain.next_pass(); }), HasSubstr("or segments"));
}

}  // namespace noise2net::test
