// A ranking's scores depend only on how many unlinked pairs lie above, and level with, each true
// link. So all ranks learn the true links' weights, and count their own pairs between those.
#include "inference/links/ranking.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {
namespace {

/// Returns the estimated weight of each of `links`, on all ranks. Collective.
std::vector<double> estimated_weights(const Pairs& pairs, std::span<const graph::Link> links,
                                      int nodes, std::span<const int> places) {
  std::vector<double> weights(links.size());
  const auto node_of = [&](int row) { return places.empty() ? row : places[row]; };
  if (pairs.candidates != nullptr) {
    pairs.for_each([&](const graph::Link& pair) {
      const std::pair ends{node_of(pair.source), node_of(pair.target)};
      const auto link = std::ranges::lower_bound(links, ends, {}, graph::ends_of);
      if (link == links.end() || graph::ends_of(*link) != ends) return;
      weights[link - links.begin()] = pair.weight;
    });
  } else {
    std::vector<int> row_of(nodes, -1);
    for (int row = 0; row < pairs.matrix.size(); ++row) row_of[node_of(row)] = row;
    for (std::size_t i = 0; i < links.size(); ++i) {
      const int row = row_of[links[i].target];
      const int column = row_of[links[i].source];
      if (row < 0 || column < 0 || !pairs.matrix.holds(row, column)) continue;
      weights[i] = -pairs.matrix.at(row, column);
    }
  }
  parallel::reduce(pairs.comm(), weights, parallel::Reduction::kSum);
  return weights;
}

/// The *levels* are the distinct scores of the true links, from the highest down. They divide all
/// scores into *tiers*: tier 2k + 1 is level k, and tier 2k lies between it and the level above.
class Tiers {
 public:
  explicit Tiers(std::vector<double> scores) : levels_(std::move(scores)) {
    std::ranges::sort(levels_, std::greater{});
    levels_.erase(std::unique(levels_.begin(), levels_.end()), levels_.end());
  }

  std::size_t count() const { return 2 * levels_.size() + 1; }

  std::size_t of(double score) const {
    if (!(score >= levels_.back())) return count() - 1;  // most pairs, if the estimate is good
    // The search has no branch, since the processor could not predict one for noise.
    std::size_t level = 0;
    for (std::size_t left = levels_.size(); left > 1; left -= left / 2) {
      level += levels_[level + left / 2 - 1] > score ? left / 2 : 0;
    }
    return 2 * level + (levels_[level] == score ? 1 : 0);
  }

 private:
  std::vector<double> levels_;
};

/// The numbers of linked and of unlinked pairs in each tier.
struct TierCounts {
  std::vector<std::int64_t> linked;
  std::vector<std::int64_t> unlinked;
};

/// `scores` are the true links' weights, and become their scores. Collective.
TierCounts count_in_tiers(const Pairs& pairs, std::int64_t all_pairs, std::vector<double> scores,
                          bool by_magnitude) {
  const auto score_of = [=](double weight) { return by_magnitude ? std::abs(weight) : weight; };
  for (double& score : scores) score = score_of(score);
  const Tiers tiers(scores);
  TierCounts counts{std::vector<std::int64_t>(tiers.count()),
                    std::vector<std::int64_t>(tiers.count())};
  const std::size_t tier_of_zero = tiers.of(0);  // a fit has exact zeros for most pairs
  for (const std::span<const double> entries : pairs.entries()) {
    for (const double entry : entries) {
      ++counts.unlinked[entry == 0 ? tier_of_zero : tiers.of(score_of(-entry))];
    }
  }
  parallel::reduce(pairs.comm(), counts.unlinked, parallel::Reduction::kSum);
  counts.unlinked[tier_of_zero] += all_pairs - pairs.count();
  for (const double score : scores) {
    ++counts.linked[tiers.of(score)];
    --counts.unlinked[tiers.of(score)];
  }
  return counts;
}

/// Returns corners of the curve, of which any two in a row are close or joined by a straight line.
std::vector<RocPoint> roc_curve(const TierCounts& counts, double links, double unlinked) {
  constexpr double kStep = 1.0 / 200;
  // The logarithm keeps the first false links apart, which matter most in a sparse network.
  const auto progress = [&](const RocPoint& point) {
    return point.true_positive_rate + point.false_positive_rate +
           std::log1p(point.false_positive_rate * unlinked) / std::log1p(unlinked);
  };
  std::vector<RocPoint> curve{{0, 0}};
  RocPoint last{0, 0};
  double right = 0;
  double wrong = 0;
  for (std::size_t tier = 0; tier < counts.linked.size(); ++tier) {
    if (counts.linked[tier] == 0 && counts.unlinked[tier] == 0) continue;
    right += static_cast<double>(counts.linked[tier]);
    wrong += static_cast<double>(counts.unlinked[tier]);
    const RocPoint next{wrong / unlinked, right / links};
    const bool is_upright = next.false_positive_rate == curve.back().false_positive_rate;
    if (last != curve.back() && !is_upright && progress(next) - progress(curve.back()) > kStep) {
      curve.push_back(last);
    }
    last = next;
  }
  curve.push_back(last);
  return curve;
}

/// A tie of a link with an unlinked pair counts half. Sums the losses, so that 1 is exact.
double area_under_roc(const TierCounts& counts, double links, double unlinked) {
  double wrong = 0;
  double misordered = 0;
  for (std::size_t tier = 0; tier < counts.linked.size(); ++tier) {
    const auto tied = static_cast<double>(counts.unlinked[tier]);
    misordered += static_cast<double>(counts.linked[tier]) * (wrong + tied / 2);
    wrong += tied;
  }
  return 1 - misordered / (links * unlinked);
}

/// Pairs that tie are reported together.
double mean_precision(const TierCounts& counts) {
  double right = 0;
  double reported = 0;
  double sum = 0;
  for (std::size_t tier = 0; tier < counts.linked.size(); ++tier) {
    const auto linked = static_cast<double>(counts.linked[tier]);
    right += linked;
    reported += linked + static_cast<double>(counts.unlinked[tier]);
    if (linked > 0) sum += linked * (right / reported);
  }
  return sum / right;
}

/// Returns |s estimated - true| / |true|, where s is 1 if the scale is known, and otherwise the
/// factor that makes this least, but not below 0.
std::optional<double> relative_weight_error(std::span<const double> estimated,
                                            std::span<const graph::Link> links, bool knows_scale) {
  // The squares of a user's weights could overflow.
  const auto norm_of = [&](auto term) {
    double norm = 0;
    for (std::size_t i = 0; i < links.size(); ++i) norm = std::hypot(norm, term(i));
    return norm;
  };
  const double true_norm = norm_of([&](std::size_t i) { return links[i].weight; });
  double factor = 1 / true_norm;
  if (!knows_scale) {
    const double norm = norm_of([&](std::size_t i) { return estimated[i]; });
    double overlap = 0;
    for (std::size_t i = 0; i < links.size(); ++i) {
      overlap += estimated[i] * (links[i].weight / true_norm);
    }
    factor = overlap > 0 ? overlap / norm / norm : 0;
  }
  const double error =
      norm_of([&](std::size_t i) { return factor * estimated[i] - links[i].weight / true_norm; });
  return std::isfinite(error) ? std::optional(error) : std::nullopt;
}

}  // namespace

std::vector<graph::Link> links_to_find(const graph::Graph& truth, bool directed) {
  if (!directed) return graph::skeleton(truth).links;
  if (truth.directed) return truth.links;
  std::vector<graph::Link> links = truth.links;
  for (const graph::Link& link : truth.links) {
    links.push_back({link.target, link.source, link.weight});
  }
  return graph::make_graph(truth.names, std::move(links), true).links;
}

Ranking rank_pairs(const Estimate& estimate, const graph::Graph& truth,
                   std::span<const int> places) {
  const Pairs pairs = estimate.pairs();
  const std::vector<graph::Link> links = links_to_find(truth, pairs.directed);
  std::vector<double> weights = estimated_weights(pairs, links, truth.nodes(), places);
  if (links.empty() || !std::ranges::all_of(weights, [](double w) { return std::isfinite(w); })) {
    return {};
  }
  Ranking ranking;
  ranking.weight_error =
      relative_weight_error(weights, links, estimate.workings.units == "absolute");
  ranking.by_magnitude =
      estimate.workings.has_repulsion ||
      std::ranges::any_of(truth.links, [](const graph::Link& link) { return link.weight < 0; });
  const std::int64_t all_pairs = pairs_among(truth.nodes(), pairs.directed);
  const TierCounts counts =
      count_in_tiers(pairs, all_pairs, std::move(weights), ranking.by_magnitude);
  ranking.average_precision = mean_precision(counts);
  const auto linked = static_cast<double>(links.size());
  const double unlinked = static_cast<double>(all_pairs) - linked;
  if (unlinked == 0) return ranking;
  ranking.auroc = area_under_roc(counts, linked, unlinked);
  ranking.roc = roc_curve(counts, linked, unlinked);
  return ranking;
}

}  // namespace noise2net::inference
