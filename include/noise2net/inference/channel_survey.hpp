#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "noise2net/parallel/communicator.hpp"
#include "noise2net/parallel/panel.hpp"

namespace noise2net::inference {

/// Summary statistics of one channel of a recording, in the channel's units. A *step* is the
/// difference of two successive values in a segment, which offsets and slow drift hardly affect.
struct ChannelFacts {
  std::int64_t present = 0;  ///< number of values that are not missing
  double least = 0;
  double most = 0;
  double usual_step = 0;  ///< approximate median size of the non-zero steps; 0 if there is none
  double largest_step = 0;
  std::int64_t steps = 0;         ///< number of non-zero steps
  std::int64_t huge_steps = 0;    ///< number of steps above about `kHugeStep` * `usual_step`
  double variance = 0;            ///< variance about each segment's mean
  double trend_variance = 0;      ///< variance explained by a linear trend in each segment
  double own_trend_variance = 0;  ///< variance of that trend minus the channels' mean trend
  /// Two random projections of the steps, the same up to sign for any multiple of the channel.
  std::array<double, 2> fingerprint{};
  /// The root mean square of the non-zero steps over their mean size, divided by its value for
  /// Gaussian steps. Bursts and heavy tails raise it above 1.
  double burstiness = 0;
  std::int64_t in_short_gaps = 0;  ///< about how many missing values `fill_gaps` could replace
  std::int64_t gaps = 0;           ///< about how many runs of missing values there are
};

/// A spike is a step this many times the median one: 11 standard deviations of Gaussian noise.
inline constexpr double kHugeStep = 16;

/// Computes `ChannelFacts` in one pass, in memory that does not grow with the number of samples.
class ChannelSurvey {
 public:
  /// This rank holds `owned` of the `channels` channels. `comm` must outlive the survey.
  ChannelSurvey(const parallel::Communicator& comm, int channels, std::size_t owned,
                bool keep_slopes);

  /// Adds the next samples, taking values that are not finite as missing. Collective.
  void add(const parallel::Stretch& stretch);
  /// Returns the statistics of all channels, in rank order, on every rank. Collective.
  std::vector<ChannelFacts> facts() const;
  /// Returns the trends' changes per sample, as [segment][owned channel], if they were kept.
  const std::vector<double>& slopes() const { return slopes_; }

 private:
  /// Running sums over the open segment: t is the time in samples, x the value minus the first.
  struct Sums {
    double count, origin, latest, t, tt, x, xx, tx;
  };

  struct Channel {
    ChannelFacts facts;
    Sums sums{};
    double square_steps = 0;
    double step_lengths = 0;
    std::vector<std::int64_t> step_sizes;  ///< histogram of the step sizes, by quarter octave
  };

  struct Times;

  void add_values(Channel& channel, std::span<const double> values, const Times& times);
  void close_segment();

  const parallel::Communicator* comm_;
  bool keep_slopes_;
  std::vector<Channel> owned_;
  std::vector<double> slopes_;
  std::vector<double> steps_;
  std::uint32_t stretches_ = 0;
};

}  // namespace noise2net::inference
