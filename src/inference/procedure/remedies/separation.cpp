// For common inputs and repulsive links.
#include "inference/procedure/remedy.hpp"
#include "inference/tuning/choice.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::inference {
namespace {

void allow_repulsion(Plan& plan, const Diagnosis& diagnosis) {
  // The causes of these tests make unlinked pairs look repulsive too.
  constexpr auto kMimics = std::to_array<TestName>(
      {"locking", "tails", "colour", "rhythm", "drift", "direction", "scales", "shared"});
  plan.may_repel =
      std::ranges::none_of(kMimics, [&](TestName test) { return fails(diagnosis.check, test); });
}

Decision judge_separation(const Comparison& comparison) {
  const Merit& trial = comparison.trial;
  const bool helps =
      trial.common_inputs > 0 && trial.is_as_good_as(comparison.best.value_or(Merit{}));
  if (trial.is_degenerate || !(helps || trial.has_repulsion)) {
    return {.is_final = comparison.best && comparison.best->has_repulsion};
  }
  const std::string inputs = "separated " + text::counted(trial.common_inputs, "common input");
  if (!trial.has_repulsion) return {true, inputs};
  // The later remedies cannot see repulsive links. Beside inputs, those are in doubt.
  return {
      true,
      (trial.common_inputs > 0 ? inputs + ", and " : "") + "gave repulsive links negative weights",
      trial.common_inputs == 0};
}

}  // namespace

Remedy separation_remedy() {
  return {.estimator = "separated",
          .applies =
              [](const Diagnosis& diagnosis, const auto& /*best*/) {
                return !diagnosis.law_is_known &&
                       diagnosis.samples_per_node >= tuning::kSamplesPerNodeToSeparate;
              },
          .judge = judge_separation,
          .adjust = allow_repulsion,
          .serves_directed = false};
}

}  // namespace noise2net::inference
