#include "inference/answers/compare.hpp"

#include "inference/moments/step_covariances.hpp"
#include "inference/tuning/check.hpp"

namespace noise2net::inference {

Merit merit_of(const Answer& answer) {
  const auto& [estimate, model] = answer;
  const LinkModel::Outlook outlook = model.outlook();
  const auto pairs =
      static_cast<double>(pairs_among(estimate.nodes(), estimate.scatter.directed()));
  return {.f1 = model.sees_links() && !is_degenerate(estimate) ? outlook.f1 : 0,
          .errors = outlook.errors,
          .linked_share = model.expected_links_outside({}) / pairs,
          .common_inputs = static_cast<int>(estimate.check.common_inputs.size()),
          .has_repulsion = estimate.workings.has_repulsion,
          .is_degenerate = is_degenerate(estimate)};
}

double clustering(const LinkSelection& selection, int nodes) {
  std::vector<std::vector<int>> neighbours(nodes);
  for (const graph::Link& link : selection.links) {
    neighbours[link.source].push_back(link.target);
    neighbours[link.target].push_back(link.source);
  }
  std::vector<int> last_met_by(nodes, -1);
  double paths = 0;
  double closed = 0;
  for (const int node : spread_over(nodes, tuning::kFollowedNodes)) {
    for (const int neighbour : neighbours[node]) last_met_by[neighbour] = node;
    for (const int neighbour : neighbours[node]) {
      paths += static_cast<double>(neighbours[node].size() - 1);
      for (const int next : neighbours[neighbour]) closed += last_met_by[next] == node ? 1 : 0;
    }
  }
  return paths > 0 ? closed / paths : 0;
}

Score overlap(const LinkSelection& links, const LinkSelection& reference, const Estimate& like) {
  const bool directed = like.scatter.directed();
  return score(links.links, {std::vector<std::string>(like.nodes()), reference.links, directed},
               directed);
}

}  // namespace noise2net::inference
