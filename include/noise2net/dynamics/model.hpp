#pragma once

#include <cstdint>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "noise2net/dynamics/settings.hpp"
#include "noise2net/graph/random.hpp"

namespace noise2net::dynamics {

/// Replicas are padded to a multiple of this, which every SIMD target's vectors divide.
inline constexpr int kLaneMultiple = 8;
/// Up to this many replicas take only this many lanes, if the model and the SIMD target allow it.
inline constexpr int kFewestLanes = 4;

/// Describes one Euler step of the nodes in slots [first, end):
///
///     out = in + dt f(in) + noise_scale (noise_a + noise_b),  then  out = (out + blend) / 2
///
/// with the noise in the first variable only, and the second part only if there is a `blend`.
/// A node's *row* holds `lanes` replicas of each variable, then of each signal.
struct EulerStep {
  const double* in;
  const double* blend;
  double* out;  ///< may be `blend`, but not `in`
  const float* noise_a;
  const float* noise_b;
  const double* noise_scales;  ///< one for each node
  double dt;
  double coupling;
  RosslerConstants rossler;
  const int* input_starts;
  const std::uint32_t* input_rows;  ///< where each input's row begins
  const double* input_weights;      ///< null if all are 1
  const double* strengths;
  const double* frequencies;
  int lanes;
  int first;
  int end;
};

/// Holds the equations of a node. The first *variable* gets the noise and is observed. *Signals*
/// are functions of the variables that neighbours sum instead of the variables themselves.
struct Model {
  std::string_view name;
  int variables;
  int signals;
  void (*advance)(const EulerStep&);
  bool is_linear = false;
  bool is_phase = false;
  double frequency_min = 0;
  double frequency_max = 0;
  double longest_step = 0;   ///< in radians of the fastest node; 0 if the coupling alone limits it
  double settling_time = 0;  ///< the model time that it takes to reach the attractor
  /// Draws the state that all nodes of a replica start from; without it they start from zero.
  void (*start)(graph::RandomStream&, std::span<double> variables) = nullptr;
  bool uses_frequencies = true;     ///< if not, a run warns that their options have no effect
  bool uses_rossler = true;         ///< the same for `EulerStep::rossler`
  bool takes_fewest_lanes = false;  ///< `advance` works with `kFewestLanes`, as `euler_step` does
  /// The text of a *typed* model, which says what gets noise and what is observed. Such a model has
  /// no `advance` and no `start`. Other models are *compiled*.
  std::string_view equations{};
  bool is_map = false;     ///< only a typed model can be one
  int noise_channels = 1;  ///< the number of variables that get noise
  /// The most variance that noise may add in a default step; 0 if it does not limit the step.
  double largest_kick = 0;

  constexpr bool is_typed() const { return !equations.empty(); }
};

Model consensus();
Model rossler();
Model rossler_nonidentical();
Model kuramoto();

/// Returns the model that has this name or lies in this file, or else gives an `Error`.
Model model_called(std::string_view name);
std::vector<std::string_view> model_names();

/// Returns the model that `settings` describe: their `equations`, or else the one that `model`
/// names. A mistake in the equations, or settings that no network could make right, give an
/// `Error`.
Model model_for(const Settings& settings);

/// Returns the text of the typed model or file of that name, and nothing for a compiled model.
std::string equations_called(const std::string& name);

/// Tells whether the settings name a compiled model.
bool is_compiled(const Settings& settings);

/// Makes a model of your own known by its name, which must outlive all use and not be taken. Call
/// it on every rank, before any run and from one thread.
void add_model(const Model& model);

/// Returns the number of lanes that hold this many replicas, on this processor.
int lanes_for(const Model& model, int replicas);

/// Names the SIMD instructions that the kernels use on this processor.
std::string simd_target();

}  // namespace noise2net::dynamics
