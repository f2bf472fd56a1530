#include "inference/estimators/inverse/inverse.hpp"
#include "inference/statistics.hpp"
#include "inference/tuning/estimators.hpp"
#include "noise2net/linalg/pseudo_inverse.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {
namespace {

/// Returns the nodes that the others determine, or that are the mean of all.
std::vector<int> dependent_nodes(const Correlation& correlation, const linalg::Matrix& inverse) {
  const std::vector<double> precisions = linalg::diagonal(inverse);
  const std::vector<double>& steps = correlation.mean_square_steps;
  const double usual = sum_of(steps) / inverse.size();
  std::vector<int> nodes;
  for (int node = 0; node < std::ssize(steps); ++node) {
    const bool is_the_mean = steps[node] < 1e-8 * usual;
    const bool is_determined = precisions[node] * steps[node] / 2 > tuning::kDependentNode;
    if (is_the_mean || is_determined) nodes.push_back(node);
  }
  return nodes;
}

/// Classifies the common mode and, if it is held, makes the pseudo-inverse Q the plain inverse. By
/// the Schur complement that is Q + w w^T / s, where u is the nodes' covariance with their mean,
/// w = 1 / N - Q u, and s is the mean's variance given the nodes' departures from it.
CommonMode add_common_mode(const Correlation& correlation, linalg::Matrix& inverse, bool always) {
  const double nodes = inverse.size();
  std::vector<double> w = linalg::multiply(inverse, correlation.mean_covariances);
  // Rounding takes s to zero, or below, if one channel is a combination of others.
  const double s = std::max(correlation.mean_variance - dot(w, correlation.mean_covariances),
                            1e-12 * correlation.mean_variance);
  for (double& entry : w) entry = 1 / nodes - entry;
  const double trace = linalg::trace(inverse);
  const double stiffness = 1 / (s * trace);
  const double effect = stiffness * nodes * dot(w, w);

  CommonMode mode = CommonMode::kHeld;
  if (!(s > 0) || correlation.lacks_mean(trace)) {
    mode = CommonMode::kRemoved;
  } else if (!always && stiffness < tuning::kFreeStiffness && effect < tuning::kFreeEffect) {
    mode = CommonMode::kFree;
  }
  parallel::broadcast(inverse.comm(), mode);
  if (mode == CommonMode::kHeld) {
    inverse.for_each([&](int row, int column, double& value) { value += w[row] * w[column] / s; });
  }
  return mode;
}

}  // namespace

Estimate estimate_laplacian(const Correlation& correlation, std::string_view solver,
                            Inverse choice) {
  linalg::PseudoInverse inverse = linalg::pseudo_inverse(correlation.matrix, solver);
  CommonMode mode = CommonMode::kFree;
  if (choice != Inverse::kPseudo && !correlation.mean_covariances.empty()) {
    mode = add_common_mode(correlation, inverse.matrix, choice == Inverse::kPlain);
  }
  const StandardErrors scatter = scatter_of(correlation, inverse.matrix);
  const EstimateInfo workings{.solver = inverse.solver,
                              .rank = inverse.rank + (mode == CommonMode::kHeld ? 1 : 0),
                              .residual = inverse.residual,
                              .common_mode = mode,
                              .has_baseline = mode == CommonMode::kRemoved};
  const std::vector<int> dependent = dependent_nodes(correlation, inverse.matrix);
  return {std::move(inverse.matrix), scatter, workings, std::nullopt, {}, dependent};
}

Estimate inverse_of(const Task& task) {
  task.progress("inverting", 0);
  Estimate estimate =
      estimate_laplacian(task.correlation, task.plan.solver->name, task.circumstances.inverse);
  task.mark_baseline(estimate.workings);
  estimate.prior = task.plan.prior;
  if (estimate.workings.rank < full_rank(estimate)) {
    estimate.warnings.add(
        {NoteKind::kNumerics,
         "the correlation matrix has rank {}, not {}: there are too few samples, or "
         "some nodes have no noise of their own, so the links cannot be trusted",
         estimate.workings.rank, full_rank(estimate)});
  }
  return estimate;
}

Estimator pinv_estimator() {
  return {.name = "pinv",
          .estimate = [](const Task& task) { return with_link_model(inverse_of(task)); },
          .summary = [](const EstimateInfo& workings) -> std::string {
            return workings.common_mode == CommonMode::kHeld ? "the plain inverse"
                                                             : "the pseudo-inverse";
          },
          .options = {"solver"}};
}

}  // namespace noise2net::inference
