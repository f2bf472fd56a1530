#include "inference/procedure/parts/part_solver.hpp"

#include "inference/procedure/block_errors.hpp"
#include "inference/tuning/choice.hpp"
#include "inference/tuning/differences.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {

std::vector<Reading> SolvedPart::readings(std::span<const graph::Link> pairs) const {
  std::vector<Reading> all = readings_of(answer, pairs);
  for (Reading& reading : all) reading = Conversion{1, scale_variance}.of(reading);
  return all;
}

PartSolver::PartSolver(const Task& task, const SolveSettings& settings, const Solution& pooled,
                       std::span<const Part> parts)
    : task_(task),
      settings_(settings),
      pooled_(pooled),
      source_(on_one_team(task.replay->source)),
      settled_(task, pooled.plan, pooled.estimate) {
  if (takes_remedy()) prefer_usual_estimator(parts);
  if (settled_.plan.estimator->name == "auto") settle_auto(parts);
}

// Parts that differ fail the check together, although each fits the model, and a remedy would cost
// them the units of their weights. Short parts pass more easily, so the links must agree too.
void PartSolver::prefer_usual_estimator(std::span<const Part> parts) {
  std::optional<Answer> usual = if_data_allows([&] { return estimate_network(task_); });
  if (!usual) return;
  const Score agreement = overlap(links_of(*usual), links_of(pooled_), usual->estimate);
  if (usual->estimate.scatter.directed() != pooled_.estimate.scatter.directed() ||
      agreement.f1() < tuning::kMuchTheSameLinks) {
    return;
  }
  measure_noise(*usual, task_.correlation, settings_.statistics.steps);
  own_reference_ = std::move(usual);
  const SettledChoices for_remedy =
      std::exchange(settled_, {task_, task_.plan, own_reference_->estimate});
  int passes = 0;
  for (const Part* part : {&parts.front(), &parts[parts.size() / 2], &parts.back()}) {
    const std::optional<SolvedPart> solved = if_data_allows([&] { return solve_alone(*part); });
    passes +=
        solved && solved->answer.estimate.check.verdict == ModelCheck::Verdict::kPassed ? 1 : -1;
  }
  if (passes > 0) return;
  own_reference_.reset();
  settled_ = for_remedy;
}

// Both estimators that `auto` chooses from have the same scale. The fit suits short records, but is
// slower, so one part that is not quite clean must not put all others to that cost.
void PartSolver::settle_auto(std::span<const Part> parts) {
  const Part& shortest =
      *std::ranges::min_element(parts, {}, [](const Part& part) { return part.extent().samples; });
  std::string name = reference().estimate.workings.estimator;
  const Plan automatic = settled_.plan;
  const auto trial_by = [&](std::string_view estimator) {
    settled_.asked = settled_.plan = automatic.with_estimator(estimator);
    return if_data_allows([&] { return solve_alone(shortest); });
  };
  const auto inverse_suffices = [&] {
    const std::optional<SolvedPart> solved = trial_by("pinv");
    return solved && solved->answer.model.sees_links() && !is_degenerate(solved->answer.estimate) &&
           solved->answer.model.outlook().errors < tuning::kErrorsWorthFittingParts;
  };
  if (name == "pinv" && !inverse_suffices()) {
    if (const auto solved = trial_by("auto")) name = solved->answer.estimate.workings.estimator;
  }
  settled_.asked = settled_.plan = automatic.with_estimator(name);
}

SolvedPart PartSolver::solve_alone(const Part& part) const {
  const Progress silent = [](std::string_view, double) {};
  PartSource source(source_, part);
  Preparation preparation = task_.replay->preparation;
  preparation.facts = survey_of(source);
  if (std::ranges::count(preparation.facts, 0, &ChannelFacts::steps) > 0) {
    throw bad_input("a channel is constant or missing in it");
  }
  const Replay replay{task_.replay->grid, source, preparation};
  SampleChain chain = replay.surveyed(settled_.asked.sums());
  chain.gather_statistics(source.extent());
  replay.feed(chain);
  Correlation sums = std::move(*chain.sums()).finish();
  const Task task{sums, settled_.asked, settled_.circumstances, silent, &replay};
  Solution answer{estimate_by(task, settled_.plan), settled_.plan};
  Estimate& estimate = answer.estimate;
  if (lacks_rank(estimate)) throw bad_input("its covariance matrix has no inverse");
  estimate.check =
      takes_remedy() ? pooled_.estimate.check : check_of(task, chain.statistics(), &answer);
  estimate.check.repeatability.reset();
  estimate.check.common_inputs.clear();
  estimate.yardstick.scheme_steps = reference().estimate.yardstick.scheme_steps;
  measure_noise(answer, sums);
  measure_block_errors(task, answer, settings_.available_bytes);
  return {std::move(sums), std::move(answer), 0};
}

Conversion PartSolver::conversion_of(const Answer& part) const {
  const Estimate& whole = reference().estimate;
  if (whole.workings.units != "relative") return {};
  if (whole.yardstick.factor == 0) {
    const std::vector<graph::Link> links = links_of(reference()).links;
    return conversion_by_links(readings_of(part, links), readings_of(reference(), links));
  }
  Yardstick anchor = whole.yardstick;
  anchor.noise_error = 0;  // it moves all parts alike
  if (!part.estimate.check.failed()) anchor.noise_doubt = 0;
  return conversion_by_noise(part.estimate.yardstick, anchor);
}

SolvedPart PartSolver::solve(const Part& part) const {
  SolvedPart solved = solve_alone(part);
  Conversion conversion = conversion_of(solved.answer);
  parallel::broadcast(solved.sums.comm(), conversion);
  rescale(solved.answer.estimate, conversion.factor);
  solved.answer.model.rescale(conversion.factor);
  solved.answer.estimate.yardstick = reference().estimate.yardstick;
  solved.scale_variance = conversion.variance;
  return solved;
}

}  // namespace noise2net::inference
