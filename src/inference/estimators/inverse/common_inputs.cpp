#include "inference/estimators/inverse/common_inputs.hpp"

#include <numeric>

#include "inference/statistics.hpp"
#include "inference/tuning/estimators.hpp"
#include "noise2net/graph/random.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::inference {
namespace {

/// The partial correlations of an inverse. The standard error of one is errors[i] errors[j].
struct PartialCorrelations {
  PartialCorrelations(const linalg::Matrix& matrix, const StandardErrors& scatter)
      : inverse(matrix), scales(linalg::diagonal(matrix)) {
    for (int node = 0; node < matrix.size(); ++node) {
      scales[node] = scales[node] > 0 ? 1 / std::sqrt(scales[node]) : 0;
      errors.push_back(std::sqrt(scatter.of(node, node)) * scales[node]);
    }
    // A node without links wanders freely, and its few slow swings correlate with anything.
    const double usual = median_of(errors);
    for (std::size_t node = 0; node < errors.size(); ++node) {
      if (errors[node] > 2 * usual) scales[node] = 0;
    }
  }

  /// Multiplies the partial correlations by u. Any that lie over `reach` errors from the term
  /// strength u u^T are replaced by it. Sets `reach` to three times the scatter of the others.
  std::vector<double> times(const std::vector<double>& u, double strength, double& reach) const {
    std::vector<double> sums(u.size() + 2);
    double& square = sums[u.size()];
    double& count = sums.back();
    const std::span<const int> rows = inverse.rows();
    for (std::size_t column = 0; column < inverse.columns().size(); ++column) {
      const int j = inverse.columns()[column];
      const std::span<const double> values = inverse.local_column(column);
      std::array<double, 3> of_column{};
      for (std::size_t row = inverse.first_local_row_from(j + 1); row < rows.size(); ++row) {
        const int i = rows[row];
        const double rest = -values[row] * scales[i] * scales[j] - strength * u[i] * u[j];
        const double error = errors[i] * errors[j];
        if (!(std::abs(rest) < reach * error)) continue;
        sums[i] += rest * u[j];
        of_column = {of_column[0] + rest * u[i], of_column[1] + rest * rest,
                     of_column[2] + error * error};
      }
      sums[j] += of_column[0];
      square += of_column[1];
      count += of_column[2];
    }
    parallel::reduce(inverse.comm(), sums, parallel::Reduction::kSum);
    reach = 3 * std::sqrt(std::max(count > 0 ? square / count : 0, 1.0));
    sums.resize(u.size());
    for (std::size_t i = 0; i < u.size(); ++i) sums[i] += strength * u[i];
    return sums;
  }

  const linalg::Matrix& inverse;
  std::vector<double> scales;
  std::vector<double> errors;
};

void normalise(std::vector<double>& vector) {
  const double norm = std::sqrt(dot(vector, vector));
  for (double& value : vector) value /= norm > 0 ? norm : 1;
}

void add_term(linalg::Matrix& matrix, double sign, std::span<const double> w) {
  matrix.for_each([&](int i, int j, double& value) { value += sign * w[i] * w[j]; });
}

/// Returns each node's correlation with w^T x, which estimates the input. If the mean over the
/// nodes is `held`, it is put back into x.
std::vector<double> correlations_with_input(const std::vector<double>& w,
                                            const Correlation& correlation, bool held) {
  const std::vector<double> variances = linalg::diagonal(correlation.matrix);
  const std::vector<double> with_mean =
      held ? correlation.mean_covariances : std::vector<double>(w.size());
  const double of_mean = held ? correlation.mean_variance : 0;
  const double sum = std::reduce(w.begin(), w.end());
  const double shared = std::inner_product(w.begin(), w.end(), with_mean.begin(), sum * of_mean);
  std::vector<double> load = linalg::multiply(correlation.matrix, w);
  for (std::size_t i = 0; i < w.size(); ++i) load[i] += shared + sum * with_mean[i];
  const double variance = std::inner_product(w.begin(), w.end(), load.begin(), 1e-300);
  const double sign = std::copysign(1, std::reduce(load.begin(), load.end()) + 1e-9 * load[0]);
  for (std::size_t i = 0; i < w.size(); ++i) {
    load[i] *= sign / std::sqrt(variance * (variances[i] + 2 * with_mean[i] + of_mean));
  }
  return load;
}

}  // namespace

// This is a power iteration, which ends early if nothing grows out of the noise.
CommonInput strongest_common_input(const linalg::Matrix& inverse, const StandardErrors& scatter,
                                   double most_reach) {
  constexpr int kMostRounds = 40;
  constexpr int kRoundsToShow = 10;
  const PartialCorrelations partial(inverse, scatter);
  const double nodes = inverse.size();
  const double error = std::pow(median_of(partial.errors), 2);
  // With few samples, an inverse scatters more than its standard errors say.
  CommonInput input{{}, 0, 2 * std::sqrt(nodes) * error * (1 + 3 * nodes * error * error)};
  graph::RandomStream random(0, graph::Purpose::kProbeVectors);
  std::vector<double>& u = input.w;
  for (int node = 0; node < inverse.size(); ++node) u.push_back(random.uniform(-1, 1.5));
  normalise(u);
  double reach = 3 * std::max(1.0, 1 / nodes / error);  // the term's entries are about 1 / N
  for (int round = 0; round < kMostRounds; ++round) {
    if (round == kRoundsToShow && input.score() < 0.75) break;
    reach = std::min(reach, most_reach);
    const std::vector<double> next = partial.times(u, input.strength, reach);
    input.strength = std::max(0.0, dot(u, next));
    // The shift keeps negative eigenvalues from winning.
    for (std::size_t i = 0; i < u.size(); ++i) u[i] = next[i] + input.noise / 2 * u[i];
    normalise(u);
  }
  for (std::size_t i = 0; i < u.size(); ++i) {
    u[i] = partial.scales[i] > 0 ? u[i] * std::sqrt(input.strength) / partial.scales[i] : 0;
  }
  return input;
}

std::optional<std::vector<double>> take_out_common_input(Estimate& inverse) {
  CommonInput input = strongest_common_input(inverse.laplacian, inverse.scatter);
  if (!parallel::any(inverse.laplacian.comm(), input.score() > 1)) return std::nullopt;
  add_term(inverse.laplacian, 1, input.w);
  inverse.workings.has_baseline = false;
  return std::move(input.w);
}

std::vector<std::vector<double>> separate_common_inputs(Estimate& inverse,
                                                        const Correlation& correlation) {
  const int most =
      std::min(tuning::kMostCommonInputs, inverse.nodes() / tuning::kNodesPerCommonInput);
  std::vector<std::vector<double>> terms;
  while (most > 0) {
    std::optional<std::vector<double>> term = take_out_common_input(inverse);
    if (!term) break;
    if (std::ssize(terms) == most) throw failure("what the nodes share is not of low rank");
    // Fit the earlier terms again, as the new one hid weak links of hubs while they were fitted.
    for (std::vector<double>& w : terms) {
      add_term(inverse.laplacian, -1, w);
      w = strongest_common_input(inverse.laplacian, inverse.scatter).w;
      add_term(inverse.laplacian, 1, w);
    }
    terms.push_back(std::move(*term));
  }
  const bool held = inverse.workings.common_mode == CommonMode::kHeld;
  for (std::vector<double>& w : terms) w = correlations_with_input(w, correlation, held);
  return terms;
}

}  // namespace noise2net::inference
