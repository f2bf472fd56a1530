#pragma once

#include <hwy/aligned_allocator.h>

#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <vector>

#include "noise2net/dynamics/model.hpp"
#include "noise2net/dynamics/noise.hpp"
#include "noise2net/graph/graph.hpp"
#include "noise2net/parallel/halo.hpp"

namespace noise2net::dynamics {

class DelayLine;
class Forcing;
namespace typed {
class Stepper;
}

/// A larger value counts as diverged, as the squares of samples must still be finite.
inline constexpr double kLargestValue = 1e100;

struct Scheme {
  std::string_view name;
  bool is_heun;
  double step_in_relaxation_times;  ///< the default step, in units of the shortest relaxation time

  /// An Euler step from the result of the stage before, with shares of the step and of its noise.
  struct Stage {
    double step;
    double noise;
    bool blends;  ///< whether the result is averaged with the state at the start of the step
  };
  std::span<const Stage> stages{};
};

/// Returns the integration scheme of that name; an unknown name gives an `Error`.
const Scheme& scheme_called(std::string_view name);
std::vector<std::string_view> scheme_names();

/// Returns the scheme that `settings` name. Leimkuhler–Matthews is exact only in the equal-time
/// covariance of undirected diffusion with white noise. So it is the default, but Heun is for
/// directed links, lags, coloured noise, delays and typed equations.
const Scheme& scheme_for(const Settings& settings, bool directed);
/// Does the same for a run on this network. Phases that may slip get Heun too, as their links are
/// found from lags.
const Scheme& scheme_for(const Settings& settings, const Model& model, const graph::Graph& graph);

/// Returns sigma^2, the variance that noise adds to this node in unit time.
double noise_of(int node, const Settings& settings);

/// Returns the node's natural frequency, in radians per unit time; all replicas share it.
double frequency_of(int node, const Model& model, const Settings& settings);

/// Steps all replicas of this rank's nodes, to the same bits on any partition and SIMD target.
class Integrator {
 public:
  /// The halo exchange overlaps with the work on interior nodes, whose inputs are all on this rank,
  /// as far as `ownership` lists those first. Collective.
  Integrator(const parallel::Communicator& comm, const graph::Graph& graph,
             const parallel::Ownership& ownership, const Model& model, const Settings& settings,
             double dt)
      : Integrator(comm, graph, ownership, model, settings, dt, {0, settings.replicas}) {}
  /// Integrates only some replicas. Their trajectories are the same as in a run of all.
  Integrator(const parallel::Communicator& comm, const graph::Graph& graph,
             const parallel::Ownership& ownership, const Model& model, const Settings& settings,
             double dt, parallel::Range replicas);
  Integrator(Integrator&& other) noexcept;
  ~Integrator();

  /// Collective among the halo's peers.
  void step();
  std::int64_t steps_taken() const { return steps_taken_; }

  /// Returns all replicas of one variable of the owned node in `slot`.
  std::span<const double> variable(int slot, int index) const {
    return {&state_[slot * width_ + static_cast<std::size_t>(index) * lanes_ + first_lane_],
            replicas_};
  }
  /// Returns the observed value of the owned nodes: that in `slot` has its replicas from
  /// `slot * row_width()` on. It is valid until the next step.
  const double* observe();
  std::size_t row_width() const { return width_; }
  /// Tells whether no variable of an owned node has diverged.
  bool is_bounded() const;

  /// Returns all that the owned nodes' future depends on, as [node][row][replica]. The first rows
  /// are the variables. The memory of coloured noise follows, and then the past that a delay needs.
  std::vector<double> state() const;
  /// Goes on from a `state()` that was reached after `steps_taken` steps. Given the variables
  /// alone, it takes them to have been constant, and the noise to begin now.
  void restore(std::span<const double> state, std::int64_t steps_taken);
  /// Drives the nodes by the path of the noise that an integrator with half the step gets.
  void follow_half_steps();

  int lanes() const { return lanes_; }
  /// Returns the first replica's lane: 1 if its number is odd, as noise is drawn for pairs, else 0.
  int first_lane() const { return first_lane_; }
  /// Returns the bytes that this rank sends in each step.
  std::size_t halo_bytes() const;

 private:
  EulerStep euler_step(const double* in, double* out) const;
  void exchange_and_advance(int stage, double* in, double* out);
  void complete_rows(double* rows);
  std::vector<std::pair<double*, std::size_t>> parts_of_state() const;

  Model model_;
  Settings settings_;
  std::span<const Scheme::Stage> stages_;
  double dt_;
  std::size_t replicas_;
  int first_lane_;
  int lanes_;
  std::size_t width_;
  parallel::Halo halo_;
  std::size_t delayed_rows_;  ///< where the rows that the neighbours read begin; 0 without a delay
  std::unique_ptr<Forcing> forcing_;
  std::unique_ptr<DelayLine> delay_;
  std::unique_ptr<typed::Stepper> stepper_;  ///< for typed equations, in place of `Model::advance`
  int interior_ = 0;
  std::vector<int> input_starts_{0};
  std::vector<std::uint32_t> input_rows_;
  std::vector<double> input_weights_;
  std::vector<double> strengths_;
  std::vector<double> frequencies_;
  std::vector<double> noise_scales_;  ///< [stage][owned node]
  hwy::AlignedFreeUniquePtr<double[]> state_;
  hwy::AlignedFreeUniquePtr<double[]> scratch_;
  hwy::AlignedFreeUniquePtr<double[]> spare_;  ///< for a third stage
  std::int64_t steps_taken_ = 0;
};

}  // namespace noise2net::dynamics
