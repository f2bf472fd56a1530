#include "inference/estimators/fit/distributed_fit.hpp"

// The covariance matrix is that of the nodes less their mean. With u their covariance with the mean
// and v its variance, the full matrix has u_i + u_j + v more, which affects only the leaks d = L 1.
namespace noise2net::inference {

std::vector<linalg::Entry> laplacian_of(const PairList& list, std::span<const double> unknowns) {
  std::vector<linalg::Entry> entries(list.size());
  std::size_t diagonal = 0;
  for (std::size_t at = 0; at < list.size(); ++at) {
    const auto [i, j] = list.places()[at];
    entries[at] = {i, j, i == j ? 0 : -unknowns[at]};
    if (i == j) diagonal = at;
    entries[diagonal].value += unknowns[at];
  }
  return entries;
}

std::vector<double> MatrixMoments::squares() const {
  const std::vector<double> variances = linalg::diagonal(correlation_.matrix);
  std::vector<double> squares =
      linalg::sampled(correlation_.matrix, laplacian_of(list_, std::vector<double>(list_.size())));
  for (std::size_t at = 0; at < squares.size(); ++at) {
    const auto [i, j] = list_.places()[at];
    if (i != j) {
      squares[at] = variances[i] + variances[j] - 2 * squares[at];
    } else if (is_held_) {
      squares[at] += 2 * correlation_.mean_covariances[i] + correlation_.mean_variance;
    }
  }
  return squares;
}

std::vector<double> MatrixMoments::overlaps(std::span<const double> unknowns) const {
  const std::vector<linalg::Entry> laplacian = laplacian_of(list_, unknowns);
  std::vector<double> overlaps = linalg::sampled_product(laplacian, correlation_.matrix);
  const std::vector<double>& u = correlation_.mean_covariances;
  for (std::size_t slot = 0; slot < list_.ownership().owned.size(); ++slot) {
    const std::span<double> row = list_.of_node(overlaps, slot);
    const std::span<const linalg::Entry> entries = list_.of_node(laplacian, slot);
    const double leak = unknowns[list_.start(slot)];
    double with_mean = leak * correlation_.mean_variance;
    for (std::size_t at = 0; is_held_ && at < row.size(); ++at) {
      row[at] += leak * u[entries[at].column];
      with_mean += entries[at].value * u[entries[at].column];
    }
    for (double& overlap : row.subspan(1)) overlap = row.front() - overlap;
    row.front() += with_mean;
  }
  return overlaps;
}

void find_all_slopes(const Correlation& correlation, linalg::SpreadSparse laplacian,
                     std::span<const double> leaks, const Terms& terms, linalg::Matrix& slopes) {
  linalg::multiply(correlation.matrix, laplacian, slopes);
  const std::vector<double> own = linalg::diagonal(slopes);
  const std::vector<double>& u = correlation.mean_covariances;
  linalg::fold_upper_triangle(slopes);
  slopes.for_each([&](int i, int j, double& value) {
    value = own[i] + own[j] - value + terms.penalty_of(i, j) - terms.noises[i] - terms.noises[j];
    if (!leaks.empty()) value += (leaks[i] - leaks[j]) * (u[i] - u[j]);
  });
}

}  // namespace noise2net::inference
