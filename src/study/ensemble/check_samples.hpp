#pragma once

#include "inference/moments/probe.hpp"
#include "noise2net/study/experiment.hpp"

namespace noise2net::study {

/// Returns about how many of a run's `samples` are simulated a second time, for the check.
std::int64_t samples_for_check(const Options& options, std::int64_t samples);
/// Returns how many of those a panel holds at most, for each replica.
std::int64_t longest_panel_for_check(const Options& options, int nodes);

/// Gathers what the check of the model needs of a record of `times` samples of each replica.
///
/// It looks at as many samples as it would of a recording, but takes them from the record's start,
/// which it simulates anew. So it costs little, and does not depend on the teams or on a
/// checkpoint. Its facts are in the order of the observed nodes. Collective.
inference::CheckStatistics statistics_for_check(const parallel::Communicator& comm,
                                                const Experiment& experiment, std::int64_t times,
                                                const Observer& observer);

}  // namespace noise2net::study
