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

}  // namespace

Residuals residuals_of(const Correlation& correlation, const ListedFit& fit,
                       const PartDone& progress) {
  // In standard deviations. With 31 levels, it loses the least of a normal variable: 0.4%.
  constexpr double kCodeStep = 0.195;
  const PairList& list = fit.list;
  const std::vector<int>& owned = list.ownership().owned;
  std::vector<double> shares = list.by_node(fit.unknowns);
  const double all_leaks = std::reduce(shares.begin(), shares.end());
  for (double& share : shares) share = share > 0 ? share / all_leaks : 0;

  Neighbourhoods near(correlation, partners_with_weight(fit));
  linalg::CodedRows codes(list.comm(), list.ownership(), correlation.kept->blocks());
  const auto step_of = [&](std::size_t slot) {
    return kCodeStep * std::sqrt(fit.square_residuals[slot]);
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
      codes.set(slot, block, residual);
    }
  };
  near.for_each_block(add_block, progress);

  std::vector<double> scales(owned.size());
  for (std::size_t slot = 0; slot < owned.size(); ++slot) {
    variances[slot] *= std::pow(step_of(slot), 2) / static_cast<double>(correlation.samples);
    const auto squares = static_cast<double>(codes.square_sums()[slot]);
    scales[slot] = squares > 0 ? std::sqrt(variances[slot] / squares) : 0;
  }
  for (double& share : shares) share *= std::sqrt(all_leaks);
  const int nodes = correlation.nodes();
  return {std::move(codes), sum_by_node(list.comm(), nodes, owned, variances),
          sum_by_node(list.comm(), nodes, owned, scales), std::move(shares)};
}

}  // namespace noise2net::inference
