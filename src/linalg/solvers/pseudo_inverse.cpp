#include "noise2net/linalg/pseudo_inverse.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

#include "linalg/solvers/probes.hpp"
#include "linalg/solvers/solvers.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/text/choice.hpp"

namespace noise2net::linalg {
namespace {

constexpr double kMaxInteger = std::numeric_limits<int>::max();

constexpr std::array kSolvers{
    Solver{"svd", invert_by_svd, 5, 14, 30, kMaxInteger / sizeof(double), ""},
    Solver{"eigen", invert_by_eigenvectors, 4, 6, 6, kMaxInteger / 2.1, ""},
    Solver{"cholesky", invert_by_cholesky, 1, 1, 1, kMaxInteger, "svd"},
};

/// Returns the largest |A B A v - A v| / |A v| of a few fixed random vectors v, or NaN if any is.
double penrose_residual(const Matrix& a, const Matrix& b) {
  constexpr int kProbes = 2;
  double worst = 0;
  for (const std::vector<double>& probe : probe_vectors(a.size(), kProbes)) {
    const std::vector<double> once = multiply(a, probe);
    const double error = relative_error(multiply(a, multiply(b, once)), once);
    if (!(error <= worst)) worst = error;
    if (std::isnan(worst)) break;
  }
  return worst;
}

std::optional<PseudoInverse> try_solver(const Matrix& matrix, double mean_diagonal,
                                        const Solver& solver) {
  // A right answer has a residual of about the condition number times the rounding unit, which the
  // solvers' cut-off keeps under 1e-3. A wrong answer has one of about 1.
  constexpr double kWorstResidual = 1e-2;
  const double share = 1.0 / matrix.size();
  Matrix inverse = matrix.clone();
  for (double& value : inverse.local()) value = value / mean_diagonal + share;
  const std::optional<int> rank = solver.invert(inverse);
  if (!rank) return std::nullopt;
  mirror_lower_triangle(inverse);
  for (double& value : inverse.local()) value = (value - share) / mean_diagonal;

  const double first = penrose_residual(matrix, inverse);
  const double second = penrose_residual(inverse, matrix);
  if (parallel::any(matrix.comm(), !(first < kWorstResidual && second < kWorstResidual))) {
    return std::nullopt;
  }
  return PseudoInverse{std::move(inverse), *rank - 1, std::max(first, second),
                       std::string(solver.name)};
}

}  // namespace

const Solver& solver_called(std::string_view name) {
  return text::chosen(kSolvers, name, "solver");
}

std::vector<std::string_view> solver_names() {
  return text::names_in(kSolvers);
}

PseudoInverse pseudo_inverse(const Matrix& matrix, std::string_view solver) {
  const Solver& chosen = solver_called(solver);
  // pdgesvd can loop for ever on a NaN.
  const bool finite =
      std::ranges::all_of(matrix.local(), [](double v) { return std::isfinite(v); });
  if (parallel::any(matrix.comm(), !finite)) {
    throw failure("the correlation matrix holds an infinity or a NaN; the samples are too large");
  }
  const double mean = trace(matrix) / matrix.size();
  if (mean <= 0) {
    throw failure("the nodes do not fluctuate against each other; the method needs more noise");
  }
  if (auto result = try_solver(matrix, mean, chosen)) return std::move(*result);
  if (!chosen.fallback.empty() &&
      fits_solver_integers(chosen.fallback, matrix.size(), matrix.comm().size())) {
    return pseudo_inverse(matrix, chosen.fallback);
  }
  throw failure("solver {} found no pseudo-inverse that passes its check; try another `solver`",
                chosen.name);
}

int solver_matrices(std::string_view solver) {
  return solver_called(solver).matrices;
}

double solver_flops(std::string_view solver) {
  return solver_called(solver).flops;
}

double solver_time(std::string_view solver) {
  return solver_called(solver).time;
}

bool fits_solver_integers(std::string_view solver, int size, int ranks) {
  const GridShape shape = squarest_shape(ranks);
  const double block = block_size_for(size, shape);
  const auto most_on_one = [&](int parts) { return std::ceil(size / block / parts) * block; };
  return most_on_one(shape.rows) * most_on_one(shape.columns) <=
         solver_called(solver).max_local_entries;
}

}  // namespace noise2net::linalg
