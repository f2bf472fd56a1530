#pragma once

#include "noise2net/dynamics/model.hpp"
#include "noise2net/dynamics/schedule.hpp"
#include "noise2net/study/observer.hpp"
#include "noise2net/study/options.hpp"

namespace noise2net::study {

/// A network and its dynamics, ready to be simulated.
struct Experiment {
  Options options;  ///< resolved: what was left to the program is filled in
  graph::Graph graph;
  dynamics::Model model;
  dynamics::Schedule schedule;
};

/// Generates or reads the network. Collective.
graph::Graph load_network(const parallel::Communicator& comm, const Options& options,
                          const Observer& observer);

/// Loads the network, unless it is `loaded` already, and plans the simulation. `check_size` is told
/// the number of nodes as soon as that is known, and may throw. Collective.
Experiment prepare_experiment(const parallel::Communicator& comm, const Options& options,
                              const Observer& observer,
                              const std::function<void(int nodes)>& check_size,
                              const graph::Graph* loaded = nullptr);

}  // namespace noise2net::study
