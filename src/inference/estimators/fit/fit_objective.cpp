#include "inference/estimators/fit/parts.hpp"

#include <numeric>

#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"

// The correlation matrix is that of the nodes less their mean. With u their covariance with it and
// v its variance, the full one has u_i + u_j + v more, which only the leaks d = L 1 can feel.
namespace noise2net::inference {

FitObjective::FitObjective(const Correlation& correlation, bool held, std::vector<double> noises,
                           double penalty, std::vector<NodePair> pairs)
    : correlation_(&correlation),
      leaks_(held ? correlation.matrix.size() : 0),
      noises_(std::move(noises)),
      penalty_(penalty),
      pairs_(std::move(pairs)) {
  lay_out();
  find_curvatures();
}

void FitObjective::lay_out() {
  std::vector<std::size_t>& starts = laplacian_.starts;
  starts.assign(correlation_->matrix.size() + 1, 1);
  for (const auto& [i, j] : pairs_) {
    ++starts[i];
    ++starts[j];
  }
  std::exclusive_scan(starts.begin(), starts.end(), starts.begin(), std::size_t{0});
  laplacian_.columns.resize(starts.back());
  laplacian_.values.resize(starts.back());
  std::vector<std::size_t> next = starts;
  const auto place = [&](int row, int column) {
    laplacian_.columns[next[row]] = column;
    return next[row]++;
  };
  for (int node = 0; node < correlation_->matrix.size(); ++node) place(node, node);
  for (const auto& [i, j] : pairs_) places_.push_back({place(i, j), place(j, i)});
}

void FitObjective::find_curvatures() {
  const linalg::Matrix& matrix = correlation_->matrix;
  const std::vector<double> variances = linalg::diagonal(matrix);
  std::vector<double> covariances;
  for (const auto& [i, j] : pairs_) covariances.push_back(matrix.holds(i, j) ? matrix.at(i, j) : 0);
  parallel::reduce(matrix.comm(), covariances, parallel::Reduction::kSum);
  for (std::size_t i = 0; i < leaks_; ++i) {
    curvatures_.push_back(variances[i] + 2 * correlation_->mean_covariances[i] +
                          correlation_->mean_variance);
  }
  for (std::size_t at = 0; at < pairs_.size(); ++at) {
    const double both = variances[pairs_[at].first] + variances[pairs_[at].second];
    curvatures_.push_back(both - 2 * covariances[at]);
    if (curvatures_.back() > 1e-14 * both) continue;
    throw failure("two nodes do not fluctuate against each other; the fit needs noise at each");
  }
}

const linalg::Sparse& FitObjective::laplacian(std::span<const double> unknowns) {
  std::vector<double>& values = laplacian_.values;
  const std::vector<std::size_t>& starts = laplacian_.starts;
  for (std::size_t i = 0; i + 1 < starts.size(); ++i) {
    values[starts[i]] = i < leaks_ ? unknowns[i] : 0;
  }
  for (std::size_t at = 0; at < pairs_.size(); ++at) {
    const double weight = unknowns[leaks_ + at];
    values[places_[at].forth] = values[places_[at].back] = -weight;
    values[starts[pairs_[at].first]] += weight;
    values[starts[pairs_[at].second]] += weight;
  }
  return laplacian_;
}

double FitObjective::plain_slope(std::span<const double> unknowns, NodePair pair) const {
  const auto [i, j] = pair;
  const double slope = penalty_ - noises_[i] - noises_[j];
  if (leaks_ == 0) return slope;
  const std::vector<double>& u = correlation_->mean_covariances;
  return slope + (unknowns[i] - unknowns[j]) * (u[i] - u[j]);
}

std::vector<double> FitObjective::gradient(std::span<const double> unknowns) {
  const std::vector<double> product =
      linalg::sampled_product(correlation_->matrix, laplacian(unknowns));
  const std::vector<std::size_t>& starts = laplacian_.starts;
  const std::vector<double>& u = correlation_->mean_covariances;
  std::vector<double> slopes;
  slopes.reserve(unknowns.size());
  for (std::size_t i = 0; i < leaks_; ++i) {
    double slope =
        product[starts[i]] + unknowns[i] * (u[i] + correlation_->mean_variance) - noises_[i];
    for (std::size_t at = starts[i]; at < starts[i + 1]; ++at) {
      slope += laplacian_.values[at] * u[laplacian_.columns[at]];
    }
    slopes.push_back(slope);
  }
  for (std::size_t at = 0; at < pairs_.size(); ++at) {
    const auto [i, j] = pairs_[at];
    slopes.push_back(product[starts[i]] + product[starts[j]] - product[places_[at].forth] -
                     product[places_[at].back] + plain_slope(unknowns, {i, j}));
  }
  return slopes;
}

void FitObjective::all_slopes(std::span<const double> unknowns, linalg::Matrix& slopes) {
  linalg::multiply(correlation_->matrix, laplacian(unknowns), slopes);
  const std::vector<double> own = linalg::diagonal(slopes);
  linalg::fold_upper_triangle(slopes);
  slopes.for_each([&](int i, int j, double& value) {
    value = own[i] + own[j] - value + plain_slope(unknowns, {i, j});
  });
}

}  // namespace noise2net::inference
