#pragma once

#include "inference/replay.hpp"

namespace noise2net::inference {

/// Runs the plan's estimator on a recording, and checks the model. If that fails, `auto` and
/// `lagged` turn to what suits the data. Without a `replay`, they can use only the sums that there
/// are. Collective.
Answer checked_answer(const Correlation& correlation, const Plan& plan, const RecordingInfo& known,
                      const Symptoms& symptoms, const Replay* replay, const Progress& progress);

/// For simulations, which are not checked: replaces an answer by the regression on sines, if the
/// phases are not locked and the estimator may choose. Collective.
void allow_for_unlocked_phases(Answer& answer, const Correlation& correlation, const Plan& plan,
                               const RecordingInfo& known, const std::function<Replay()>& replay);

}  // namespace noise2net::inference
