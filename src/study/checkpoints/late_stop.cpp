#include "study/checkpoints/late_stop.hpp"

#include <utility>

namespace noise2net::study {

void LateStop::insist(bool has_progressed, const std::function<Error()>& save) {
  const auto now = std::chrono::steady_clock::now();
  if (!first_asked_) first_asked_ = now;
  if (!observer_->abandon || now - *first_asked_ < patience_) return;
  if (has_progressed) return observer_->abandon(save());
  if (std::exchange(has_warned_, true)) return;
  observer_->warn(
      "not stopping: the estimator cannot be saved part-way, and a restart would only come back to "
      "this point. A kill leaves the checkpoint whole. If the time runs out, give the job more "
      "time or ranks, or use --solver cholesky");
}

}  // namespace noise2net::study
