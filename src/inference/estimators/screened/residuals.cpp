#include "inference/estimators/screened/residuals.hpp"

#include <array>
#include <cmath>
#include <numeric>

#include "inference/statistics.hpp"
#include "inference/tuning/estimators.hpp"
#include "parallel/wide_vectors.hpp"

namespace noise2net::inference {
namespace {

constexpr std::size_t kBlock = SampleStore::kBlock;
using Block = std::array<float, kBlock>;

/// The mean of the block's samples over all nodes, with these `weights`. Collective.
Block weighted_mean(const Neighbourhoods& near, const PairList& list,
                    std::span<const double> weights) {
  std::array<double, kBlock> sums{};
  for (const int node : list.ownership().owned) {
    if (weights[node] == 0) continue;
    const Neighbourhoods::Row row = near.row(node);
    for (std::size_t t = 0; t < kBlock; ++t) sums[t] += weights[node] * row[t];
  }
  parallel::reduce(list.comm(), sums, parallel::Reduction::kSum);
  Block mean{};
  std::ranges::transform(sums, mean.begin(), [](double sum) { return static_cast<float>(sum); });
  return mean;
}

/// A residual is a sum of such terms: a weight times the node's difference from another row.
struct Term {
  const float* other;
  float weight;
};

/// Sets `residual`, and returns the sum of its squares. Meanwhile it fetches the `later` rows.
NOISE2NET_WIDE_VECTORS double sum_terms(const float* own, std::span<const Term> terms,
                                        std::span<const Term> later, Block& residual) {
  constexpr std::size_t kInRegisters = 32;
  for (std::size_t first = 0; first < kBlock; first += kInRegisters) {
    std::array<float, kInRegisters> sums{};
    for (const Term& term : later) {
      __builtin_prefetch(term.other + first);
      __builtin_prefetch(term.other + first + kInRegisters / 2);
    }
    for (const auto [other, weight] : terms) {
      for (std::size_t t = 0; t < kInRegisters; ++t) {
        sums[t] += weight * (own[first + t] - other[first + t]);
      }
    }
    std::ranges::copy(sums, &residual[first]);
  }
  return sum_over(kBlock, [&](std::size_t t) { return residual[t] * residual[t]; });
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
                       int round, const PartProgress& progress) {
  const PairList& list = fit.list;
  std::vector<double> shares = list.by_node(fit.unknowns);
  const double all_leaks = std::reduce(shares.begin(), shares.end());
  for (double& share : shares) share = share > 0 ? share / all_leaks : 0;

  const bool for_slopes = statistic == Statistic::kSlope;
  const std::vector<int>& owned = list.ownership().owned;
  std::vector<std::size_t> slots(owned.size());
  std::iota(slots.begin(), slots.end(), 0);
  const auto unpolled = std::stable_partition(slots.begin(), slots.end(), [&](std::size_t slot) {
    return is_polled(owned[slot], correlation.nodes());
  });
  if (for_slopes) slots.erase(unpolled, slots.end());

  Neighbourhoods near(correlation, list);
  const auto step_of = [&](int node) {
    return tuning::kResidualCodeStep * std::sqrt(fit.square_residuals[node]);
  };
  Block mean{};
  std::vector<int> nodes;
  std::vector<std::vector<Term>> terms(slots.size() + 1);
  for (const std::size_t slot : slots) {
    for (std::size_t at = list.start(slot); at < list.start(slot + 1); ++at) {
      if (!(fit.unknowns[at] > 0)) continue;
      const PairList::Place place = list.places()[at];
      terms[nodes.size()].push_back(
          {place.is_pair() ? near.row(place.partner).data() : mean.data(),
           static_cast<float>(fit.unknowns[at] * near.unit() / step_of(place.node))});
    }
    nodes.push_back(owned[slot]);
  }
  // Each round sifts by another part of the samples, and so finds pairs that the last one lost.
  linalg::CodedRows codes(list.comm(), nodes, correlation.kept->blocks(), for_slopes ? 2 : 1,
                          2 * (round - 1) + (round - 1) / 2);
  std::vector<double> variances(correlation.nodes());
  const auto add_block = [&](std::size_t block) {
    mean = weighted_mean(near, list, shares);
    for (std::size_t row = 0; row < nodes.size(); ++row) {
      const int node = nodes[row];
      Block values;
      variances[node] += sum_terms(near.row(node).data(), terms[row], terms[row + 1], values) *
                         std::pow(step_of(node), 2) / static_cast<double>(correlation.samples);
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
