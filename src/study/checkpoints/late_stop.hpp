#pragma once

#include <chrono>
#include <functional>
#include <optional>
#include <utility>

#include "noise2net/study/observer.hpp"

namespace noise2net::study {

/// Handles a stop that falls due during an estimator, which can be neither interrupted nor saved.
///
/// The program is then abandoned, and the next job starts from the saved sums. But if this job has
/// saved nothing new, every later job would stop at the same point, so the estimator runs on.
class LateStop {
 public:
  /// A stop waits for `patience`, in case the estimator ends. `observer` must outlive the object.
  explicit LateStop(const Observer& observer,
                    std::chrono::seconds patience = std::chrono::seconds(2))
      : observer_(&observer), patience_(patience) {}

  /// Call this often while a stop is due and only estimators hold it up. `save` completes the
  /// checkpoint and returns the error to stop with.
  void abandon_if_due(bool has_progressed, const std::function<Error()>& save) {
    const auto now = std::chrono::steady_clock::now();
    if (!first_asked_) first_asked_ = now;
    if (!observer_->abandon || now - *first_asked_ < patience_) return;
    if (has_progressed) return observer_->abandon(save());
    if (std::exchange(has_warned_, true)) return;
    observer_->send_warning(
        {NoteKind::kCheckpoint,
         "not stopping: the estimator is in a step that cannot be saved part-way, and a restart "
         "would only come back to this point. A kill leaves the checkpoint whole. If the time runs "
         "out, give the job more time or ranks, or, if it inverts a matrix, use `solver "
         "cholesky`"});
  }

 private:
  const Observer* observer_;
  std::chrono::seconds patience_;
  std::optional<std::chrono::steady_clock::time_point> first_asked_;
  bool has_warned_ = false;
};

}  // namespace noise2net::study
