#include <cmath>
#include <numbers>

#include "noise2net/graph/generators.hpp"
#include "noise2net/graph/network_file.hpp"
#include "noise2net/graph/repulsion.hpp"
#include "noise2net/graph/spectrum.hpp"
#include "support/support.hpp"

namespace noise2net::test {
namespace {

using testing::Contains;
using testing::HasSubstr;

/// The eigenvalues of its Laplacian are 0, 3 and 1 + 2 `weight`.
graph::Graph triangle_with(double weight) {
  return {graph::numbered_names(3), {{0, 1, weight}, {0, 2, 1}, {1, 2, 1}}};
}

/// Each node acts on the next with the weight 1, and on the one after that with `second`.
graph::Graph directed_ring(int nodes, double second) {
  std::vector<graph::Link> links;
  for (int node = 0; node < nodes; ++node) {
    links.push_back({node, (node + 1) % nodes, 1});
    links.push_back({node, (node + 2) % nodes, second});
  }
  return graph::make_graph(graph::numbered_names(nodes), links, true);
}

graph::NetworkFile read_signed(std::string_view content, const graph::ReadOptions& options) {
  return graph::read_network(scratch_file("signed.txt", content), options);
}

}  // namespace

TEST(SignedSerial, TheDuplicateWithTheLargestSizeStays) {
  const graph::Graph graph = graph::make_graph(
      graph::numbered_names(3), {{0, 1, 1}, {0, 1, -3}, {1, 0, 2}, {1, 2, -1}, {2, 1, 1}}, true);
  EXPECT_EQ(graph.links, (std::vector<graph::Link>{{0, 1, -3}, {1, 0, 2}, {1, 2, -1}, {2, 1, 1}}));
  EXPECT_EQ(graph::skeleton(graph).links, (std::vector<graph::Link>{{0, 1, -3}, {1, 2, 1}}));
}

TEST(SignedSerial, SpectrumOfATriangleFromStableToUnstable) {
  for (const auto& [weight, fastest, slowest, growth] :
       {std::array{-0.25, 3.0, 0.5, 0.0}, {-0.5, 3, 2, 0}, {-0.75, 3, 2.5, 0.5}, {-4, 7, 3, 7}}) {
    const graph::Spectrum spectrum = graph::laplacian_spectrum(triangle_with(weight));
    EXPECT_NEAR(spectrum.fastest, fastest, 1e-9) << weight;
    EXPECT_NEAR(spectrum.slowest, slowest, 1e-9) << weight;
    EXPECT_NEAR(spectrum.growth, growth, 1e-9 * growth) << weight;
  }
}

TEST(SignedSerial, SpectrumOfDirectedRingsFollowsTheirFourierModes) {
  constexpr int kNodes = 12;
  for (const double second : {-0.1, -0.25, -0.3, -0.5, -3.0}) {
    double least = HUGE_VAL;
    double modulus = 0;
    for (int mode = 1; mode < kNodes; ++mode) {
      const double angle = 2 * std::numbers::pi * mode / kNodes;
      const double real = 1 - std::cos(angle) + second * (1 - std::cos(2 * angle));
      least = std::min(least, real);
      modulus = std::max(modulus, std::hypot(real, std::sin(angle) + second * std::sin(2 * angle)));
    }
    const graph::Spectrum spectrum = graph::laplacian_spectrum(directed_ring(kNodes, second));
    EXPECT_GE(spectrum.fastest, modulus) << second;
    EXPECT_NEAR(spectrum.growth, std::max(-least, 0.0), least > 0 ? 0 : -0.1 * least) << second;
    EXPECT_GT(spectrum.slowest, 0) << second;
    EXPECT_LT(spectrum.slowest, least > 0 ? 1.1 * least : modulus) << second;
  }
}

TEST(SignedSerial, NodesThatDriftApartAreNoGrowth) {
  const graph::Graph two_leaders{graph::numbered_names(3), {{0, 2, 1}, {1, 2, -0.5}}, true};
  EXPECT_EQ(graph::laplacian_spectrum(two_leaders).growth, 0);
}

TEST(SignedSerial, RepulsionTakesItsShareAndIncludesSmallerShares) {
  const graph::Graph plain = graph::generate("regular", {.nodes = 50, .weighted = true});
  graph::Graph before = plain;
  for (const double share : {0.0, 0.1, 0.3, 0.6, 1.0}) {
    const graph::Graph graph = graph::with_repulsion(plain, {share, 2}, 7);
    int repulsive = 0;
    for (std::size_t i = 0; i < plain.links.size(); ++i) {
      const bool repels = graph.links[i].weight < 0;
      repulsive += repels ? 1 : 0;
      EXPECT_EQ(graph.links[i].weight, (repels ? -2 : 1) * plain.links[i].weight);
      EXPECT_TRUE(repels || before.links[i].weight > 0);
    }
    EXPECT_EQ(repulsive, std::lround(300 * share));
    before = graph;
  }
  EXPECT_NE(graph::with_repulsion(plain, {0.1}, 7).links,
            graph::with_repulsion(plain, {0.1}, 8).links);
  EXPECT_THAT(error_of([&] { graph::with_repulsion(before, {0.1}, 7); }), HasSubstr("of its own"));
}

TEST(SignedSerial, AFifthOfTheLinksMayRepelAtTheDefaultStrength) {
  for (std::uint64_t seed = 0; seed < 10; ++seed) {
    const graph::Graph plain = graph::generate("random", {.seed = seed});
    EXPECT_EQ(graph::laplacian_spectrum(graph::with_repulsion(plain, {0.2}, seed)).growth, 0);
    EXPECT_GT(graph::laplacian_spectrum(graph::with_repulsion(plain, {0.2, 1}, seed)).growth, 0);
  }
}

TEST(SignedSerial, EveryFormatKeepsNegativeWeights) {
  for (const char* content : {
           "0 1 -2\n1 2 0.5\n",
           "source;target;sign\n0;1;-2\n1;2;+0,5\n",
           "0 1 {'weight': -2}\n1 2 {'weight': 0.5}\n",
           "0 -2 0\n-2 0 0.5\n0 0.5 0\n",
           "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 -2\n3 2 0.5\n",
#ifdef NOISE2NET_HAS_IGRAPH
           "*Vertices 3\n*Edges\n1 2 -2\n2 3 0.5\n",
           "graph [ node [ id 0 ] node [ id 1 ] node [ id 2 ] edge [ source 0 target 1 weight -2 ] "
           "edge [ source 1 target 2 weight 0.5 ] ]",
           "<graphml><key id='w' for='edge' attr.name='weight' attr.type='double'/><graph "
           "edgedefault='undirected'><node id='a'/><node id='b'/><node id='c'/><edge source='a' "
           "target='b'><data key='w'>-2</data></edge><edge source='b' target='c'><data "
           "key='w'>0.5</data></edge></graph></graphml>",
#endif
       }) {
    EXPECT_EQ(read_signed(content, {.weighted = true}).graph.links,
              (std::vector<graph::Link>{{0, 1, -2}, {1, 2, 0.5}}))
        << content;
    const graph::NetworkFile unweighted = read_signed(content, {});
    EXPECT_EQ(unweighted.graph.links, (std::vector<graph::Link>{{0, 1, 1}, {1, 2, 1}})) << content;
    EXPECT_THAT(unweighted.notes, Contains(HasSubstr("negative weights as 1"))) << content;
  }
}

TEST(SignedSerial, OppositeSignsOfOnePairAreKeptApartOrNoted) {
  for (const char* content :
       {"%%MatrixMarket matrix coordinate real skew-symmetric\n3 3 2\n2 1 -2\n3 2 1\n",
        "%%MatrixMarket matrix array real skew-symmetric\n3 3\n-2\n0\n1\n"}) {
    EXPECT_EQ(read_signed(content, {true, true}).graph.links,
              (std::vector<graph::Link>{{0, 1, 2}, {1, 0, -2}, {1, 2, -1}, {2, 1, 1}}));
    EXPECT_THAT(read_signed(content, {false, true}).notes,
                Contains(HasSubstr("both signs, and kept the stronger, for 2 links")));
  }
}

TEST(SignedSerial, ALaplacianIsNotTakenForRepulsiveLinks) {
  const std::vector<graph::Link> path{{0, 1, 2}, {1, 2, 1}, {2, 3, 1}};
  const char* const laplacian = "2 -2 0 0\n-2 3 -1 0\n0 -1 2 -1\n0 0 -1 1\n";
  EXPECT_THAT(error_of([&] { read_signed(laplacian, {.weighted = true}); }),
              HasSubstr("Laplacian"));
  EXPECT_EQ(read_signed(laplacian, {}).graph.links.size(), 3);
  EXPECT_EQ(read_signed(laplacian, {.weights_if_any = true}).graph.links, path);
  EXPECT_EQ(read_signed("-2 2 0 0\n2 -3 1 0\n0 1 -2 1\n0 0 1 -1\n", {.weighted = true}).graph.links,
            path);
}

}  // namespace noise2net::test
