#include "inference/answers/compare.hpp"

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

Score overlap(const LinkSelection& links, const LinkSelection& reference, const Estimate& like) {
  const bool directed = like.scatter.directed();
  return score(links.links, {std::vector<std::string>(like.nodes()), reference.links, directed},
               directed);
}

}  // namespace noise2net::inference
