#include <algorithm>
#include <cmath>
#include <map>
#include <numbers>

#include "noise2net/graph/generators.hpp"
#include "noise2net/graph/spectrum.hpp"
#include "study/files/digest.hpp"
#include "support/support.hpp"

namespace noise2net::test {
namespace {

using testing::ElementsAre;
using testing::HasSubstr;

constexpr std::array kExactFamilies{"modular", "lattice", "geometric", "regular", "power-law"};

/// Returns the number of nodes that have each degree.
std::map<int, int> degree_counts(const graph::Graph& graph) {
  const graph::Inputs inputs(graph);
  std::map<int, int> counts;
  for (int node = 0; node < graph.nodes(); ++node) ++counts[inputs.degree(node)];
  return counts;
}

}  // namespace

TEST(FamiliesSerial, DefaultsGiveConnectedNetworksWithoutWarnings) {
  for (const std::string_view name : graph::generator_names()) {
    graph::Recipe recipe{.weighted = true};
    const graph::Graph plain = graph::generate(name, recipe);
    EXPECT_EQ(std::ranges::max(graph::components(plain)), 0) << name;
    EXPECT_TRUE(graph::departures_of(name, recipe).empty()) << name;
    recipe.directed = true;
    const graph::Graph directed = graph::generate(name, recipe);
    EXPECT_EQ(graph::skeleton(directed).links, plain.links) << name;
    EXPECT_FALSE(degree_counts(directed).contains(0)) << name;
  }
}

// Checkpoints hold the digest of their network, and could not be resumed if it changed.
TEST(FamiliesSerial, ASeedKeepsItsNetwork) {
  std::vector<std::int64_t> digests;
  for (const std::string_view name : graph::generator_names()) {
    study::Digest digest;
    digest.add(graph::generate(
        name, {.nodes = 101, .mean_degree = 7, .directed = true, .weighted = true}));
    digests.push_back(digest.value());
  }
  EXPECT_THAT(digests, ElementsAre(49800282204880, 155304612849607, 77448045267278, 75514364729294,
                                   18553073530741, 46311059518291, 8780136982777, 119967968639991));
}

TEST(FamiliesSerial, EverySmallRecipeIsMetExactlyOrRefused) {
  for (const char* name : kExactFamilies) {
    int met = 0;
    for (int nodes = 2; nodes < 20; ++nodes) {
      for (int halves = 1; halves <= 2 * (nodes - 1); ++halves) {
        const graph::Recipe recipe{.nodes = nodes,
                                   .mean_degree = halves / 2.0,
                                   .modules = 2 + halves % 3,
                                   .mixing = halves % 5 / 4.0,
                                   .dimension = 1 + halves % 2};
        if (error_of([&] { graph::check_recipe(name, recipe); }) != "no error") continue;
        ++met;
        EXPECT_EQ(graph::generate(name, recipe).links.size(), (nodes * halves + 2) / 4)
            << name << ' ' << nodes << ' ' << halves;
      }
    }
    EXPECT_GT(met, 50) << name;
  }
}

TEST(FamiliesSerial, ImpossibleRecipesNameTheirCause) {
  const auto refusal = [](const char* name, const graph::Recipe& recipe) {
    return error_of([&] { graph::check_recipe(name, recipe); });
  };
  EXPECT_THAT(refusal("modular", {.modules = 501}), HasSubstr("from 2 to the number of nodes"));
  EXPECT_THAT(refusal("modular", {.modules = 50}), HasSubstr("room for 2250 links within"));
  EXPECT_THAT(refusal("modular", {.nodes = 20, .modules = 2, .mixing = 1}),
              HasSubstr("room for 100"));
  EXPECT_THAT(refusal("lattice", {.nodes = 26, .dimension = 3}), HasSubstr("at least 27"));
  EXPECT_THAT(refusal("geometric", {.dimension = 0}), HasSubstr("from 1 to 4"));
  EXPECT_THAT(refusal("power-law", {.exponent = 1}), HasSubstr("from 1.1 to 10"));
  EXPECT_THAT(refusal("power-law", {.nodes = 20}), HasSubstr("no room for a power law"));
  EXPECT_THAT(refusal("power-law", {.mean_degree = 2, .exponent = 2}), HasSubstr("too low"));
}

TEST(FamiliesSerial, LatticesHaveTheSpectrumOfTheirBoxOrHelix) {
  const auto rate = [](double turns) { return 2 - 2 * std::cos(2 * std::numbers::pi * turns); };
  const auto slowest = [](int nodes, int dimension) {
    const graph::Graph graph = graph::generate(
        "lattice", {.nodes = nodes, .mean_degree = 2.0 * dimension, .dimension = dimension});
    EXPECT_EQ(degree_counts(graph)[2 * dimension], nodes);
    return graph::laplacian_spectrum(graph).slowest;
  };
  EXPECT_NEAR(slowest(31, 1), rate(1.0 / 31), 1e-9);
  EXPECT_NEAR(slowest(500, 2), rate(1.0 / 25), 1e-9);
  EXPECT_NEAR(slowest(500, 3), rate(1.0 / 10), 1e-9);
  EXPECT_NEAR(slowest(500, 4), rate(1.0 / 5), 1e-9);
  double helix = HUGE_VAL;  // each of 127 nodes is linked to those 1, 5 and 25 further on
  for (int mode = 1; mode < 127; ++mode) {
    helix = std::min(helix, rate(mode / 127.0) + rate(mode * 5 / 127.0) + rate(mode * 25 / 127.0));
  }
  EXPECT_NEAR(slowest(127, 3), helix, 1e-9);
  EXPECT_THAT(graph::departures_of("lattice", {.nodes = 127, .dimension = 3}),
              ElementsAre(HasSubstr("each row of 5"), HasSubstr("18 would fill")));
}

TEST(FamiliesSerial, RegularNetworksHaveTheNearestDegrees) {
  using Counts = std::map<int, int>;
  const auto counts = [](int nodes, double degree) {
    return degree_counts(graph::generate("regular", {.nodes = nodes, .mean_degree = degree}));
  };
  EXPECT_EQ(counts(60, 29), (Counts{{29, 60}}));
  EXPECT_EQ(counts(60, 57), (Counts{{57, 60}}));
  EXPECT_EQ(counts(61, 3), (Counts{{3, 60}, {4, 1}}));
  EXPECT_EQ(counts(60, 40.25), (Counts{{40, 44}, {41, 16}}));
  EXPECT_THAT(graph::departures_of("regular", {.nodes = 61, .mean_degree = 3}),
              ElementsAre(HasSubstr("4 for 1 of the nodes, and 3 for")));
}

TEST(FamiliesSerial, PowerLawsHaveTheirExponent) {
  for (const double exponent : {1.7, 2.0, 2.5, 3.5}) {
    const auto counts = degree_counts(
        graph::generate("power-law", {.nodes = 5000, .mean_degree = 16, .exponent = exponent}));
    const auto nodes_from = [&](int low, int high) {
      double sum = 0;
      for (const auto& [degree, count] : counts) sum += degree >= low && degree < high ? count : 0;
      return sum;
    };
    // The bins run from 12.5 to 37.5, and from there to 112.5.
    EXPECT_NEAR(1 + std::log(nodes_from(13, 38) / nodes_from(38, 113)) / std::log(3), exponent,
                0.02);
    EXPECT_LE(counts.rbegin()->first, std::sqrt(5000 * 16));
  }
}

}  // namespace noise2net::test
