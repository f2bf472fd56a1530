#include "noise2net/study/sweep.hpp"

#include <algorithm>
#include <memory>

#include "io/visibility.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/text/fields.hpp"
#include "study/files/result_file.hpp"
#include "study/pipeline/steps.hpp"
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

/// For a fault of a run's checkpoint, which may be on a disk of the host's own.
Error on_this_host(const Error& error) {
  return error.after(fmt::format("on host {}, ", io::host_name()));
}

/// One group's share of a sweep.
class GroupWork {
 public:
  /// Only the group's first rank has a `source`.
  GroupWork(const parallel::Communicator& group, const SweepPlan& plan, const Survey& survey,
            RunSource* source)
      : group_(&group), plan_(&plan), survey_(&survey), source_(source) {}

  /// Returns the fault that made the group stop, if any.
  std::optional<Error> work(const Observer& observer) {
    bool stopping = false;
    Observer quiet;
    quiet.progress = [&](auto, auto) { stopping = source_ != nullptr && source_->poll(); };
    quiet.stop_requested = [&] { return stopping || observer.stop_requested(); };
    std::optional<Error> fault;
    for (;;) {
      std::int64_t index = source_ == nullptr ? -1 : source_->next().value_or(-1);
      parallel::broadcast(*group_, index);
      if (index < 0) return fault;
      Row row;
      try {
        row = attempt(index, quiet);
      } catch (const Error& error) {
        fault = error;
      }
      if (source_ != nullptr) source_->finish(row);
    }
  }

 private:
  /// Empty if the run stopped at a checkpoint. A fault of the machine, such as a full disk, is
  /// thrown: it says nothing about the run, which may succeed later.
  Row attempt(std::int64_t index, const Observer& observer) {
    constexpr double kWorthSaving = 2e11;  // operations, which take a core about five seconds
    Options options = plan_->options_of(index);
    if (const CheckpointOptions& sweeps = plan_->base().checkpoint; !sweeps.path.empty()) {
      const double cost = survey_->costs[index / plan_->base().sweep.realizations];
      options.checkpoint = {
          run_checkpoint_path(sweeps.path, index), sweeps.every, {}, cost > kWorthSaving};
    }
    SweepServices services;
    if (const auto file = survey_->networks.find(options.network);
        file != survey_->networks.end()) {
      services.network = &file->second;
    }
    services.before_estimator = [&](bool has_saved) {
      if (source_ != nullptr) source_->begin_estimator(has_saved);
    };
    services.after_check = [&] {
      if (source_ != nullptr) source_->end_estimator();
    };
    try {
      return row_of(*plan_, index, run_checked(*group_, options, observer, services));
    } catch (const Error& error) {
      if (error.kind() == ErrorKind::kStopped) return {};
      if (error.kind() == ErrorKind::kFile) throw on_this_host(error);
      return row_of_failure(*plan_, index, error.what());
    }
  }

  const parallel::Communicator* group_;
  const SweepPlan* plan_;
  const Survey* survey_;
  RunSource* source_;
};

/// A run saves itself where its group's first rank is, so each of those must be able to.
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
    // Without the sweep's checkpoint, they are left from one that the user chose to abandon.
    if (!is_resumed) remove_run_checkpoints(checkpoint);
  });
  parallel::Mailbox mailbox(comm);
  std::unique_ptr<RunSource> source;
  if (comm.is_root()) {
    std::vector<int> speakers;
    for (int other = 1; other < groups; ++other) speakers.push_back(other * size);
    source = std::make_unique<Dealer>(mailbox, speakers, *ledger, observer);
  } else if (group.is_root()) {
    source = std::make_unique<Worker>(mailbox);
  }
  const std::optional<Error> fault = GroupWork(group, plan, survey, source.get()).work(observer);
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
