#include "inference/estimators/screened/residuals.hpp"

#include <array>
#include <cmath>
#include <numeric>

#include "inference/statistics.hpp"
#include "inference/tuning/estimators.hpp"

namespace noise2net::inference {
namespace {

constexpr std::size_t kBlock = SampleStore::kBlock;
using Block = std::array<float, kBlock>;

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

/// Adds `factor` times the residual of an owned node.
void add_residual(const Neighbourhoods& near, const ListedFit& fit, std::size_t slot,
                  const Block& mean, double factor, Block& __restrict residual) {
  const std::span<const PairList::Place> places = fit.list.places();
  const float* const own = near.row(places[fit.list.start(slot)].node).data();
  for (std::size_t at = fit.list.start(slot); at < fit.list.start(slot + 1); ++at) {
    near.prefetch(at);
    if (!(fit.unknowns[at] > 0)) continue;
    const float* const other =
        places[at].is_pair() ? near.row(places[at].partner).data() : mean.data();
    const auto weight = static_cast<float>(fit.unknowns[at] * factor);
    for (std::size_t t = 0; t < kBlock; ++t) residual[t] += weight * (own[t] - other[t]);
  }
}

std::vector<double> scales_of(const PairList& list, const linalg::CodedRows& codes,
                              std::size_t side, std::span<const double> variances) {
  std::vector<double> scales(variances.size());
  for (std::size_t row = 0; const int node : codes.nodes()) {
    const auto squares = static_cast<double>(codes.square_sums(side)[row++]);
    scales[node] = squares > 0 ? std::sqrt(variances[node] / squares) : 0;
  }
  parallel::reduce(list.comm(), scales, parallel::Reduction::kSum);
  return scales;
}

}  // namespace

Residuals residuals_of(const Correlation& correlation, const ListedFit& fit, Statistic statistic,
                       const PartProgress& progress) {
  const PairList& list = fit.list;
  std::vector<double> shares = list.by_node(fit.unknowns);
  const double all_leaks = std::reduce(shares.begin(), shares.end());
  for (double& share : shares) share = share > 0 ? share / all_leaks : 0;

  const bool for_slopes = statistic == Statistic::kSlope;
  std::vector<int> nodes;
  std::vector<std::size_t> slots;
  for (std::size_t slot = 0; slot < list.ownership().owned.size(); ++slot) {
    const int node = list.ownership().owned[slot];
    if (for_slopes && !is_polled(node, correlation.nodes())) continue;
    nodes.push_back(node);
    slots.push_back(slot);
  }
  Neighbourhoods near(correlation, list);
  linalg::CodedRows codes(list.comm(), nodes, correlation.kept->blocks(), for_slopes ? 2 : 1);
  std::vector<double> variances(correlation.nodes());
  const auto add_block = [&](std::size_t block) {
    const Block mean = weighted_mean(near, list, shares);
    for (std::size_t row = 0; row < nodes.size(); ++row) {
      const int node = nodes[row];
      const double step = tuning::kResidualCodeStep * std::sqrt(fit.square_residuals[node]);
      Block values{};
      add_residual(near, fit, slots[row], mean, near.unit() / step, values);
      variances[node] += sum_over(kBlock, [&](std::size_t t) { return values[t] * values[t]; }) *
                         step * step / static_cast<double>(correlation.samples);
      codes.set(0, row, block, values);
      if (!for_slopes) continue;
      const double sample_step = tuning::kResidualCodeStep * std::sqrt(correlation.variances[node]);
      const auto factor = static_cast<float>(near.unit() / sample_step);
      std::ranges::transform(near.row(node), values.begin(), [&](float x) { return factor * x; });
      codes.set(1, row, block, values);
    }
  };
  near.for_each_block(add_block, progress);

  parallel::reduce(list.comm(), variances, parallel::Reduction::kSum);
  std::vector<std::vector<double>> scales{scales_of(list, codes, 0, variances)};
  if (for_slopes) scales.push_back(scales_of(list, codes, 1, correlation.variances));
  for (double& share : shares) share *= std::sqrt(all_leaks);
  return {std::move(codes), std::move(variances), std::move(scales), std::move(shares)};
}

}  // namespace noise2net::inference
