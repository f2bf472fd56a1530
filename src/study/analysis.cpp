#include "study/analysis.hpp"

#include <fmt/core.h>

#include <algorithm>

namespace noise2net::study {
namespace {

std::vector<double> spread_out(std::span<const double> values, std::span<const int> nodes,
                               int all_nodes) {
  std::vector<double> all(all_nodes);
  for (std::size_t i = 0; i < nodes.size(); ++i) all[nodes[i]] = values[i];
  return all;
}

}  // namespace

inference::Estimate invert(const inference::Correlation& correlation, double unit,
                           const std::string& solver, Circumstances circumstances,
                           const Observer& observer) {
  constexpr double kUnlockedVariance = 1;  // phases spread evenly round the circle have pi^2 / 3
  observer.progress("inverting", 0);
  inference::Estimate estimate =
      inference::estimate_laplacian(correlation, unit, solver, circumstances.inverse);
  if (estimate.solver != solver) {
    observer.note(fmt::format("the matrix is too ill-conditioned for {}, so {} took over", solver,
                              estimate.solver));
  }
  std::vector<double> variances = linalg::diagonal(correlation.matrix);
  std::ranges::sort(variances);
  const bool unlocked = circumstances.phases && variances[variances.size() / 2] > kUnlockedVariance;
  if (unlocked)
    observer.warn(
        "the phases spread round the whole circle, so they may not be locked as the method "
        "assumes; unwrapped ones must be in radians");
  if (estimate.common_mode == inference::CommonMode::kFree) {
    estimate.has_baseline = unlocked || circumstances.measurement_noise;
  }
  return estimate;
}

Analysis analyse(const inference::Correlation& correlation, const inference::Estimate& estimate,
                 const std::string& rule, std::optional<double> unit, std::span<const int> nodes,
                 int all_nodes, const graph::Graph* truth, const Observer& observer) {
  Analysis analysis{inference::find_links(correlation, estimate, rule, unit),
                    {},
                    estimate.rank,
                    estimate.residual,
                    estimate.solver,
                    estimate.common_mode,
                    estimate.has_baseline,
                    {spread_out(estimate.scatter.amplitudes, nodes, all_nodes),
                     spread_out(estimate.scatter.memories, nodes, all_nodes)}};
  inference::Findings& findings = analysis.findings;
  for (const std::string& warning : findings.warnings) observer.warn(warning);
  findings.degrees = spread_out(findings.degrees, nodes, all_nodes);
  for (inference::Cut& cut : findings.cuts) {
    for (graph::Link& link : cut.links)
      link = {nodes[link.source], nodes[link.target], link.weight};
    if (truth != nullptr) analysis.scores.push_back(inference::score(cut.links, *truth));
  }
  return analysis;
}

}  // namespace noise2net::study
