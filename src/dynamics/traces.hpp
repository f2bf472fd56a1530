#pragma once

#include <span>
#include <vector>

namespace noise2net::dynamics {

/// The values of one quantity during a trial, at a few nodes called *probes*.
struct Traces {
  static constexpr int kReplicas = 8;

  std::size_t probes;
  std::vector<double> values;  ///< [time][probe][replica]
  double floor = 0;            ///< a smaller standard deviation may be mere rounding errors

  std::size_t width() const { return probes * kReplicas; }
  std::size_t times() const { return values.size() / width(); }
};

/// Returns the traces without the probes' mean. For phases, it returns the sine of that difference.
Traces deviations_in(Traces traces, bool are_phases = false);
/// Returns the changes from each time to the next.
Traces increments_in(Traces traces);

/// Returns how much the variances of two recordings of the same noise differ, relative to their
/// size. With `beyond_chance`, it leaves out as much as the scatter between replicas could explain.
double change_of_variance(const Traces& a, const Traces& b, bool beyond_chance);

/// When the autocorrelation falls to 1/e, in units of the traces' spacing; 0 for constant traces.
/// Neither is more than half of their length.
struct Decay {
  double first = 0;  ///< for the first time
  double last = 0;   ///< for good, which takes longer if it oscillates
};
Decay decay_of(const Traces& raw);

/// If the mean of all traces is still approaching a limit, returns how long that takes from their
/// start, in units of their spacing. Otherwise it returns 0.
double length_of_approach(const Traces& traces);

/// Returns the factor by which the variance grows or shrinks from the first third of the traces to
/// the last, or 1 if chance could explain that.
double trend_of_variance(const Traces& raw);

}  // namespace noise2net::dynamics
