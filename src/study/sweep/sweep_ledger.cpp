#include "study/sweep/sweep_ledger.hpp"

#include <algorithm>
#include <cstdio>
#include <filesystem>

#include "noise2net/text/fields.hpp"

namespace noise2net::study {

std::string run_checkpoint_path(const std::string& sweep_checkpoint, std::int64_t run) {
  return fmt::format("{}.run-{}", sweep_checkpoint, run);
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

SweepLedger::SweepLedger(const parallel::Communicator& alone, const SweepPlan& plan,
                         SweepTable table, std::vector<double> point_costs,
                         const Observer& observer)
    : observer_(&observer),
      realizations_(plan.base().sweep.realizations),
      table_(std::move(table)),
      point_costs_(std::move(point_costs)) {
  for (const std::int64_t run : runs_to_do()) total_cost_ += cost_of(run);
  if (plan.base().checkpoint.path.empty()) return;
  checkpoint_.emplace(alone, plan.base().checkpoint, "sweep-checkpoint", table_.definition, 0,
                      observer);
  is_resumed_ = checkpoint_->exists();
  if (!is_resumed_) {
    save();
    return;
  }
  SweepTable saved = read_table(io::Hdf5File::open_to_read(checkpoint_->path()));
  if (saved.shard != table_.shard) {
    throw bad_option("checkpoint {} is that of `shard {}/{}`; give each shard its own",
                     checkpoint_->path(), saved.shard.index, saved.shard.count);
  }
  table_.rows = std::move(saved.rows);
  for (const auto& [run, row] : table_.rows) cost_done_ += cost_of(run);
  observer.send_note({NoteKind::kResumed, "going on from {}, with {} done", checkpoint_->path(),
                      text::counted(std::ssize(table_.rows), "run")});
}

std::deque<std::int64_t> SweepLedger::runs_to_do() const {
  std::deque<std::int64_t> runs;
  for (std::int64_t run = table_.shard.index; run < table_.runs; run += table_.shard.count) {
    if (!table_.rows.contains(run)) runs.push_back(run);
  }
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
    if (checkpoint_->save_is_due() && !unsaved_.empty()) save();
  } catch (const Error&) {
    return false;  // the last save tries again, and reports it
  }
  return true;
}

Error SweepLedger::stopped() const {
  const std::size_t done = table_.rows.size();
  return checkpoint_->stopped(
      fmt::format("{} of {} runs are done", done, done + runs_to_do().size()));
}

SweepTable SweepLedger::close() && {
  if (!runs_to_do().empty()) throw stopped();
  return std::move(table_);
}

void SweepLedger::save() {
  if (!checkpoint_) return;
  checkpoint_->save([&](const std::string& path) {
    io::Hdf5File file = io::Hdf5File::create(path);
    write_table(file, table_);
    file.close();
  });
  for (const std::int64_t run : unsaved_) {
    std::remove(run_checkpoint_path(checkpoint_->path(), run).c_str());
  }
  unsaved_.clear();
}

}  // namespace noise2net::study
