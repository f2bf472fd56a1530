#include "noise2net/inference/infer.hpp"

#include <algorithm>

#include "inference/answers/contradictions.hpp"
#include "inference/answers/readings.hpp"
#include "inference/statistics.hpp"
#include "inference/tuning/choice.hpp"
#include "inference/tuning/estimators.hpp"

namespace noise2net::inference {
namespace {

/// No length of record makes up for a wrong model, or for the terms that a regression lacks.
bool is_beyond_length(const Estimate& estimate) {
  return estimate.check.failed() || estimate.workings.peaks_merge || estimate.workings.has_scores();
}

Notes warnings_about(const Answer& answer, const LinkSelection& automatic,
                     std::optional<double> record_factor) {
  Notes warnings = answer.estimate.warnings;
  const ModelCheck& check = answer.estimate.check;
  if (check.failed()) {
    warnings.add(
        {NoteKind::kModelFailed,
         "the data does not fit the model, so the expected errors are only a lower bound: {}",
         check.causes.empty() ? "" : check.causes.front()});
  }
  // More data does not mend channels that determine each other.
  const bool could_improve = answer.estimate.dependent_nodes.empty();
  if (could_improve && !answer.model.sees_links()) {
    warnings.add({NoteKind::kNoLinks,
                  "no link stands out from the noise: there is none, more data is needed, or "
                  "nearly all pairs are linked alike"});
  } else if (could_improve && record_factor > 1) {
    warnings.add({NoteKind::kShortRecord,
                  "the peaks overlap: expect about {:.1f} false and {:.1f} missed links; more data "
                  "is needed for a clean answer, about {:.{}f} times as much",
                  automatic.expected_false_links, automatic.expected_missed_links, *record_factor,
                  *record_factor < 10 ? 1 : 0});
  } else if (could_improve && !record_factor && !is_beyond_length(answer.estimate)) {
    warnings.add(
        {NoteKind::kShortRecord,
         "the peaks overlap: expect about {:.1f} false and {:.1f} missed links; some links "
         "are so weak that a longer record may not give a clean answer",
         automatic.expected_false_links, automatic.expected_missed_links});
  }
  const int nodes = answer.estimate.nodes();
  const auto pairs = static_cast<double>(pairs_among(nodes, answer.estimate.scatter.directed()));
  if (nodes >= tuning::kFewestNodesToDoubtDensity &&
      static_cast<double>(automatic.links.size()) > tuning::kImplausibleShare * pairs) {
    warnings.add({NoteKind::kMostPairsLinked,
                  "most pairs look linked; strong measurement noise, or a signal that is common to "
                  "all nodes, can look the same"});
  }
  return warnings;
}

/// Tells whether pairs that are only counted would pass the single threshold of this cut.
bool reaches_beyond_candidates(const Estimate& estimate, const LinkSelection& cut) {
  if (!estimate.candidates || cut.rule == "auto" || cut.rule == "all" ||
      cut.rule.starts_with("fdr")) {
    return false;
  }
  return std::ranges::any_of(estimate.candidates->others,
                             [&](const Tally& tally) { return tally.low > -cut.threshold; });
}

/// Returns roughly the unit that the estimate was scaled by: L_ii C_ii / unit is near 1 + 1 / <k>.
double apparent_unit(std::span<const double> variances, const Estimate& estimate) {
  const double total = sum_of(estimate.diagonal());
  double precisions = 0;
  for (const double variance : variances) precisions += variance > 0 ? 1 / variance : 0;
  return total / precisions / (1 + static_cast<double>(variances.size()) / total);
}

}  // namespace

Findings find_links(const Correlation& correlation, const Answer& answer, const std::string& rule,
                    std::optional<double> unit) {
  constexpr int kHistogramBins = 240;
  const Estimate& estimate = answer.estimate;
  const bool directed = estimate.scatter.directed();
  const std::vector<double> variances = correlation.diagonal();
  Evidence evidence{estimate, answer.model, std::nullopt};
  if (unit && !directed) evidence.analytic_entry_count = analytic_entry_count(variances, *unit);

  Findings findings{{apply_rule(rule, evidence)},
                    histogram_of_pairs(estimate.pairs(), kHistogramBins),
                    estimate_degrees(variances, unit.value_or(apparent_unit(variances, estimate))),
                    {},
                    is_beyond_length(estimate) ? std::nullopt : answer.model.record_factor()};
  // The formula counts weight, so for heavy links it asks for more pairs than a rank should hold.
  const double most_entries = std::max(4e6, 1e3 * estimate.nodes());
  for (const std::string_view other : {"auto", "analytic", "gap"}) {
    if (other != rule &&
        (other != "analytic" || evidence.analytic_entry_count.value_or(HUGE_VAL) < most_entries)) {
      findings.cuts.push_back(apply_rule(other, evidence));
    }
  }
  const LinkSelection& automatic = findings.cuts[rule == "auto" ? 0 : 1];
  findings.cuts.front().standard_errors =
      standard_errors_of(answer, findings.chosen().links, automatic);
  findings.contradictions = contradictions_in(answer, automatic);
  findings.warnings = warnings_about(answer, automatic, findings.record_factor);
  if (reaches_beyond_candidates(estimate, findings.chosen())) {
    findings.warnings.add({NoteKind::kBeyondCandidates,
                           "`threshold {}` chose among the screen's candidates only; other pairs "
                           "have weights as large, but stand out less from their noise",
                           rule});
  }
  return findings;
}

}  // namespace noise2net::inference
