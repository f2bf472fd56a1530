#pragma once

#include <chrono>
#include <optional>

#include "parallel/process/ticker.hpp"
#include "study/checkpoints/checkpoint_file.hpp"
#include "study/checkpoints/late_stop.hpp"
#include "study/commands/run_checked.hpp"

namespace noise2net::study {

/// Watches from a second thread, between `begin` and `end`, for a stop that needs a `LateStop`.
class EstimatorWatch {
 public:
  /// Without a `file` it does nothing. The arguments must outlive the watch.
  EstimatorWatch(const parallel::Communicator& comm, const CheckpointFile* file,
                 const Observer& observer, const SweepServices& sweep)
      : is_root_(comm.is_root()), file_(file), observer_(&observer), sweep_(&sweep) {}

  /// `record` says how much is simulated.
  void begin(const std::string& record = "100%") {
    using namespace std::chrono_literals;
    if (file_ == nullptr) return;
    sweep_->before_estimator(file_->has_saved());
    if (!observer_->abandon) return;
    // A signal usually reaches all ranks, so the others wait longer and the root reports it.
    LateStop stop = is_root_ ? LateStop(*observer_) : LateStop(*observer_, 10s);
    ticker_.emplace(50ms, [stop, record, file = file_]() mutable {
      if (!file->stop_is_due()) return;
      stop.abandon_if_due(file->has_saved(),
                          [&] { return file->stopped(record + " is simulated"); });
    });
  }

  void end() { ticker_.reset(); }

  /// Ends the watch over an estimator that was only a check, after which the run simulates on.
  void end_check() {
    end();
    if (file_ != nullptr) sweep_->after_check();
  }

 private:
  bool is_root_;
  const CheckpointFile* file_;
  const Observer* observer_;
  const SweepServices* sweep_;
  std::optional<parallel::Ticker> ticker_;
};

}  // namespace noise2net::study
