#pragma once

#include "inference/estimators/regression/record.hpp"
#include "noise2net/parallel/halo.hpp"

namespace noise2net::inference::regression {

/// The time series that are derived from a node's values.
enum class Signal {
  kLevel,  ///< the standardised value, or a phase's step less its usual step
  // With the level, these two locate a node in its own state space. Each is an earlier level, less
  // what the later ones tell of it.
  kSlope,
  kBend,
  kSquare,     ///< of the level
  kSaturated,  ///< the level, flattened beyond about half a standard deviation
  kCosine,     ///< of a phase
  kSine,
  kPull,       ///< the sine of a phase's difference from that of the regressed node
  kAlignment,  ///< the cosine of that difference
};

/// A node's signal, averaged over some lags. Lag 0 is the sample that is to be predicted.
struct Factor {
  int node;
  Signal signal = Signal::kLevel;
  Lags lags{};

  bool operator==(const Factor&) const = default;
};

/// A product of factors; that of none is the constant 1.
using Term = std::vector<Factor>;

/// Holds the signals of one block, for the owned nodes and for the ghosts that their terms name.
class Signals {
 public:
  /// The signals before this one are kept for each node, and the others are made when needed.
  static constexpr int kStored = static_cast<int>(Signal::kPull);

  /// `blocks` and `record` must outlive the object. Collective.
  Signals(const Blocks& blocks, const Record& record, std::span<const int> needed);

  /// Fetches the ghosts' values by a halo exchange, and derives all signals. Collective.
  void load(const Block& block);

  std::size_t samples() const { return usable_.size(); }
  /// Returns 1 for each sample whose past is long enough, and 0 for the others.
  std::span<const double> usable() const { return usable_; }
  /// Multiplies each sample's entry of `values` by a term of the regression of the node `target`.
  void multiply(std::span<double> values, const Term& term, int target);

 private:
  double* row(int slot, Signal signal) {
    return &rows_[(static_cast<std::size_t>(slot) * kStored + static_cast<int>(signal)) * width_];
  }
  const double* lagged(int node, Signal signal, int lag) {
    return row(halo_.slot(node), signal) + (Block::kLead - lag) * segments_;
  }
  void derive(int node);
  const double* evaluated(const Factor& factor, int target);

  const Record* record_;
  parallel::Halo halo_;
  std::vector<int> nodes_;  ///< those that have a slot
  std::size_t width_ = 0;
  std::size_t segments_ = 1;
  std::vector<double> values_;  ///< [slot][width]
  std::vector<double> rows_;    ///< [slot][stored signal][width]
  std::vector<double> usable_;
  std::vector<double> scratch_;
};

}  // namespace noise2net::inference::regression
