#pragma once

#include "noise2net/graph/graph.hpp"

namespace noise2net::graph {

/// The extreme relaxation rates of diffusion on a graph, in units of the coupling.
struct Spectrum {
  double fastest;  ///< the Laplacian's largest eigenvalue; if directed, a bound on their moduli
  double slowest;  ///< smallest positive eigenvalue, estimated; if directed, half the skeleton's
};

/// Estimates the rates, which set the time step and burn-in, by Lanczos iteration. Requires a link.
Spectrum laplacian_spectrum(const Graph& graph);

}  // namespace noise2net::graph
