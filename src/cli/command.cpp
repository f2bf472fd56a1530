#include "cli/command.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "cli/arguments.hpp"
#include "cli/summary.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/study/sweep.hpp"

namespace noise2net::cli {
namespace {

using parallel::Communicator;
using study::Observer;

study::Options checked_options(const Arguments& arguments) {
  study::Options options = options_from(arguments.settings);
  if (options.planned_ranks && !options.dry_run) {
    throw bad_input("--ranks is for --dry-run; to run on more ranks, use mpirun -n");
  }
  return options;
}

study::Options simulation_options(const Arguments& arguments, const Observer& observer) {
  study::Options options = checked_options(arguments);
  for (const Setting& setting : arguments.settings) {
    const std::string_view name = setting.option->name;
    const bool shapes_network = name == "nodes" || name == "mean-degree" || name == "rewire";
    if (shapes_network && setting.origin.empty() && !graph::is_generator(options.network)) {
      observer.note(fmt::format("--{} has no effect on a network from a file", name));
    }
  }
  return options;
}

std::string run(const Communicator& comm, const Arguments& arguments, const Observer& observer) {
  const study::Options options = simulation_options(arguments, observer);
  if (options.dry_run) return summarise(study::forecast_run(comm, options), options);
  return summarise(study::run(comm, options, observer), comm.size());
}

std::string simulate(const Communicator& comm, const Arguments& arguments,
                     const Observer& observer) {
  const study::Options options = simulation_options(arguments, observer);
  if (options.dry_run) {
    return summarise(study::forecast_run(comm, options, /*infers=*/false), options);
  }
  return summarise(study::simulate(comm, options, observer), comm.size());
}

std::string infer(const Communicator& comm, const Arguments& arguments, const Observer& observer) {
  study::Options options = checked_options(arguments);
  const auto given = std::ranges::count_if(arguments.settings, [](const Setting& setting) {
    return setting.option->name == "coupling" || setting.option->name == "noise";
  });
  if (given == 1) {
    throw bad_input("--coupling and --noise set the scale together; give both or neither");
  }
  options.infer.knows_scale = given == 2;
  if (options.dry_run) {
    return summarise(study::forecast_infer(comm, arguments.files, options), options);
  }
  return summarise(study::infer(comm, arguments.files, options, observer), options, comm.size());
}

std::string sweep(const Communicator& comm, const Arguments& arguments, const Observer& observer) {
  const study::SweepPlan plan = plan_from(arguments.settings);
  return summarise(study::sweep(comm, plan, observer), plan.base());
}

std::string merge(const Communicator& comm, const Arguments& arguments,
                  const Observer& /*observer*/) {
  const study::Options options = options_from(arguments.settings);
  return summarise(study::merge(comm, arguments.files, options), options);
}

}  // namespace

std::span<const Command> commands() {
  using enum study::Topic;
  static const std::vector<Command> table{
      {"run",
       "simulate a noisy network, recover its links and score them",
       "mpirun -n 2 noise2net run --network small-world --dynamics kuramoto -o result.h5",
       {kNetwork, kDynamics, kSampling, kInference, kOutput, kLinkOutput, kCheckpoint, kPlanning},
       run},
      {"simulate",
       "save the time series and the true network",
       "noise2net simulate --nodes 100 --samples 20000 -o series.h5",
       {kNetwork, kDynamics, kSampling, kOutput, kPlanning},
       simulate},
      {"infer",
       "recover the links behind recordings, or threshold a result again",
       "noise2net infer recording.csv -o result.h5 --edges links.csv",
       {kRecording, kInference, kTruth, kOutput, kLinkOutput, kPlanning},
       infer,
       true,
       {{"coupling", "c, if it is known; with --noise it sets the scale"},
        {"noise", "sigma^2, if it is known"},
        {"interval", "the time between samples, if it is known; it makes lagged weights rates"},
        {"network-format", "of the true network, if it is not recognised"}}},
      {"sweep",
       "do an ensemble of runs; options take lists and ranges",
       "mpirun -n 8 noise2net sweep --noise log:0.1:100:7 --mean-degree 4,8,lin:12:20:3 -o "
       "sweep.h5",
       {kNetwork, kDynamics, kSampling, kInference, kSweep, kOutput, kTableOutput, kCheckpoint},
       sweep},
      {"merge",
       "join the shards of a sweep",
       "noise2net merge shard-*.h5 -o sweep.h5 --table sweep.csv",
       {kOutput, kTableOutput},
       merge,
       true},
  };
  return table;
}

}  // namespace noise2net::cli
