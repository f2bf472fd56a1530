#include "noise2net/graph/spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "noise2net/graph/random.hpp"

namespace noise2net::graph {
namespace {

struct Tridiagonal {
  std::vector<double> diagonal;
  std::vector<double> beside;  ///< `beside[i]` joins rows i - 1 and i
};

/// Finds eigenvalue `index`, in ascending order, by Sturm bisection. All must lie in [0, bound].
double eigenvalue(const Tridiagonal& matrix, std::size_t index, double bound) {
  double low = 0;
  double high = bound;
  for (int halving = 0; halving < 60; ++halving) {
    const double middle = (low + high) / 2;
    std::size_t below = 0;
    double pivot = 1;
    for (std::size_t i = 0; i < matrix.diagonal.size(); ++i) {
      pivot = matrix.diagonal[i] - middle - matrix.beside[i] * matrix.beside[i] / pivot;
      if (pivot < 0) ++below;
    }
    (below > index ? high : low) = middle;
  }
  return high;
}

/// Projects the Laplacian's null space out of a vector, as rounding errors keep bringing it back.
void remove_component_means(std::span<const int> component, std::span<double> vector) {
  std::vector<double> sums(vector.size());
  std::vector<int> sizes(vector.size());
  for (std::size_t i = 0; i < vector.size(); ++i) {
    sums[component[i]] += vector[i];
    ++sizes[component[i]];
  }
  for (std::size_t i = 0; i < vector.size(); ++i) {
    vector[i] -= sums[component[i]] / sizes[component[i]];
  }
}

Tridiagonal lanczos(const Graph& undirected, double bound) {
  constexpr int kSteps = 150;
  const std::vector<int> component = components(undirected);
  std::vector<double> previous(undirected.nodes());
  std::vector<double> current(undirected.nodes());
  std::vector<double> next(undirected.nodes());
  RandomStream random(0, Purpose::kProbeVectors);
  for (double& entry : next) entry = random.uniform(-bound, bound);
  Tridiagonal matrix;
  for (int step = 0; step < kSteps; ++step) {
    remove_component_means(component, next);
    const double length = std::sqrt(std::inner_product(next.begin(), next.end(), next.begin(), 0.));
    if (length < 1e-10 * bound) break;
    previous.swap(current);
    for (std::size_t i = 0; i < next.size(); ++i) {
      current[i] = next[i] / length;
      next[i] = -length * previous[i];
    }
    for (const Link& link : undirected.links) {
      const double flow = link.weight * (current[link.source] - current[link.target]);
      next[link.source] += flow;
      next[link.target] -= flow;
    }
    const double overlap = std::inner_product(next.begin(), next.end(), current.begin(), 0.);
    for (std::size_t i = 0; i < next.size(); ++i) next[i] -= overlap * current[i];
    matrix.diagonal.push_back(overlap);
    matrix.beside.push_back(step == 0 ? 0 : length);
  }
  return matrix;
}

/// Returns Gershgorin's bound: twice the largest strength.
double eigenvalue_bound(const Graph& graph) {
  const Inputs inputs(graph);
  double strongest = 0;
  for (int node = 0; node < graph.nodes(); ++node) {
    strongest = std::max(strongest, inputs.strength(node));
  }
  return 2 * strongest;
}

}  // namespace

Spectrum laplacian_spectrum(const Graph& graph) {
  const Graph undirected = skeleton(graph);
  const double bound = eigenvalue_bound(undirected);
  const Tridiagonal matrix = lanczos(undirected, bound);
  const double slowest = eigenvalue(matrix, 0, bound);
  if (graph.directed) return {eigenvalue_bound(graph), slowest / 2};
  return {eigenvalue(matrix, matrix.diagonal.size() - 1, bound), slowest};
}

}  // namespace noise2net::graph
