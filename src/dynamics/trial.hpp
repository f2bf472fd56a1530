#pragma once

#include "noise2net/dynamics/model.hpp"
#include "noise2net/dynamics/schedule.hpp"

namespace noise2net::dynamics {

/// What a schedule needs to know of a model on a network. Times are in the model's units.
struct TimeScales {
  double step;                  ///< the longest that is accurate
  double interval = 0;          ///< about the relaxation time of a typical node
  double density_for_lags = 1;  ///< how many times more densely lags must be sampled
  double slowest = 0;           ///< the longest relaxation time
  double settling = 0;          ///< the burn-in that is needed besides some of those
  TrialFindings findings{};
};

inline constexpr double kRelaxationsInBurnIn = 5;

/// The change of the statistics, on halving the step, up to which they count as settled. The error
/// with the halved step is then about a third of it.
inline constexpr double kSettledChange = 0.02;

/// Measures, by short simulations, those time scales of a typed model that `settings` leave open.
/// The result is the same on any ranks, and for any number of replicas or samples. Collective.
TimeScales measure_time_scales(const parallel::Communicator& comm, const graph::Graph& graph,
                               const Model& model, const Settings& settings);

}  // namespace noise2net::dynamics
