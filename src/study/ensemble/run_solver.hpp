#pragma once

#include "inference/estimators/task.hpp"
#include "noise2net/study/phase_clock.hpp"
#include "study/ensemble/simulation_source.hpp"

namespace noise2net::study {

/// Takes a run's sums to answers. A run that departs from the model is treated
/// like a recording: it keeps the nodes' mean, and gets all remedies. `times` is always the length
/// of the record, in samples of each replica. All members are collective.
class RunSolver {
 public:
  /// `screens` may be null. All arguments must outlive the object.
  RunSolver(const linalg::Grid& grid, SimulationSource& source, const inference::Plan& plan,
            inference::ScreenStore* screens, const Observer& observer, PhaseClock& clock);

  /// Says how the samples are to be prepared for the plan's sums.
  inference::Preparation preparation(std::int64_t times);
  /// Returns an answer that tells whether a run that stops by itself may do so.
  inference::Answer answer_of_stage(const inference::Correlation& sums, std::int64_t times);
  /// `of_stage` is the answer that `answer_of_stage` gave for these sums, if any.
  inference::Answer final_answer(const inference::Correlation& sums, std::int64_t times,
                                 std::optional<inference::Answer> of_stage);
  /// Gives the final answer standard errors from blocks, if its check has failed.
  inference::Answer with_block_errors(inference::Answer answer, const inference::Correlation& sums,
                                      std::int64_t times);

 private:
  inference::Preparation preparation_with(const inference::CheckStatistics& statistics) const;
  inference::CheckStatistics statistics(std::int64_t times);
  /// Returns the samples that have been summed. `prepared` must outlive the replay.
  inference::Replay replay_until(std::int64_t times, const inference::Preparation& prepared);
  inference::Answer solved(const inference::Correlation& sums, std::int64_t times,
                           std::optional<inference::Answer> first = {});

  const linalg::Grid& grid_;
  SimulationSource& source_;
  const inference::Plan& plan_;
  inference::ScreenStore* screens_;
  const Observer& observer_;
  PhaseClock& clock_;
  const Experiment& experiment_;
  inference::RecordingInfo known_;  ///< what the estimator may know, which leaves out the network
  bool departs_;
  inference::Plan last_plan_ = plan_;  ///< the one that gave the last checked answer
  inference::Preparation last_preparation_{};
};

}  // namespace noise2net::study
