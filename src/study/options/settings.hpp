#pragma once

#include "inference/estimators/registry.hpp"
#include "noise2net/io/hints.hpp"
#include "noise2net/study/options.hpp"

/// A command turns its `Options` into these typed parts once. A name that is none of the choices
/// gives an `Error`.
namespace noise2net::study {

using inference::Conditioning;
using inference::Estimator;
using inference::Inverse;
using inference::Plan;

/// The files that a command writes; an empty path means none.
struct Outputs {
  std::string result;
  std::string edges;
  std::string table;
  CheckpointOptions checkpoint;
  bool replace;
  bool matrices;
  io::Hints hints{};
};

Outputs outputs_of(const Options& options);
/// Returns the plan for a simulation with these options.
Plan plan_of(const Options& options);
/// Tells whether the estimator relates samples to earlier ones, so that it matters how far apart
/// they are and how they were integrated.
inline bool reads_time_order(const Estimator& estimator) {
  return estimator.uses_lags || estimator.replays;
}
/// Phases are taken to be in radians, until a survey shows otherwise.
Conditioning conditioning_of(const InferOptions& options);
Inverse inverse_called(std::string_view name);
std::vector<std::string_view> inverse_names();

}  // namespace noise2net::study
