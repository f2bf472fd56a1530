#include "linalg/solvers/solvers.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <vector>

#include "linalg/fortran.hpp"
#include "noise2net/linalg/small_system.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::linalg {
namespace {

/// Asks a ScaLAPACK routine for the size of its workspace, and runs it with `extra` values more.
void call_with_workspace(const Matrix& matrix, double extra, const auto& call) {
  constexpr int kQuery = -1;
  double size = 0;
  call(&size, kQuery);
  std::vector<double> work;
  parallel::agree(matrix.comm(), [&] { work.resize(static_cast<std::size_t>(size + extra)); });
  call(work.data(), static_cast<int>(work.size()));
}

/// Sets `inverse` to U diag(1 / values) U^T over the values above rounding error, and counts those.
int assemble_inverse(Matrix& vectors, std::vector<double> values, Matrix& inverse) {
  // Only the root is sure to have the values, and all ranks must make the same cut.
  parallel::broadcast(vectors.comm(), values);
  const int size = vectors.size();
  // The floor of 2000 keeps the inverse accurate to three digits, even if N is small.
  const double cutoff =
      std::ranges::max(values) * std::max(size, 2000) * std::numeric_limits<double>::epsilon();
  for (std::size_t j = 0; j < vectors.columns().size(); ++j) {
    const double value = values[vectors.columns()[j]];
    const double factor = value > cutoff ? 1 / std::sqrt(value) : 0;
    for (double& entry : vectors.local_column(j)) entry *= factor;
  }
  pdsyrk_("L", "N", &size, &size, &kOne, vectors.local().data(), &kFirst, &kFirst,
          vectors.descriptor(), &kZero, inverse.local().data(), &kFirst, &kFirst,
          inverse.descriptor());
  return static_cast<int>(std::ranges::count_if(values, [&](double v) { return v > cutoff; }));
}

}  // namespace

double trace(const Matrix& matrix) {
  const std::vector<double> entries = diagonal(matrix);
  return std::accumulate(entries.begin(), entries.end(), 0.0);
}

// The matrix is semidefinite, so its left singular vectors are its right ones.
std::optional<int> invert_by_svd(Matrix& matrix) {
  const int size = matrix.size();
  Matrix vectors(matrix.grid(), size, matrix.block());
  std::vector<double> values(size);
  int info = 0;
  call_with_workspace(matrix, 0, [&](double* work, int work_size) {
    double unused = 0;
    pdgesvd_("V", "N", &size, &size, matrix.local().data(), &kFirst, &kFirst, matrix.descriptor(),
             values.data(), vectors.local().data(), &kFirst, &kFirst, vectors.descriptor(), &unused,
             &kFirst, &kFirst, matrix.descriptor(), work, &work_size, &info, 1, 1);
  });
  // INFO = N + 1 only says that ranks differ in the last bit; the residual check decides.
  if (parallel::any(matrix.comm(), info != 0 && info != size + 1)) return std::nullopt;
  return assemble_inverse(vectors, values, matrix);
}

std::optional<int> invert_by_eigenvectors(Matrix& matrix) {
  const int size = matrix.size();
  Matrix vectors(matrix.grid(), size, matrix.block());
  std::vector<double> values(size);
  std::vector<int> integers(7 * size + 8 * matrix.grid().shape().columns + 2);
  const int integer_count = static_cast<int>(integers.size());
  int info = 0;
  // The query leaves out what pdormtr needs, and too little gives wrong vectors with INFO = 0.
  const double for_pdormtr = (2.0 * size + 4.0 * matrix.block()) * matrix.block();
  call_with_workspace(matrix, for_pdormtr, [&](double* work, int work_size) {
    pdsyevd_("V", "L", &size, matrix.local().data(), &kFirst, &kFirst, matrix.descriptor(),
             values.data(), vectors.local().data(), &kFirst, &kFirst, vectors.descriptor(), work,
             &work_size, integers.data(), &integer_count, &info, 1, 1);
  });
  if (parallel::any(matrix.comm(), info != 0)) return std::nullopt;
  return assemble_inverse(vectors, values, matrix);
}

std::optional<int> invert_by_cholesky(Matrix& matrix) {
  // trace(A) trace(inverse(A)) / N bounds the condition number to within a factor of N either way.
  constexpr double kWorstCondition = 1e10;
  const int size = matrix.size();
  const double trace_before = trace(matrix);
  for (const auto step : {pdpotrf_, pdpotri_}) {
    int info = 0;
    step("L", &size, matrix.local().data(), &kFirst, &kFirst, matrix.descriptor(), &info, 1);
    if (parallel::any(matrix.comm(), info != 0)) return std::nullopt;
  }
  const bool trusted = trace_before * trace(matrix) / size < kWorstCondition;
  if (parallel::any(matrix.comm(), !trusted)) return std::nullopt;
  return size;
}

std::optional<std::vector<double>> solve_small_system(std::vector<double> a,
                                                      std::vector<double> b) {
  if (b.empty()) return b;  // LAPACK refuses a leading dimension of 0
  const int size = static_cast<int>(b.size());
  const int columns = 1;
  int info = 0;
  dposv_("L", &size, &columns, a.data(), &size, b.data(), &size, &info, 1);
  if (info != 0) return std::nullopt;
  return b;
}

}  // namespace noise2net::linalg
