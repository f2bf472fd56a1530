#include "inference/check/remedies.hpp"

#include "inference/check/tests.hpp"
#include "inference/estimators/common_inputs.hpp"
#include "inference/estimators/lagged/forms.hpp"
#include "inference/statistics.hpp"
#include "noise2net/inference/lagged.hpp"
#include "noise2net/inference/score.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::inference {
namespace {

/// A way from samples to an answer, which can be taken again on half of them.
using Recipe = std::function<Answer(Span)>;

std::optional<Answer> attempt(const Recipe& recipe, Span span = Span::kWhole) {
  return if_data_allows([&] { return recipe(span); });
}

/// Scores one answer's links against the other's.
Score compared(const Answer& one, const Answer& other) {
  const bool directed = one.estimate.scatter.directed();
  const graph::Graph reference{std::vector<std::string>(one.estimate.laplacian.size()),
                               links_of(other).links, directed};
  return score(links_of(one).links, reference, directed);
}

double expected_f1(const Answer& answer) {
  const Estimate& estimate = answer.estimate;
  const bool is_spoilt = !estimate.workings.solver.empty() && is_degenerate(estimate);
  return answer.model.sees_links() && !is_spoilt ? answer.model.outlook().f1 : 0;
}

/// Partial coherence takes the usual pair to be unlinked, and so cannot judge such a network. If
/// nearly all pairs look linked, a shared signal is likelier.
bool is_dense(const Answer& answer) {
  const Estimate& estimate = answer.estimate;
  const double share =
      answer.model.expected_links_outside({}) /
      static_cast<double>(pairs_among(estimate.laplacian.size(), estimate.scatter.directed()));
  return share > 0.3 && share < 0.75;
}

Answer by_sines(const Replay& replay, Span span, const Plan& plan, const RecordingInfo& known) {
  Estimate estimate = estimate_from_sines(replay, span);
  const auto finish = plan.estimator->directed ? with_link_model : without_directions;
  return in_units(finish(std::move(estimate)), Units::kRates, known);
}

/// Goes through the remedies for a failed check, and keeps the best answer.
class Treatment {
 public:
  Treatment(const Correlation& correlation, const Plan& plan, const RecordingInfo& known,
            const Replay* replay, const Progress& progress, ModelCheck check)
      : correlation_(correlation),
        plan_(plan),
        known_(known),
        replay_(replay),
        progress_(progress),
        check_(std::move(check)),
        recipe_([this](Span span) { return by_plan(plan_, span); }) {}

  /// `usual` is the answer of the plan as it stands, if it has one.
  std::optional<Answer> of(std::optional<Answer> usual) && {
    best_ = std::move(usual);
    if (plan_.estimator->adapts) {
      adapt();
    } else if (!plan_.estimator->uses_bands) {
      check_.remedy = worded("`estimator auto` would choose what suits such data");
    }
    if (!best_) return std::nullopt;
    // Those who ask for a plain estimator are spared further passes.
    if (replay_ != nullptr && (plan_.estimator->adapts || plan_.estimator->uses_bands)) {
      compare_halves();
    }
    check_.common_inputs = std::move(best_->estimate.check.common_inputs);
    best_->estimate.check = std::move(check_);
    return std::move(best_);
  }

 private:
  template <class Use>
  Answer with_moments(const Plan& plan, Span span, Use use) const {
    const bool has_them = span == Span::kWhole && (plan.lags() == 0 || plan_.lags() > 0) &&
                          (!plan.estimator->uses_bands || plan_.estimator->uses_bands);
    return has_them ? use(correlation_) : use(replay_->moments(plan, span));
  }
  Answer by_plan(const Plan& plan, Span span) const {
    return with_moments(plan, span, [&](const Correlation& moments) {
      return estimate_network(moments, plan, known_, progress_);
    });
  }
  Plan plan_for(std::string estimator) const {
    Method method = plan_.method;
    method.estimator = std::move(estimator);
    return Plan(method);
  }
  bool can_replay(std::string estimator) const {
    return replay_ != nullptr && replay_->has_room(plan_for(std::move(estimator)));
  }

  void adapt();
  void take(Answer answer, Recipe recipe, std::string remedy);
  void take_if_better(const Recipe& recipe, std::string remedy);
  Answer separated(const Correlation& moments, bool may_repel) const;
  bool try_separation();
  void try_coherence();
  void compare_halves();

  const Correlation& correlation_;
  const Plan& plan_;
  const RecordingInfo& known_;
  const Replay* replay_;
  const Progress& progress_;
  ModelCheck check_;
  std::optional<Answer> best_;
  Recipe recipe_;
};

void Treatment::adapt() {
  const bool directed = plan_.estimator->directed;
  // Another method would hide a channel that is made of others, and not cure it.
  if (best_ && is_degenerate(best_->estimate) && !best_->estimate.unconstrained &&
      !fails(check_, "scales")) {
    return;
  }
  if (fails(check_, "locking") && can_replay("spectral")) {
    take_if_better([this](Span span) { return by_sines(*replay_, span, plan_, known_); },
                   "regressed each phase's steps on the sines of its differences from the others");
    if (best_ && expected_f1(*best_) >= kDistinctPeaks) return;
  }
  if (!directed && try_separation()) return;
  if (!directed && fails(check_, "direction") && can_replay("lagged")) {
    const auto by_lags = [this](Span span) {
      return with_moments(plan_for("lagged"), span, [&](const Correlation& moments) {
        Estimate estimate = estimate_from_lags(
            moments, estimate_laplacian(moments, plan_.solver->name, known_.inverse));
        return in_units(without_directions(std::move(estimate)), Units::kRates, known_);
      });
    };
    take_if_better(
        by_lags,
        worded(
            "took the links from lagged covariances; `estimator lagged` gives their directions"));
  }
  if (can_replay("spectral")) {
    try_coherence();
  } else if (check_.remedy.empty() && correlation_.samples > 0) {
    check_.remedy = worded("`estimator spectral` may do better{}",
                           replay_ != nullptr ? ", but needs more memory than there is" : "");
  }
}

void Treatment::take(Answer answer, Recipe recipe, std::string remedy) {
  if (best_) answer.estimate.workings.common_mode = best_->estimate.workings.common_mode;
  best_ = std::move(answer);
  recipe_ = std::move(recipe);
  check_.remedy = std::move(remedy);
}

void Treatment::take_if_better(const Recipe& recipe, std::string remedy) {
  std::optional<Answer> answer = attempt(recipe);
  if (answer && (!best_ || expected_f1(*answer) > expected_f1(*best_))) {
    take(std::move(*answer), recipe, std::move(remedy));
  }
}

/// The inverse without the common inputs, and with repulsive links if they form a peak.
Answer Treatment::separated(const Correlation& moments, bool may_repel) const {
  Estimate inverse = estimate_laplacian(moments, plan_.solver->name, known_.inverse);
  inverse.check.common_inputs = separate_common_inputs(inverse, moments);
  Answer answer = with_link_model(std::move(inverse));
  const LinkSelection cut = links_of(answer);
  const WrongSigns wrong = count_wrong_signs(answer.estimate, cut);
  // What is left of an input gives a few pairs of hubs that sign.
  const double of_inputs = answer.estimate.check.common_inputs.empty()
                               ? 0
                               : 0.05 * static_cast<double>(cut.links.size());
  if (may_repel && wrong.strong > wrong.weak + of_inputs) {
    answer.estimate.workings.has_repulsion = true;
    answer = with_link_model(std::move(answer.estimate));
  }
  return in_units(std::move(answer), Units::kOfNoise, known_);
}

/// Returns whether it is sure of repulsive links, which the other remedies are blind to.
bool Treatment::try_separation() {
  const bool is_short =
      correlation_.samples > 0 && correlation_.samples < 2 * correlation_.matrix.size();
  if (is_short) return false;
  // These give unlinked pairs the same sign.
  constexpr std::array kMimics{"locking", "tails",     "colour", "rhythm",
                               "drift",   "direction", "scales"};
  const bool may_repel =
      std::ranges::none_of(kMimics, [&](auto test) { return fails(check_, test); });
  const Recipe recipe = [this, may_repel](Span span) {
    return with_moments(plan_, span,
                        [&](const auto& moments) { return separated(moments, may_repel); });
  };
  std::optional<Answer> answer = attempt(recipe);
  if (!answer || is_degenerate(answer->estimate)) return false;
  const auto inputs = std::ssize(answer->estimate.check.common_inputs);
  const bool repels = answer->estimate.workings.has_repulsion;
  const bool helps = inputs > 0 && expected_f1(*answer) > expected_f1(*best_) - 0.002;
  if (!repels && !helps) return false;
  std::string remedy = inputs > 0 ? "separated " + text::counted(inputs, "common input") : "";
  if (repels) {
    remedy += std::string(inputs > 0 ? ", and " : "") + "gave repulsive links negative weights";
  }
  take(std::move(*answer), recipe, remedy);
  return repels && inputs == 0;
}

// Partial coherence assumes the least, but loses the units of the weights. So an answer that rests
// on the model stays if it is as clear, and has much the same links: being clear is not enough,
// as a wrong model can be sure of a few links and blind to all others.
void Treatment::try_coherence() {
  constexpr double kMuchTheSame = 0.8;
  if (best_ && expected_f1(*best_) >= kDistinctPeaks && is_dense(*best_)) return;
  const Recipe recipe = [this](Span span) {
    Answer answer = by_plan(plan_for("spectral"), span);
    if (!plan_.estimator->directed) return answer;
    return with_moments(plan_, span, [&](const Correlation& moments) {
      return in_units(with_link_model(with_directions(std::move(answer.estimate), moments)),
                      Units::kRelative, known_);
    });
  };
  std::optional<Answer> answer = attempt(recipe);
  if (!answer) return;
  const double least_f1 = std::max(kDistinctPeaks, expected_f1(*answer) - 0.002);
  const auto agrees = [&] {
    const Score shared = compared(*best_, *answer);
    if (expected_f1(*answer) < kDistinctPeaks || best_->estimate.workings.has_repulsion) {
      return shared.srel() >= kMuchTheSame;
    }
    const double errors = best_->model.outlook().errors + answer->model.outlook().errors;
    return shared.f1() >= kMuchTheSame && static_cast<double>(shared.missed_links) < 2 + 2 * errors;
  };
  if (best_ && expected_f1(*best_) >= least_f1 && agrees()) {
    if (check_.remedy.empty()) {
      check_.remedy = "kept the usual estimate, as partial coherence finds much the same links";
    }
    return;
  }
  if (best_ && expected_f1(*best_) >= kDistinctPeaks) {
    answer->estimate.check.common_inputs = std::move(best_->estimate.check.common_inputs);
  }
  take(std::move(*answer), recipe, "took the links from partial coherence, which assumes less");
}

void Treatment::compare_halves() {
  const std::optional<Answer> first = attempt(recipe_, Span::kFirstHalf);
  if (!first) return;
  const std::optional<Answer> second = attempt(recipe_, Span::kSecondHalf);
  if (!second) return;
  const bool has_links = first->model.sees_links() || second->model.sees_links();
  if (has_links || best_->model.sees_links()) {
    check_.repeatability = has_links ? compared(*first, *second).f1() : 0;
  }
}

}  // namespace

Answer checked_answer(const Correlation& correlation, const Plan& plan, const RecordingInfo& known,
                      const Symptoms& symptoms, const Replay* replay, const Progress& progress) {
  const Estimator& estimator = *plan.estimator;
  std::optional<Answer> usual;
  std::exception_ptr refusal;
  try {
    usual = estimate_network(correlation, plan, known, progress);
  } catch (const Error& error) {
    if (!estimator.directed || error.kind() != ErrorKind::kData) throw;
    refusal = std::current_exception();  // another form may need no logarithm
  }
  progress("checking the model", 0);
  ModelCheck check;
  if (estimator.uses_bands) {
    // The tests are of a Laplacian, which coherences are not.
    const std::optional<Answer> plain = if_data_allows([&] {
      return estimate_network(correlation, Plan({.solver = "cholesky"}), known, progress);
    });
    check = check_model(correlation, plain ? &*plain : nullptr, symptoms, known, false);
    if (plain) usual->estimate.workings.common_mode = plain->estimate.workings.common_mode;
  } else {
    check =
        check_model(correlation, usual ? &*usual : nullptr, symptoms, known, estimator.directed);
  }
  if (!check.causes.empty()) {
    usual = Treatment(correlation, plan, known, replay, progress, check).of(std::move(usual));
  } else if (usual) {
    usual->estimate.check = std::move(check);
  }
  if (!usual) std::rethrow_exception(refusal);
  return std::move(*usual);
}

void allow_for_unlocked_phases(Answer& answer, const Correlation& correlation, const Plan& plan,
                               const RecordingInfo& known, const std::function<Replay()>& replay) {
  if (!known.phases || !plan.estimator->adapts) return;
  // A few stray nodes cost the undirected estimators only their own links.
  const std::vector<double> variances = linalg::diagonal(correlation.matrix);
  const double variance =
      plan.estimator->directed ? std::ranges::max(variances) : median_of(variances);
  if (!parallel::any(correlation.matrix.comm(), variance > kUnlockedVariance)) return;
  std::optional<Answer> better =
      if_data_allows([&] { return by_sines(replay(), Span::kWhole, plan, known); });
  if (better && expected_f1(*better) > expected_f1(answer)) answer = std::move(*better);
}

}  // namespace noise2net::inference
