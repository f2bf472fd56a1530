#include "inference/moments/step_covariances.hpp"

#include <algorithm>

#include "inference/moments/across_teams.hpp"
#include "inference/statistics.hpp"
#include "inference/tuning/check.hpp"
#include "linalg/local_product.hpp"

namespace noise2net::inference {
namespace {

/// Lists where the steps begin. Long steps that begin close together would tell much the same.
std::vector<int> starts_of_steps(int times, int lag, std::span<const int> gaps) {
  std::vector<int> starts;
  for (int start = 0; start + lag < times; start += std::max(1, lag / 2)) {
    const auto gap = std::ranges::upper_bound(gaps, start);
    if (gap == gaps.end() || *gap > start + lag) starts.push_back(start);
  }
  return starts;
}

void take_steps(std::span<const double> rows, std::size_t times, int lag,
                std::span<const int> starts, std::vector<double>& steps) {
  steps.resize(rows.size() / times * starts.size());
  double* step = steps.data();
  for (std::size_t first = 0; first < rows.size(); first += times) {
    for (const int start : starts) *step++ = rows[first + start + lag] - rows[first + start];
  }
}

double sum_of_squares(const double* values, std::size_t count) {
  return sum_over(count, [&](std::size_t at) { return values[at] * values[at]; });
}

}  // namespace

std::vector<int> spread_over(int nodes, int most) {
  const std::int64_t count = std::min(nodes, most);
  std::vector<int> some;
  for (std::int64_t i = 0; i < count; ++i) some.push_back(static_cast<int>(i * nodes / count));
  return some;
}

int StepCovariances::columns_for(int nodes) {
  return std::clamp(tuning::kPairsWithSteps / std::max(nodes, 1), tuning::kFewestColumnsOfSteps,
                    tuning::kMostColumnsOfSteps);
}

StepAccumulator::StepAccumulator(const parallel::Communicator& team,
                                 const parallel::Ownership& ownership)
    : team_(&team), ownership_(&ownership) {
  const int nodes = ownership.nodes();
  sums_.probes = spread_over(nodes, StepCovariances::columns_for(nodes));
  const std::size_t owned = ownership.owned.size();
  for (const int lag : StepCovariances::kLags) {
    sums_.lags.push_back(
        {lag, 0, std::vector<double>(owned * sums_.probes.size()), std::vector<double>(owned), 0});
  }
}

void StepAccumulator::add(std::span<const double> values, std::span<const double> means,
                          std::span<const int> gaps) {
  const std::size_t times = means.size();
  const std::vector<int>& owned = ownership_->owned;
  const std::vector<int>& probes = sums_.probes;
  std::vector<double> of_probes(probes.size() * times);
  for (std::size_t slot = 0; slot < owned.size(); ++slot) {
    const auto probe = std::ranges::find(probes, owned[slot]) - probes.begin();
    if (probe == std::ssize(probes)) continue;
    std::copy_n(&values[slot * times], times, &of_probes[probe * times]);
  }
  parallel::reduce(*team_, of_probes, parallel::Reduction::kSum);
  std::vector<double> others;
  for (StepCovariances::AtLag& sums : sums_.lags) {
    const std::vector<int> starts = starts_of_steps(static_cast<int>(times), sums.lag, gaps);
    const std::size_t count = starts.size();
    if (count == 0) return;
    sums.count += static_cast<double>(count);
    take_steps(values, times, sums.lag, starts, steps_);
    for (std::size_t slot = 0; slot < owned.size(); ++slot) {
      sums.squares[slot] += sum_of_squares(&steps_[slot * count], count);
    }
    take_steps(of_probes, times, sums.lag, starts, others);
    linalg::add_products_of_rows(steps_, others, count, sums.columns);
    take_steps(means, times, sums.lag, starts, others);
    sums.square_of_mean += sum_of_squares(others.data(), count);
  }
}

StepCovariances StepAccumulator::finish(const parallel::Communicator& all) const {
  StepCovariances result{sums_.probes};
  for (const StepCovariances::AtLag& sums : sums_.lags) {
    const double count = sum_over_teams(all, *team_, sums.count);
    if (count < tuning::kFewestTestedSteps) break;
    const auto averaged = [&](std::span<const double> rows, std::size_t width) {
      std::vector<double> joined =
          sum_by_node(all, ownership_->nodes(), ownership_->owned, rows, width);
      for (double& sum : joined) sum /= count;
      return joined;
    };
    result.lags.push_back({sums.lag, count, averaged(sums.columns, sums_.probes.size()),
                           averaged(sums.squares, 1),
                           sum_over_teams(all, *team_, sums.square_of_mean) / count});
  }
  return result;
}

}  // namespace noise2net::inference
