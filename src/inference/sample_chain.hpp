#pragma once

#include "inference/check/probe.hpp"
#include "inference/conditioning/stage.hpp"
#include "inference/estimators/registry.hpp"
#include "noise2net/inference/lag_survey.hpp"

namespace noise2net::inference {

/// Gives an `Error` for stages that do not go together.
void check_conditioning(const Conditioning& conditioning);

/// Takes samples from any source to their moments: it leaves out those that cannot be used, applies
/// the stages of conditioning, and sums. Where it must first learn from the samples, the source
/// goes over them several times:
///
///     do { for (...) chain.add(panel); } while (chain.next_pass());
///
/// Teams of ranks may take different samples; `add` and `end_segment` are collective over a team,
/// and other members that are not const over the grid.
class SampleChain {
 public:
  /// All conditioning but that of phases, and `keeps_mean`, require panels of one segment. `facts`
  /// from a survey of the same samples spare a pass, and only one team can survey. `grid`, `team`
  /// and `ownership` must outlive the chain.
  SampleChain(const linalg::Grid& grid, const parallel::Communicator& team,
              const parallel::Ownership& ownership, Plan plan, const Conditioning& conditioning,
              bool keeps_mean, std::vector<ChannelFacts> facts = {});

  /// Makes the last pass, which must not have begun, gather what a check of the model needs.
  void watch_for_symptoms(Extent extent);
  /// Makes teams do the last pass, which must not have begun, in place of all ranks as one. Their
  /// nodes must be consecutive, before and after.
  void regroup(const parallel::Communicator& team, const parallel::Ownership& ownership);

  /// These may change the panel's values. The first takes the samples that follow the last ones.
  void add(const parallel::Panel& panel);
  void add_stretch(const parallel::Stretch& stretch);
  void end_segment();
  /// Ends the pass, and returns whether another is needed.
  bool next_pass();

  const Plan& plan() const { return plan_; }
  /// What this pass is for, as progress is told.
  std::string_view task() const;
  /// This pass ignores the later times of each segment.
  std::int64_t times_needed() const { return lag_survey_ ? LagSurvey::kTimes : INT64_MAX; }
  /// Null before the last pass.
  CorrelationAccumulator* sums() { return sums_ ? &*sums_ : nullptr; }
  /// By all teams. Collective.
  StruckOut struck_out() const;
  Symptoms symptoms() const;
  /// Of the samples that are kept, for all nodes in rank order; empty if there was no survey.
  const std::vector<ChannelFacts>& facts() const { return facts_; }

 private:
  enum class Pass { kSurvey, kSurveyOfKept, kLag, kSums };

  struct Position {
    std::int64_t samples = 0;
    std::size_t segment = 0;
    std::int64_t time = 0;
    bool in_gap = false;
    StruckOut struck_out{};
  };

  bool strikes() const { return conditioning_.skip_missing || conditioning_.reject_outliers; }
  bool is_needed(Pass pass) const;
  void begin(Pass earliest);
  void take(const parallel::Stretch& stretch);
  int chosen_lag();
  std::vector<double> knees() const;

  const linalg::Grid* grid_;
  const parallel::Communicator* team_;
  const parallel::Ownership* ownership_;
  Plan plan_;
  Conditioning conditioning_;
  bool keeps_mean_;
  std::vector<Stage> stages_;
  Stage::Needs needs_ = Stage::Needs::kNothing;
  std::vector<ChannelFacts> facts_;
  std::vector<ChannelFacts> owned_facts_;
  std::vector<double> slopes_;  ///< [segment][owned node]
  std::vector<double> limits_;  ///< [owned node], beyond which a value is an outlier
  Pass pass_ = Pass::kSurvey;
  Position now_;
  std::optional<Position> surveyed_;  ///< where the last survey ended

  // One of these takes the samples.
  std::optional<ChannelSurvey> survey_;
  std::optional<LagSurvey> lag_survey_;
  std::optional<CorrelationAccumulator> sums_;

  std::optional<Extent> watched_;
  std::optional<Probe> probe_;  ///< beside the sums
};

}  // namespace noise2net::inference
