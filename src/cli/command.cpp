#include "cli/command.hpp"

#include <fmt/core.h>

#include "cli/arguments.hpp"
#include "cli/summary.hpp"

namespace noise2net::cli {
namespace {

using parallel::Communicator;
using study::Observer;

study::Options simulation_options(const Arguments& arguments, const Observer& observer) {
  study::Options options = options_from(arguments.settings);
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
  return summarise(study::run(comm, simulation_options(arguments, observer), observer),
                   comm.size());
}

std::string simulate(const Communicator& comm, const Arguments& arguments,
                     const Observer& observer) {
  return summarise(study::simulate(comm, simulation_options(arguments, observer), observer),
                   comm.size());
}

}  // namespace

std::span<const Command> commands() {
  using enum study::Topic;
  static const std::vector<Command> table{
      {"run",
       "simulate a noisy network, recover its links and score them",
       "mpirun -n 2 noise2net run --network small-world --dynamics kuramoto -o result.h5",
       {kNetwork, kDynamics, kSampling, kInference, kOutput, kLinkOutput},
       run},
      {"simulate",
       "save the time series and the true network",
       "noise2net simulate --nodes 100 --samples 20000 -o series.h5",
       {kNetwork, kDynamics, kSampling, kOutput},
       simulate},
  };
  return table;
}

}  // namespace noise2net::cli
