#include "noise2net/dynamics/schedule.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "dynamics/delay_line.hpp"
#include "dynamics/trial.hpp"
#include "noise2net/dynamics/integrator.hpp"
#include "noise2net/graph/spectrum.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::dynamics {
namespace {

/// Rounds the links' mean weight to the nearest power of ten, so that times stay round numbers.
double weight_scale(const graph::Graph& graph) {
  double sum = 0;
  for (const graph::Link& link : graph.links) sum += std::abs(link.weight);
  return std::pow(10, std::round(std::log10(sum / static_cast<double>(graph.links.size()))));
}

/// Returns the factor by which to sample the same time more densely. The estimate for a pair with
/// degrees j and k scatters by sqrt(j k / samples), so hubs need more samples; and as hubs relax
/// fast, closer samples still carry new information about them.
double oversampling_for_hubs(const graph::Graph& graph) {
  constexpr double kWantedScatter = 0.13;  // of a link's weight
  constexpr double kMost = 5;
  const graph::Inputs inputs(graph);
  std::vector<double> degrees(graph.nodes());
  for (int node = 0; node < graph.nodes(); ++node) degrees[node] = inputs.degree(node);
  std::ranges::partial_sort(degrees, degrees.begin() + 2, std::greater{});
  const double wanted = degrees[0] * degrees[1] / (kWantedScatter * kWantedScatter);
  return std::clamp(std::ceil(wanted / kUsualSamples), 1.0, kMost);
}

double default_step(const Settings& settings, const Model& model, const graph::Graph& graph,
                    double fastest_rate) {
  constexpr double kExactStep = 1.7;  // with an exact covariance, stability is all that counts
  constexpr double kShareOfStepForRotation = 2.0 / 3;
  const Scheme& scheme = scheme_for(settings, model, graph);
  const bool exact =
      model.is_linear && scheme.stages.size() == 1 && !graph.directed && !settings.for_lags;
  double step = (exact ? kExactStep : scheme.step_in_relaxation_times) / fastest_rate;
  // Directed links give modes that rotate, for which the three stages were not made.
  if (scheme.stages.size() > 2 && graph.directed) step *= kShareOfStepForRotation;
  const double noise = settings.noise_max.value_or(settings.noise);
  if (model.largest_kick > 0 && noise * step > model.largest_kick) {
    step = model.largest_kick / noise;
  }
  const double low = settings.frequency_min.value_or(model.frequency_min);
  const double high = settings.frequency_max.value_or(model.frequency_max);
  if (model.longest_step == 0) return step;
  return std::min(step, model.longest_step / std::max({1.0, -low, high}));
}

/// Rounds up, but not for a mere rounding error in the quotient.
double steps_to_cover(double time, double dt) {
  return std::ceil(time / dt * (1 - 1e-12));
}

/// Takes a compiled model's time scales from the network's spectrum.
TimeScales diffusive_scales(const graph::Graph& graph, const Model& model,
                            const Settings& settings) {
  constexpr double kStableSteps = 2;       // relaxation times, for every scheme
  constexpr double kRelaxationsInLag = 2;  // a longer lag leaves too little correlation
  const graph::Spectrum spectrum = graph::laplacian_spectrum(graph);
  if (model.is_linear && spectrum.growth > 0) {
    throw bad_option(
        "the negative links outweigh the positive ones, so `dynamics {}` would grow without bound, "
        "at the rate {:.3g}; lower `repulsive`, or make those links weaker",
        model.name, settings.coupling * spectrum.growth);
  }
  const double fastest_rate = settings.coupling * spectrum.fastest;
  TimeScales scales{default_step(settings, model, graph, fastest_rate)};
  if (settings.dt && *settings.dt * fastest_rate >= kStableSteps) {
    throw bad_option(
        "`dt {}` is unstable: at coupling {} this network needs a step below {:.3g}; leave `dt` "
        "out, or use {:.3g}",
        *settings.dt, settings.coupling, kStableSteps / fastest_rate, scales.step);
  }
  scales.interval = 0.1 / (settings.coupling * weight_scale(graph));
  // For directed links the spectrum has a bound only, which is about twice too high.
  const double rate = fastest_rate / (graph.directed ? 2 : 1);
  scales.density_for_lags = std::ceil(scales.interval * rate / kRelaxationsInLag);
  // A delay slows diffusion by 1 + c strength delay, and the fastest rate is up to 2 c strength.
  scales.slowest = (1 + fastest_rate * settings.delay / 2) / (settings.coupling * spectrum.slowest);
  scales.settling = model.settling_time;
  return scales;
}

Schedule schedule_from(const TimeScales& scales, const graph::Graph& graph, const Model& model,
                       const Settings& settings) {
  constexpr double kMaxSteps = 1e13;
  double density = settings.samples || settings.interval ? 1 : oversampling_for_hubs(graph);
  if (settings.for_lags && !settings.interval) density = std::max(density, scales.density_for_lags);
  // A step that was measured is kept, like one that was given.
  const std::optional<double> step = model.is_typed() ? scales.step : settings.dt;
  double interval = settings.interval.value_or(scales.interval / density);
  if (step && !settings.interval) interval = *step * std::max(1.0, std::round(interval / *step));
  const double steps_per_sample = steps_to_cover(interval, step.value_or(scales.step));
  const double dt = interval / steps_per_sample;
  const double samples =
      settings.samples ? static_cast<double>(*settings.samples) : kUsualSamples * density;
  const double times = std::ceil(samples / settings.replicas);

  // The record's length caps the burn-in, as no wait helps a mode that is slower than the record.
  const double slowest_time = std::max({scales.slowest, settings.noise_time, settings.delay});
  const double burn_in = settings.burn_in.value_or(
      scales.settling + std::min(kRelaxationsInBurnIn * slowest_time,
                                 std::max(times, kUsualSamples / 8.0) * interval));
  const double burn_in_steps = steps_to_cover(burn_in, dt);
  const double steps = burn_in_steps + times * steps_per_sample;
  if (!(steps < kMaxSteps)) {
    throw too_large(
        "the run would take {:.2g} steps of {:.2g}, and the limit is {:.0g}; lower `samples`, "
        "`interval`, `burn-in` or `coupling`, or raise `dt`",
        steps, dt, kMaxSteps);
  }
  if (settings.delay > 0) DelayLine::depth_for(settings.delay, dt);
  return {dt,
          interval,
          static_cast<std::int64_t>(steps_per_sample),
          static_cast<std::int64_t>(burn_in_steps),
          static_cast<std::int64_t>(times),
          slowest_time,
          scales.findings};
}

}  // namespace

Schedule plan_schedule(const graph::Graph& graph, const Settings& settings) {
  const Model model = model_for(settings);
  if (model.is_typed()) return plan_schedule(parallel::Communicator::alone(), graph, settings);
  return schedule_from(diffusive_scales(graph, model, settings), graph, model, settings);
}

// One rank decides, as the hosts' maths libraries could disagree.
Schedule plan_schedule(const parallel::Communicator& comm, const graph::Graph& graph,
                       const Settings& settings) {
  const Model model = model_for(settings);
  if (!model.is_typed()) {
    return parallel::from_root(comm, [&] { return plan_schedule(graph, settings); });
  }
  return schedule_from(measure_time_scales(comm, graph, model, settings), graph, model, settings);
}

}  // namespace noise2net::dynamics
