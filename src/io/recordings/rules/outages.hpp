#pragma once

#include <cmath>
#include <string>
#include <vector>

#include "noise2net/parallel/communicator.hpp"
#include "noise2net/parallel/note.hpp"
#include "noise2net/parallel/panel.hpp"

/// The last of the rules: it finds missing values that the file does not mark as missing.
///
/// A *sentinel* is a value that recurs far outside a channel's range, such as -999. A channel is
/// *held* where it repeats one value for far longer than its other repeats explain.
namespace noise2net::io::recordings {

/// The values to treat as missing, in all channels. Every rank holds the same lists.
struct Outages {
  struct Sentinel {
    int channel;
    double value;
  };

  struct Hold {
    int channel;
    std::int64_t segment;
    std::int64_t end;  ///< in samples from the segment's start
    std::int64_t begin;

    auto operator<=>(const Hold&) const = default;  // NOLINT(modernize-use-nullptr)
  };

  /// Replaces sentinels and held values by NaN. The stretch has a row for each of `channels`.
  void blank_out(const parallel::Stretch& stretch, std::span<const int> channels) const;
  /// Returns the number of samples in which some channel is held.
  std::int64_t samples_held() const;
  Notes warnings(std::span<const std::string> names) const;

  std::vector<Sentinel> sentinels;  ///< sorted by channel
  std::vector<Hold> holds;          ///< sorted by channel, segment and time
};

/// Looks for outages in one pass over the samples.
class OutageSearch {
 public:
  /// The stretches will have a row for each of `channels`.
  explicit OutageSearch(std::span<const int> channels);

  void add(const parallel::Stretch& stretch);
  /// `far` has, for each channel, the least gap between a sentinel and other values. Collective.
  Outages finish(const parallel::Communicator& comm, std::span<const double> far) const;

 private:
  /// The lowest value seen, the second lowest, and how often the lowest occurred.
  struct Extreme {
    double value = HUGE_VAL;
    double next = HUGE_VAL;
    std::int64_t count = 0;

    void add(double other);
  };

  struct Run {
    Outages::Hold hold;
    double value;
    double edge;  ///< the larger of the steps into it and out of it
  };

  struct Channel {
    int number;
    Extreme least{};
    Extreme most{};  ///< tracks the negated values
    double latest = std::nan("");
    double latest_step = 0;
    double least_step = HUGE_VAL;
    std::int64_t repeats = 0;  ///< of the latest value
    std::int64_t values = 0;   ///< number of samples, counting each run of equal values once
    std::int64_t runs = 0;
    std::int64_t medium_runs = 0;
    std::vector<Run> long_runs{};

    void end_run(std::int64_t segment, std::int64_t time, double step);
    void find_holds(std::vector<Outages::Hold>& holds) const;
  };

  std::vector<Channel> channels_;
};

}  // namespace noise2net::io::recordings
