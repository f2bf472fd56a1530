#include <filesystem>
#include <numeric>
#include <random>

#include "inference/samples/replay.hpp"
#include "study/ensemble/simulation_source.hpp"
#include "study/observation/recording_source.hpp"
#include "support/support.hpp"

namespace noise2net::test {
namespace {

using parallel::Window;

/// Holds [segment][time][node] in one vector.
struct Cube {
  int segments;
  int times;
  int nodes;
  std::vector<double> values =
      std::vector<double>(static_cast<std::size_t>(segments) * times * nodes);

  double& at(std::int64_t segment, std::int64_t time, int node) {
    return values.at((segment * times + time) * nodes + node);
  }
  Cube part(Window window) {
    const parallel::Range some = window.segments.below(segments);
    const parallel::Range span = window.times.below(times);
    Cube cut{static_cast<int>(some.size()), static_cast<int>(span.size()), nodes, {}};
    for (std::int64_t segment = some.begin; segment < some.end; ++segment) {
      const double* const first = &at(segment, span.begin, 0);
      cut.values.insert(cut.values.end(), first, first + span.size() * nodes);
    }
    return cut;
  }
};

Cube random_cube(int segments, int times, int nodes) {
  std::mt19937 random(1);
  Cube cube{segments, times, nodes};
  for (double& value : cube.values) value = std::normal_distribution()(random);
  return cube;
}

std::string saved_as_npy(const Cube& cube, std::string_view name) {
  const std::string header =
      fmt::format("{{'descr': '<f8', 'fortran_order': False, 'shape': ({}, {}, {})}}",
                  cube.segments, cube.times, cube.nodes);
  std::string file = std::string("\x93NUMPY\x01\x00\x76\x00", 10) + fmt::format("{:117}\n", header);
  file.append(reinterpret_cast<const char*>(cube.values.data()),
              sizeof(double) * cube.values.size());
  return scratch_file(name, file);
}

/// Adds up what all ranks get, so that a sample that comes twice, or never, shows.
std::vector<double> replayed(inference::SampleSource& source, Window window, const Cube& shape) {
  Cube cube{shape.segments, shape.times, shape.nodes};
  source.for_each({"", window, 5}, [&](const parallel::Stretch& stretch) {
    const parallel::Panel& panel = stretch.panel;
    if (stretch.is_lead_in) return;
    for (std::size_t at = 0; at < panel.values.size(); ++at) {
      const auto sample = static_cast<int>(at % panel.samples());
      cube.at(stretch.segment + sample % panel.segments,
              stretch.first_time + sample / panel.segments,
              source.ownership().owned[at / panel.samples()]) += panel.values[at];
    }
  });
  parallel::reduce(world(), cube.values, parallel::Reduction::kSum);
  return cube.values;
}

void expect_any_window_on_any_teams(const inference::SampleSource& source, Cube whole) {
  std::mt19937 random(2);
  const auto range_below = [&](int end) {
    const std::int64_t begin = std::uniform_int_distribution(0, end - 1)(random);
    return parallel::Range{begin, begin + std::uniform_int_distribution(1, end)(random)};
  };
  for (int teams = 1; teams <= std::min(world().size(), 3); ++teams) {
    const auto on_teams = source.on_teams(teams);
    std::vector<Window> windows{
        {}, source.extent().half(0), source.extent().half(1), {{1, 2}, {0, 1}}};
    for (int i = 0; i < 4; ++i) {
      windows.push_back({range_below(whole.segments), range_below(whole.times)});
    }
    for (const Window& window : windows) {
      const Cube expected = whole.part(window);
      EXPECT_TRUE(replayed(*on_teams, window, expected) == expected.values)
          << teams << " teams, times " << window.times.begin << " to " << window.times.end;
    }
  }
}

const io::RecordingOptions kCubeLayout{
    .dataset = "", .layout = "segments,time,nodes", .columns = ""};

std::vector<int> first_channels(int count) {
  std::vector<int> channels(count);
  std::iota(channels.begin(), channels.end(), 0);
  return channels;
}

}  // namespace

TEST(SampleSource, ARecordingGivesAnyWindowOnAnyTeams) {
  const Cube whole = random_cube(3, 2999, 101);
  const io::SampleStream stream(world(), std::array{saved_as_npy(whole, "cube.npy")}, kCubeLayout);
  const study::Observer observer;
  expect_any_window_on_any_teams(
      study::RecordingSource(stream, first_channels(101), 1, {}, observer), whole);
}

TEST(SampleSource, ARecordingIsNotReadBeyondTheWindow) {
  Cube whole = random_cube(1, 4000, 101);
  const std::string path = saved_as_npy(whole, "cut.npy");
  const io::SampleStream stream(world(), std::array{path}, kCubeLayout);
  const study::Observer observer;
  study::RecordingSource source(stream, first_channels(101), 1, {}, observer);
  parallel::on_root(world(), [&] { std::filesystem::resize_file(path, 128 + 2000 * 101 * 8); });
  const Cube half = whole.part(source.extent().half(0));
  EXPECT_TRUE(replayed(source, source.extent().half(0), half) == half.values);
  EXPECT_NE(error_of([&] { replayed(source, {}, whole); }), "no error");
}

TEST(SampleSource, TheMomentsOfAWindowAreThoseOfARecordThatHasNothingElse) {
  Cube whole = random_cube(2, 6000, 101);
  const Window window{{1, 2}, {1234, 5000}};
  const linalg::Grid grid(world());
  const study::Observer observer;
  const inference::Preparation preparation{{.detrend = true}, true};
  const auto moments = [&](const std::string& path, int teams, Window part) {
    const io::SampleStream stream(world(), std::array{path}, kCubeLayout);
    study::RecordingSource source(stream, first_channels(101), teams, {}, observer);
    return inference::Replay{grid, source, preparation, part}.moments(
        {{.lags = {3}, .bands = true}});
  };
  const auto found = moments(saved_as_npy(whole, "whole.npy"), std::min(world().size(), 3), window);
  const auto expected = moments(saved_as_npy(whole.part(window), "part.npy"), 1, {});
  EXPECT_EQ(found.samples, 5000 - 1234);
  EXPECT_LT(largest_difference(gathered(found.matrix), gathered(expected.matrix)), 1e-12);
  EXPECT_LT(largest_difference(gathered(found.increments[0].matrix),
                               gathered(expected.increments[0].matrix)),
            1e-12);
  EXPECT_LT(largest_difference(gathered(found.bands[4].matrix), gathered(expected.bands[4].matrix)),
            1e-12);
}

TEST(SampleSource, ASimulationGivesAnyWindowOnAnyTeams) {
  study::Options options;
  options.recipe.nodes = 12;
  options.recipe.mean_degree = 4;
  options.dynamics.replicas = 5;
  options.dynamics.samples = 5 * 200;
  options.dynamics.burn_in = 0.1;
  options.dynamics.measurement_noise = 0.01;
  const study::Observer observer;
  const study::Experiment experiment = prepare_experiment(world(), options, observer, [](int) {});
  const parallel::Ownership ownership = parallel::consecutive_ownership(world(), 12);
  dynamics::Simulation simulation(world(), experiment.graph, ownership, experiment.model,
                                  experiment.options.dynamics, experiment.schedule);
  Cube whole{5, 200, 12};
  while (!simulation.finished()) {
    const std::int64_t first = simulation.times_sampled();
    const parallel::Panel panel = simulation.next_panel();
    for (std::size_t at = 0; at < panel.values.size(); ++at) {
      const auto sample = static_cast<int>(at % panel.samples());
      whole.at(sample % 5, first + sample / 5, ownership.owned[at / panel.samples()]) =
          panel.values[at];
    }
  }
  parallel::reduce(world(), whole.values, parallel::Reduction::kSum);
  expect_any_window_on_any_teams(
      study::SimulationSource(study::Ensemble(world(), experiment, 1), observer), whole);
}

}  // namespace noise2net::test
