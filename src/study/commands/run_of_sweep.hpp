#pragma once

#include "noise2net/study/run.hpp"

namespace noise2net::study {

/// What a sweep does for its runs, and wants of them.
struct SweepServices {
  /// Read once by the root, as other hosts may not see the file. Null for a generated network.
  const graph::Graph* network = nullptr;
  /// Called before the estimator of a run with a checkpoint, with whether the run has saved.
  std::function<void(bool has_saved)> before_estimator = [](bool) {};
};

/// `run`, for options and paths that have been checked. Collective.
RunReport run_checked(const parallel::Communicator& comm, const Options& options,
                      const Observer& observer, const SweepServices& sweep = {});

}  // namespace noise2net::study
