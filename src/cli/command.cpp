#include "cli/command.hpp"

#include <algorithm>

#include "cli/arguments.hpp"
#include "cli/summary.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/study/sweep.hpp"

namespace noise2net::cli {
namespace {

using parallel::Communicator;
using study::Observer;

void check_planning(const study::Options& options) {
  if (!options.planned_ranks || options.dry_run) return;
  throw bad_option("`ranks` is for `dry-run`; to run on more ranks, use mpirun -n");
}

study::Options checked_options(const Arguments& arguments) {
  study::Options options = options_from(arguments.settings);
  check_planning(options);
  return options;
}

std::string run(const Communicator& comm, const Arguments& arguments, const Observer& observer) {
  const study::Options options = checked_options(arguments);
  if (!options.dry_run) return summarise(study::run(comm, options, observer), comm.size());
  return summarise(study::forecast_run(comm, options, /*infers=*/true, observer), options);
}

std::string simulate(const Communicator& comm, const Arguments& arguments,
                     const Observer& observer) {
  const study::Options options = checked_options(arguments);
  if (!options.dry_run) return summarise(study::simulate(comm, options, observer), comm.size());
  return summarise(study::forecast_run(comm, options, /*infers=*/false, observer), options);
}

std::string infer(const Communicator& comm, const Arguments& arguments, const Observer& observer) {
  study::Options options = checked_options(arguments);
  const auto given = std::ranges::count_if(arguments.settings, [](const Setting& setting) {
    return setting.option->name == "coupling" || setting.option->name == "noise";
  });
  if (given == 1) {
    throw bad_option("`coupling` and `noise` set the scale together; give both or neither");
  }
  options.infer.knows_scale = given == 2;
  if (options.dry_run) {
    return summarise(study::forecast_infer(comm, arguments.files, options, observer), options);
  }
  return summarise(study::infer(comm, arguments.files, options, observer), options, comm.size());
}

std::string sweep(const Communicator& comm, const Arguments& arguments, const Observer& observer) {
  const study::SweepPlan plan = plan_from(arguments.settings);
  check_planning(plan.base());
  if (plan.base().dry_run) {
    return summarise(study::forecast_sweep(comm, plan, observer), plan.base());
  }
  return summarise(study::sweep(comm, plan, observer), plan.base());
}

std::string merge(const Communicator& comm, const Arguments& arguments, const Observer& observer) {
  const study::Options options = options_from(arguments.settings);
  return summarise(study::merge(comm, arguments.files, options, observer), options);
}

std::string compare(const Communicator& comm, const Arguments& arguments,
                    const Observer& observer) {
  const study::Options options = options_from(arguments.settings);
  return summarise(study::compare(comm, arguments.files, options, observer), options);
}

}  // namespace

std::span<const Command> commands() {
  static const std::vector<Command> table{
      {"run", "simulate a noisy network, recover its links and score them",
       "mpirun -n 2 noise2net run --network small-world --dynamics kuramoto -o result.h5",
       study::kRunScope, run},
      {"simulate", "save the time series and the true network",
       "noise2net simulate --nodes 100 --samples 20000 -o series.h5", study::kSimulateScope,
       simulate},
      {"infer", "recover the links behind recordings, or threshold a result again",
       "noise2net infer recording.csv -o result.h5 --edges links.csv", study::kInferScope, infer,
       true},
      {"compare", "find the links that differ between two results, or two groups of subjects",
       "noise2net compare rest.h5 task.h5 --edges changes.csv", study::kCompareScope, compare,
       true},
      {"sweep", "do an ensemble of runs; options take lists and ranges",
       "mpirun -n 8 noise2net sweep --noise log:0.1:100:7 --mean-degree 4,8,lin:12:20:3 -o "
       "sweep.h5",
       study::kSweepScope, sweep},
      {"merge", "join the shards of a sweep",
       "noise2net merge shard-*.h5 -o sweep.h5 --table sweep.csv", study::kMergeScope, merge, true},
  };
  return table;
}

}  // namespace noise2net::cli
