#include "study/ensemble/stages.hpp"

#include <algorithm>
#include <cmath>

#include "inference/tuning/estimators.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "study/pipeline/departures.hpp"

namespace noise2net::study {
namespace {

/// Rounds the end of a stage up to a coarse grid, so that rounding errors in the sums, which depend
/// on the ranks, move no stage.
std::int64_t rounded(double times, std::int64_t most_times) {
  constexpr double kStepsInOctave = 8;
  const double on_grid = std::exp2(std::ceil(std::log2(times) * kStepsInOctave) / kStepsInOctave);
  return static_cast<std::int64_t>(std::min(std::ceil(on_grid), static_cast<double>(most_times)));
}

/// Without links, or with a warning, the expected errors mean nothing.
bool can_judge_errors(const inference::Answer& answer) {
  return answer.model.sees_links() && answer.estimate.warnings.empty();
}

}  // namespace

std::int64_t Stages::first(const Plan& plan, const Experiment& experiment) const {
  constexpr double kFewestTimes = 32;  // each replica's mean is estimated too
  const int nodes = experiment.graph.nodes();
  const double samples = plan.costs().first_stage(nodes - count_hidden(experiment.options, nodes));
  return rounded(std::max(samples / experiment.options.dynamics.replicas, kFewestTimes),
                 most_times);
}

bool Stages::is_clear(const inference::Answer& answer) const {
  const bool may_be_clear = can_judge_errors(answer) && answer.model.outlook().errors < 2 * target;
  const parallel::Communicator& comm = answer.estimate.comm();
  if (parallel::any(comm, !may_be_clear)) return false;
  const inference::LinkSelection cut = inference::links_of(answer);
  return !parallel::any(comm, cut.expected_false_links + cut.expected_missed_links >= target);
}

std::optional<std::int64_t> Stages::next(std::int64_t times,
                                         const inference::Answer* answer) const {
  // After a failed check, each stage goes over all samples again for the remedies.
  const double least_growth = answer != nullptr && answer->estimate.check.failed() ? 2 : 1.25;
  constexpr double kMostGrowth = 4;
  if (answer != nullptr && is_clear(*answer)) return std::nullopt;
  double growth = kMostGrowth;
  if (answer != nullptr && can_judge_errors(*answer)) {
    growth = parallel::from_root(answer->estimate.comm(), [&] {
      // The peaks' overlap falls fast, but the chance of a weak link that hides among the unlinked
      // pairs only as 1 / samples. Beside a large overlap, that chance cannot be judged.
      constexpr double kMargin = 1.2;
      constexpr double kMostForWeakLinks = 2.5;
      return std::max(
          *answer->model.factor_for_errors(target / 2),
          std::min(kMargin * answer->model.outlook().errors / target, kMostForWeakLinks));
    });
  }
  return rounded(static_cast<double>(times) * std::clamp(growth, least_growth, kMostGrowth),
                 most_times);
}

std::vector<std::array<int, 2>> Stages::likely_pairs(const inference::Answer* answer) {
  std::vector<std::array<int, 2>> pairs;
  if (answer == nullptr || !can_judge_errors(*answer)) return pairs;
  answer->estimate.pairs().for_each([&](const graph::Link& pair) {
    if (answer->model.exceeds(pair, inference::tuning::kProbabilityToFit)) {
      pairs.push_back({pair.source, pair.target});
    }
  });
  return pairs;
}

Plan Stages::for_checks(const Plan& plan, bool noise_is_equal) {
  Plan cheaper = plan.for_comparison();
  cheaper.is_rough = false;  // the last check's answer may be the run's
  // "auto" takes the pseudo-inverse if that is clear, and a fit could only lower the errors. But
  // unequal noise gives the pseudo-inverse a bias that no length of record removes.
  return plan.method.estimator == "auto" && noise_is_equal ? cheaper.with_estimator("pinv")
                                                           : cheaper;
}

}  // namespace noise2net::study
