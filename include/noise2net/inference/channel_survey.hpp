#pragma once

#include <array>
#include <cstdint>
#include <vector>

#include "noise2net/parallel/communicator.hpp"
#include "noise2net/parallel/panel.hpp"

namespace noise2net::inference {

/// What one pass over a recording shows of a channel. A *step* is the change between two successive
/// values in a segment; unlike the values, steps are blind to offsets and slow wandering.
struct ChannelFacts {
  std::int64_t present = 0;  ///< values that are not missing
  double least = 0;
  double most = 0;
  double usual_step =
      0;  ///< the median size of those that are not zero; 0 if the channel is constant
  double largest_step = 0;
  std::int64_t steps = 0;
  std::int64_t huge_steps = 0;
  double variance = 0;            ///< about each segment's mean
  double trend_variance = 0;      ///< the part of it that a line through each segment explains
  double own_trend_variance = 0;  ///< of that line, less the mean line of all channels
  /// Random projections of the steps: the same, up to sign, for any multiple of the channel.
  std::array<double, 2> fingerprint{};
};

/// A step this many times the usual one is 11 standard deviations of Gaussian noise.
inline constexpr double kHugeStep = 16;

/// Gathers `ChannelFacts`, in memory that does not grow with the samples.
class ChannelSurvey {
 public:
  /// For the `owned` of `channels` that this rank has. `comm` must outlive the survey.
  ChannelSurvey(const parallel::Communicator& comm, int channels, std::size_t owned,
                bool keep_slopes);

  /// Values that are not finite are missing. Collective.
  void add(const parallel::Stretch& stretch);
  /// Of all channels in rank order, on all ranks. Collective.
  std::vector<ChannelFacts> facts() const;
  /// [segment][owned channel], per sample; if they were to be kept.
  const std::vector<double>& slopes() const { return slopes_; }

 private:
  /// Over the open segment, of the time t and of x, the value less the first one.
  struct Sums {
    double count, origin, latest, t, tt, x, xx, tx;
  };

  struct Channel {
    ChannelFacts facts;
    Sums sums{};
    double square_steps = 0;
    std::vector<std::int64_t> step_sizes;  ///< counts, by quarter octave
  };

  void close_segment();

  const parallel::Communicator* comm_;
  int channels_;
  bool keep_slopes_;
  std::vector<Channel> owned_;
  std::vector<double> slopes_;
  std::uint32_t stretches_ = 0;
};

}  // namespace noise2net::inference
