#pragma once

#include <functional>
#include <span>
#include <vector>

#include "inference/estimators/pairs/descent.hpp"
#include "inference/moments/sample_store.hpp"
#include "noise2net/inference/correlation.hpp"
#include "noise2net/parallel/halo.hpp"

namespace noise2net::inference {

using PartDone = std::function<void(double fraction)>;

/// Brings the kept samples of each owned node's partners to it, a block at a time.
class Neighbourhoods {
 public:
  using Row = std::span<const float, SampleStore::kBlock>;

  /// `partners` are all that will be asked for. `correlation` must outlive the object. Collective.
  Neighbourhoods(const Correlation& correlation, std::span<const int> partners);

  /// The rows are in units of this, so that floats can hold their products.
  double unit() const { return unit_; }
  /// Calls `use(block)` while `row` gives that block. Collective.
  void for_each_block(const std::function<void(std::size_t)>& use, const PartDone& progress);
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
  LocalMoments(const Correlation& correlation, const PairList& list, const PartDone& progress);
  /// What they would take on this rank.
  static double bytes_for(const PairList& list);

  std::vector<double> squares() const override;
  std::vector<double> overlaps(std::span<const double> unknowns) const override;

 private:
  const PairList& list_;
  std::vector<std::size_t> starts_;  ///< of each owned node's triangle
  std::vector<double> triangles_;    ///< lower ones, by rows
};

}  // namespace noise2net::inference
