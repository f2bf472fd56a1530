#pragma once

#include "io/recordings/rules/rules.hpp"

/// Decides which steps of the time are gaps in the recording. A computer that stamps samples as
/// they arrive also makes long steps, between its packets, and only the channels can show the
/// difference.
namespace noise2net::io::recordings {

// A step of the time is a gap if it is longer than `kJump` strides, and begins a segment if it is
// longer than `kPause`.
inline constexpr double kJump = 1.75;
inline constexpr double kPause = 10;
/// Pauses that come more often than once in this many samples are suspect.
inline constexpr std::int64_t kShortestSession = 64;

/// The steps that the time makes while the recording goes on, in units of its tick.
struct Pace {
  double stride = 1;  ///< the usual long step; it exceeds 1 if samples are stamped in packets
  double longest_counted = kJump;  ///< longer steps do not count for the sampling interval
};

/// Requires a time that moves.
Pace pace_of(const Table& table);

/// Divides the time's span by its steps, without gaps. Of samples that are stamped in packets, only
/// whole packets count, from the start of one to the start of the next.
class MeanStep {
 public:
  explicit MeanStep(Pace pace)
      : pace_(pace), in_packets_(pace.stride > kPause && pace.longest_counted > pace.stride) {}

  /// `ticks` is the `step` in units of the clock's tick, and NaN at a restart.
  void add(double step, double ticks) {
    const bool counts = std::abs(ticks) <= pace_.longest_counted;
    pending_ = {pending_.time + step, pending_.steps + 1};
    if (counts && in_packets_ && 2 * ticks < pace_.stride) return;
    if (counts && (is_aligned_ || !in_packets_)) {
      sum_ = {sum_.time + pending_.time, sum_.steps + pending_.steps};
    }
    is_aligned_ = !std::isnan(ticks);
    pending_ = {};
  }

  double value() const { return sum_.time / sum_.steps; }

 private:
  struct Span {
    double time = 0;
    double steps = 0;
  };

  Pace pace_;
  bool in_packets_;
  bool is_aligned_ = false;  ///< `pending_` began with a packet
  Span pending_;
  Span sum_;
};

}  // namespace noise2net::io::recordings
