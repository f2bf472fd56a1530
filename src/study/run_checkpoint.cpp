#include "study/run_checkpoint.hpp"

#include <algorithm>

#include "noise2net/io/matrix_file.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "study/definition.hpp"
#include "study/digest.hpp"

namespace noise2net::study {
namespace {

/// The options of the inference are left out, as the sums do not depend on them.
io::Attributes definition_of(const Options& given, const graph::Graph& graph) {
  io::Attributes definition = attributes_of(given, kSimulationTopics);
  Digest digest;
  digest.add(graph);
  definition.emplace_back(kNetworkDigest, digest.value());
  return definition;
}

}  // namespace

RunCheckpoint::RunCheckpoint(const Options& given, const Experiment& experiment,
                             const parallel::Ownership& ownership, dynamics::Simulation& simulation,
                             inference::CorrelationAccumulator& accumulator,
                             const Observer& observer) try
    : ownership_(&ownership),
      simulation_(&simulation),
      accumulator_(&accumulator),
      observer_(&observer),
      comm_(&accumulator.products().comm()),
      save_at_end_(given.checkpoint.save_at_end),
      schedule_{{"resolved_dt", experiment.schedule.dt}, {
  "burn_in_steps", experiment.schedule.burn_in_steps
}
, {
  "total_steps", experiment.schedule.steps()
}
}  // namespace noise2net::study
, file_(*comm_, given.checkpoint, "run-checkpoint", definition_of(given, experiment.graph),
        1.0 * sizeof(double) * ownership.nodes() * ownership.nodes()) {
  if (!file_.exists()) return;
  restore();
  observer.note(
      fmt::format("going on from {}, at {:.1f}%", file_.path(), 100 * simulation.fraction_done()));
}
catch (const Error& error) {
  throw CheckpointError(error);
}

void RunCheckpoint::after_panel() try {
  const bool last = simulation_->finished();
  std::array<int, 2> due{file_.stop_is_due(*observer_),
                         file_.save_is_due() || (last && save_at_end_)};
  parallel::reduce(*comm_, due, parallel::Reduction::kMax);
  const auto [stop_is_due, save_is_due] = due;
  if (stop_is_due != 0 || save_is_due != 0) save();
  if (stop_is_due != 0) {
    throw file_.stopped(fmt::format("{:.1f}% is simulated", 100 * simulation_->fraction_done()));
  }
} catch (const Error& error) {
  throw CheckpointError(error);
}

std::array<RunCheckpoint::NodeArray, 5> RunCheckpoint::node_arrays(
    std::vector<double>& state) const {
  inference::CorrelationAccumulator::Sums& sums = accumulator_->sums();
  return {{{"state", &state},
           {"origins", &sums.origins},
           {"totals", &sums.totals},
           {"latest", &sums.latest},
           {"square_steps", &sums.square_steps}}};
}

void RunCheckpoint::save() {
  file_.save([&](const std::string& path) {
    io::write_matrices(*comm_, path, {{"products", &accumulator_->products()}});
    std::optional<io::Hdf5File> file;
    parallel::on_root(*comm_, [&] { file.emplace(io::Hdf5File::open_to_write(path)); });
    // These are O(N), so they can pass through the root.
    const std::vector<int> nodes = parallel::all_gather(*comm_, ownership_->owned);
    std::vector<double> state = simulation_->integrator().state();
    for (const NodeArray& array : node_arrays(state)) {
      const std::vector<double> by_rank = parallel::all_gather(*comm_, *array.values);
      parallel::on_root(*comm_, [&] {
        const std::size_t width = by_rank.size() / nodes.size();
        std::vector<double> by_node(by_rank.size());
        for (std::size_t i = 0; i < by_rank.size(); ++i) {
          by_node[nodes[i / width] * width + i % width] = by_rank[i];
        }
        file->write(array.name, by_node, {nodes.size(), width});
      });
    }
    parallel::on_root(*comm_, [&] {
      write_definition(*file, file_.definition());
      file->write(schedule_);
      file->write({{"steps_taken", simulation_->integrator().steps_taken()},
                   {"open_segments", accumulator_->sums().open_segments},
                   {"open_times", accumulator_->sums().open_times}});
      file->close();
    });
  });
}

void RunCheckpoint::restore() {
  parallel::agree(*comm_, [&] {
    const io::Hdf5File file = io::Hdf5File::open_to_read(file_.path());
    for (const auto& [name, value] : schedule_) {
      if (file.attribute(name) == value) continue;
      throw bad_input(
          "checkpoint {} was made with another step or burn-in; go on with the release "
          "that wrote it",
          file_.path());
    }
    std::vector<double> state;
    for (const NodeArray& array : node_arrays(state)) {
      const std::vector<double> by_node = file.read<double>(array.name);
      const std::size_t width = by_node.size() / ownership_->nodes();
      array.values->clear();
      for (const int node : ownership_->owned) {
        const auto row = std::span(by_node).subspan(node * width, width);
        array.values->insert(array.values->end(), row.begin(), row.end());
      }
    }
    simulation_->integrator().restore(state, file.integer("steps_taken"));
    accumulator_->sums().open_segments = file.integer("open_segments");
    accumulator_->sums().open_times = file.integer("open_times");
  });
  io::read_matrix(file_.path(), "products", accumulator_->products());
}

}  // namespace noise2net::study
