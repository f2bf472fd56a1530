#include "inference/estimators/screened/screen.hpp"

#include <algorithm>
#include <cmath>

#include "parallel/deliver.hpp"

namespace noise2net::inference {
namespace {

struct Offer {
  /// In proportion to the correlation of the residuals. It ignores how slowly they change, or a
  /// node that drifts would prefer any that do not to its own partner.
  double clearness;
  graph::Link pair;
};

/// The clearest of the offers to one node, whatever the order in which they come.
class Shortlist {
 public:
  /// Returns the clearness below which no offer can get in any more.
  double take(const Offer& offer, std::size_t wish, double floor) {
    offers_.push_back(offer);
    if (offers_.size() < wish + wish / 2 + 1) return floor;
    return trimmed(wish).back().clearness;
  }

  /// The least clear comes last, if any had to go.
  std::span<const Offer> trimmed(std::size_t wish) {
    if (offers_.size() <= wish) return offers_;
    const auto last = offers_.begin() + static_cast<std::ptrdiff_t>(wish) - 1;
    std::ranges::nth_element(offers_, last, std::greater{}, [](const Offer& offer) {
      return std::pair(offer.clearness, -offer.pair.target);
    });
    offers_.resize(wish);
    return offers_;
  }

 private:
  std::vector<Offer> offers_;
};

class Screener {
 public:
  Screener(const Judge& judge, const Residuals& residuals, std::span<const int> wishes)
      : judge_(judge),
        residuals_(residuals),
        wishes_(wishes),
        fitted_(judge.fit),
        screen_{{}, {}, std::vector<std::int64_t>(judge.cells.size())},
        shortlists_(wishes.size()),
        floors_(wishes.size(), -HUGE_VAL) {}

  void take(const linalg::ProductTile& tile) {
    if (ownership().owner[tile.visitors.front()] != comm().rank()) visitors_ = tile.visitors;
    columns_.resize(tile.visitors.size());
    std::ranges::transform(tile.visitors, columns_.begin(), [&](int node) { return end_at(node); });
    for (std::size_t row = 0; row < tile.own.size(); ++row) {
      take_row(end_at(tile.own[row]),
               tile.products[0].subspan(row * columns_.size(), tile.visitors_of(row)));
    }
  }

  /// Sends the offers to the last visitors to their owners. Collective.
  void end_visit() {
    std::vector<Offer> offers;
    for (const int node : std::exchange(visitors_, {})) {
      const std::span<const Offer> best = shortlists_[node].trimmed(wishes_[node]);
      offers.insert(offers.end(), best.begin(), best.end());
      shortlists_[node] = {};
    }
    const auto owner = [&](const Offer& offer) { return ownership().owner[offer.pair.source]; };
    for (const Offer& arrived : parallel::deliver(comm(), std::move(offers), owner)) offer(arrived);
  }

  Screen finish() && {
    for (const int node : ownership().owned) {
      for (const Offer& offer : shortlists_[node].trimmed(wishes_[node])) {
        screen_.newcomers.push_back(offer.pair);
      }
      shortlists_[node] = {};
    }
    return std::move(screen_);
  }

 private:
  /// What a pair needs of one of its nodes, side by side.
  struct End {
    int node;
    bool is_polled;
    double scale;
    double leak_factor;
    double per_amplitude;
    double floor;  ///< it may have risen since
  };

  const parallel::Communicator& comm() const { return judge_.fit.list.comm(); }
  const parallel::Ownership& ownership() const { return judge_.fit.list.ownership(); }
  End end_at(int node) const {
    return {node,
            is_polled(node, ownership().nodes()),
            residuals_.scales[0][node],
            residuals_.leak_factors[node],
            1 / judge_.scatter.amplitudes[node],
            floors_[node]};
  }

  // Either node may be the visitor, so the arithmetic must not depend on their order.
  void take_row(End i, std::span<const std::int32_t> products) {
    fitted_.turn_to(i.node);
    for (std::size_t column = 0; column < products.size(); ++column) {
      const End& j = columns_[column];
      const double weight = products[column] * (i.scale * j.scale) + i.leak_factor * j.leak_factor;
      const double clearness = weight * (i.per_amplitude * j.per_amplitude);
      const bool counts = i.is_polled && j.is_polled;
      const bool is_listed = fitted_.lists(j.node);
      const bool stands_out = clearness >= std::min(i.floor, j.floor);
      if (!counts && !is_listed && !stands_out) continue;
      const auto [low, high] = std::minmax(i.node, j.node);
      const graph::Link pair{low, high, weight + 2 * fitted_.weight(j.node)};
      if (counts) ++screen_.counts[judge_.cells.cell_of(pair.weight, judge_.scatter.of(low, high))];
      if (is_listed) screen_.listed.push_back(pair);
      if (is_listed || !stands_out) continue;
      offer({clearness, {low, high, weight}});
      offer({clearness, {high, low, weight}});
      i.floor = floors_[i.node];
    }
  }

  void offer(const Offer& offer) {
    const int node = offer.pair.source;
    if (offer.clearness >= floors_[node]) {
      floors_[node] = shortlists_[node].take(offer, wishes_[node], floors_[node]);
    }
  }

  const Judge& judge_;
  const Residuals& residuals_;
  std::span<const int> wishes_;
  FittedRow fitted_;
  Screen screen_;
  // These two are [N], but only the owned nodes and the visitors have offers.
  std::vector<Shortlist> shortlists_;
  std::vector<double> floors_;
  std::span<const int> visitors_;
  std::vector<End> columns_;
};

}  // namespace

Screen screen_for_partners(const Judge& judge, const Residuals& residuals,
                           std::span<const int> wishes, const PartDone& progress) {
  Screener screener(judge, residuals, wishes);
  residuals.codes.for_each_tile([&](const linalg::ProductTile& tile) { screener.take(tile); },
                                [&](double fraction) {
                                  screener.end_visit();
                                  progress(fraction);
                                });
  return std::move(screener).finish();
}

}  // namespace noise2net::inference
