#pragma once

#include <functional>
#include <span>
#include <vector>

#include "inference/estimators/pairs/descent.hpp"
#include "inference/moments/sample_store.hpp"
#include "noise2net/inference/correlation.hpp"
#include "noise2net/parallel/halo.hpp"

namespace noise2net::inference {

/// Reports progress. All ranks call it equally often, so it may be collective, and may throw.
using PartProgress = std::function<void(double fraction)>;

/// Brings the kept samples of each owned node's partners to it, a block at a time.
class Neighbourhoods {
 public:
  using Row = std::span<const float, SampleStore::kBlock>;

  /// The arguments must outlive the object. Collective.
  Neighbourhoods(const Correlation& correlation, const PairList& list);

  /// Returns the unit of the rows, which is chosen so that floats can hold their products.
  double unit() const { return unit_; }
  /// Calls `use(block)` while `row` gives that block. Collective.
  void for_each_block(const std::function<void(std::size_t)>& use, const PartProgress& progress);
  Row row(int node) const { return Row(&rows_[halo_.slot(node) * Row::extent], Row::extent); }

 private:
  const Correlation* correlation_;
  double unit_;
  parallel::Halo halo_;
  std::vector<float> rows_;
};

/// The moments of a list, as a small matrix of the products of each node's features. One pass over
/// the kept samples gives them, and the fit then needs no other.
class LocalMoments : public PairMoments {
 public:
  /// `list` must have the ownership of the samples, and outlive the object. Collective.
  LocalMoments(const Correlation& correlation, const PairList& list, const PartProgress& progress);
  /// Returns the memory that the moments of a list would take on this rank.
  static double bytes_for(const PairList& list);

  /// Adds to each node's own feature the mean over the nodes, which the samples lack.
  void restore_mean(const Correlation& correlation);
  /// Doubles the mean square of each node's own feature, as a mean that wanders would. A leak then
  /// loses to any links that would do as well.
  void discourage_leaks();

  std::vector<double> squares() const override;
  std::vector<double> overlaps(std::span<const double> unknowns) const override;

 private:
  const PairList& list_;
  std::vector<std::size_t> starts_;  ///< of each owned node's triangle
  std::vector<double> triangles_;    ///< the lower triangle of each node's matrix, by rows
};

}  // namespace noise2net::inference
