#pragma once

#include <string>

#include "noise2net/dynamics/integrator.hpp"
#include "noise2net/graph/generators.hpp"
#include "noise2net/graph/partition.hpp"
#include "support/support.hpp"

namespace noise2net::test {

inline dynamics::Settings typed(std::string equations) {
  dynamics::Settings settings;
  settings.model = "m.ini";
  settings.equations = std::move(equations);
  return settings;
}

/// A model that is being integrated. Its rows are [node][row and replica] of `Integrator::state`.
struct Running {
  Running(const parallel::Communicator& on, const graph::Graph& graph,
          const dynamics::Settings& settings, double dt, parallel::Range replicas = {})
      : comm(&on),
        ownership(graph::partition(on, graph)),
        integrator(on, graph, ownership, dynamics::model_for(settings), settings, dt,
                   replicas.size() > 0 ? replicas : parallel::Range{0, settings.replicas}) {}

  /// Returns the rows of all nodes on every rank.
  Dense after(int steps) {
    for (int step = 0; step < steps; ++step) integrator.step();
    const std::vector<double> state = integrator.state();
    const int width =
        static_cast<int>(state.size() / std::max<std::size_t>(ownership.owned.size(), 1));
    Dense rows =
        zeros(ownership.nodes(), parallel::reduced(*comm, width, parallel::Reduction::kMax));
    for (std::size_t i = 0; i < state.size(); ++i) {
      rows[ownership.owned[i / width]][i % width] = state[i];
    }
    for (auto& row : rows) parallel::reduce(*comm, row, parallel::Reduction::kSum);
    return rows;
  }

  void restore(const Dense& rows, int steps_taken) {
    std::vector<double> mine;
    for (const int node : ownership.owned) {
      mine.insert(mine.end(), rows[node].begin(), rows[node].end());
    }
    integrator.restore(mine, steps_taken);
  }

  const parallel::Communicator* comm;
  parallel::Ownership ownership;
  dynamics::Integrator integrator;
};

inline graph::Graph tangle(int nodes = 37) {
  return graph::generate("random",
                         {.nodes = nodes, .mean_degree = 7, .directed = true, .weighted = true});
}

}  // namespace noise2net::test
