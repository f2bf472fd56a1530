#include "inference/estimators/fit/fit_estimator.hpp"

#include "inference/statistics.hpp"
#include "inference/tuning/estimators.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::inference {

// The sampling error of a slope is about 2 over the root of the number of samples.
void allow_rough_fit(FitChoices& choices, const Plan& plan, double samples) {
  constexpr int kStepsToPolish = 300;  // where the model holds, a fit seldom needs more
  if (samples > 0) {
    choices.rough_tolerance = tuning::kShareOfErrorLeftByFit * 2 / std::sqrt(samples);
  }
  choices.patience = plan.is_rough ? 0 : kStepsToPolish;
}

std::optional<ModelledFit> fit_of(const Task& task, double most_weights) {
  constexpr int kRounds = 4;
  FitChoices choices{task.circumstances.inverse, task.plan.method.equal_noise, most_weights};
  choices.prior = task.plan.prior;
  // A fit that the user has named is exact.
  if (task.plan.is_rough || task.plan.estimator->name != "fit") {
    allow_rough_fit(choices, task.plan, static_cast<double>(task.correlation.samples));
  }
  const auto solve = [&](const FitChoices& with) -> std::optional<ModelledFit> {
    std::optional<DistributedFit> fit = distributed_fit(
        task.correlation, with, [&](double fraction) { task.progress("fitting", fraction); });
    if (!fit) return std::nullopt;
    task.mark_baseline(fit->workings);
    LinkModel model(fit->unconstrained, fit->scatter, fit->workings, choices.prior);
    return ModelledFit{std::move(*fit), std::move(model)};
  };
  std::optional<ModelledFit> best = solve(choices);
  if (!best || choices.equal_noise ||
      median_of(best->fit.scatter.memories) > tuning::kMemoryForNoiseFromSteps) {
    return best;
  }
  std::optional<ModelledFit> trial;
  for (int round = 0; round < kRounds && !is_clean(best->model); ++round) {
    const ModelledFit& last = trial ? *trial : *best;
    choices.noises =
        noises_from_weights(last.fit, last.model, trial ? 0 : tuning::kHarmlessWeightCovariance);
    parallel::broadcast(task.correlation.comm(), choices.noises);
    if (choices.noises.empty()) break;
    trial.reset();
    trial = solve(choices);
    if (!trial) break;
  }
  // Weights can differ from node to node for other reasons, so the trial must prove itself.
  const bool is_better = trial && expects_fewer_errors(trial->model, best->model);
  return is_better ? std::move(trial) : std::move(best);
}

Answer as_answer(ModelledFit fitted) {
  return {as_estimate(std::move(fitted.fit)), std::move(fitted.model)};
}

Estimator fit_estimator() {
  return {.name = "fit",
          .estimate = [](const Task& task) { return as_answer(*fit_of(task, HUGE_VAL)); },
          .summary =
              [](const EstimateInfo& workings) {
                return fmt::format("{}, residual {:.1e}",
                                   text::counted(workings.iterations, "step"), workings.residual);
              },
          .options = {"equal-noise"},
          .assumes_attraction = true,
          .has_unconstrained = true,
          .matrices = 2,
          // The list of pairs, a strip of it, and its moments.
          .bytes_per_node = 24'000 + MatrixMoments::kMostBytesPerNode,
          // The work depends on the data. Ten products with 50 entries in a row are usual.
          .flops = [](double nodes) { return 1000 * nodes * nodes; }};
}

}  // namespace noise2net::inference
