#include "inference/estimators/screened/residuals.hpp"

#include <array>
#include <cmath>
#include <numeric>

#include "inference/moments/across_teams.hpp"
#include "inference/statistics.hpp"

namespace noise2net::inference {
namespace {

constexpr std::size_t kBlock = SampleStore::kBlock;
using Block = std::array<float, kBlock>;

std::vector<int> partners_with_weight(const ListedFit& fit) {
  std::vector<int> partners;
  for (std::size_t at = 0; at < fit.list.size(); ++at) {
    if (fit.unknowns[at] > 0) partners.push_back(fit.list.places()[at].partner);
  }
  return partners;
}

/// The mean of the block's samples over all nodes, with these `weights`. Collective.
Block weighted_mean(const Neighbourhoods& near, const PairList& list,
                    std::span<const double> weights) {
  std::array<double, kBlock> sums{};
  for (const int node : list.ownership().owned) {
    const Neighbourhoods::Row row = near.row(node);
    for (std::size_t t = 0; t < kBlock; ++t) sums[t] += weights[node] * row[t];
  }
  parallel::reduce(list.comm(), sums, parallel::Reduction::kSum);
  Block mean{};
  std::ranges::transform(sums, mean.begin(), [](double sum) { return static_cast<float>(sum); });
  return mean;
}

std::vector<double> scales_of(const PairList& list, std::span<const std::int64_t> square_sums,
                              std::span<const double> variances) {
  std::vector<double> scales(variances.size());
  for (std::size_t slot = 0; const int node : list.ownership().owned) {
    const auto squares = static_cast<double>(square_sums[slot++]);
    scales[node] = squares > 0 ? std::sqrt(variances[node] / squares) : 0;
  }
  parallel::reduce(list.comm(), scales, parallel::Reduction::kSum);
  return scales;
}

}  // namespace

Residuals residuals_of(const Correlation& correlation, const ListedFit& fit, Statistic statistic,
                       const PartDone& progress) {
  // In standard deviations. With 31 levels, it loses the least of a normal variable: 0.4%.
  constexpr double kCodeStep = 0.195;
  const PairList& list = fit.list;
  const std::vector<int>& owned = list.ownership().owned;
  std::vector<double> shares = list.by_node(fit.unknowns);
  const double all_leaks = std::reduce(shares.begin(), shares.end());
  for (double& share : shares) share = share > 0 ? share / all_leaks : 0;

  Neighbourhoods near(correlation, partners_with_weight(fit));
  const std::size_t sides = statistic == Statistic::kSlope ? 2 : 1;
  linalg::CodedRows codes(list.comm(), list.ownership(), correlation.kept->blocks(), sides);
  const auto step_of = [&](std::size_t slot) {
    return kCodeStep * std::sqrt(fit.square_residuals[owned[slot]]);
  };
  std::vector<double> variances(owned.size());
  const auto add_block = [&](std::size_t block) {
    const Block mean = weighted_mean(near, list, shares);
    for (std::size_t slot = 0; slot < owned.size(); ++slot) {
      const Neighbourhoods::Row own = near.row(owned[slot]);
      Block residual{};
      for (std::size_t at = list.start(slot); at < list.start(slot + 1); ++at) {
        if (!(fit.unknowns[at] > 0)) continue;
        const PairList::Place place = list.places()[at];
        const float* const other = place.is_pair() ? near.row(place.partner).data() : mean.data();
        const auto factor = static_cast<float>(fit.unknowns[at] * near.unit() / step_of(slot));
        for (std::size_t t = 0; t < kBlock; ++t) residual[t] += factor * (own[t] - other[t]);
      }
      variances[slot] += sum_over(kBlock, [&](std::size_t t) { return residual[t] * residual[t]; });
      codes.set(0, slot, block, residual);
      if (sides == 1) continue;
      const auto factor = static_cast<float>(
          near.unit() / (kCodeStep * std::sqrt(correlation.variances[owned[slot]])));
      std::ranges::transform(own, residual.begin(), [&](float value) { return factor * value; });
      codes.set(1, slot, block, residual);
    }
  };
  near.for_each_block(add_block, progress);

  for (std::size_t slot = 0; slot < owned.size(); ++slot) {
    variances[slot] *= std::pow(step_of(slot), 2) / static_cast<double>(correlation.samples);
  }
  variances = sum_by_node(list.comm(), correlation.nodes(), owned, variances);
  std::vector<std::vector<double>> scales{scales_of(list, codes.square_sums(0), variances)};
  if (sides > 1) scales.push_back(scales_of(list, codes.square_sums(1), correlation.variances));
  for (double& share : shares) share *= std::sqrt(all_leaks);
  return {statistic, std::move(codes), std::move(variances), std::move(scales), std::move(shares)};
}

}  // namespace noise2net::inference
