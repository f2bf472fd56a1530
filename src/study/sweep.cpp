#include "noise2net/study/sweep.hpp"

#include <algorithm>
#include <memory>

#include "noise2net/parallel/collectives.hpp"
#include "noise2net/text/fields.hpp"
#include "study/dispatch.hpp"
#include "study/run_checkpoint.hpp"
#include "study/sweep_files.hpp"
#include "study/sweep_ledger.hpp"
#include "study/sweep_survey.hpp"

namespace noise2net::study {
namespace {

std::vector<std::string> networks_of(const SweepPlan& plan) {
  for (const Axis& axis : plan.axes()) {
    if (axis.option->name == "network") return axis.values;
  }
  return {plan.base().network};
}

/// Empty if the run stopped at a checkpoint. A fault of the machine, such as a full disk, is
/// thrown: it says nothing about the run, which may succeed later.
Row attempt(const parallel::Communicator& group, const SweepPlan& plan, std::int64_t index,
            const Observer& observer) {
  Options options = plan.options_of(index);
  if (const CheckpointOptions& sweeps = plan.base().checkpoint; !sweeps.path.empty()) {
    options.checkpoint = {run_checkpoint_path(sweeps.path, index), sweeps.every, {}, false};
  }
  try {
    return row_of(plan, index, run(group, options, observer));
  } catch (const CheckpointError& error) {
    if (error.status() == ExitStatus::kStopped) return {};
    throw;
  } catch (const Error& error) {
    return row_of_failure(plan, index, error.what());
  }
}

/// Only the group's first rank has a `source`. Returns the fault that made the group stop, if any.
std::optional<Error> work(const parallel::Communicator& group, const SweepPlan& plan,
                          RunSource* source, const Observer& observer) {
  bool stopping = false;
  Observer quiet;
  quiet.progress = [&](auto, auto) { stopping = source != nullptr && source->poll(); };
  quiet.stop_requested = [&] { return stopping || observer.stop_requested(); };
  std::optional<Error> fault;
  for (;;) {
    std::int64_t index = source == nullptr ? -1 : source->next().value_or(-1);
    parallel::broadcast(group, index);
    if (index < 0) return fault;
    Row row;
    try {
      row = attempt(group, plan, index, quiet);
    } catch (const Error& error) {
      fault = error;
    }
    if (source != nullptr) source->finish(row);
  }
}

void warn_of_failures(const parallel::Communicator& comm, const SweepTable& table,
                      const Observer& observer) {
  std::vector<std::string> reasons;
  for (const auto& [run, row] : table.rows) {
    if (cell(row, "status") != "ok") {
      reasons.push_back(fmt::format("run {}: {}", run, cell(row, "reason")));
    }
  }
  parallel::broadcast(comm, reasons);
  if (reasons.empty()) return;
  observer.warn(fmt::format("{} failed; the first is {}", text::counted(std::ssize(reasons), "run"),
                            reasons.front()));
}

}  // namespace

SweepTable sweep(const parallel::Communicator& comm, const SweepPlan& plan,
                 const Observer& observer) {
  PhaseClock clock;
  SweepFiles files(comm, plan.base(), networks_of(plan));
  Survey survey = survey_sweep(comm, plan, observer);
  const parallel::Communicator alone = comm.split(comm.rank());
  std::optional<SweepLedger> ledger;
  parallel::on_root(comm, [&] {
    ledger.emplace(alone, plan, std::move(survey.table), std::move(survey.costs), observer);
  });

  // Ranks that are left over join the last group.
  const int size = plan.base().sweep.ranks_per_run;
  const int groups = comm.size() / size;
  const parallel::Communicator group = comm.split(std::min(comm.rank() / size, groups - 1));
  parallel::Mailbox mailbox(comm);
  std::unique_ptr<RunSource> source;
  if (comm.is_root()) {
    std::vector<int> speakers;
    for (int other = 1; other < groups; ++other) speakers.push_back(other * size);
    source = std::make_unique<Dealer>(
        mailbox, speakers, ledger->runs_to_do(), [&](const Row& row) { ledger->add(row); },
        [&] { return ledger->tend(); });
  } else if (group.is_root()) {
    source = std::make_unique<Worker>(mailbox);
  }
  const std::optional<Error> fault = work(group, plan, source.get(), observer);

  parallel::on_root(comm, [&] { ledger->save(); });
  parallel::agree(comm, [&] {
    if (fault) throw Error(*fault);
  });
  SweepTable table;
  parallel::on_root(comm, [&] { table = std::move(*ledger).close(); });
  clock.charge("sweep");
  warn_of_failures(comm, table, observer);
  files.write(table, clock.times());
  return table;
}

}  // namespace noise2net::study
