#include "dynamics/forcing.hpp"

#include <algorithm>
#include <cmath>

#include "dynamics/typed/functions.hpp"
#include "parallel/aligned.hpp"

namespace noise2net::dynamics {

/// The integrals of Ornstein–Uhlenbeck noise over successive steps have the variance c0 and the
/// covariances c1 decay^(lag - 1). This filter gives exactly those, however long the step is.
Forcing::Colour Forcing::colour_for(double steps_in_noise_time) {
  const double loss = -typed::value_of(typed::Function::kExpm1, -1 / steps_in_noise_time);
  const double c0 = 1 - steps_in_noise_time * loss;
  const double c1 = steps_in_noise_time * loss * loss / 2;
  // The spectrum at zero makes now + later = loss, and the covariance at lag 1 gives their product.
  const double product = std::clamp(c1 - (1 - loss) * c0, 0.0, loss * loss / 4);
  const double difference = std::sqrt(loss * loss - 4 * product);
  return {1 - loss, (loss + difference) / 2, (loss - difference) / 2};
}

Forcing::Forcing(const Settings& settings, double dt, int channels, bool averages,
                 std::span<const int> nodes, int lanes, int first_replica)
    : values_(nodes.size() * lanes),
      lanes_(lanes),
      averages_(averages),
      common_share_(settings.common_noise),
      kicks_(channels) {
  constexpr int kReplicasForChannel = 1 << 24;  // a channel takes the numbers of unused replicas
  if (settings.noise_time > 0) colour_ = colour_for(settings.noise_time / dt);
  channels_.reserve(channels);
  for (int index = 0; index < channels; ++index) {
    const int first = first_replica + index * kReplicasForChannel;
    channels_.push_back({{settings.seed, graph::Purpose::kNodeNoise, nodes, lanes, first},
                         std::nullopt,
                         std::vector<double>(colour_ ? values_ : 0),
                         parallel::aligned_zeros<float>(values_)});
    if (common_share_ == 0) continue;
    channels_.back().common.emplace(settings.seed, graph::Purpose::kCommonNoise, std::array{0},
                                    lanes, first);
  }
}

void Forcing::draw(std::int64_t step) {
  for (std::size_t index = 0; index < channels_.size(); ++index) {
    Channel& channel = channels_[index];
    if (colour_ || channel.common || variates_in_step_ > 1) {
      shape(channel, step);
      kicks_[index] = {channel.shaped.get(), channel.shaped.get()};
    } else {
      kicks_[index] = {channel.own.at(step), channel.own.at(averages_ ? step + 1 : step)};
    }
  }
}

void Forcing::shape(Channel& channel, std::int64_t step) const {
  const int averaged = averages_ ? 2 : 1;
  const auto weight_of = [&](double share) {
    return static_cast<float>(std::sqrt(share / variates_in_step_) / averaged);
  };
  const float own_weight = weight_of(1 - common_share_);
  const float common_weight = weight_of(common_share_);
  float* const kicks = channel.shaped.get();
  std::fill_n(kicks, values_, 0.0F);
  for (int variate = 0; variate < averaged * variates_in_step_; ++variate) {
    const float* const own = channel.own.at(step * variates_in_step_ + variate);
    for (std::size_t i = 0; i < values_; ++i) kicks[i] += own_weight * own[i];
    if (!channel.common) continue;
    const float* const common = channel.common->at(step * variates_in_step_ + variate);
    for (float* row = kicks; row != kicks + values_; row += lanes_) {
      for (std::size_t lane = 0; lane < lanes_; ++lane) row[lane] += common_weight * common[lane];
    }
  }
  if (!colour_) return;
  const auto [decay, now, later] = *colour_;
  for (std::size_t i = 0; i < values_; ++i) {
    const double kick = channel.memory[i] + now * kicks[i];
    channel.memory[i] = decay * kick + later * kicks[i];
    kicks[i] = static_cast<float>(kick);
  }
}

void Forcing::prepare(std::int64_t step, int part, int parts) {
  if (variates_in_step_ > 1) return;
  for (Channel& channel : channels_) channel.own.prepare(step, part, parts);
}

std::vector<double*> Forcing::memories() {
  std::vector<double*> memories;
  for (Channel& channel : channels_) {
    if (colour_) memories.push_back(channel.memory.data());
  }
  return memories;
}

}  // namespace noise2net::dynamics
