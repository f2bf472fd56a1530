#pragma once

#include "inference/estimators/regression/selection.hpp"
#include "inference/tuning/regression.hpp"

namespace noise2net::inference {

/// The kind of law that the next sample follows. Each measure is a ratio of what two sets of terms
/// add to the prediction, after the Bayesian information criterion has charged for fitting them.
struct Character {
  /// Nonlinear terms, and values from before the last sample, each against the terms of sources.
  double nonlinearity = 0;
  double memory = 0;
  /// The next value of a node's closest partner, against the past of its strongest source.
  double simultaneity = 0;
  /// The share of the nodes for which that partner is beyond doubt.
  double partnered_share = 0;

  bool is_nonlinear() const { return nonlinearity > tuning::kNegligibleNonlinearity; }
  bool has_memory() const { return memory > tuning::kNegligibleMemory; }
  /// Tells whether the logarithm's model holds or, for phases, that of the sines.
  bool is_first_order() const { return !is_nonlinear() && !has_memory(); }
  bool has_simultaneous_links() const {
    return partnered_share >= tuning::kLeastPartneredShare &&
           simultaneity > tuning::kNegligibleSimultaneity * (1 + nonlinearity);
  }
  /// Tells whether covariances may show what a regression cannot. Between nodes that are
  /// mostly nonlinear and do not act within one sample, they show little but oscillators that keep
  /// in step by chance.
  bool covariances_are_credible() const { return nonlinearity < 1 || has_simultaneous_links(); }
  /// Tells whether so much happens within one sample that a regression takes paths for links.
  bool blurs_paths() const { return simultaneity > tuning::kSimultaneityThatBlursPaths; }
  /// Tells whether even the logarithm, which undoes those paths, is left with too little.
  bool hides_directions() const { return simultaneity > tuning::kSimultaneityThatHidesDirections; }
};

/// Regresses a few nodes, in four passes over the start of the record. Collective.
Character character_of(const Replay& replay);

namespace regression {

/// Gathers the character from nodes' models, whose libraries watch their sources' next values.
class CharacterSurvey {
 public:
  void add(const Problem& problem, const LeastSquares& selected);
  /// Collective.
  Character finish(const parallel::Communicator& comm) const;

 private:
  std::array<double, 4> shares_{};  ///< summed over this rank's nodes, in the order of `Character`
  double nodes_ = 0;
};

}  // namespace regression
}  // namespace noise2net::inference
