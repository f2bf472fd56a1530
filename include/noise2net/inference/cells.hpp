#pragma once

#include <cstdint>
#include <vector>

#include "noise2net/inference/mixture.hpp"
#include "noise2net/inference/pairs.hpp"

namespace noise2net::inference {

struct StandardErrors;

/// Bins pairs by their estimated weight and its standard error (`scatter`). A cell is a class of
/// scatter and a bin of asinh(weight / scatter), which is even across the peak of unlinked pairs
/// and logarithmic beyond it.
class CellLayout {
 public:
  static constexpr int kBins = 512;  ///< in each class, whose cells are consecutive
  /// Pairs that scatter less than this share of the typical pair, such as those of a node that
  /// drifts freely, are taken to scatter that much: their errors are not those of sampling.
  static constexpr double kLeastScatter = 0.05;

  /// The `pairs` of a matrix may widen the range of the classes. Collective.
  CellLayout(const parallel::Communicator& comm, const StandardErrors& scatter,
             const Pairs* pairs = nullptr);

  std::size_t size() const { return class_scatters_.size() * kBins; }
  double typical_scatter() const { return typical_scatter_; }
  std::size_t cell_of(double weight, double scatter) const;
  /// Returns the middle of a cell, in units of the typical scatter.
  Cell centre_of(std::size_t cell, std::int64_t count = 0) const;
  /// Returns a cell's bounds, in the units of the estimate.
  Tally tally_of(std::size_t cell, std::int64_t count) const;

 private:
  double typical_scatter_ = 1;
  std::vector<double> class_scatters_;  ///< in units of the typical one
  std::vector<double> class_edges_;     ///< between one class and the next
  std::vector<double> per_error_;       ///< for each class, one over its scatter
};

}  // namespace noise2net::inference
