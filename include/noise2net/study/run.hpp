#pragma once

#include <vector>

#include "noise2net/inference/score.hpp"
#include "noise2net/study/experiment.hpp"
#include "noise2net/study/footprint.hpp"
#include "noise2net/study/phase_clock.hpp"

namespace noise2net::study {

/// Holds the outcome of the inference, without its N x N matrices. It is the same on all ranks.
struct Analysis {
  inference::Findings findings;          ///< `findings.chosen()` has the links
  std::vector<inference::Score> scores;  ///< one for each of `findings.cuts`, if the truth is known
  inference::EstimateInfo workings;
  inference::StandardErrors scatter;  ///< the standard errors of the estimate
  std::vector<double> node_noise;     ///< [N], if the estimator finds each node's noise strength
  Notes estimator_warnings;           ///< those that any threshold rule would share
  inference::ModelCheck check{};      ///< of a recording, or of a run with departures
  inference::Ranking ranking{};       ///< if the truth is known
  bool has_delays = false;            ///< whether each of `findings.cuts` has its links' `delays`
  std::optional<inference::BlockErrors> block_errors{};  ///< if the standard errors are from blocks
  inference::Yardstick yardstick{};
  std::optional<std::vector<graph::Link>> allowed{};  ///< the pairs that a prior allows, if not all
  std::vector<graph::Link> known{};                   ///< the links that it knows
};

struct RunReport {
  Experiment experiment;
  Analysis analysis;
  std::vector<PhaseTime> times;
  int teams = 1;
  /// For a run that stops by itself: whether it did so before its limit, with a clear answer.
  std::optional<bool> target_reached{};
};

struct SimulationReport {
  Experiment experiment;
  std::vector<PhaseTime> times;
  int teams = 1;
};

/// Gives an `Error` for options that no network could make right.
void check_run(const Options& options);

/// Simulates, infers, scores, and writes the files that the options name. Stopping at a checkpoint
/// is an `Error` with the status `kStopped`. Collective.
RunReport run(const parallel::Communicator& comm, const Options& given,
              const Observer& observer = {});

/// Saves the time series and the true network in `given.output`. Collective.
SimulationReport simulate(const parallel::Communicator& comm, const Options& given,
                          const Observer& observer = {});

/// Works out the memory and flops that `run` or, unless it `infers`, `simulate` would take. Only
/// the files of the network and the model are read. Collective.
Forecast forecast_run(const parallel::Communicator& comm, const Options& given, bool infers = true,
                      const Observer& observer = {});

/// Returns the version of the library that was linked, such as "0.2.0".
std::string_view version();

}  // namespace noise2net::study
