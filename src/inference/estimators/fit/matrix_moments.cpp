#include "inference/estimators/fit/distributed_fit.hpp"

#include "parallel/wide_vectors.hpp"

// The covariance matrix is that of the nodes less their mean. With u their covariance with the mean
// and v its variance, the full matrix has u_i + u_j + v more, which affects only the leaks d = L 1.
namespace noise2net::inference {
namespace {

/// Turns the covariances of a node and its partners into the products of x_i and the x_i - x_j.
void to_features(std::size_t side, double* block) {
  const std::vector<double> with_own(block, block + side);
  for (std::size_t j = 1; j < side; ++j) {
    double* const row = block + j * side;
    block[j] = row[0] = with_own[0] - with_own[j];
    for (std::size_t k = 1; k < side; ++k) row[k] = row[0] - (with_own[k] - row[k]);
  }
}

/// Adds the rows of a block, times the `factors`, of which many are zero.
NOISE2NET_WIDE_VECTORS void combine_rows(const double* block, std::span<const double> factors,
                                         double* __restrict sum) {
  constexpr std::size_t kAtOnce = 4;
  std::array<const double*, kAtOnce> rows{block, block, block, block};
  for (std::size_t j = 0; j < factors.size();) {
    std::array<double, kAtOnce> by{};
    for (std::size_t found = 0; found < kAtOnce && j < factors.size(); ++j) {
      rows[found] = block + j * factors.size();
      by[found] = factors[j];
      found += factors[j] != 0 ? 1 : 0;
    }
    const auto [a, b, c, d] = rows;
    for (std::size_t k = 0; k < factors.size(); ++k) {
      sum[k] += (by[0] * a[k] + by[1] * b[k]) + (by[2] * c[k] + by[3] * d[k]);
    }
  }
}

}  // namespace

MatrixMoments::MatrixMoments(const Correlation& correlation, const PairList& list, bool is_held)
    : correlation_(correlation), list_(list), is_held_(is_held) {
  const std::size_t owned = list.ownership().owned.size();
  double spare = kMostBytesPerNode * static_cast<double>(owned);
  for (std::size_t slot = 0; slot < owned; ++slot) {
    spare -= sizeof(double) * std::pow(list.of_node(list.places(), slot).size(), 2);
  }
  if (parallel::any(list.comm(), spare < 0)) return;
  blocks_ =
      linalg::blocks_at(correlation.matrix, laplacian_of(list, std::vector<double>(list.size())),
                        list.ownership().owner);
  const std::vector<double>& u = correlation.mean_covariances;
  double* block = blocks_->data();
  for (std::size_t slot = 0; slot < owned; ++slot) {
    const std::span<const PairList::Place> places = list.of_node(list.places(), slot);
    to_features(places.size(), block);
    for (std::size_t at = 0; is_held && at < places.size(); ++at) {
      const auto [i, j] = places[at];
      block[at] += i == j ? 2 * u[i] + correlation.mean_variance : u[i] - u[j];
      block[at * places.size()] = block[at];
    }
    block += places.size() * places.size();
  }
}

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
  if (blocks_) {
    std::vector<double> overlaps(unknowns.size());
    const double* block = blocks_->data();
    for (std::size_t slot = 0; slot < list_.ownership().owned.size(); ++slot) {
      const std::span<const double> own = list_.of_node(unknowns, slot);
      combine_rows(block, own, &overlaps[list_.start(slot)]);
      block += own.size() * own.size();
    }
    return overlaps;
  }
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
