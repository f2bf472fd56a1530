#include "noise2net/dynamics/schedule.hpp"

#include <algorithm>
#include <cmath>
#include <functional>

#include "noise2net/dynamics/integrator.hpp"
#include "noise2net/graph/spectrum.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::dynamics {
namespace {

/// Rounds the links' mean weight to the nearest power of ten, so that times stay round numbers.
double weight_scale(const graph::Graph& graph) {
  double sum = 0;
  for (const graph::Link& link : graph.links) sum += link.weight;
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

double default_step(const Settings& settings, const Model& model, bool directed,
                    double fastest_rate) {
  constexpr double kExactStep = 1.7;  // with an exact covariance, stability is all that counts
  const Scheme& scheme = scheme_for(settings, directed);
  const bool exact = model.is_linear && !scheme.is_heun && !directed && !settings.for_lags;
  const double step = (exact ? kExactStep : scheme.step_in_relaxation_times) / fastest_rate;
  const double low = settings.frequency_min.value_or(model.frequency_min);
  const double high = settings.frequency_max.value_or(model.frequency_max);
  if (model.uses_frequencies && low > high) {
    throw bad_option("`frequency-min {}` is above `frequency-max {}`; set both", low, high);
  }
  if (model.longest_step == 0) return step;
  return std::min(step, model.longest_step / std::max({1.0, -low, high}));
}

/// Rounds up, but not for a mere rounding error in the quotient.
double steps_to_cover(double time, double dt) {
  return std::ceil(time / dt * (1 - 1e-12));
}

}  // namespace

Schedule plan_schedule(const graph::Graph& graph, const Settings& settings) {
  constexpr double kStableSteps = 2;  // relaxation times, for both schemes
  constexpr double kRelaxationsInBurnIn = 5;
  constexpr double kRelaxationsInLag = 2;  // a longer lag leaves too little correlation
  constexpr double kMaxSteps = 1e13;
  const Model model = model_for(settings);
  const graph::Spectrum spectrum = graph::laplacian_spectrum(graph);
  const double fastest_rate = settings.coupling * spectrum.fastest;
  const double suggested_dt = default_step(settings, model, graph.directed, fastest_rate);
  if (settings.dt && *settings.dt * fastest_rate >= kStableSteps) {
    throw bad_option(
        "`dt {}` is unstable: at coupling {} this network needs a step below {:.3g}; leave `dt` "
        "out, or use {:.3g}",
        *settings.dt, settings.coupling, kStableSteps / fastest_rate, suggested_dt);
  }

  const double usual_interval = 0.1 / (settings.coupling * weight_scale(graph));
  double density = settings.samples || settings.interval ? 1 : oversampling_for_hubs(graph);
  if (settings.for_lags && !settings.interval) {
    // For directed links the spectrum has a bound only, which is about twice too high.
    const double rate = fastest_rate / (graph.directed ? 2 : 1);
    density = std::max(density, std::ceil(usual_interval * rate / kRelaxationsInLag));
  }
  double interval = settings.interval.value_or(usual_interval / density);
  if (settings.dt && !settings.interval) {
    interval = *settings.dt * std::max(1.0, std::round(interval / *settings.dt));
  }
  const double steps_per_sample = steps_to_cover(interval, settings.dt.value_or(suggested_dt));
  const double dt = interval / steps_per_sample;
  const double samples =
      settings.samples ? static_cast<double>(*settings.samples) : kUsualSamples * density;
  const double times = std::ceil(samples / settings.replicas);

  // The record's length caps the burn-in, as no wait helps a mode that is slower than the record.
  const double slowest_time = 1 / (settings.coupling * spectrum.slowest);
  const double burn_in = settings.burn_in.value_or(
      model.settling_time + std::min(kRelaxationsInBurnIn * slowest_time,
                                     std::max(times, kUsualSamples / 8.0) * interval));
  const double burn_in_steps = steps_to_cover(burn_in, dt);
  const double steps = burn_in_steps + times * steps_per_sample;
  if (!(steps < kMaxSteps)) {
    throw too_large(
        "the run would take {:.2g} steps of {:.2g}, and the limit is {:.0g}; lower `samples`, "
        "`interval`, `burn-in` or `coupling`, or raise `dt`",
        steps, dt, kMaxSteps);
  }
  return {dt,
          interval,
          static_cast<std::int64_t>(steps_per_sample),
          static_cast<std::int64_t>(burn_in_steps),
          static_cast<std::int64_t>(times),
          slowest_time};
}

}  // namespace noise2net::dynamics
