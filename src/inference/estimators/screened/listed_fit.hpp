#pragma once

#include <vector>

#include "inference/estimators/pairs/pair_list.hpp"
#include "inference/links/polling.hpp"

namespace noise2net::inference {

/// How a screen estimates the weight of a pair from the fitted one, w, and the residuals r = L x.
enum class Statistic {
  /// 2 w + <r_i r_j>, from 2 L - L C L. That is a step of Newton's iteration for the inverse of C,
  /// which leaves only the square of the error of L.
  kInverse,
  /// w plus a step down the slope of the fit's objective, from <x_i r_j> + <r_i x_j>.
  kSlope,
};

/// A Laplacian L with links among a list of pairs.
struct ListedFit {
  const PairList& list;
  bool has_mean = false;  ///< whether x includes the mean over the nodes
  // For each place:
  std::vector<double> unknowns{};       ///< the weights and leaks, as in `Descent`
  std::vector<double> with_partners{};  ///< <r_i x_j>
  // For each of the N nodes:
  std::vector<double> square_residuals{};  ///< <r_i^2>
  std::vector<double> local_variances{};   ///< without what comes from parts drifting apart
  std::vector<double> noises{};            ///< over their mean; empty unless they clearly differ
};

/// Looks up the fitted weights between one owned node and any other, in constant time.
class FittedRow {
 public:
  explicit FittedRow(const ListedFit& fit)
      : fit_(fit), starts_(fit.list.ownership().nodes()), places_(starts_.size()) {
    for (std::size_t slot = 0; const int node : fit.list.ownership().owned) {
      starts_[node] = fit.list.start(slot++);
    }
  }

  void select(int node) {
    first_ = end_ = starts_[node] + 1;
    const std::span<const PairList::Place> places = fit_.list.places();
    for (; end_ < places.size() && places[end_].is_pair(); ++end_) {
      places_[places[end_].partner] = end_;
    }
  }
  std::span<const PairList::Place> places() const {
    return fit_.list.places().subspan(first_, end_ - first_);
  }
  bool lists(int other) const { return places_[other] - first_ < end_ - first_; }
  double weight(int other) const { return lists(other) ? fit_.unknowns[places_[other]] : 0; }

 private:
  const ListedFit& fit_;
  std::vector<std::size_t> starts_;  ///< [N], for the owned nodes
  std::vector<std::size_t> places_;  ///< [N], where each node was last seen as a partner
  std::size_t first_ = 0;
  std::size_t end_ = 0;
};

}  // namespace noise2net::inference
