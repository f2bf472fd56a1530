#pragma once

#include <deque>
#include <optional>

#include "study/checkpoints/checkpoint_file.hpp"
#include "study/sweep/sweep_history.hpp"

namespace noise2net::study {

/// Returns the path of a run's own checkpoint, which lasts until the sweep's has the run's row.
/// `labels` are those of the sweep's `History`.
std::string run_checkpoint_path(const std::string& sweep_checkpoint, std::int64_t run,
                                std::span<const std::int64_t> labels = {});
/// Removes all such checkpoints that this rank can see.
void remove_run_checkpoints(const std::string& sweep_checkpoint);

/// The root's record of a sweep's finished runs, and its checkpoint.
class SweepLedger {
 public:
  /// Saves the history, unless the checkpoint holds it already. `alone` holds just this rank; it,
  /// `survey` and `observer` must outlive the ledger.
  SweepLedger(const parallel::Communicator& alone, const Survey& survey, History history,
              const Observer& observer);

  /// Lists the unfinished runs, the costliest first, so that the groups end together.
  std::deque<std::int64_t> runs_to_do() const;
  void add(const Row& row);
  /// Reports progress, and saves if that is due. A failed save returns false and does not throw, as
  /// other ranks are at work.
  bool report_and_save();
  bool stop_is_due() const { return checkpoint_ && checkpoint_->stop_is_due(); }
  /// Does nothing without a checkpoint, or without new rows.
  void save();
  /// Returns the error that stops the sweep after a save.
  Error stopped() const;
  /// Returns the table, or throws that error if runs are left to do.
  SweepTable close() &&;

 private:
  double cost_of(std::int64_t run) const { return survey_->costs[run]; }
  void write_checkpoint();

  const Survey* survey_;
  const Observer* observer_;
  SweepTable table_;
  std::vector<std::int64_t> labels_;
  double total_cost_ = 0;
  double cost_done_ = 0;
  std::optional<CheckpointFile> checkpoint_;
  std::vector<std::int64_t> unsaved_;
};

}  // namespace noise2net::study
