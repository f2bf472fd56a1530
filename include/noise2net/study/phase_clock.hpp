#pragma once

#include <algorithm>
#include <chrono>
#include <span>
#include <string>
#include <string_view>
#include <vector>

namespace noise2net::study {

struct PhaseTime {
  std::string phase;
  double seconds;
};

inline double total_seconds(std::span<const PhaseTime> times) {
  double total = 0;
  for (const PhaseTime& time : times) total += time.seconds;
  return total;
}

/// Accumulates one rank's wall-clock time, in seconds, by named phases, which may alternate.
class PhaseClock {
 public:
  /// Adds to `phase` the time since the last call, or since construction.
  void charge(std::string_view phase) {
    const auto now = std::chrono::steady_clock::now();
    auto entry = std::ranges::find(times_, phase, &PhaseTime::phase);
    if (entry == times_.end()) entry = times_.insert(entry, {std::string(phase), 0});
    entry->seconds += std::chrono::duration<double>(now - last_).count();
    last_ = now;
  }

  const std::vector<PhaseTime>& times() const { return times_; }

 private:
  std::chrono::steady_clock::time_point last_ = std::chrono::steady_clock::now();
  std::vector<PhaseTime> times_;
};

}  // namespace noise2net::study
