#include "noise2net/dynamics/integrator.hpp"

#include <hwy/targets.h>

#include <cmath>
#include <random>

#include "noise2net/graph/generators.hpp"
#include "noise2net/graph/partition.hpp"
#include "support/support.hpp"

namespace noise2net::test {
namespace {

constexpr std::array kModelNames{"consensus", "rossler", "rossler-nonidentical", "kuramoto"};

/// A model on a weighted, directed network. States are [node][variable] of one replica.
struct System {
  explicit System(const char* name) : model(dynamics::model_called(name)) {
    settings.model = name;
    settings.scheme = "leimkuhler-matthews";  // Euler's, without noise
    settings.coupling = 0.7;
    settings.noise = 0;
    settings.replicas = 1;
    settings.rossler = {0.15, 0.3, 7};
  }

  Dense random_state(double size) const {
    std::mt19937 random(2);
    Dense state = zeros(graph.nodes(), model.variables);
    for (auto& node : state) {
      for (double& value : node) value = std::uniform_real_distribution(0.0, size)(random);
    }
    return state;
  }

  /// The paper's equations, link by link.
  Dense plain_drift(const Dense& state) const {
    Dense drift = zeros(state.size(), model.variables);
    for (int i = 0; i < graph.nodes(); ++i) {
      const double omega = dynamics::frequency_of(i, model, settings);
      const std::vector<double>& x = state[i];
      if (settings.model == "kuramoto") drift[i] = {omega};
      if (settings.model.starts_with("rossler")) {
        drift[i] = {-omega * x[1] - x[2], omega * x[0] + 0.15 * x[1], 0.3 + x[2] * (x[0] - 7)};
      }
    }
    for (const auto& [source, target, weight] : graph.links) {
      for (int v = 0; v < model.variables; ++v) {
        const double apart = state[source][v] - state[target][v];
        drift[target][v] += 0.7 * weight * (settings.model == "kuramoto" ? std::sin(apart) : apart);
      }
    }
    return drift;
  }

  Dense integrated(const Dense& start, double dt, int steps) const {
    const parallel::Ownership ownership = graph::partition(world(), graph);
    dynamics::Integrator integrator(world(), graph, ownership, model, settings, dt);
    std::vector<double> mine;
    for (const int node : ownership.owned) {
      mine.insert(mine.end(), start[node].begin(), start[node].end());
    }
    integrator.restore(mine, 0);
    for (int step = 0; step < steps; ++step) integrator.step();
    Dense end = zeros(start.size(), model.variables);
    for (int slot = 0; slot < std::ssize(ownership.owned); ++slot) {
      for (int v = 0; v < model.variables; ++v) {
        end[ownership.owned[slot]][v] = integrator.variable(slot, v)[0];
      }
    }
    for (auto& node : end) parallel::reduce(world(), node, parallel::Reduction::kSum);
    return end;
  }

  graph::Graph graph = graph::generate(
      "random", {.nodes = 20, .mean_degree = 5, .directed = true, .weighted = true});
  dynamics::Model model;
  dynamics::Settings settings;
};

Dense moved(Dense state, double dt, const Dense& drift) {
  for (std::size_t i = 0; i < state.size(); ++i) {
    for (std::size_t v = 0; v < state[i].size(); ++v) state[i][v] += dt * drift[i][v];
  }
  return state;
}

Dense runge_kutta(const System& system, Dense x, double dt, int steps) {
  for (int step = 0; step < steps; ++step) {
    const Dense a = system.plain_drift(x);
    const Dense b = system.plain_drift(moved(x, dt / 2, a));
    const Dense c = system.plain_drift(moved(x, dt / 2, b));
    const Dense d = system.plain_drift(moved(x, dt, c));
    x = moved(moved(moved(moved(x, dt / 6, a), dt / 3, b), dt / 3, c), dt / 6, d);
  }
  return x;
}

/// The noisy state after some steps, as [node][variable and replica]; only owned nodes are filled.
Dense noisy_state(const parallel::Communicator& comm, const graph::Graph& graph,
                  const dynamics::Settings& settings, parallel::Range replicas) {
  const parallel::Ownership ownership = graph::partition(comm, graph);
  dynamics::Integrator integrator(comm, graph, ownership, dynamics::model_called(settings.model),
                                  settings, 0.002, replicas);
  for (int step = 0; step < 41; ++step) integrator.step();
  Dense rows(graph.nodes());
  const std::vector<double> state = integrator.state();
  for (std::size_t i = 0; i < state.size(); ++i) {
    rows[ownership.owned[i * ownership.owned.size() / state.size()]].push_back(state[i]);
  }
  return rows;
}

}  // namespace

TEST(Integrator, RightHandSidesAreThePapers) {
  for (const char* name : kModelNames) {
    const System system(name);
    for (const double size : {3.0, system.model.is_phase ? 2000.0 : 10.0}) {
      const Dense start = system.random_state(size);
      EXPECT_LT(largest_difference(system.integrated(start, 1, 1),
                                   moved(start, 1, system.plain_drift(start))),
                2e-12)
          << name;
    }
  }
}

TEST(Integrator, NoiseFreeTrajectoriesConvergeAtTheirOrder) {
  for (const char* name : kModelNames) {
    System system(name);
    const Dense start = system.random_state(2);
    const Dense exact = runge_kutta(system, start, 0.002, 500);
    for (const auto& [scheme, order] : {std::pair{"leimkuhler-matthews", 1}, {"heun", 2}}) {
      system.settings.scheme = scheme;
      const double coarse = largest_difference(system.integrated(start, 0.01, 100), exact);
      const double fine = largest_difference(system.integrated(start, 0.005, 200), exact);
      EXPECT_NEAR(std::log2(coarse / fine), order, 0.1) << name << ' ' << scheme;
      EXPECT_LT(fine, order == 1 ? 2e-2 : 2e-4) << name << ' ' << scheme;
    }
  }
}

TEST(IntegratorSerial, ThreeStagesKeepTheDecayRateOfALongStep) {
  const graph::Graph pair = graph::generate("random", {.nodes = 2, .mean_degree = 1});
  dynamics::Settings settings;
  settings.scheme = "three-stage";
  settings.coupling = 0.5;  // so the difference of the two nodes decays at the rate 1
  settings.noise = 0;
  settings.replicas = 1;
  for (int tenths = 1; tenths <= 15; ++tenths) {
    dynamics::Integrator integrator(world(), pair, parallel::consecutive_ownership(world(), 2),
                                    dynamics::consensus(), settings, tenths / 10.0);
    integrator.restore(std::vector{3.0, 1.0}, 0);
    integrator.step();
    const std::vector<double> state = integrator.state();
    EXPECT_NEAR(state[0] + state[1], 4, 1e-14);
    EXPECT_NEAR(-10 * std::log((state[0] - state[1]) / 2) / tenths, 1, 0.015) << tenths;
  }
}

TEST(Integrator, SameBitsOnAnyRankCountAndSimdTarget) {
  const parallel::Communicator alone = world().split(world().rank());
  for (const int nodes : {3, 64}) {
    const graph::Graph graph = graph::generate(
        "scale-free",
        {.nodes = nodes, .mean_degree = 2.0 * std::min(nodes / 3, 3), .weighted = nodes == 3});
    for (const char* name : kModelNames) {
      for (const char* scheme : {"leimkuhler-matthews", "heun", "three-stage"}) {
        dynamics::Settings settings;
        settings.model = name;
        settings.scheme = scheme;
        settings.replicas = 11;
        const Dense together = noisy_state(world(), graph, settings, {0, 11});
        for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
          hwy::SetSupportedTargetsForTest(target);
          const Dense expected = noisy_state(alone, graph, settings, {0, 11});
          EXPECT_NE(expected[0][0], expected[0][1]);
          for (int node = 0; node < nodes; ++node) {
            EXPECT_TRUE(together[node].empty() || together[node] == expected[node])
                << name << ' ' << scheme << ' ' << hwy::TargetName(target);
          }
        }
        hwy::SetSupportedTargetsForTest(0);
      }
    }
  }
}

TEST(IntegratorSerial, SomeReplicasGetTheBitsThatTheyHaveAmongAll) {
  constexpr int kReplicas = 11;
  const graph::Graph graph = graph::generate("random", {.nodes = 30, .mean_degree = 5});
  dynamics::Settings settings;
  settings.replicas = kReplicas;
  for (const char* name : kModelNames) {
    for (const char* scheme : {"leimkuhler-matthews", "heun", "three-stage"}) {
      settings.model = name;
      settings.scheme = scheme;
      const Dense all = noisy_state(world(), graph, settings, {0, kReplicas});
      for (const parallel::Range some : {parallel::Range{0, 4}, {3, 4}, {5, 9}, {1, 11}}) {
        Dense expected(all.size());
        for (std::size_t node = 0; node < all.size(); ++node) {
          for (auto row = all[node].begin(); row != all[node].end(); row += kReplicas) {
            expected[node].insert(expected[node].end(), row + some.begin, row + some.end);
          }
        }
        for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
          hwy::SetSupportedTargetsForTest(target);
          EXPECT_TRUE(noisy_state(world(), graph, settings, some) == expected)
              << name << ' ' << scheme << ' ' << some.begin << ' ' << hwy::TargetName(target);
        }
        hwy::SetSupportedTargetsForTest(0);
      }
    }
  }
}

TEST(IntegratorSerial, FrequenciesSpanThePapersRanges) {
  for (const auto& [name, low, high] : {std::tuple{"rossler", 1.0, 1.0},
                                        {"rossler-nonidentical", 0.8, 1.2},
                                        {"kuramoto", 0.0, 0.2}}) {
    std::vector<double> frequencies(1000);
    for (int node = 0; node < 1000; ++node) {
      frequencies[node] = dynamics::frequency_of(node, dynamics::model_called(name), {});
    }
    EXPECT_NEAR(std::ranges::min(frequencies), low, 0.005);
    EXPECT_NEAR(std::ranges::max(frequencies), high, 0.005);
  }
}

}  // namespace noise2net::test
