#include "inference/estimators/screened/screen.hpp"

#include <algorithm>
#include <cmath>

#include "parallel/deliver.hpp"
#include "parallel/interruption.hpp"

namespace noise2net::inference {
namespace {

struct Offer {
  double clearness;  ///< the weight in standard errors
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
  Screener(const Correlation& correlation, const ListedFit& fit, const Residuals& residuals,
           const ScreenRequest& request)
      : variances_(correlation.variances),
        fit_(fit),
        residuals_(residuals),
        request_(request),
        shortlists_(request.wishes.size()),
        floors_(request.wishes.size(), -HUGE_VAL),
        fitted_(request.wishes.size(), kNotListed) {
    if (request.cells != nullptr) screen_.counts.resize(request.cells->size());
  }

  void take(const linalg::ProductTile& tile) {
    if (ownership().owner[tile.visitors.front()] != fit_.list.comm().rank()) {
      visitors_ = tile.visitors;
    }
    for (std::size_t row = 0; row < tile.own.size(); ++row) {
      mark_partners(tile.first_slot + row, true);
      take_row(tile, row);
      mark_partners(tile.first_slot + row, false);
    }
  }

  /// Sends the offers to the last visitors to their owners. Collective.
  void end_visit() {
    std::vector<Offer> offers;
    for (const int node : std::exchange(visitors_, {})) {
      const std::span<const Offer> best = shortlists_[node].trimmed(request_.wishes[node]);
      offers.insert(offers.end(), best.begin(), best.end());
      shortlists_[node] = {};
    }
    const auto owner = [&](const Offer& offer) { return ownership().owner[offer.pair.source]; };
    for (const Offer& arrived : parallel::deliver(fit_.list.comm(), std::move(offers), owner)) {
      offer(arrived);
    }
  }

  Screen finish() && {
    for (const int node : ownership().owned) {
      for (const Offer& offer : shortlists_[node].trimmed(request_.wishes[node])) {
        screen_.newcomers.push_back(offer.pair);
      }
      shortlists_[node] = {};
    }
    return std::move(screen_);
  }

 private:
  static constexpr double kNotListed = -1;

  const parallel::Ownership& ownership() const { return fit_.list.ownership(); }

  void mark_partners(std::size_t slot, bool as_listed) {
    for (std::size_t at = fit_.list.start(slot) + 1; at < fit_.list.start(slot + 1); ++at) {
      fitted_[fit_.list.places()[at].partner] = as_listed ? fit_.unknowns[at] : kNotListed;
    }
  }

  // Either node may be the visitor, so the arithmetic must not depend on their order.
  double weight_of(int i, int j, const linalg::ProductTile& tile, std::size_t at) const {
    const std::vector<double>& of_residuals = residuals_.scales.front();
    const double fitted = std::max(fitted_[j], 0.0);
    const double of_leaks = residuals_.leak_factors[i] * residuals_.leak_factors[j];
    const double weight = request_.is_free ? fitted + of_leaks : fitted;
    if (residuals_.statistic == Statistic::kInverse) {
      return weight + fitted + of_leaks +
             tile.products[0][at] * (of_residuals[i] * of_residuals[j]);
    }
    const std::vector<double>& of_samples = residuals_.scales.back();
    const double both = tile.products[0][at] * (of_residuals[i] * of_samples[j]) +
                        tile.products[1][at] * (of_residuals[j] * of_samples[i]);
    // Without the mean over the nodes, an unlinked pair lacks its share of their noise.
    const double noise = fit_.noises.empty() ? 2 : fit_.noises[i] + fit_.noises[j];
    const double level = noise / static_cast<double>(variances_.size());
    const double curvature = std::max(fit_.local_variances[i] + fit_.local_variances[j],
                                      (variances_[i] + variances_[j]) / 3);
    return weight + (both + level) / curvature;
  }

  void take_row(const linalg::ProductTile& tile, std::size_t row) {
    const int i = tile.own[row];
    for (std::size_t column = 0; column < tile.visitors_of(row); ++column) {
      const int j = tile.visitors[column];
      const double weight = weight_of(i, j, tile, row * tile.visitors.size() + column);
      const double scatter = request_.scatter.of(std::min(i, j), std::max(i, j));
      if (request_.cells != nullptr) ++screen_.counts[request_.cells->cell_of(weight, scatter)];
      if (fitted_[j] != kNotListed) {
        screen_.listed.push_back({std::min(i, j), std::max(i, j), weight});
        continue;
      }
      offer({weight / scatter, {i, j, weight}});
      offer({weight / scatter, {j, i, weight}});
    }
  }

  void offer(const Offer& offer) {
    const int node = offer.pair.source;
    if (offer.clearness >= floors_[node]) {
      floors_[node] = shortlists_[node].take(offer, request_.wishes[node], floors_[node]);
    }
  }

  const std::vector<double>& variances_;
  const ListedFit& fit_;
  const Residuals& residuals_;
  const ScreenRequest& request_;
  Screen screen_;
  // These are [N], but only the owned nodes and the visitors have offers.
  std::vector<Shortlist> shortlists_;
  std::vector<double> floors_;
  std::vector<double> fitted_;  ///< the weights between one node and all others
  std::span<const int> visitors_;
};

}  // namespace

Screen screen_pairs(const Correlation& correlation, const ListedFit& fit,
                    const Residuals& residuals, const ScreenRequest& request,
                    const PartDone& progress) {
  Screener screener(correlation, fit, residuals, request);
  residuals.codes.for_each_tile([&](const linalg::ProductTile& tile) { screener.take(tile); },
                                [&](double fraction) {
                                  screener.end_visit();
                                  parallel::Interruption::allow(fit.list.comm());
                                  progress(fraction);
                                });
  return std::move(screener).finish();
}

}  // namespace noise2net::inference
