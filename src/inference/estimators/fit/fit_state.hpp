#pragma once

#include "inference/estimators/fit/distributed_fit.hpp"

/// Few pairs end up with a weight, so the fit works on a list of them, where a step costs far less
/// than N^2. Between rounds it looks at all pairs, and lists those that would help most. All of
/// this is collective.
namespace noise2net::inference {

/// The state of a fit from one list of pairs to the next.
struct FitState {
  const Correlation& correlation;
  Terms terms;
  PairList list;
  linalg::Matrix slopes = correlation.matrix.clone();  ///< ranks all pairs for the next list
  Descent descent{std::vector<double>(list.size())};
  std::vector<double> diagonal{}, local_variances{};  ///< [N], once the fit has converged
  const Prior* limits = nullptr;  ///< if it is set, forbidden pairs get no weight

  bool is_held() const { return terms.leaks != Terms::Leaks::kNone; }
  std::vector<linalg::Entry> laplacian() const { return laplacian_of(list, descent.unknowns); }
  std::vector<double> leaks() const {
    return is_held() ? list.by_node(descent.unknowns) : std::vector<double>{};
  }
  void find_slopes() {
    find_all_slopes(correlation, laplacian(), leaks(), terms, slopes);
    if (limits == nullptr) return;
    slopes.for_each([&](int i, int j, double& slope) {
      if (!limits->allows({i, j}, false)) slope = 1;  // a pair that slopes upwards is never listed
    });
  }

  /// Drops the pairs for which `is_dropped(place)` holds.
  void drop(const auto& is_dropped) {
    for (std::size_t at = 0; at < list.size(); ++at) {
      if (list.places()[at].is_pair() && is_dropped(at)) descent.unknowns[at] = 0;
    }
    relist({});
  }

  /// Returns this rank's places with a positive weight or leak, with each pair only once.
  std::vector<PairList::Place> positive_places() const {
    std::vector<PairList::Place> places;
    for (std::size_t at = 0; const PairList::Place place : list.places()) {
      if (descent.unknowns[at++] > 0 && place.node <= place.partner) places.push_back(place);
    }
    return places;
  }

  /// Drops the pairs without a weight, and adds these.
  void relist(std::vector<PairList::Place> pairs) {
    std::ranges::copy(positive_places(), std::back_inserter(pairs));
    PairList next(list.comm(), list.ownership(), pairs);
    descent.unknowns = next.carried_over(list, descent.unknowns);
    list = std::move(next);
  }
};

/// Descends and renews the list in turns. Returns false if too many weights are positive.
bool converge(FitState& fit, const FitChoices& choices,
              const std::function<void(double)>& progress);

/// Returns how many standard errors the links gain on average if they are fitted alone. All other
/// pairs can only err upwards, and so take weight from them. The result is empty unless the links
/// stand clear of those, as they would also gain the weight of any that were left out. It spoils
/// the state.
std::optional<double> shortfall_of_links(FitState& fit, const StandardErrors& scatter);

/// Fits the allowed pairs alone, and shifts their `evidence` towards that total. Pairs are mostly
/// allowed for being near each other, and those look a little linked in any short record.
bool limit_to_allowed_pairs(FitState& fit, const FitChoices& choices, const StandardErrors& scatter,
                            linalg::Matrix& evidence, const std::function<void(double)>& progress);

}  // namespace noise2net::inference
