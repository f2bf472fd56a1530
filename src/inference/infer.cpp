#include "noise2net/inference/infer.hpp"

#include <algorithm>
#include <numeric>

#include "noise2net/linalg/pseudo_inverse.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::inference {
namespace {

std::vector<std::string> warnings_about(const Estimate& estimate, const LinkModel& model,
                                        const Cut& automatic) {
  constexpr double kErrorsWorthAWarning = 0.5;
  std::vector<std::string> warnings;
  const int nodes = estimate.laplacian.size();
  const int full_rank = estimate.common_mode == CommonMode::kHeld ? nodes : nodes - 1;
  if (estimate.rank < full_rank) {
    warnings.push_back(
        fmt::format("the correlation matrix has rank {}, not {}: there are too few samples, or "
                    "some nodes have no noise of their own, so the links cannot be trusted",
                    estimate.rank, full_rank));
  }
  if (!model.sees_links()) {
    warnings.emplace_back(
        "no link stands out from the noise: there is none, more data is needed, or nearly all "
        "pairs are linked alike");
  } else if (automatic.expected_false_links + automatic.expected_missed_links >=
             kErrorsWorthAWarning) {
    warnings.push_back(fmt::format(
        "the peaks overlap: expect about {:.1f} false and {:.1f} missed links; more data is needed "
        "for a clean answer",
        automatic.expected_false_links, automatic.expected_missed_links));
  }
  constexpr int kFewestToDoubt = 8;
  if (nodes >= kFewestToDoubt &&
      static_cast<double>(automatic.links.size()) > 0.375 * nodes * (nodes - 1)) {
    warnings.emplace_back(
        "most pairs look linked; strong measurement noise, or a signal that is common to all "
        "nodes, can look the same");
  }
  return warnings;
}

/// The unit that the estimate was scaled by, roughly: L_ii C_ii / unit is near 1 + 1 / <k>.
double apparent_unit(std::span<const double> variances, const Estimate& estimate) {
  const std::vector<double> strengths = linalg::diagonal(estimate.laplacian);
  const double total = std::accumulate(strengths.begin(), strengths.end(), 0.0);
  double precisions = 0;
  for (const double variance : variances) precisions += variance > 0 ? 1 / variance : 0;
  return total / precisions / (1 + static_cast<double>(variances.size()) / total);
}

}  // namespace

void check_method(const Method& method, int nodes) {
  if (method.estimator != "auto" && method.estimator != "pinv") {
    throw bad_input("--estimator cannot be '{}'; this version has auto and pinv", method.estimator);
  }
  linalg::solver_matrices(method.solver);
  check_rule(method.threshold, nodes);
}

double typical_weight(const Estimate& estimate) {
  std::vector<double> weights;
  for (const graph::Link& link : apply_rule("auto", {estimate, LinkModel(estimate), {}}).links) {
    weights.push_back(link.weight);
  }
  if (weights.empty()) weights = linalg::diagonal(estimate.laplacian);
  std::ranges::sort(weights);
  return weights[weights.size() / 2];
}

Findings find_links(const Correlation& correlation, const Estimate& estimate,
                    const std::string& rule, std::optional<double> unit) {
  constexpr int kHistogramBins = 240;
  const std::vector<double> variances = linalg::diagonal(correlation.matrix);
  const LinkModel model(estimate);
  Evidence evidence{estimate, model, std::nullopt};
  if (unit) evidence.analytic_entry_count = analytic_entry_count(variances, *unit);

  Findings findings{{apply_rule(rule, evidence)},
                    histogram_of_pairs(estimate.laplacian, kHistogramBins),
                    estimate_degrees(variances, unit.value_or(apparent_unit(variances, estimate))),
                    {}};
  for (const std::string_view other : {"auto", "analytic", "gap"}) {
    if (other != rule && (unit || other != "analytic")) {
      findings.cuts.push_back(apply_rule(other, evidence));
    }
  }
  findings.warnings = warnings_about(estimate, model, findings.cuts[rule == "auto" ? 0 : 1]);
  return findings;
}

}  // namespace noise2net::inference
