#pragma once

#include "noise2net/dynamics/model.hpp"
#include "noise2net/dynamics/schedule.hpp"
#include "noise2net/study/observer.hpp"
#include "noise2net/study/options.hpp"

namespace noise2net::study {

/// A network and its dynamics, ready to be simulated.
struct Experiment {
  Options options;  ///< with the values chosen for the options that were left unset
  graph::Graph graph;
  dynamics::Model model;
  dynamics::Schedule schedule;
};

/// Generates or reads the network that `options.network` names, for every rank. Collective.
graph::Graph load_network(const parallel::Communicator& comm, const Options& options,
                          const Observer& observer);

/// Returns `options` with the text of their typed model, if they name one, for every rank. Only the
/// first rank need see the file. Collective.
Options with_equations(const parallel::Communicator& comm, Options options);

/// Loads the network, unless `loaded` gives it, and plans the simulation. `check_size` is called
/// with the number of nodes as soon as that is known, and may throw. Collective.
Experiment prepare_experiment(const parallel::Communicator& comm, const Options& options,
                              const Observer& observer,
                              const std::function<void(int nodes)>& check_size,
                              const graph::Graph* loaded = nullptr);

}  // namespace noise2net::study
