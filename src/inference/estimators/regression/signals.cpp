#include "inference/estimators/regression/signals.hpp"

#include <cmath>

#include "parallel/wide_vectors.hpp"

namespace noise2net::inference::regression {

Signals::Signals(const Blocks& blocks, const Record& record, std::span<const int> needed)
    : record_(&record),
      halo_(blocks.comm(), blocks.ownership(), needed),
      nodes_(needed.begin(), needed.end()) {
  std::ranges::sort(nodes_);
  nodes_.erase(std::unique(nodes_.begin(), nodes_.end()), nodes_.end());
}

void Signals::load(const Block& block) {
  width_ = block.width;
  segments_ = block.segments;
  values_.resize(halo_.slots() * width_);
  rows_.resize(kStored * values_.size());
  std::ranges::copy(block.values, values_.begin());
  halo_.start(values_, width_, parallel::Halo::OwnedRows::kStay);
  usable_.clear();
  for (const int run : block.runs) {
    usable_.insert(usable_.end(), segments_, record_->can_use(run) ? 1 : 0);
  }
  scratch_.resize(samples());
  halo_.finish();
  for (const int node : nodes_) derive(node);
}

void Signals::derive(int node) {
  const int slot = halo_.slot(node);
  const auto [centre, scale, memory, partial] = record_->channels[node];
  const double* value = &values_[slot * width_];
  double* level = row(slot, Signal::kLevel);
  const std::size_t back = segments_;
  const auto fill = [&](Signal signal, std::size_t first, auto formula) {
    double* to = row(slot, signal);
    for (std::size_t at = first; at < width_; ++at) to[at] = formula(at);
  };
  if (record_->has_phases) {
    fill(Signal::kLevel, back, [&, usual = centre](std::size_t at) {
      return std::remainder(value[at] - value[at - back] - usual, kTurn);
    });
    fill(Signal::kCosine, 0, [&](std::size_t at) { return std::cos(value[at]); });
    fill(Signal::kSine, 0, [&](std::size_t at) { return std::sin(value[at]); });
  } else {
    fill(Signal::kLevel, 0, [&, by = scale](std::size_t at) { return by * value[at]; });
    fill(Signal::kSquare, 0, [&](std::size_t at) { return level[at] * level[at]; });
    fill(Signal::kSaturated, 0,
         [&](std::size_t at) { return level[at] / std::sqrt(0.35 + level[at] * level[at]); });
    fill(Signal::kBend, 2 * back, [&, a = memory * (1 - partial), b = partial](std::size_t at) {
      return level[at - 2 * back] - a * level[at - back] - b * level[at];
    });
  }
  fill(Signal::kSlope, back,
       [&, a = memory](std::size_t at) { return level[at - back] - a * level[at]; });
}

const double* Signals::evaluated(const Factor& factor, int target) {
  const auto& [node, signal, lags] = factor;
  if (signal == Signal::kPull || signal == Signal::kAlignment) {
    const double* cosine = lagged(node, Signal::kCosine, lags.first);
    const double* sine = lagged(node, Signal::kSine, lags.first);
    const double* own_cosine = lagged(target, Signal::kCosine, 1);
    const double* own_sine = lagged(target, Signal::kSine, 1);
    for (std::size_t at = 0; at < samples(); ++at) {
      scratch_[at] = signal == Signal::kPull
                         ? sine[at] * own_cosine[at] - cosine[at] * own_sine[at]
                         : cosine[at] * own_cosine[at] + sine[at] * own_sine[at];
    }
    return scratch_.data();
  }
  // A window's sum serves as well as its mean, since a regression does not depend on scales.
  const double* sum = lagged(node, signal, lags.first);
  for (int lag = lags.first + 1; lag <= lags.last; ++lag) {
    std::transform(sum, sum + samples(), lagged(node, signal, lag), scratch_.begin(), std::plus{});
    sum = scratch_.data();
  }
  return sum;
}

NOISE2NET_WIDE_VECTORS void Signals::multiply(std::span<double> values, const Term& term,
                                              int target) {
  for (const Factor& factor : term) {
    std::transform(values.begin(), values.end(), evaluated(factor, target), values.begin(),
                   std::multiplies{});
  }
}

}  // namespace noise2net::inference::regression
