#include "inference/estimators/screened/screen.hpp"

#include <algorithm>
#include <cmath>

#include "inference/tuning/estimators.hpp"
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
      : list_(fit.list), scatter_(scatter), quotas_(quotas), fitted_(fit) {
    for (int node = 0; node < std::ssize(quotas); ++node) {
      ends_.push_back({residuals.scales[0][node], residuals.leak_factors[node],
                       1 / scatter.amplitudes[node], -HUGE_VAL,
                       is_polled(node, list_.ownership().nodes())});
    }
  }

  // Either node may be the visitor, so the arithmetic must not depend on their order.
  void take(int owned, std::span<const linalg::RowProduct> products) {
    fitted_.select(owned);
    const End& i = ends_[owned];
    for (const auto& [node, product] : products) {
      const End& j = ends_[node];
      const double weight = product[0] * (i.scale * j.scale) + i.leak_factor * j.leak_factor;
      const double score = weight * (i.per_amplitude * j.per_amplitude);
      const bool counts = i.is_polled && j.is_polled;
      const bool is_listed = fitted_.lists(node);
      const bool stands_out = score >= std::min(i.floor, j.floor);
      if (!counts && !is_listed && !stands_out) continue;
      const int low = std::min(owned, node);
      const int high = std::max(owned, node);
      const graph::Link pair{low, high, weight + 2 * fitted_.weight(node)};
      if (counts) ++screen_.counts[screen_.cells.cell_of(pair.weight, scatter_.of(low, high))];
      if (is_listed) screen_.listed.push_back(pair);
      if (is_listed || !stands_out) continue;
      add({score, {low, high, weight}});
      add({score, {high, low, weight}});
    }
  }

  /// Sends the visitors' offers to the ranks that own those nodes. Collective.
  void end_visit(std::span<const int> visitors) {
    std::vector<Offer> sent;
    for (const int node : visitors) {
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
    double scale;
    double leak_factor;
    double per_amplitude;
    double floor;  ///< the score to beat
    bool is_polled;
  };

  int owner_of(int node) const { return list_.ownership().owner[node]; }

  void add(const Offer& offer) {
    const int node = offer.pair.source;
    if (!(offer.score >= ends_[node].floor)) return;
    offers_[node].push_back(offer);
    if (std::ssize(offers_[node]) <= quotas_[node] + quotas_[node] / 2) return;
    ends_[node].floor = trimmed(node).back().score;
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
  const StandardErrors& scatter_;
  std::span<const int> quotas_;
  FittedRow fitted_;
  Screen screen_{CellLayout(list_.comm(), scatter_)};
  /// [N], but only the owned nodes and the visitors have any.
  std::vector<std::vector<Offer>> offers_ = std::vector<std::vector<Offer>>(quotas_.size());
  std::vector<End> ends_;  ///< [N]
};

/// The links of a hub are fainter, by about the root of their number.
linalg::Sieve sieve_for(const ListedFit& fit, const linalg::CodedRows& codes,
                        std::span<const int> quotas) {
  linalg::Sieve sieve;
  for (const int quota : quotas) {
    const double as_hub = std::max(1.0, quota / tuning::kPartnersOfHub);
    sieve.scores.push_back(static_cast<float>(tuning::kScoreToSiftFor / std::sqrt(as_hub)));
  }
  FittedRow fitted(fit);
  for (const int node : codes.nodes()) {
    sieve.privileged_rows += is_polled(node, fit.list.ownership().nodes()) ? 1 : 0;
    fitted.select(node);
    std::vector<int>& partners = sieve.partners.emplace_back();
    for (const PairList::Place place : fitted.places()) partners.push_back(place.partner);
  }
  return sieve;
}

}  // namespace

Screen screen_for_partners(const ListedFit& fit, const Residuals& residuals,
                           const StandardErrors& scatter, std::span<const int> quotas,
                           const PartProgress& progress) {
  PartnerSearch search(fit, residuals, scatter, quotas);
  const linalg::Sieve sieve = sieve_for(fit, residuals.codes, quotas);
  residuals.codes.for_each_pair(
      std::bind_front(&PartnerSearch::take, &search),
      [&](std::span<const int> visitors, double fraction) {
        search.end_visit(visitors);
        progress(fraction);
      },
      &sieve);
  return std::move(search).finish();
}

}  // namespace noise2net::inference
