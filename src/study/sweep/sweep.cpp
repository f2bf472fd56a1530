#include "noise2net/study/sweep.hpp"

#include <algorithm>
#include <memory>

#include "io/visibility.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/text/fields.hpp"
#include "study/commands/run_checked.hpp"
#include "study/files/result_file.hpp"
#include "study/sweep/dispatch.hpp"
#include "study/sweep/sweep_columns.hpp"

namespace noise2net::study {
namespace {

/// Names the host in an error about a run's checkpoint, which may be on that host's local disk.
Error on_this_host(const Error& error) {
  return error.after(fmt::format("on host {}, ", io::host_name()));
}

/// Returns a run's row, which is empty if it stopped at a checkpoint. A fault of the machine, such
/// as a full disk, is thrown instead: it says nothing about the run, which may succeed later.
Row do_run(const parallel::Communicator& group, const Survey& survey, std::int64_t index,
           const std::string& checkpoint, RunSource& source, Observer observer) {
  constexpr double kWorthSaving = 2e11;  // operations, which take a core about five seconds
  const SweepPlan& plan = survey.plan;
  Options options = survey.options_of(index);
  if (!checkpoint.empty()) {
    options.checkpoint = {
        checkpoint, plan.base().checkpoint.every, {}, survey.costs[index] > kWorthSaving};
  }
  const SweepServices services{
      survey.inputs.network_for(options),
      [&](bool has_saved) { source.report({has_saved ? kEstimatingSaved : kEstimatingUnsaved}); },
      [&] { source.report({kSimulating}); }};
  std::vector<std::string> warnings;
  observer.warn = [&](const std::string& warning) { warnings.push_back(warning); };
  Row row;
  try {
    row = row_of(plan, index, run_checked(group, options, observer, services));
  } catch (const Error& error) {
    if (error.kind() == ErrorKind::kStopped) return {};
    if (error.kind() == ErrorKind::kFile) throw on_this_host(error);
    row = row_of_failure(plan, index, error.what());
  }
  set_warnings(row, warnings);
  return row;
}

/// Does the runs that the group's leader gets. Returns the fault that made the group stop, if any.
std::optional<Error> do_runs(const parallel::Communicator& group, const Survey& survey,
                             std::span<const std::int64_t> labels, RunSource& source,
                             const Observer& observer) {
  const std::string& saved = survey.plan.base().checkpoint.path;
  bool stopping = false;
  Observer quiet;
  quiet.progress = [&](auto, auto) { stopping = source.poll(); };
  quiet.stop_requested = [&] { return stopping || observer.stop_requested(); };
  std::optional<Error> fault;
  for (;;) {
    std::int64_t index = source.next().value_or(-1);
    parallel::broadcast(group, index);
    if (index < 0) return fault;
    Row row;
    try {
      row = do_run(group, survey, index,
                   saved.empty() ? "" : run_checkpoint_path(saved, index, labels), source, quiet);
    } catch (const Error& error) {
      fault = error;
    }
    source.report(row);
  }
}

/// Checks that a leader can write the checkpoints of its group's runs.
void check_run_checkpoints(const parallel::Communicator& alone, const std::string& path) try {
  const io::PendingFile trial(alone, run_checkpoint_path(path, 0), /*replace=*/true);
} catch (const Error& error) {
  throw on_this_host(error);
}

void warn_of_failures(const parallel::Communicator& comm, const SweepTable& table,
                      const Observer& observer) {
  std::vector<std::string> reasons;
  std::int64_t unclear = 0;
  for (const auto& [run, row] : table.rows) {
    if (cell(row, "status") != "ok") {
      reasons.push_back(fmt::format("run {}: {}", run, cell(row, "reason")));
    }
    if (cell(row, "target_reached") == "0") ++unclear;
  }
  parallel::broadcast(comm, unclear);
  if (unclear > 0) {
    observer.send_warning(
        {NoteKind::kTargetMissed,
         "{} came to `max-samples` without a clear answer, or failed the check of the model; the "
         "column target_reached is 0 there",
         text::counted(unclear, "run")});
  }
  parallel::broadcast(comm, reasons);
  if (reasons.empty()) return;
  observer.send_warning({NoteKind::kRunsFailed, "{} failed; the first is {}",
                         text::counted(std::ssize(reasons), "run"), reasons.front()});
}

/// Does the runs that the root's `history` lacks, and returns the root's table. Collective.
SweepTable do_missing_runs(const parallel::Communicator& comm, const parallel::Communicator& alone,
                           const Survey& survey, History history, const Observer& observer) {
  const SweepPlan& plan = survey.plan;
  check_memory(comm, survey.most_nodes, survey.least_bytes);
  std::vector<std::int64_t> labels = history.labels;
  bool is_resumed = history.has_checkpoint;
  bool has_grown = history.has_grown;
  parallel::broadcast_each(comm, labels, is_resumed, has_grown);
  // A sweep that has begun must go on, even if the release that began it checked less.
  if (!is_resumed || has_grown) check_runs(comm, survey);
  std::optional<SweepLedger> ledger;
  parallel::on_root(comm, [&] { ledger.emplace(alone, survey, std::move(history), observer); });

  // Ranks that are left over join the last group.
  const int size = plan.base().sweep.ranks_per_run;
  const int groups = comm.size() / size;
  const parallel::Communicator group = comm.split(std::min(comm.rank() / size, groups - 1));
  const std::string& checkpoint = plan.base().checkpoint.path;
  const bool saves_runs = group.is_root() && !checkpoint.empty();
  parallel::agree(comm, [&] {
    if (!saves_runs) return;
    check_run_checkpoints(alone, checkpoint);
    // Runs' checkpoints without the sweep's own are left from a sweep that the user abandoned.
    if (!is_resumed) remove_run_checkpoints(checkpoint);
  });
  parallel::Mailbox mailbox(comm);
  auto source = std::make_unique<RunSource>();
  if (comm.is_root()) {
    std::vector<int> leaders;
    for (int other = 1; other < groups; ++other) leaders.push_back(other * size);
    source = std::make_unique<Dispatcher>(mailbox, leaders, *ledger, observer);
  } else if (group.is_root()) {
    source = std::make_unique<Worker>(mailbox);
  }
  const std::optional<Error> fault = do_runs(group, survey, labels, *source, observer);
  source.reset();

  parallel::on_root(comm, [&] { ledger->save(); });
  parallel::agree(comm, [&] {
    if (fault) throw Error(*fault);
  });
  SweepTable table;
  parallel::on_root(comm, [&] { table = std::move(*ledger).close(); });
  if (saves_runs) remove_run_checkpoints(checkpoint);  // the ledger reaches only the root's disk
  return table;
}

}  // namespace

SweepTable sweep(const parallel::Communicator& comm, const SweepPlan& plan,
                 const Observer& observer) {
  using enum History::Output;
  PhaseClock clock;
  Outputs outputs = outputs_of(plan.base());
  const Survey survey = survey_sweep(comm, plan, comm.size(), observer);
  check_paths(comm, outputs, survey.inputs.paths(), observer);
  const parallel::Communicator alone = parallel::Communicator::alone();
  History history;
  parallel::on_root(comm, [&] { history = read_history(alone, survey, observer); });
  parallel::broadcast_each(comm, history.result, history.csv);
  if (history.result == kFinished) outputs.result.clear();
  if (history.csv == kFinished) outputs.table.clear();
  outputs.replace = outputs.replace || history.result == kOutgrown || history.csv == kOutgrown;
  ResultFiles files(comm, outputs);
  SweepTable table = history.result == kFinished
                         ? std::move(history.table)
                         : do_missing_runs(comm, alone, survey, std::move(history), observer);
  clock.charge("sweep");
  warn_of_failures(comm, table, observer);
  files.finish(table, clock.times());
  return table;
}

}  // namespace noise2net::study
