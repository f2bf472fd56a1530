#include "noise2net/graph/generators.hpp"

#include <algorithm>
#include <cmath>
#include <numbers>

#include "noise2net/graph/partition.hpp"
#include "noise2net/graph/spectrum.hpp"
#include "support/support.hpp"

namespace noise2net::test {
namespace {

std::vector<int> in_degrees(const graph::Graph& graph) {
  std::vector<int> degrees(graph.nodes());
  for (const graph::Link& link : graph.links) {
    ++degrees[link.target];
    if (!graph.directed) ++degrees[link.source];
  }
  return degrees;
}

}  // namespace

TEST(GeneratorsSerial, RandomNetworksLinkEveryPairAlike) {
  constexpr int kDraws = 4000;
  Dense counts = zeros(6, 6);
  for (std::uint64_t seed = 0; seed < kDraws; ++seed) {
    const graph::Graph graph =
        graph::generate("random", {.nodes = 6, .mean_degree = 1.5, .seed = seed});
    for (const graph::Link& link : graph.links) ++counts[link.target][link.source];
  }
  for (int i = 0; i < 6; ++i) {
    for (int j = 0; j < i; ++j) {
      EXPECT_NEAR(counts[i][j] / kDraws, 0.3, 4 * std::sqrt(0.21 / kDraws));
    }
  }
}

TEST(GeneratorsSerial, MeetTheMeanDegreeWholeOrNot) {
  for (const char* name : {"random", "small-world", "scale-free"}) {
    for (const double degree : {2.0, 5.0, 7.5, 12.0}) {
      const graph::Graph graph = graph::generate(name, {.nodes = 50'000, .mean_degree = degree});
      EXPECT_NEAR(static_cast<double>(graph.links.size()) / 25'000, degree, 0.02 * degree) << name;
    }
    EXPECT_GE(graph::generate(name, {.nodes = 7, .mean_degree = 6, .rewire = 1}).links.size(), 15);
  }
}

TEST(GeneratorsSerial, SmallWorldsRewireTheirShareOfARing) {
  const graph::Graph graph = graph::generate("small-world", {.nodes = 5000, .rewire = 0.2});
  const auto far = std::ranges::count_if(graph.links, [](const graph::Link& link) {
    return std::min(link.target - link.source, 5000 - link.target + link.source) > 6;
  });
  EXPECT_EQ(graph.links.size(), 30'000);
  EXPECT_NEAR(static_cast<double>(far), 6000, 300);
}

TEST(GeneratorsSerial, ScaleFreeDegreesFollowTheKnownLaw) {
  const std::vector<int> degrees =
      in_degrees(graph::generate("scale-free", {.nodes = 100'000, .mean_degree = 6}));
  for (const int k : {4, 10, 30}) {
    const double expected =
        100'000 * 12.0 / (k * (k + 1));  // m (m + 1) / (k (k + 1)) have k or more
    const auto count = std::ranges::count_if(degrees, [&](int degree) { return degree >= k; });
    EXPECT_NEAR(static_cast<double>(count), expected, 0.08 * expected);
  }
}

TEST(GeneratorsSerial, DirectionsLeaveNoNodeWithoutInputAndKeepTheLinks) {
  for (std::uint64_t seed = 0; seed < 20; ++seed) {
    graph::Recipe recipe{.nodes = 200, .mean_degree = 4, .weighted = true, .seed = seed};
    const graph::Graph plain = graph::generate("scale-free", recipe);
    recipe.directed = true;
    const graph::Graph directed = graph::generate("scale-free", recipe);
    EXPECT_GT(std::ranges::min(in_degrees(directed)), 0);
    EXPECT_EQ(graph::skeleton(directed).links, plain.links);
    for (const graph::Link& link : plain.links) EXPECT_NEAR(link.weight, 1.25, 0.75);
  }
}

TEST(SpectrumSerial, MatchesPathsStarsAndTheirUnion) {
  graph::Graph graph{graph::numbered_names(60), {}};
  for (int node = 1; node < 40; ++node) graph.links.push_back({node - 1, node});
  const double slowest = 2 - 2 * std::cos(std::numbers::pi / 40);
  EXPECT_NEAR(graph::laplacian_spectrum(graph).fastest, 4 - slowest, 1e-8);
  for (int leaf = 41; leaf < 50; ++leaf) graph.links.push_back({40, leaf});
  EXPECT_NEAR(graph::laplacian_spectrum(graph).fastest, 10, 1e-8);
  EXPECT_NEAR(graph::laplacian_spectrum(graph).slowest, slowest, 1e-8);
  EXPECT_EQ(std::ranges::max(graph::components(graph)), 11);
}

TEST(Partition, IsBalancedAndCutsFewLinks) {
  // A ring lattice with scrambled ids, so that consecutive blocks would cut most links.
  graph::Graph graph =
      graph::generate("small-world", {.nodes = 601, .mean_degree = 4, .rewire = 0});
  for (graph::Link& link : graph.links) link = {link.source * 250 % 601, link.target * 250 % 601};
  graph = graph::skeleton(graph);
  const parallel::Ownership ownership = graph::partition(world(), graph);
  EXPECT_NEAR(static_cast<double>(ownership.owned.size()) * world().size(), 601, 60);
  for (const int node : ownership.owned) EXPECT_EQ(ownership.owner[node], world().rank());
  const auto cut = std::ranges::count_if(graph.links, [&](const graph::Link& link) {
    return ownership.owner[link.source] != ownership.owner[link.target];
  });
  EXPECT_LE(cut, 8 * world().size());
}

}  // namespace noise2net::test
