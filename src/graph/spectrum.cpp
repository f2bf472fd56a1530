#include "noise2net/graph/spectrum.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "noise2net/graph/random.hpp"

namespace noise2net::graph {
namespace {

struct Tridiagonal {
  std::vector<double> diagonal;
  std::vector<double> beside;  ///< `beside[i]` joins rows i - 1 and i
};

/// Finds eigenvalue `index`, in ascending order, by Sturm bisection. All lie in [low, high].
double eigenvalue(const Tridiagonal& matrix, std::size_t index, double low, double high) {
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

/// Returns Gershgorin's bound on the moduli: twice the largest strength, if no weight is negative.
double eigenvalue_bound(const Graph& graph) {
  const Inputs inputs(graph);
  double bound = 0;
  for (int node = 0; node < graph.nodes(); ++node) {
    double radius = 0;
    for (const double weight : inputs.weights(node)) radius += std::abs(weight);
    bound = std::max(bound, std::abs(inputs.strength(node)) + radius);
  }
  return bound;
}

/// Returns the least and the greatest eigenvalue, leaving out the zero of each component.
std::pair<double, double> extreme_eigenvalues(const Graph& undirected) {
  const double bound = eigenvalue_bound(undirected);
  const double low = has_repulsive_links(undirected) ? -bound : 0;
  const Tridiagonal matrix = lanczos(undirected, bound);
  return {eigenvalue(matrix, 0, low, bound),
          eigenvalue(matrix, matrix.diagonal.size() - 1, low, bound)};
}

double slowest_without_signs(const Graph& graph) {
  Graph undirected = skeleton(graph);
  for (Link& link : undirected.links) link.weight = std::abs(link.weight);
  return extreme_eigenvalues(undirected).first;
}

/// Advances dx/dt = -L x by the Taylor series to fourth order. With a step of up to 2 over the
/// largest modulus, that lets no mode grow which should not.
void diffuse(const Graph& directed, double step, std::vector<double>& state) {
  std::vector<double> term = state;
  std::vector<double> next(state.size());
  for (int order = 1; order <= 4; ++order) {
    std::ranges::fill(next, 0);
    for (const Link& link : directed.links) {
      next[link.target] += link.weight * (term[link.source] - term[link.target]);
    }
    for (std::size_t i = 0; i < state.size(); ++i) state[i] += term[i] = next[i] * step / order;
  }
}

/// Returns the rate at which the differences between the nodes grow in the long run, which is
/// negative if they decay, and 0 if they do neither clearly. Lanczos iteration needs a symmetric
/// matrix, so this follows a random state in time.
double long_run_rate(const Graph& directed, double bound) {
  constexpr double kDecisiveLog = 25;  // a change by this many factors of e ends the trial
  constexpr double kClearLog = 4;      // in the trial's second half, beyond any power of the time
  constexpr double kWork = 1e8;        // steps times links
  const double most_steps =
      std::clamp(kWork / static_cast<double>(directed.links.size()), 100.0, 10'000.0);
  const double step = 2 / bound;
  const std::vector<int> component = components(directed);
  std::vector<double> state(directed.nodes());
  RandomStream random(0, Purpose::kProbeVectors);
  for (double& entry : state) entry = random.uniform(-1, 1);
  std::vector<double> logs{0};
  while (static_cast<double>(logs.size()) < most_steps && std::abs(logs.back()) < kDecisiveLog) {
    diffuse(directed, step, state);
    remove_component_means(component, state);
    logs.push_back(std::log(std::inner_product(state.begin(), state.end(), state.begin(), 0.)) / 2);
  }
  const std::size_t half = logs.size() / 2;
  const double change = logs.back() - logs[logs.size() - 1 - half];
  const bool is_clear = std::isfinite(change) && std::abs(change) > kClearLog;
  return is_clear ? change / (static_cast<double>(half) * step) : 0;
}

Spectrum directed_spectrum(const Graph& graph) {
  Spectrum spectrum{eigenvalue_bound(graph), slowest_without_signs(graph) / 2};
  const double rate = has_repulsive_links(graph) ? long_run_rate(graph, spectrum.fastest) : 0;
  if (rate > 0) spectrum.growth = rate;
  if (rate < 0) spectrum.slowest = std::min(spectrum.slowest, -rate);
  return spectrum;
}

}  // namespace

Spectrum laplacian_spectrum(const Graph& graph) {
  constexpr double kRounding = 1e-12;  // of the largest modulus
  if (graph.directed) return directed_spectrum(graph);
  const auto [least, greatest] = extreme_eigenvalues(skeleton(graph));
  const double fastest = std::max(greatest, -least);
  if (least > kRounding * fastest || !has_repulsive_links(graph)) return {fastest, least};
  return {fastest, slowest_without_signs(graph), least < -kRounding * fastest ? -least : 0};
}

}  // namespace noise2net::graph
