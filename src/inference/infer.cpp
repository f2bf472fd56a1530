#include "noise2net/inference/infer.hpp"

#include "noise2net/linalg/pseudo_inverse.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::inference {
namespace {

std::vector<std::string> warnings_about(const Estimate& estimate, const LinkModel& model,
                                        const Cut& automatic) {
  constexpr double kErrorsWorthAWarning = 0.5;
  std::vector<std::string> warnings;
  const int full_rank = estimate.laplacian.size() - 1;
  if (estimate.rank < full_rank) {
    warnings.push_back(
        fmt::format("the correlation matrix has rank {}, not {}: there are too few independent "
                    "samples for this "
                    "many nodes, and the links cannot be trusted",
                    estimate.rank, full_rank));
  }
  if (!model.sees_links()) {
    warnings.emplace_back(
        "no link stands out from the noise: there is none, or more data is needed");
  } else if (automatic.expected_false_links + automatic.expected_missed_links >=
             kErrorsWorthAWarning) {
    warnings.push_back(fmt::format(
        "the peaks overlap: expect about {:.1f} false and {:.1f} missed links; more data is needed "
        "for a clean answer",
        automatic.expected_false_links, automatic.expected_missed_links));
  }
  return warnings;
}

}  // namespace

void check_method(const Method& method, int nodes) {
  if (method.estimator != "auto" && method.estimator != "pinv") {
    throw bad_input("--estimator cannot be '{}'; this version has auto and pinv", method.estimator);
  }
  linalg::solver_matrices(method.solver);
  check_rule(method.threshold, nodes);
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
                    estimate_degrees(variances, unit.value_or(1)),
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
