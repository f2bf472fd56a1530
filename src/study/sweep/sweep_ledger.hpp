#pragma once

#include <deque>
#include <optional>

#include "noise2net/study/sweep_table.hpp"
#include "study/checkpoints/checkpoint_file.hpp"

namespace noise2net::study {

/// Returns the path of a run's own checkpoint, which lasts until the sweep's has the run's row.
std::string run_checkpoint_path(const std::string& sweep_checkpoint, std::int64_t run);
/// Removes all such checkpoints that this rank can see.
void remove_run_checkpoints(const std::string& sweep_checkpoint);

/// The root's record of a sweep's finished runs, and its checkpoint.
class SweepLedger {
 public:
  /// Reads the rows of the checkpoint, if there is one. `alone` holds just this rank; it and
  /// `observer` must outlive the ledger.
  SweepLedger(const parallel::Communicator& alone, const SweepPlan& plan, SweepTable table,
              std::vector<double> point_costs, const Observer& observer);

  bool is_resumed() const { return is_resumed_; }
  /// Lists the unfinished runs, the costliest first, so that the groups end together.
  std::deque<std::int64_t> runs_to_do() const;
  void add(const Row& row);
  /// Reports progress, and saves if that is due. A failed save returns false and does not throw, as
  /// other ranks are at work.
  bool report_and_save();
  bool stop_is_due() const { return checkpoint_ && checkpoint_->stop_is_due(); }
  /// Does nothing without a checkpoint.
  void save();
  /// Returns the error that stops the sweep after a save.
  Error stopped() const;
  /// Returns the table, or throws that error if runs are left to do.
  SweepTable close() &&;

 private:
  double cost_of(std::int64_t run) const { return point_costs_[run / realizations_]; }

  const Observer* observer_;
  int realizations_;
  SweepTable table_;
  std::vector<double> point_costs_;
  double total_cost_ = 0;
  double cost_done_ = 0;
  std::optional<CheckpointFile> checkpoint_;
  bool is_resumed_ = false;
  std::vector<std::int64_t> unsaved_;
};

}  // namespace noise2net::study
