#pragma once

#include "noise2net/study/run.hpp"

namespace noise2net::study {

/// What a sweep gives each of its runs, and the callbacks by which it follows them.
struct SweepServices {
  /// The network, which only the root has read, as other hosts may not see it. Null if generated.
  const graph::Graph* network = nullptr;
  /// Called before the estimator of a run with a checkpoint, with whether the run has saved.
  std::function<void(bool has_saved)> before_estimator = [](bool) {};
  /// Called if that estimator was only a check, and the run simulates on.
  std::function<void()> after_check = [] {};
  /// A table has none, and after a failed check they would take further simulations.
  bool needs_standard_errors = false;
};

/// Does `run`, for options and paths that have been checked. Collective.
RunReport run_checked(const parallel::Communicator& comm, const Options& options,
                      const Observer& observer, const SweepServices& sweep = {});

}  // namespace noise2net::study
