#include <algorithm>
#include <cmath>
#include <random>

#include "noise2net/graph/generators.hpp"
#include "noise2net/graph/network_file.hpp"
#include "noise2net/inference/infer.hpp"
#include "noise2net/inference/score.hpp"
#include "support/support.hpp"

namespace noise2net::test {
namespace {

/// The Laplacian of `graph`, with independent Gaussian errors of a known size added.
inference::Estimate noisy_estimate(const linalg::Grid& grid, const graph::Graph& graph,
                                   double scatter, double scale = 1) {
  Dense laplacian = laplacian_of(graph);
  std::mt19937 random(graph.links.size());
  std::normal_distribution normal(0.0, scatter);
  for (int i = 0; i < graph.nodes(); ++i) {
    for (int j = 0; j < i; ++j) {
      laplacian[i][j] = laplacian[j][i] = scale * (laplacian[i][j] + normal(random));
    }
  }
  const inference::StandardErrors known{std::vector(graph.nodes(), std::sqrt(scatter * scale)),
                                        std::vector(graph.nodes(), 0.0)};
  return {distributed(grid, laplacian), known};
}

inference::LinkSelection cut_by(std::string_view rule, const inference::Estimate& estimate) {
  return inference::apply_rule(rule, {estimate, inference::LinkModel(estimate), std::nullopt});
}

}  // namespace

TEST(Threshold, EveryRuleSeparatesClearPeaks) {
  const linalg::Grid grid(world());
  for (const int nodes : {3, 8, 60}) {
    const graph::Graph graph = graph::generate("scale-free", {.nodes = nodes, .mean_degree = 2});
    const inference::Estimate estimate = noisy_estimate(grid, graph, 0.04);
    for (const std::string& rule : std::vector<std::string>{
             "auto", "gap", "value:-0.5", fmt::format("links:{}", graph.links.size())}) {
      const inference::LinkSelection cut = cut_by(rule, estimate);
      EXPECT_EQ(inference::score(cut.links, graph).f1(), 1) << rule << ' ' << nodes;
      EXPECT_NEAR(cut.threshold, -0.6, 0.45) << rule;
      EXPECT_LT(cut.expected_false_links + cut.expected_missed_links, 0.1) << rule;
    }
  }
}

TEST(Threshold, AutoNeedsNoScaleAndKeepsWeakLinks) {
  const linalg::Grid grid(world());
  const graph::Graph graph = graph::generate("random", {.nodes = 100, .weighted = true});
  for (const double scale : {1e-20, 1.0, 1e20}) {
    EXPECT_EQ(
        inference::score(cut_by("auto", noisy_estimate(grid, graph, 0.04, scale)).links, graph)
            .f1(),
        1);
  }
}

TEST(Threshold, AutoIsNearTheBestCutAndKnowsItsErrorsWhenPeaksOverlap) {
  const linalg::Grid grid(world());
  const graph::Graph graph = graph::generate("random", {.nodes = 300});
  for (const double scatter : {0.2, 0.3}) {
    const inference::Estimate estimate = noisy_estimate(grid, graph, scatter);
    const inference::LinkSelection cut = cut_by("auto", estimate);
    const inference::Score score = inference::score(cut.links, graph);
    const double bayes_cut = -0.5 - scatter * scatter * std::log(287.0 / 12);
    const auto best =
        inference::score(cut_by(fmt::format("value:{}", bayes_cut), estimate).links, graph);
    EXPECT_GT(score.f1(), best.f1() - 0.01);
    EXPECT_NEAR(std::log2(cut.expected_false_links / static_cast<double>(score.false_links)), 0, 1);
    EXPECT_NEAR(std::log2(cut.expected_missed_links / static_cast<double>(score.missed_links)), 0,
                1);
  }
}

TEST(Threshold, AutoFindsNoLinksInPureNoise) {
  const linalg::Grid grid(world());
  for (const int nodes : {4, 12, 40, 150}) {
    EXPECT_THAT(cut_by("auto", noisy_estimate(grid, {graph::numbered_names(nodes), {}}, 0.1)).links,
                IsEmpty());
  }
}

TEST(Threshold, TiesGoToTheFirstPairs) {
  const linalg::Grid grid(world());
  const graph::Graph graph = graph::generate("small-world", {.nodes = 9, .mean_degree = 4});
  inference::Estimate estimate = noisy_estimate(grid, graph, 0.1);
  estimate.laplacian = distributed(grid, laplacian_of(graph));
  EXPECT_EQ(cut_by("links:5", estimate).links,
            std::vector(graph.links.begin(), graph.links.begin() + 5));
  EXPECT_THAT(cut_by("links:0", estimate).links, IsEmpty());
  EXPECT_EQ(cut_by("links:36", estimate).links.size(), 36);
}

#ifdef NOISE2NET_HAS_IGRAPH
TEST(ThresholdSerial, AnalyticGivesTheKnownCountsOnExactCorrelations) {
  if (public_network("karate.gml").empty()) GTEST_SKIP() << "set NOISE2NET_DATA to the public data";
  const linalg::Grid grid(world());
  for (const auto& [name, entries] :
       std::vector<std::pair<std::string, int>>{{"polbooks.gml", 693},
                                                {"karate.gml", 145},
                                                {"football.gml", 1119},
                                                {"s208_st.txt", 259},
                                                {"s420_st.txt", 514},
                                                {"s838_st.txt", 998},
                                                {"dolphins.gml", 244},
                                                {"celegansneural.gml", 4203}}) {
    const graph::Graph graph = graph::read_network(public_network(name)).graph;
    inference::Correlation exact{distributed(grid, plain_pseudo_inverse(laplacian_of(graph))),
                                 std::vector(graph.nodes(), 1.0), 1'000'000, 1};
    linalg::scale(exact.matrix, 0.1);
    EXPECT_EQ(std::floor(inference::analytic_entry_count(linalg::diagonal(exact.matrix), 0.1)),
              entries);
    const inference::Answer answer =
        inference::estimate_network(exact, {}, {inference::Scale{10, 2}});
    EXPECT_LT(largest_difference(gathered(answer.estimate.laplacian), laplacian_of(graph)), 1e-8);
    const inference::Findings findings = inference::find_links(exact, answer, "analytic", 0.1);
    EXPECT_EQ(findings.chosen().links.size(), (entries + 1) / 2) << name;
    EXPECT_EQ(inference::score(findings.cuts[1].links, graph).f1(), 1) << name;
  }
}
#endif

TEST(ScoreSerial, CountsPairsOfTheSkeleton) {
  const graph::Graph truth{graph::numbered_names(5), {{0, 1}, {1, 0}, {2, 1}, {3, 4}}, true};
  const inference::Score score = inference::score(std::vector<graph::Link>{{0, 4}, {1, 2}}, truth);
  EXPECT_DOUBLE_EQ(score.srel(), 1.0 / 3);
  EXPECT_DOUBLE_EQ(score.srnl(), 6.0 / 7);
  EXPECT_DOUBLE_EQ(score.precision(), 0.5);
  EXPECT_DOUBLE_EQ(score.f1(), 0.4);
}

}  // namespace noise2net::test
