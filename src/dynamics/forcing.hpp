#pragma once

#include <optional>
#include <span>
#include <vector>

#include "noise2net/dynamics/noise.hpp"
#include "noise2net/dynamics/settings.hpp"

namespace noise2net::dynamics {

/// The noise of one channel in one step is the mean of `a` and `b`, in units of sigma sqrt(dt).
/// Both are [node][lane].
struct Kicks {
  const float* a;
  const float* b;
};

/// The noise that drives some nodes, in independent *channels*: white or coloured, and partly
/// common to all nodes.
class Forcing {
 public:
  /// `averages` asks for the mean of two successive variates, as Leimkuhler–Matthews does. The
  /// arguments from `nodes` on are those of `NormalField`.
  Forcing(const Settings& settings, double dt, int channels, bool averages,
          std::span<const int> nodes, int lanes, int first_replica);

  /// Makes the `kicks()` of a step. Coloured noise requires that each step is drawn once, in order.
  void draw(std::int64_t step);
  std::span<const Kicks> kicks() const { return kicks_; }
  /// Does a part of the work for `draw(step)` in advance, as `NormalField::prepare` does.
  void prepare(std::int64_t step, int part, int parts);
  /// Makes each variate the scaled sum of the two that a step of half the length would get.
  void follow_half_steps() { variates_in_step_ = 2; }

  /// Lists what coloured noise remembers of earlier steps: for each channel, [node][lane].
  std::vector<double*> memories();

 private:
  struct Channel {
    NormalField own;
    std::optional<NormalField> common;
    std::vector<double> memory;
    hwy::AlignedFreeUniquePtr<float[]> shaped;
  };
  /// The filter kick = memory + now * variate, and then memory = decay * kick + later * variate.
  struct Colour {
    double decay;
    double now;
    double later;
  };

  static Colour colour_for(double steps_in_noise_time);
  void shape(Channel& channel, std::int64_t step) const;

  std::size_t values_;
  std::size_t lanes_;
  bool averages_;
  int variates_in_step_ = 1;
  double common_share_;
  std::optional<Colour> colour_;
  std::vector<Channel> channels_;
  std::vector<Kicks> kicks_;
};

}  // namespace noise2net::dynamics
