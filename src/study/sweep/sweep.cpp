#include "noise2net/study/sweep.hpp"

#include <algorithm>
#include <memory>

#include "io/visibility.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/text/fields.hpp"
#include "study/commands/run_checked.hpp"
#include "study/files/result_file.hpp"
#include "study/sweep/dispatch.hpp"
#include "study/sweep/sweep_survey.hpp"

namespace noise2net::study {
namespace {

std::vector<std::string> networks_of(const SweepPlan& plan) {
  for (const Axis& axis : plan.axes()) {
    if (axis.option->name == "network") return axis.values;
  }
  return {plan.base().network};
}

/// Names the host in an error about a run's checkpoint, which may be on that host's local disk.
Error on_this_host(const Error& error) {
  return error.after(fmt::format("on host {}, ", io::host_name()));
}

/// Returns a run's row, which is empty if it stopped at a checkpoint. A fault of the machine, such
/// as a full disk, is thrown instead: it says nothing about the run, which may succeed later.
Row do_run(const parallel::Communicator& group, const SweepPlan& plan, const Survey& survey,
           std::int64_t index, RunSource& source, const Observer& observer) {
  constexpr double kWorthSaving = 2e11;  // operations, which take a core about five seconds
  Options options = plan.options_of(index);
  if (const CheckpointOptions& of_sweep = plan.base().checkpoint; !of_sweep.path.empty()) {
    const double cost = survey.costs[index / plan.base().sweep.realizations];
    options.checkpoint = {
        run_checkpoint_path(of_sweep.path, index), of_sweep.every, {}, cost > kWorthSaving};
  }
  const auto file = survey.networks.find(options.network);
  const SweepServices services{
      file != survey.networks.end() ? &file->second : nullptr,
      [&](bool has_saved) { source.report({has_saved ? kEstimatingSaved : kEstimatingUnsaved}); },
      [&] { source.report({kSimulating}); }};
  try {
    return row_of(plan, index, run_checked(group, options, observer, services));
  } catch (const Error& error) {
    if (error.kind() == ErrorKind::kStopped) return {};
    if (error.kind() == ErrorKind::kFile) throw on_this_host(error);
    return row_of_failure(plan, index, error.what());
  }
}

/// Does the runs that the group's leader gets. Returns the fault that made the group stop, if any.
std::optional<Error> do_runs(const parallel::Communicator& group, const SweepPlan& plan,
                             const Survey& survey, RunSource& source, const Observer& observer) {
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
      row = do_run(group, plan, survey, index, source, quiet);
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
         "{} came to `max-samples` without a clear answer; the column target_reached is 0 there",
         text::counted(unclear, "run")});
  }
  parallel::broadcast(comm, reasons);
  if (reasons.empty()) return;
  observer.send_warning({NoteKind::kRunsFailed, "{} failed; the first is {}",
                         text::counted(std::ssize(reasons), "run"), reasons.front()});
}

}  // namespace

SweepTable sweep(const parallel::Communicator& comm, const SweepPlan& plan,
                 const Observer& observer) {
  PhaseClock clock;
  const Outputs outputs = outputs_of(plan.base());
  check_paths(comm, outputs, networks_of(plan), observer);
  ResultFiles files(comm, outputs);
  Survey survey = survey_sweep(comm, plan, observer);
  const parallel::Communicator alone = comm.split(comm.rank());
  std::optional<SweepLedger> ledger;
  parallel::on_root(
      comm, [&] { ledger.emplace(alone, plan, std::move(survey.table), survey.costs, observer); });

  // Ranks that are left over join the last group.
  const int size = plan.base().sweep.ranks_per_run;
  const int groups = comm.size() / size;
  const parallel::Communicator group = comm.split(std::min(comm.rank() / size, groups - 1));
  const std::string& checkpoint = plan.base().checkpoint.path;
  const bool saves_runs = group.is_root() && !checkpoint.empty();
  const bool is_resumed = parallel::any(comm, ledger && ledger->is_resumed());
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
  const std::optional<Error> fault = do_runs(group, plan, survey, *source, observer);
  source.reset();

  parallel::on_root(comm, [&] { ledger->save(); });
  parallel::agree(comm, [&] {
    if (fault) throw Error(*fault);
  });
  SweepTable table;
  parallel::on_root(comm, [&] { table = std::move(*ledger).close(); });
  if (saves_runs) remove_run_checkpoints(checkpoint);  // the ledger reaches only the root's disk
  clock.charge("sweep");
  warn_of_failures(comm, table, observer);
  files.finish(table, clock.times());
  return table;
}

}  // namespace noise2net::study
