#include "dynamics/trial.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>

#include "dynamics/traces.hpp"
#include "dynamics/typed/typed_model.hpp"
#include "noise2net/dynamics/integrator.hpp"
#include "noise2net/graph/partition.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::dynamics {
namespace {

/// Picks nodes evenly from the order of their total input, so the hub with the fastest rate is one.
std::vector<int> choose_probes(const graph::Graph& graph) {
  constexpr int kMostProbes = 32;
  const graph::Inputs inputs(graph);
  std::vector<double> totals(graph.nodes());
  for (int node = 0; node < graph.nodes(); ++node) {
    for (const double weight : inputs.weights(node)) totals[node] += std::abs(weight);
  }
  std::vector<int> nodes(graph.nodes());
  std::iota(nodes.begin(), nodes.end(), 0);
  std::ranges::stable_sort(nodes, std::greater{}, [&](int node) { return totals[node]; });
  std::vector<int> probes(std::min(graph.nodes(), kMostProbes));
  for (std::size_t i = 0; i < probes.size(); ++i) {
    probes[i] = nodes[i * nodes.size() / probes.size()];
  }
  return probes;
}

/// The traces of each variable, and last of the observed value. It is empty after a divergence.
using Recording = std::vector<Traces>;

/// The relaxation times in a recording, in units of its spacing.
struct Decays {
  double observed = 0;            ///< of the observed differences between the nodes
  double slowest_difference = 0;  ///< of those in any variable
  double slowest = 0;             ///< also of the nodes' mean, which may wander for ever
  bool is_unsettled = false;      ///< the observed variance is still changing
};

/// Short simulations of a model, each of which starts from the trial's present state. The first
/// rank judges them, as the hosts' maths libraries could disagree. All members are collective.
class Trial {
 public:
  Trial(const parallel::Communicator& comm, const graph::Graph& graph, const Model& model,
        Settings settings)
      : comm_(&comm),
        graph_(&graph),
        model_(&model),
        settings_(std::move(settings)),
        ownership_(graph::partition(comm, graph)),
        probes_(choose_probes(graph)),
        observed_variables_(equations_of(model, settings_).observed_variables()) {
    settings_.replicas = Traces::kReplicas;
  }

  /// Returns how much the increments over `dt` change when it is halved. The run is too short for
  /// chaos to matter. It takes Heun's scheme and white noise, whose increments converge steadily.
  double quick_change(double dt) const {
    constexpr int kTimes = 32;
    Settings plain = settings_;
    plain.scheme = "heun";
    plain.noise_time = plain.delay = 0;
    return change_on_halving(plain, dt, kTimes, 1, [](const Traces& coarse, const Traces& fine) {
      return change_of_variance(increments_in(coarse), increments_in(fine), false);
    });
  }

  /// Does the same for the variances in a longer run, where small errors add up, as in weakly
  /// damped oscillations.
  double lasting_change(double dt) const {
    constexpr int kTimes = 256;
    constexpr int kSteps = 4;
    return change_on_halving(
        settings_, dt, kTimes, kSteps, [](const auto& coarse, const auto& fine) {
          return std::max(change_of_variance(coarse, fine, true),
                          change_of_variance(deviations_in(coarse), deviations_in(fine), true));
        });
  }

  /// Goes on in ever longer runs with the step of `scales`, until one sees all variables relax, and
  /// sets the other times. If the model diverges instead, it returns the time by which it did.
  std::optional<double> relax(TimeScales& scales) {
    constexpr int kTimes = 512;
    constexpr int kMostSteps = 16;
    // A record of under 8 relaxation times understates them.
    constexpr double kResolved = kTimes / 8.0;
    Integrator integrator = start(settings_, scales.step);
    for (int steps = 1;; steps *= 4) {
      const Recording recording = record(integrator, kTimes, steps);
      if (recording.empty()) return static_cast<double>(integrator.steps_taken()) * scales.step;
      const Decays decays = parallel::from_root(*comm_, [&] { return decays_in(recording); });
      scales.slowest = decays.slowest * steps * scales.step;
      scales.findings.is_unsettled = decays.is_unsettled;
      scales.findings.has_slower_variable = decays.slowest_difference >= 2 * kResolved;
      // Coarser traces cannot time a relaxation that takes only a few of their samples.
      if (steps == 1 || decays.observed > 2) {
        scales.interval = decays.observed * steps * scales.step;
      }
      if (decays.slowest < kResolved || steps == kMostSteps) break;
    }
    state_.clear();
    for (int slot = 0; slot < std::ssize(ownership_.owned); ++slot) {
      for (int index = 0; index < model_->variables; ++index) {
        const std::span<const double> replicas = integrator.variable(slot, index);
        state_.insert(state_.end(), replicas.begin(), replicas.end());
      }
    }
    return std::nullopt;
  }

 private:
  Integrator start(const Settings& settings, double dt) const {
    Integrator integrator(*comm_, *graph_, ownership_, *model_, settings, dt);
    if (!state_.empty()) integrator.restore(state_, 0);
    return integrator;
  }

  Recording record(Integrator& integrator, int times, int steps) const {
    const std::vector<int>& owned = ownership_.owned;
    std::vector<std::pair<int, int>> probes_and_slots;
    for (int probe = 0; probe < std::ssize(probes_); ++probe) {
      const auto node = std::ranges::find(owned, probes_[probe]);
      if (node != owned.end()) probes_and_slots.emplace_back(probe, node - owned.begin());
    }
    const std::size_t width = probes_.size() * Traces::kReplicas;
    Recording recording(model_->variables + 1,
                        {probes_.size(), std::vector<double>(times * width)});
    for (int time = 0; time < times; ++time) {
      for (int step = 0; step < steps; ++step) integrator.step();
      const double* const observed = integrator.observe();
      for (const auto& [probe, slot] : probes_and_slots) {
        for (int index = 0; index <= model_->variables; ++index) {
          std::copy_n(index < model_->variables ? integrator.variable(slot, index).data()
                                                : observed + slot * integrator.row_width(),
                      Traces::kReplicas,
                      &recording[index].values[time * width + probe * Traces::kReplicas]);
        }
      }
    }
    if (parallel::any(*comm_, !integrator.is_bounded())) return {};
    for (Traces& traces : recording) {
      // Only one rank adds anything but zero, so the sum is exact.
      parallel::reduce(*comm_, traces.values, parallel::Reduction::kSum);
      const auto size = [](double value) { return std::abs(value); };
      traces.floor = 1e-100 + 1e-11 * size(std::ranges::max(traces.values, {}, size));
    }
    return recording;
  }

  double change_on_halving(
      const Settings& settings, double dt, int times, int steps,
      const std::function<double(const Traces&, const Traces&)>& compare) const {
    Integrator coarse = start(settings, dt);
    coarse.follow_half_steps();
    const Recording with_whole = record(coarse, times, steps);
    if (with_whole.empty()) return HUGE_VAL;
    Integrator fine = start(settings, dt / 2);
    const Recording with_half = record(fine, times, 2 * steps);
    if (with_half.empty()) return HUGE_VAL;
    return parallel::from_root(*comm_, [&] {
      double change = 0;
      for (int index = 0; index < model_->variables; ++index) {
        change = std::max(change, compare(with_whole[index], with_half[index]));
      }
      return change;
    });
  }

  Decays decays_in(const Recording& recording) const {
    constexpr double kClearTrend = 1.3;
    constexpr double kRunaway = 10;  // a mean that only wanders or drifts has a smaller trend
    const Traces& observed = recording.back();
    const Traces differences = deviations_in(observed, model_->is_phase);
    Decays decays{decay_of(differences).first};
    // The autocorrelation of many weakly damped modes decays long before their energy settles.
    decays.is_unsettled = trend_of_variance(differences) > kClearTrend ||
                          (!model_->is_phase && trend_of_variance(observed) > kRunaway);
    for (int index = 0; index < model_->variables; ++index) {
      const Traces& traces = recording[index];
      // An angle may drift for ever, so only its differences count, and only on the circle.
      const bool is_angle = model_->is_phase && std::ranges::count(observed_variables_, index) > 0;
      const double of_differences = decay_of(deviations_in(traces, is_angle)).last;
      decays.slowest_difference = std::max(decays.slowest_difference, of_differences);
      if (is_angle) continue;
      decays.slowest = std::max({decays.slowest, decay_of(traces).last,
                                 length_of_approach(traces) / kRelaxationsInBurnIn});
    }
    const double least = decays.is_unsettled ? static_cast<double>(observed.times()) / 2 : 0;
    decays.slowest = std::max({decays.slowest, decays.slowest_difference, least});
    return decays;
  }

  const parallel::Communicator* comm_;
  const graph::Graph* graph_;
  const Model* model_;
  Settings settings_;
  parallel::Ownership ownership_;
  std::vector<int> probes_;
  std::vector<int> observed_variables_;
  std::vector<double> state_;  ///< the variables; empty for the model's own start
};

/// Finds about the longest step whose halving leaves the increments as they are, and returns half
/// of it. The runs begin at the model's start.
double first_step(const Trial& trial, const Settings& settings) {
  constexpr int kMostDoublings = 30;
  constexpr int kMostHalvings = 40;
  constexpr double kMargin = 0.8;  // so that the test on the attractor seldom fails by chance
  double dt = 0.01;
  double change = trial.quick_change(dt);
  for (int i = 0; i < kMostDoublings && change <= kSettledChange; ++i) {
    change = trial.quick_change(dt *= 2);
  }
  for (int i = 0; i < kMostHalvings && change > kSettledChange; ++i) {
    change = trial.quick_change(dt /= 2);
  }
  if (change > kSettledChange) {
    throw failure(
        "no step down to {:.2g} can follow {} from its start; look for a division by zero, such as "
        "by the degree of a node without inputs, where max(degree, 1) helps, or for a root or "
        "logarithm of a negative number",
        dt, settings.model);
  }
  // The change grows with the square of the step, which places it between two halvings.
  const double longer = std::clamp(std::sqrt(kMargin * kSettledChange / change), 1.0, 2.0);
  return *text::parse_number(fmt::format("{:.2g}", longer * dt / 2));
}

/// Returns the change that halving the user's step makes. A step that is unstable gives an `Error`.
double error_of_given_step(const Trial& trial, const Settings& settings) {
  constexpr double kExplosion = 1e6;
  const double dt = std::min(*settings.dt, settings.interval.value_or(*settings.dt));
  const double change = trial.quick_change(dt);
  if (change < kExplosion) return change;
  const double stable = first_step(trial, settings);
  throw bad_option("`dt {}` is unstable for {} on this network; leave `dt` out, or use {}",
                   *settings.dt, settings.model, stable);
}

}  // namespace

TimeScales measure_time_scales(const parallel::Communicator& comm, const graph::Graph& graph,
                               const Model& model, const Settings& settings) {
  constexpr int kMostHalvings = 5;
  constexpr double kMostStepsInInterval = 64;  // which bounds the cost of a sample
  constexpr double kMostStepsForLags = 8;  // the step is about a tenth of the fast relaxation times
  constexpr double kShortestBurnIn = 1000;  // steps; slow modes that hold little variance need them
  Trial trial(comm, graph, model, settings);
  const bool chooses_step = !settings.dt && !model.is_map;
  TimeScales scales{settings.dt.value_or(1)};
  if (settings.dt && !model.is_map && scheme_for(settings, graph.directed).is_heun) {
    scales.findings.step_error = error_of_given_step(trial, settings);
  }
  if (!chooses_step && settings.interval && settings.burn_in) return scales;

  // The other times are measured with our own step, so that a given one does not change them.
  if (!model.is_map) scales.step = first_step(trial, settings);
  for (int halvings = 0; const auto diverged = trial.relax(scales); ++halvings, scales.step /= 2) {
    if (model.is_map || halvings == kMostHalvings) {
      throw divergence_of(model.name, *diverged, scales.step);
    }
  }
  scales.findings.observed_relaxation_time = scales.interval;
  scales.interval =
      model.is_map ? 1 : std::min(scales.interval, kMostStepsInInterval * scales.step);
  scales.density_for_lags = std::ceil(scales.interval / (kMostStepsForLags * scales.step));
  scales.settling = kShortestBurnIn * scales.step;

  // The attractor may need a shorter step than the start did.
  for (int halvings = 0; chooses_step; ++halvings, scales.step /= 2) {
    scales.findings.step_error = trial.quick_change(2 * scales.step);
    if (scales.findings.step_error <= kSettledChange) {
      scales.findings.step_error = trial.lasting_change(2 * scales.step);
    }
    if (scales.findings.step_error <= kSettledChange || halvings == kMostHalvings) break;
  }
  scales.step = settings.dt.value_or(scales.step);
  return scales;
}

}  // namespace noise2net::dynamics
