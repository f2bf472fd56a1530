#pragma once

#include <map>
#include <string>
#include <vector>

#include "noise2net/study/sweep_table.hpp"

namespace noise2net::study {

/// What is known of a sweep before any of it is run.
struct Survey {
  SweepTable table;           ///< without rows
  std::vector<double> costs;  ///< a guess of each point's time, in floating-point operations
  std::map<std::string, graph::Graph> networks;  ///< by path, as the root read them
};

/// Looks at every point before any is run, so that a bad option, a missing file or a size that
/// cannot fit gives an `Error` now and not hours later. Collective.
Survey survey_sweep(const parallel::Communicator& comm, const SweepPlan& plan,
                    const Observer& observer);

}  // namespace noise2net::study
