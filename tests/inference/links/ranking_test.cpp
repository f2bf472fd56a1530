#include "inference/links/ranking.hpp"

#include <cmath>
#include <random>

#include "noise2net/graph/generators.hpp"
#include "support/support.hpp"

namespace noise2net::test {
namespace {

struct RankedPair {
  double weight;
  double true_weight;
};

/// Lists the pairs of a matrix, with the true weight of each from the true Laplacian.
std::vector<RankedPair> ranked_pairs(const Dense& estimate, const Dense& truth, bool directed) {
  std::vector<RankedPair> pairs;
  for (std::size_t i = 0; i < estimate.size(); ++i) {
    for (std::size_t j = 0; j < (directed ? estimate.size() : i); ++j) {
      if (i != j) pairs.push_back({-estimate[i][j], -truth[i][j]});
    }
  }
  return pairs;
}

/// Checks the scores against their definitions, which compare each link with every pair.
void expect_definitions(const inference::Ranking& ranking, const std::vector<RankedPair>& pairs,
                        bool by_magnitude) {
  const auto score = [&](RankedPair pair) {
    return by_magnitude ? std::abs(pair.weight) : pair.weight;
  };
  double links = 0;
  double wins = 0;
  double precisions = 0;
  double errors = 0;
  double squares = 0;
  for (const RankedPair link : pairs) {
    if (link.true_weight == 0) continue;
    double reported = 0;
    double right = 0;
    for (const RankedPair other : pairs) {
      reported += score(other) >= score(link);
      right += score(other) >= score(link) && other.true_weight != 0;
      if (other.true_weight != 0) continue;
      wins += score(link) == score(other) ? 0.5 : score(link) > score(other);
    }
    ++links;
    precisions += right / reported;
    errors += std::pow(link.weight - link.true_weight, 2);
    squares += std::pow(link.true_weight, 2);
  }
  EXPECT_NEAR(ranking.auroc.value(), wins / links / (pairs.size() - links), 1e-13);
  EXPECT_NEAR(ranking.average_precision.value(), precisions / links, 1e-13);
  EXPECT_NEAR(ranking.weight_error.value(), std::sqrt(errors / squares), 1e-13);
  EXPECT_EQ(ranking.by_magnitude, by_magnitude);
}

/// Adds noise to a Laplacian, and rounds it so that many entries tie.
Dense blurred_to_ties(Dense laplacian) {
  std::mt19937 random(laplacian.size());
  std::normal_distribution normal(0.0, 0.7);
  for (std::vector<double>& row : laplacian) {
    for (double& entry : row) entry = std::round(4 * (entry + normal(random))) / 4;
  }
  return laplacian;
}

inference::Estimate estimate_with(const linalg::Grid& grid, const Dense& entries, bool directed) {
  const std::vector<double> ones(entries.size(), 1);
  return {distributed(grid, entries), {ones, ones, directed ? ones : std::vector<double>{}}};
}

}  // namespace

TEST(Ranking, FollowsTheDefinitionsWithTiesDirectionsAndSigns) {
  for (const linalg::GridShape shape : grid_shapes()) {
    const linalg::Grid grid(world(), shape);
    for (int variant = 0; variant < 8; ++variant) {
      SCOPED_TRACE(variant);
      const bool directed = (variant & 1) != 0;
      const bool repels = (variant & 2) != 0;
      graph::Graph truth = graph::generate(
          "random", {.nodes = 21, .mean_degree = 4, .directed = variant >= 4, .weighted = true});
      for (std::size_t i = 0; repels && i < truth.links.size(); i += 3) truth.links[i].weight *= -1;
      const Dense exact = laplacian_of(directed ? truth : graph::skeleton(truth));
      const Dense entries = blurred_to_ties(exact);
      expect_definitions(inference::rank_pairs(estimate_with(grid, entries, directed), truth),
                         ranked_pairs(entries, exact, directed), repels);
    }
  }
}

TEST(Ranking, PairsWithoutAnEntryHaveNoWeight) {
  const linalg::Grid grid(world());
  const graph::Graph truth = graph::generate("random", {.nodes = 12, .mean_degree = 4});
  const std::vector<int> places{0, 2, 3, 4, 7, 8, 9, 11};
  const Dense noisy = blurred_to_ties(laplacian_of(truth));
  Dense all = zeros(12, 12);
  Dense some = zeros(8, 8);
  std::vector<graph::Link> listed;
  for (int i = 0; i < 8; ++i) {
    for (int j = i % 2; j < i; j += 2) {
      some[i][j] = all[places[i]][places[j]] = noisy[places[i]][places[j]];
      listed.push_back({j, i, -some[i][j]});
    }
  }
  const std::vector<RankedPair> pairs = ranked_pairs(all, laplacian_of(truth), false);
  expect_definitions(inference::rank_pairs(estimate_with(grid, some, false), truth, places), pairs,
                     false);

  inference::Estimate screened{linalg::Matrix(grid, 0), {}};
  screened.candidates = {.diagonal = std::vector(8, 1.0),
                         .others = {{-1, 1, 1, 28 - std::ssize(listed)}}};
  inference::share_out(world(), listed, *screened.candidates);
  expect_definitions(inference::rank_pairs(screened, truth, places), pairs, false);
}

TEST(Ranking, AnUnknownScaleIsFittedButNeverReversed) {
  const linalg::Grid grid(world());
  const graph::Graph path{graph::numbered_names(3), {{0, 1, 1e200}, {1, 2, 1e200}}};
  const auto error = [&](double first, double second) {
    inference::Estimate estimate =
        estimate_with(grid, {{0, 0, 0}, {-first, 0, 0}, {0, -second, 0}}, false);
    estimate.workings.units = "relative";
    return inference::rank_pairs(estimate, path).weight_error.value();
  };
  EXPECT_NEAR(error(3, 3), 0, 1e-15);
  EXPECT_NEAR(error(3, 0), std::sqrt(0.5), 1e-15);
  EXPECT_NEAR(error(-3, -3), 1, 1e-15);
  EXPECT_NEAR(error(0, 0), 1, 1e-15);
}

TEST(Ranking, HasNoScoreWhereNoneIsDefined) {
  const linalg::Grid grid(world());
  graph::Graph truth{graph::numbered_names(3), {{0, 1}, {1, 2}}};
  const inference::Estimate estimate = estimate_with(grid, laplacian_of(truth), false);
  const inference::Ranking perfect = inference::rank_pairs(estimate, truth);
  EXPECT_EQ(perfect.auroc, 1);
  EXPECT_EQ(perfect.roc, (std::vector<inference::RocPoint>{{0, 0}, {0, 1}, {1, 1}}));

  truth.links = {{0, 1}, {0, 2}, {1, 2}};
  const inference::Ranking complete = inference::rank_pairs(estimate, truth);
  EXPECT_TRUE(!complete.auroc && complete.roc.empty());
  EXPECT_EQ(complete.average_precision, 1);

  truth.links.clear();
  const inference::Ranking empty = inference::rank_pairs(estimate, truth);
  EXPECT_FALSE(empty.auroc || empty.average_precision || empty.weight_error);
}

}  // namespace noise2net::test
