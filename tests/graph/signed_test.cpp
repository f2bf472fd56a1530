#include <cmath>
#include <numbers>

#include "noise2net/graph/spectrum.hpp"
#include "support/support.hpp"

namespace noise2net::test {
namespace {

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

}  // namespace noise2net::test
