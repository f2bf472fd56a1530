#include "noise2net/inference/history.hpp"

#include <algorithm>

namespace noise2net::inference {

void History::advance(const parallel::Panel& panel, std::span<const int> gaps) {
  times_ = panel.times;
  segments_ = panel.segments;
  const std::size_t kept = depth_ * segments_;
  tail_.resize(nodes_ * kept);
  window_.resize(nodes_ * (kept + panel.samples()));
  double* next = window_.data();
  for (std::size_t node = 0; node < nodes_; ++node) {
    next = std::copy_n(&tail_[node * kept], kept, next);
    next = std::ranges::copy(panel.row(node), next).out;
    std::copy(next - kept, next, &tail_[node * kept]);
  }
  reach_.resize(times_);
  for (int time = 0; time < panel.times; ++time) {
    if (std::ranges::binary_search(gaps, time)) unbroken_ = 0;
    reach_[time] = unbroken_++;
  }
}

}  // namespace noise2net::inference
