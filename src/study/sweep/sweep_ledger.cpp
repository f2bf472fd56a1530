#include "study/sweep/sweep_ledger.hpp"

#include <algorithm>
#include <cstdio>
#include <filesystem>

namespace noise2net::study {

std::string run_checkpoint_path(const std::string& sweep_checkpoint, std::int64_t run,
                                std::span<const std::int64_t> labels) {
  return fmt::format("{}.run-{}", sweep_checkpoint, labels.empty() ? run : labels[run]);
}

void remove_run_checkpoints(const std::string& sweep_checkpoint) {
  namespace fs = std::filesystem;
  const fs::path path = fs::absolute(sweep_checkpoint);
  std::error_code ignored;
  for (const fs::directory_entry& entry : fs::directory_iterator(path.parent_path(), ignored)) {
    const std::string name = entry.path().filename();
    const std::int64_t run = std::atoll(name.c_str() + name.rfind('-') + 1);
    if (name == run_checkpoint_path(path.filename(), run)) fs::remove(entry, ignored);
  }
}

SweepLedger::SweepLedger(const parallel::Communicator& alone, const Survey& survey, History history,
                         const Observer& observer)
    : survey_(&survey),
      observer_(&observer),
      table_(std::move(history.table)),
      labels_(std::move(history.labels)) {
  for (std::int64_t run = table_.shard.index; run < table_.runs; run += table_.shard.count) {
    total_cost_ += cost_of(run);
    if (table_.rows.contains(run)) cost_done_ += cost_of(run);
  }
  const CheckpointOptions& options = survey.plan.base().checkpoint;
  if (options.path.empty()) return;
  checkpoint_.emplace(alone, options, kSweepCheckpoint, io::Attributes{}, 0, observer);
  if (!history.has_checkpoint || history.has_grown || history.result != History::Output::kNone) {
    write_checkpoint();
  }
}

std::deque<std::int64_t> SweepLedger::runs_to_do() const {
  const std::vector<std::int64_t> missing = table_.missing_runs();
  std::deque<std::int64_t> runs(missing.begin(), missing.end());
  std::ranges::stable_sort(runs, std::greater{}, [&](std::int64_t run) { return cost_of(run); });
  return runs;
}

void SweepLedger::add(const Row& row) {
  const std::int64_t run = std::stoll(cell(row, "run"));
  table_.rows[run] = row;
  unsaved_.push_back(run);
  cost_done_ += cost_of(run);
}

bool SweepLedger::report_and_save() {
  observer_->progress("sweeping", cost_done_ / total_cost_);
  if (!checkpoint_) return true;
  try {
    if (checkpoint_->save_is_due()) save();
  } catch (const Error&) {
    return false;  // the last save tries again, and reports it
  }
  return true;
}

Error SweepLedger::stopped() const {
  const std::int64_t runs = table_.runs_in_shard();
  return checkpoint_->stopped(
      fmt::format("{} of {} runs are done", runs - std::ssize(table_.missing_runs()), runs));
}

SweepTable SweepLedger::close() && {
  if (!table_.missing_runs().empty()) throw stopped();
  std::erase_if(table_.rows, [&](const auto& entry) { return !table_.is_in_shard(entry.first); });
  return std::move(table_);
}

void SweepLedger::write_checkpoint() {
  checkpoint_->save([&](const std::string& path) {
    io::Hdf5File file = io::Hdf5File::create(path);
    write_table(file, table_);
    if (!labels_.empty()) file.write(kRunLabels, labels_);
    file.close();
  });
}

void SweepLedger::save() {
  if (!checkpoint_ || unsaved_.empty()) return;
  write_checkpoint();
  for (const std::int64_t run : unsaved_) {
    std::remove(run_checkpoint_path(checkpoint_->path(), run, labels_).c_str());
  }
  unsaved_.clear();
}

}  // namespace noise2net::study
