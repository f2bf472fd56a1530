#pragma once

#include <optional>
#include <vector>

#include "noise2net/inference/estimate.hpp"
#include "noise2net/inference/mixture.hpp"
#include "noise2net/inference/pairs.hpp"

namespace noise2net::inference {

/// An answer is clean when fewer links than this are expected to be false or missed.
inline constexpr double kCleanErrors = 0.5;

/// The probability that each pair is linked, learnt from the estimate alone.
///
/// Pairs are counted in cells of like weight and scatter. Only those counts travel between ranks,
/// and a `Mixture` is fitted to them. Weights here are those of `Estimate::evidence`.
class LinkModel {
 public:
  /// Collective.
  LinkModel(const linalg::Matrix& evidence, Scatter scatter, bool has_baseline);
  explicit LinkModel(const Estimate& estimate)
      : LinkModel(estimate.evidence(), estimate.scatter, estimate.workings.has_baseline) {}

  /// Follows an estimate that has been rescaled.
  void rescale(double factor) { unit_ *= factor; }

  double probability(const graph::Link& pair) const;
  /// Whether `probability` is above `least`; quick for the many pairs where it is far from that.
  bool exceeds(const graph::Link& pair, double least) const;
  /// False if the entries look like one peak of noise.
  bool sees_links() const { return mixture_.has_links(); }
  /// The sum of the probabilities of all pairs, less those of `links`.
  double expected_links_outside(std::span<const graph::Link> links) const;

  /// What to expect of taking the pairs above some probability as links.
  struct Outlook {
    double least_probability;
    double f1;
    double errors;
  };
  /// For the probability that promises the best F1. That is one half when the answer is clear,
  /// and never below a third.
  Outlook outlook() const;
  /// How many times longer the record should be for a clean answer. Nothing without links.
  std::optional<double> record_factor() const;

 private:
  void choose_classes(const Pairs& pairs);
  void count_pairs(const Pairs& pairs);
  void find_baseline(const Pairs& pairs);
  /// Above the baseline, in typical scatters.
  double excess_weight(const graph::Link& pair) const;
  std::size_t cell_of(const graph::Link& pair) const;
  Cell centre_of(std::size_t cell) const;

  Scatter scatter_;
  double unit_ = 1;
  double typical_scatter_ = 1;
  double typical_amplitude_ = 1;
  double baseline_ = 0;         ///< of a pair of typical nodes, in typical scatters
  double inflation_ = 1;        ///< of all scatters
  double hopeless_weight_ = 0;  ///< up to this excess, no pair has a chance worth a look
  double least_log_scatter_ = 0;
  double class_width_ = 1;
  std::vector<double> class_scatters_;
  std::vector<std::int64_t> counts_;
  std::vector<double> cell_probabilities_;
  Mixture mixture_;
};

}  // namespace noise2net::inference
