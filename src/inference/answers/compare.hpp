#pragma once

#include "inference/answers/answer.hpp"
#include "inference/tuning/choice.hpp"
#include "noise2net/inference/score.hpp"

/// Every choice between two answers is made of these comparisons. They go by what each answer's
/// link model expects of it, never by the true network.
namespace noise2net::inference {

/// Tells whether an answer leaves no room for improvement.
inline bool is_clean(const LinkModel& model) {
  return model.outlook().errors < kCleanErrors;
}

/// Suits two answers of one estimator, whose F1 score would rise if a link model took the flank of
/// the unlinked pairs' peak for links. `trial` may have up to `leeway` times the errors.
inline bool expects_fewer_errors(const LinkModel& trial, const LinkModel& rival,
                                 double leeway = 1) {
  return trial.outlook().errors < leeway * rival.outlook().errors;
}

/// Suits answers of different estimators, where one that finds few links would expect few errors.
inline bool expects_higher_f1(const LinkModel& trial, const LinkModel& rival) {
  return trial.outlook().f1 > rival.outlook().f1;
}

/// All that the remedies need to know of an answer in order to judge it.
struct Merit {
  double f1 = 0;            ///< expected; 0 if no link stands out, or if the answer is degenerate
  double errors = 0;        ///< expected number of false plus missed links
  double linked_share = 0;  ///< expected share of all pairs that are links
  int common_inputs = 0;
  bool has_repulsion = false;
  bool is_degenerate = false;

  bool has_distinct_peaks() const { return f1 >= tuning::kDistinctPeaks; }
  bool is_as_good_as(const Merit& rival) const { return f1 > rival.f1 - tuning::kF1Tie; }
};
Merit merit_of(const Answer& answer);

/// Returns how often two neighbours of a node are linked themselves, judged by some of the nodes.
double clustering(const LinkSelection& selection, int nodes);

/// Scores `links` as if those of `reference` were the true ones. `like` is the estimate of either.
Score overlap(const LinkSelection& links, const LinkSelection& reference, const Estimate& like);

}  // namespace noise2net::inference
