#include "noise2net/linalg/functions.hpp"

#include <boost/math/quadrature/gauss.hpp>
#include <cmath>

#include "linalg/fortran.hpp"
#include "linalg/solvers/probes.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::linalg {
namespace {

struct QuadraturePoint {
  double place;
  double weight;
};

/// Returns the points of Gauss–Legendre quadrature on the interval from 0 to 1.
template <unsigned kPoints>
std::vector<QuadraturePoint> quadrature_rule() {
  using Rule = boost::math::quadrature::gauss<double, kPoints>;
  std::vector<QuadraturePoint> points;
  for (std::size_t i = 0; i < Rule::abscissa().size(); ++i) {
    const double offset = Rule::abscissa()[i] / 2;
    points.push_back({0.5 + offset, Rule::weights()[i] / 2});
    if (offset != 0) points.push_back({0.5 - offset, Rule::weights()[i] / 2});
  }
  return points;
}

/// The Padé approximant of log(I + X): a quadrature of (I - inverse(I + t X)) / t from 0 to 1.
std::optional<Matrix> pade_logarithm(const Matrix& matrix, std::span<const QuadraturePoint> rule) {
  constexpr double kCentre = 0.3;  // the approximant is most accurate for eigenvalues near this
  Matrix sum(matrix.grid(), matrix.size(), matrix.block());
  add_to_diagonal(sum, std::log(kCentre));
  for (const auto [place, weight] : rule) {
    Matrix term = matrix.clone();
    scale(term, place / kCentre);
    add_to_diagonal(term, 1 - place);
    if (!invert(term)) return std::nullopt;
    add(sum, -weight / place, term);
    add_to_diagonal(sum, weight / place);
  }
  return sum;
}

/// Returns exp(A) v by Taylor's series, in stages that suit eigenvalues up to a size of about 16.
std::vector<double> exponential_times(const Matrix& matrix, std::vector<double> vector) {
  constexpr int kStages = 8;
  constexpr int kTerms = 16;
  for (int stage = 0; stage < kStages; ++stage) {
    std::vector<double> term = vector;
    for (int power = 1; power <= kTerms; ++power) {
      term = multiply(matrix, term);
      for (std::size_t i = 0; i < term.size(); ++i) vector[i] += term[i] /= power * kStages;
    }
  }
  return vector;
}

}  // namespace

Matrix product(const Matrix& a, const Matrix& b, Left left) {
  const int size = a.size();
  Matrix result(a.grid(), size, a.block());
  pdgemm_(left == Left::kTransposed ? "T" : "N", "N", &size, &size, &size, &kOne, a.local().data(),
          &kFirst, &kFirst, a.descriptor(), b.local().data(), &kFirst, &kFirst, b.descriptor(),
          &kZero, result.local().data(), &kFirst, &kFirst, result.descriptor());
  return result;
}

bool invert(Matrix& matrix) {
  const int size = matrix.size();
  // ScaLAPACK's sizes for the pivots and the integer workspace fall short on some grids.
  const int integer_count = 2 * size + matrix.block() * (2 + matrix.comm().size());
  std::vector<int> pivots(integer_count);
  std::vector<int> integers(integer_count);
  const int work_size = (static_cast<int>(matrix.rows().size()) + matrix.block()) * matrix.block();
  std::vector<double> work(work_size);
  int info = 0;
  pdgetrf_(&size, &size, matrix.local().data(), &kFirst, &kFirst, matrix.descriptor(),
           pivots.data(), &info);
  if (parallel::any(matrix.comm(), info != 0)) return false;
  pdgetri_(&size, matrix.local().data(), &kFirst, &kFirst, matrix.descriptor(), pivots.data(),
           work.data(), &work_size, integers.data(), &integer_count, &info);
  return !parallel::any(matrix.comm(), info != 0);
}

std::optional<Matrix> logarithm(const Matrix& matrix) {
  constexpr double kWorstError = 1e-7;
  const std::vector<double> probe = probe_vectors(matrix.size(), 1).front();
  const std::vector<double> wanted = multiply(matrix, probe);
  for (const auto& rule : {quadrature_rule<7>(), quadrature_rule<15>(), quadrature_rule<30>()}) {
    std::optional<Matrix> result = pade_logarithm(matrix, rule);
    if (!result) continue;
    const double error = relative_error(exponential_times(*result, probe), wanted);
    if (!parallel::any(matrix.comm(), !(error < kWorstError))) return result;
  }
  return std::nullopt;
}

}  // namespace noise2net::linalg
