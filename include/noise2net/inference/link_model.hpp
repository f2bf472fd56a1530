#pragma once

#include <vector>

#include "noise2net/graph/graph.hpp"
#include "noise2net/inference/estimate.hpp"
#include "noise2net/inference/mixture.hpp"

namespace noise2net::inference {

/// The probability that each pair is linked, learnt from the estimate alone.
///
/// Pairs are counted in cells of like weight and scatter. Only those counts travel between ranks,
/// and a `Mixture` is fitted to them.
class LinkModel {
 public:
  /// `estimate` must outlive the model. Collective.
  explicit LinkModel(const Estimate& estimate);

  double probability(const graph::Link& pair) const;
  /// Whether `probability` is above one half; quick for the many pairs where it is not.
  bool favours_link(const graph::Link& pair) const;
  /// False if the entries look like one peak of noise.
  bool sees_links() const { return mixture_.has_links(); }
  /// The sum of the probabilities of all pairs, less those of `links`, which all ranks must have.
  /// Collective.
  double expected_links_outside(std::span<const graph::Link> links) const;

 private:
  void choose_classes();
  void count_pairs();
  void find_baseline();
  /// Above the baseline, in typical scatters.
  double excess_weight(const graph::Link& pair) const;
  std::size_t cell_of(const graph::Link& pair) const;
  Cell centre_of(std::size_t cell) const;

  const Estimate* estimate_;
  double typical_scatter_ = 1;
  double typical_amplitude_ = 1;
  double baseline_ = 0;   ///< of a pair of typical nodes, in typical scatters
  double inflation_ = 1;  ///< of all scatters
  double least_log_scatter_ = 0;
  double class_width_ = 1;
  std::vector<double> class_scatters_;
  std::vector<std::int64_t> counts_;
  std::vector<double> cell_probabilities_;
  Mixture mixture_;
};

}  // namespace noise2net::inference
