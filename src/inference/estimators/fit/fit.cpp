#include "noise2net/inference/fit.hpp"

#include <cmath>

#include "inference/estimators/fit/fit_state.hpp"

namespace noise2net::inference {

std::optional<DistributedFit> distributed_fit(const Correlation& correlation,
                                              const FitChoices& choices,
                                              const std::function<void(double)>& progress) {
  const parallel::Communicator& comm = correlation.matrix.comm();
  const std::vector<double> variances = linalg::diagonal(correlation.matrix);
  check_fluctuation(variances);
  CommonMode mode = mode_to_fit(correlation, variances, choices.inverse);
  std::vector<double> noises = choices.noises;
  Terms terms{.noises = noises, .penalty = choices.penalty, .prior = choices.prior.get()};
  terms.noises.resize(variances.size(), 1);
  if (mode == CommonMode::kHeld) {
    terms.leaks = choices.signed_leaks ? Terms::Leaks::kSigned : Terms::Leaks::kPositive;
  }
  const auto ownership = parallel::consecutive_ownership(comm, correlation.matrix.size());
  FitState fit{correlation, std::move(terms), PairList(comm, ownership, {})};
  // In an empty network all slopes are equal, so the first list is of the most correlated pairs.
  fit.slopes.for_each([&](int i, int j, double& value) {
    value = -2 - value / std::sqrt(variances[i]) / std::sqrt(variances[j]);
  });
  if (!converge(fit, choices, progress)) return std::nullopt;

  const bool learns_noise = !choices.equal_noise && noises.empty();
  if (learns_noise) noises = unequal_noises(correlation, fit.local_variances);
  parallel::broadcast(comm, noises);  // hosts may round exp and log differently
  if (noises != choices.noises) {
    fit.terms.noises = noises;
    fit.find_slopes();
    if (!converge(fit, choices, progress)) return std::nullopt;
  }

  const std::vector<double> leaks = fit.leaks();
  const bool has_limits = choices.prior && choices.prior->allowed();
  linalg::Matrix unconstrained = has_limits ? fit.slopes.clone() : std::move(fit.slopes);
  if (fit.is_held()) mode = mode_after_fit(choices.inverse, leaks, fit.diagonal);
  unconstrain(correlation, fit.laplacian(), fit.diagonal, leaks, fit.local_variances,
              unconstrained);
  StandardErrors scatter = scatter_of(correlation, unconstrained);
  scatter.noises = std::move(noises);
  // The evidence for a link is sharper if all pairs may take up sampling noise, and only then can
  // it contradict the prior. So the prior comes in after that.
  if (has_limits && !limit_to_allowed_pairs(fit, choices, scatter, unconstrained, progress)) {
    return std::nullopt;
  }
  std::vector<linalg::Entry> laplacian = fit.laplacian();
  const EstimateInfo workings{.estimator = "fit",
                              .residual = fit.descent.residual,
                              .common_mode = mode,
                              .has_baseline = mode == CommonMode::kRemoved,
                              .iterations = fit.descent.steps};
  if (choices.penalty == 0) scatter.shortfall = shortfall_of_links(fit, scatter);
  return DistributedFit{std::move(laplacian), std::move(unconstrained), std::move(scatter),
                        workings, std::move(fit.diagonal)};
}

std::optional<Fit> fit_laplacian(const Correlation& correlation, const FitChoices& choices,
                                 const std::function<void(double)>& progress) {
  std::optional<DistributedFit> fit = distributed_fit(correlation, choices, progress);
  if (!fit) return std::nullopt;
  return Fit{linalg::gathered(correlation.matrix.comm(), fit->laplacian, correlation.matrix.size()),
             std::move(fit->unconstrained), std::move(fit->scatter), std::move(fit->workings)};
}

Estimate as_estimate(Fit fit) {
  Estimate estimate =
      as_estimate(DistributedFit{{}, std::move(fit.unconstrained), fit.scatter, fit.workings});
  linalg::add(estimate.laplacian, fit.laplacian);
  return estimate;
}

Estimate as_estimate(DistributedFit fit) {
  linalg::Matrix laplacian(fit.unconstrained.grid(), fit.unconstrained.size(),
                           fit.unconstrained.block());
  linalg::add(laplacian, fit.laplacian);
  Estimate estimate{std::move(laplacian), std::move(fit.scatter), fit.workings,
                    std::move(fit.unconstrained)};
  estimate.node_noise = estimate.scatter.noises;
  if (fit.workings.residual > kFitTolerance && fit.workings.iterations >= Descent::kMostSteps) {
    estimate.warnings.add(
        {NoteKind::kNumerics,
         "the fit stopped after {} steps with a residual of {:.1e}, short of {:.0e}",
         fit.workings.iterations, fit.workings.residual, kFitTolerance});
  }
  return estimate;
}

}  // namespace noise2net::inference
