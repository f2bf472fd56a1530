#pragma once

#include <optional>
#include <vector>

#include "noise2net/inference/cells.hpp"
#include "noise2net/inference/estimate.hpp"
#include "noise2net/inference/mixture.hpp"
#include "noise2net/inference/pairs.hpp"

namespace noise2net::inference {

/// A result counts as *clean* if the expected number of false plus missed links is below this.
inline constexpr double kCleanErrors = 0.5;

/// Gives the posterior probability that each pair of nodes is linked, from the estimate alone.
///
/// Pairs are binned by weight and standard error. Only the counts travel between ranks, and a
/// `Mixture` is fitted to them. The weight of a pair here is -L_ij of `Estimate::evidence`. With
/// a `Prior`, the forbidden pairs are left out of the fit, and the known links lower the odds of
/// the open pairs, since they account for some of the links that the fit has found.
class LinkModel {
 public:
  /// Fits the model to an N x N estimate; see `EstimateInfo` for `has_baseline`. Collective.
  LinkModel(const linalg::Matrix& evidence, const StandardErrors& scatter, bool has_baseline)
      : LinkModel(evidence, scatter, EstimateInfo{.has_baseline = has_baseline}) {}
  LinkModel(const linalg::Matrix& evidence, const StandardErrors& scatter,
            const EstimateInfo& workings, std::shared_ptr<const Prior> prior = {})
      : LinkModel(Pairs{evidence, scatter.directed()}, scatter, workings, std::move(prior)) {}
  explicit LinkModel(const Estimate& estimate)
      : LinkModel(estimate.pairs_of_evidence(), estimate.scatter, estimate.workings,
                  estimate.prior) {}

  /// Adapts the model to an estimate that has been multiplied by `factor`.
  void rescale(double factor) { unit_ *= factor; }

  /// Returns the posterior probability that a pair with this estimated weight is linked.
  double probability(const graph::Link& pair) const;
  /// Tells whether `probability(pair)` is above `least`; fast for the many pairs far below it.
  bool exceeds(const graph::Link& pair, double least) const;
  /// Returns the weight that this pair has without a link, which is 0 unless there is a baseline.
  double baseline_of(const graph::Link& pair) const;
  /// Returns how far this pair's weight would scatter without a link, by the peak of unlinked
  /// pairs.
  double null_deviation_of(const graph::Link& pair) const;
  /// Tells whether the weights show a peak of links, rather than one peak of noise alone.
  bool sees_links() const { return mixture_.has_links(); }
  /// Returns the expected number of links among the pairs that are not in `links`.
  double expected_links_outside(std::span<const graph::Link> links) const;
  /// Returns how many of the unlikely pairs form a fainter peak of their own, if they do.
  double pairs_in_fainter_peak() const;

  /// The expected outcome of taking the pairs above `least_probability` as links.
  struct Outlook {
    double least_probability;
    double f1;
    double errors;  ///< expected number of false plus missed links
  };
  /// Returns the outcome at the probability threshold that is expected to give the best F1 score.
  /// That threshold is one half for well-separated peaks, and never below a third.
  Outlook outlook() const;
  /// Returns how many times longer the record must be for a clean result. It is empty without
  /// links, and if the factor is too large to be foreseen.
  std::optional<double> record_factor() const;
  /// Returns how many times longer the record must be for so few expected `errors`, if the peaks
  /// only become narrower; empty without links. It is at most about 15,000.
  std::optional<double> factor_for_errors(double errors) const;

 private:
  LinkModel(const Pairs& pairs, StandardErrors scatter, const EstimateInfo& workings,
            std::shared_ptr<const Prior> prior);

  void count_pairs(const Pairs& pairs);
  void find_baseline(const Pairs& pairs);
  void set_known_links_aside(const Pairs& pairs);
  void find_cell_probabilities();
  /// Returns 1 for a known link and 0 for a forbidden pair.
  std::optional<double> certainty_of(const graph::Link& pair) const;
  /// Returns the pair's weight with the offset removed, in typical standard errors.
  double excess_weight(const graph::Link& pair) const;
  /// Returns the mixture for pairs that scatter so much, and the unit that it takes.
  std::pair<const Mixture&, double> mixture_at(double scatter) const;
  double probability_at(double weight, double scatter) const;
  std::size_t cell_of(const graph::Link& pair) const;
  Cell centre_of(std::size_t cell) const { return cells_.centre_of(cell, counts_[cell]); }

  StandardErrors scatter_;
  CellLayout cells_;
  double unit_ = 1;
  double typical_amplitude_ = 1;
  double baseline_ = 0;   ///< offset of a pair of typical nodes, in typical standard errors
  double inflation_ = 1;  ///< factor on all standard errors
  double negligible_weight_ = HUGE_VAL;  ///< no smaller excess weight can make a link
  std::vector<std::int64_t> counts_;
  std::vector<double> cell_probabilities_;
  Mixture mixture_;
  WeakGroup weak_group_;
  std::shared_ptr<const Prior> prior_;
  double known_links_ = 0;  ///< they are not among `counts_`
  double open_odds_ = 1;    ///< factor on the odds of the other pairs
};

}  // namespace noise2net::inference
