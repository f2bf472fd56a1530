#include "inference/estimators/screened/screen.hpp"

#include <algorithm>
#include <cmath>

#include "parallel/deliver.hpp"

namespace noise2net::inference {
namespace {

/// A pair that is offered to its source node as a newcomer.
struct Offer {
  /// In proportion to the correlation of the residuals. It ignores their autocorrelation, or a node
  /// that drifts would prefer any node that does not to its own partner.
  double score;
  graph::Link pair;
};

/// Keeps each node's best offers, in whatever order they come. A *visitor* is a node of another
/// rank, whose residuals are passing through this one.
class PartnerSearch {
 public:
  PartnerSearch(const ListedFit& fit, const Residuals& residuals, const StandardErrors& scatter,
                std::span<const int> quotas)
      : list_(fit.list), residuals_(residuals), scatter_(scatter), quotas_(quotas), fitted_(fit) {}

  void take(const linalg::ProductTile& tile) {
    if (owner_of(tile.visitors.front()) != list_.comm().rank()) visitors_ = tile.visitors;
    std::vector<End> columns(tile.visitors.size());
    std::ranges::transform(tile.visitors, columns.begin(), [&](int node) { return end_at(node); });
    for (std::size_t row = 0; row < tile.own.size(); ++row) {
      take_row(end_at(tile.own[row]), std::span(columns).first(tile.visitors_of(row)),
               &tile.products[0][row * columns.size()]);
    }
  }

  /// Sends the last visitors' offers to the ranks that own those nodes. Collective.
  void end_visit() {
    std::vector<Offer> sent;
    for (const int node : std::exchange(visitors_, {})) {
      std::ranges::copy(std::exchange(trimmed(node), {}), std::back_inserter(sent));
    }
    const auto owner = [&](const Offer& offer) { return owner_of(offer.pair.source); };
    for (const Offer& offer : parallel::deliver(list_.comm(), std::move(sent), owner)) add(offer);
  }

  Screen finish() && {
    for (const int node : list_.ownership().owned) {
      const std::vector<Offer> best = std::move(trimmed(node));
      for (const Offer& offer : best) screen_.newcomers.push_back(offer.pair);
    }
    return std::move(screen_);
  }

 private:
  /// All that the loop over pairs reads about one node, together in memory.
  struct End {
    int node;
    bool is_polled;
    double scale;
    double leak_factor;
    double per_amplitude;
    double floor;  ///< a copy from `floors_`, where it may have risen since
  };

  int owner_of(int node) const { return list_.ownership().owner[node]; }
  End end_at(int node) const {
    return {node,
            is_polled(node, list_.ownership().nodes()),
            residuals_.scales[0][node],
            residuals_.leak_factors[node],
            1 / scatter_.amplitudes[node],
            floors_[node]};
  }

  // Either node may be the visitor, so the arithmetic must not depend on their order.
  void take_row(End i, std::span<const End> columns, const std::int32_t* product) {
    fitted_.select(i.node);
    for (const End& j : columns) {
      const double weight = *product++ * (i.scale * j.scale) + i.leak_factor * j.leak_factor;
      const double score = weight * (i.per_amplitude * j.per_amplitude);
      const bool counts = i.is_polled && j.is_polled;
      const bool is_listed = fitted_.lists(j.node);
      const bool stands_out = score >= std::min(i.floor, j.floor);
      if (!counts && !is_listed && !stands_out) continue;
      const auto [low, high] = std::minmax(i.node, j.node);
      const graph::Link pair{low, high, weight + 2 * fitted_.weight(j.node)};
      if (counts) ++screen_.counts[screen_.cells.cell_of(pair.weight, scatter_.of(low, high))];
      if (is_listed) screen_.listed.push_back(pair);
      if (is_listed || !stands_out) continue;
      add({score, {low, high, weight}});
      add({score, {high, low, weight}});
      i.floor = floors_[i.node];
    }
  }

  void add(const Offer& offer) {
    const int node = offer.pair.source;
    if (!(offer.score >= floors_[node])) return;
    offers_[node].push_back(offer);
    if (std::ssize(offers_[node]) <= quotas_[node] + quotas_[node] / 2) return;
    floors_[node] = trimmed(node).back().score;
  }

  /// Cuts a node's offers down to its quota. If any had to go, the worst that stays comes last.
  std::vector<Offer>& trimmed(int node) {
    std::vector<Offer>& offers = offers_[node];
    if (std::ssize(offers) <= quotas_[node]) return offers;
    const auto order = [](const Offer& of) { return std::pair(of.score, -of.pair.target); };
    std::ranges::nth_element(offers, offers.begin() + quotas_[node] - 1, std::greater{}, order);
    offers.resize(quotas_[node]);
    return offers;
  }

  const PairList& list_;
  const Residuals& residuals_;
  const StandardErrors& scatter_;
  std::span<const int> quotas_;
  FittedRow fitted_;
  Screen screen_{CellLayout(list_.comm(), scatter_)};
  /// [N], but only the owned nodes and the visitors have any.
  std::vector<std::vector<Offer>> offers_ = std::vector<std::vector<Offer>>(quotas_.size());
  std::vector<double> floors_ = std::vector(quotas_.size(), -HUGE_VAL);  ///< the scores to beat
  std::span<const int> visitors_;
};

}  // namespace

Screen screen_for_partners(const ListedFit& fit, const Residuals& residuals,
                           const StandardErrors& scatter, std::span<const int> quotas,
                           const PartProgress& progress) {
  PartnerSearch search(fit, residuals, scatter, quotas);
  residuals.codes.for_each_tile([&](const linalg::ProductTile& tile) { search.take(tile); },
                                [&](double fraction) {
                                  search.end_visit();
                                  progress(fraction);
                                });
  return std::move(search).finish();
}

}  // namespace noise2net::inference
