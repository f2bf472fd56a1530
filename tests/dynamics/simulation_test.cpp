#include "noise2net/dynamics/simulation.hpp"

#include <cmath>

#include "noise2net/graph/generators.hpp"
#include "noise2net/graph/partition.hpp"
#include "noise2net/inference/correlation.hpp"
#include "support/support.hpp"

namespace noise2net::test {
namespace {

Dense simulated_covariance(const graph::Graph& graph, const dynamics::Settings& settings) {
  const linalg::Grid grid(world());
  const parallel::Ownership ownership = graph::partition(world(), graph);
  dynamics::Simulation simulation(world(), graph, ownership, dynamics::model_called(settings.model),
                                  settings, dynamics::plan_schedule(graph, settings));
  inference::CorrelationAccumulator accumulator(grid, ownership);
  while (!simulation.finished()) accumulator.add(simulation.next_panel());
  return gathered(std::move(accumulator).finish().matrix);
}

graph::Graph star(int nodes) {
  graph::Graph graph{graph::numbered_names(nodes), {}};
  for (int leaf = 1; leaf < nodes; ++leaf) graph.links.push_back({0, leaf});
  return graph;
}

}  // namespace

TEST(Simulation, ConsensusHasTheClosedFormCovariance) {
  const graph::Graph graph =
      graph::generate("small-world", {.nodes = 8, .mean_degree = 4, .weighted = true});
  dynamics::Settings settings;
  settings.coupling = 2;
  settings.noise = 3;
  settings.samples = 256'000;
  settings.replicas = 128;
  settings.interval = 0.15;
  for (const auto& [scheme, measurement_noise] : {std::pair{"leimkuhler-matthews", 0.0},
                                                  {"leimkuhler-matthews", 0.04},
                                                  {"heun", 0.0},
                                                  {"three-stage", 0.0}}) {
    settings.scheme = scheme;
    settings.measurement_noise = measurement_noise;
    Dense expected = plain_pseudo_inverse(laplacian_of(graph));
    for (int i = 0; i < 8; ++i) {
      for (int j = 0; j < 8; ++j) {
        expected[i][j] = 0.75 * expected[i][j] + measurement_noise * ((i == j ? 1 : 0) - 0.125);
      }
    }
    // The variances are near 0.13; Euler–Maruyama at the first scheme's step would be 0.03 off.
    EXPECT_LT(largest_difference(simulated_covariance(graph, settings), expected), 0.003) << scheme;
  }
}

TEST(Simulation, DivergenceIsAnErrorOnAllRanks) {
  dynamics::Settings settings;
  settings.model = "rossler";
  settings.noise = 1e7;
  EXPECT_THAT(error_of([&] { simulated_covariance(star(5), settings); }), HasSubstr("diverged"));
}

TEST(ScheduleSerial, FollowsTheSpectrumOfAStar) {
  dynamics::Settings settings;
  const dynamics::Schedule schedule = dynamics::plan_schedule(star(35), settings);
  EXPECT_DOUBLE_EQ(schedule.interval, 0.01);
  EXPECT_DOUBLE_EQ(schedule.dt, 0.01 / 3);  // the longest below 1.7 / 350 that divides the interval
  EXPECT_NEAR(schedule.burn_in(), 0.5, 0.004);
  EXPECT_EQ(schedule.times, 25'000);
  settings.model = "kuramoto";
  EXPECT_DOUBLE_EQ(dynamics::plan_schedule(star(35), settings).dt, 0.0025);  // below 1 / 350
  settings.dt = 2.01 / 350;
  EXPECT_THAT(error_of([&] { dynamics::plan_schedule(star(35), settings); }),
              HasSubstr("unstable"));
  settings.dt = 1.99 / 350;
  EXPECT_DOUBLE_EQ(dynamics::plan_schedule(star(35), settings).dt, 1.99 / 350);
}

TEST(ScheduleSerial, SamplesHubsMoreDenselyUnlessTold) {
  const graph::Graph graph = graph::generate("scale-free", {.nodes = 2000});
  dynamics::Settings settings;
  const dynamics::Schedule dense = dynamics::plan_schedule(graph, settings);
  EXPECT_EQ(dense.times, 125'000);
  EXPECT_DOUBLE_EQ(dense.interval, 0.002);
  settings.samples = 1001;
  EXPECT_EQ(dynamics::plan_schedule(graph, settings).times, 126);
  EXPECT_DOUBLE_EQ(dynamics::plan_schedule(graph, settings).interval, 0.01);
}

}  // namespace noise2net::test
