#pragma once

#include "noise2net/graph/graph.hpp"

namespace noise2net::graph {

/// The relaxation rates of diffusion on a graph, which set the step and the burn-in.
struct Spectrum {
  double fastest;  ///< the Laplacian's largest eigenvalue; if directed, a bound on their moduli
  double slowest;  ///< its smallest one above zero, by estimate; if directed, half the skeleton's
};

/// By Lanczos iteration. Requires at least one link.
Spectrum laplacian_spectrum(const Graph& graph);

}  // namespace noise2net::graph
