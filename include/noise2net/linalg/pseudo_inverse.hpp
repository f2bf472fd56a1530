#pragma once

#include <string>
#include <string_view>

#include "noise2net/linalg/matrix.hpp"

namespace noise2net::linalg {

struct PseudoInverse {
  Matrix matrix;
  int rank;
  double residual;     ///< largest relative error of C P C = C and P C P = P on random vectors
  std::string solver;  ///< the solver that gave the result, after any fallback
};

/// Returns the Moore-Penrose inverse P of a positive semidefinite C, symmetric with zero row sums.
///
/// The null vector (1, ..., 1) is deflated rather than left to a cut-off, which it can survive:
/// with a = trace(C) / N and J all ones, P = pinv(C + a J / N) - J / (a N). "cholesky" hands a
/// singular or ill-conditioned matrix on to "svd". A matrix that is zero or not finite, and a
/// result that fails its residual check, throw an `Error`. Collective.
PseudoInverse pseudo_inverse(const Matrix& matrix, std::string_view solver = "svd");

/// Counts the N x N matrices that a solver needs besides its argument; an unknown one throws.
int solver_matrices(std::string_view solver);
/// Returns the solver's approximate number of floating-point operations, divided by N^3.
double solver_flops(std::string_view solver);
/// Returns the solver's run time on a large matrix, as a multiple of the fastest solver's.
double solver_time(std::string_view solver);

/// Tells whether ScaLAPACK's 32-bit integers can address an N x N problem on this many ranks.
bool fits_solver_integers(std::string_view solver, int size, int ranks);

}  // namespace noise2net::linalg
