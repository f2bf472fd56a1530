#pragma once

#include "noise2net/graph/graph.hpp"

namespace noise2net::graph {

/// The extreme relaxation rates of diffusion on a graph, in units of the coupling.
struct Spectrum {
  double fastest;  ///< the largest modulus of the Laplacian's eigenvalues; if directed, a bound
  /// The smallest positive eigenvalue, estimated; if directed, half the skeleton's at most. If
  /// negative weights keep a mode from decaying, it is that of the weights' absolute values.
  double slowest;
  /// The rate of the most unstable mode, which only negative weights can make; 0 if there is none.
  /// It is an estimate, which can miss a growth that is very slow beside `fastest`.
  double growth = 0;
};

/// Estimates the rates, which set the time step and burn-in, by Lanczos iteration. Requires a link.
Spectrum laplacian_spectrum(const Graph& graph);

}  // namespace noise2net::graph
