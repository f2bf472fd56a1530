#include "study/run_checkpoint.hpp"

#include <algorithm>
#include <cmath>

#include "noise2net/io/matrix_file.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "study/definition.hpp"
#include "study/digest.hpp"

namespace noise2net::study {
namespace {

/// Of the inference's options, only those count that change the sums.
io::Attributes definition_of(const Options& given, const graph::Graph& graph) {
  Options relevant = given;
  relevant.method = {.precision = given.method.precision};
  if (given.method.directed()) {
    relevant.method.estimator = given.method.estimator;
    relevant.method.lag = given.method.lag;
    relevant.method.two_lags = given.method.two_lags;
  }
  io::Attributes definition = attributes_of(relevant, kComputationTopics);
  Digest digest;
  digest.add(graph);
  definition.emplace_back(kNetworkDigest, digest.value());
  return definition;
}

/// What the program chose by itself, and another release might choose otherwise.
io::Attributes choices_of(const dynamics::Schedule& schedule,
                          inference::IncrementAccumulator* increments) {
  io::Attributes choices{{"resolved_dt", schedule.dt},
                         {"burn_in_steps", schedule.burn_in_steps},
                         {"total_steps", schedule.steps()}};
  if (increments != nullptr) choices.emplace_back("resolved_lag", increments->sums().front().lag);
  return choices;
}

double bytes_of(inference::CorrelationAccumulator& accumulator) {
  const auto* const increments = accumulator.increments();
  const auto lags =
      static_cast<double>(increments == nullptr ? 0 : accumulator.increments()->sums().size());
  return (1 + lags) * sizeof(double) * std::pow(accumulator.products().size(), 2);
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
      choices_(choices_of(experiment.schedule, accumulator.increments())),
      file_(*comm_, given.checkpoint, "run-checkpoint", definition_of(given, experiment.graph),
            bytes_of(accumulator)) {
  if (!file_.exists()) return;
  restore();
  observer.note(
      fmt::format("going on from {}, at {:.1f}%", file_.path(), 100 * simulation.fraction_done()));
} catch (const Error& error) {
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

std::vector<RunCheckpoint::NodeArray> RunCheckpoint::node_arrays(std::vector<double>& state) const {
  inference::CorrelationAccumulator::Sums& sums = accumulator_->sums();
  std::vector<NodeArray> arrays{{"state", &state},
                                {"origins", &sums.origins},
                                {"totals", &sums.totals},
                                {"latest", &sums.latest},
                                {"square_steps", &sums.square_steps}};
  if (inference::IncrementAccumulator* const increments = accumulator_->increments()) {
    arrays.push_back({"history", &increments->history().tail()});
    for (auto& lag : increments->sums()) {
      arrays.push_back({fmt::format("totals_at_{}", lag.lag), &lag.totals});
      arrays.push_back({fmt::format("squares_at_{}", lag.lag), &lag.squares});
    }
  }
  return arrays;
}

std::vector<std::pair<std::string, linalg::Matrix*>> RunCheckpoint::matrices() const {
  std::vector<std::pair<std::string, linalg::Matrix*>> all{{"products", &accumulator_->products()}};
  if (inference::IncrementAccumulator* const increments = accumulator_->increments()) {
    for (auto& lag : increments->sums()) {
      all.emplace_back(fmt::format("products_at_{}", lag.lag), &lag.products);
    }
  }
  return all;
}

std::vector<std::pair<std::string, std::int64_t*>> RunCheckpoint::counts() const {
  inference::CorrelationAccumulator::Sums& sums = accumulator_->sums();
  std::vector<std::pair<std::string, std::int64_t*>> all{{"open_segments", &sums.open_segments},
                                                         {"open_times", &sums.open_times}};
  if (inference::IncrementAccumulator* const increments = accumulator_->increments()) {
    all.emplace_back("lagged_segments", &increments->open_segments());
    all.emplace_back("unbroken_times", &increments->history().unbroken());
    for (auto& lag : increments->sums()) {
      all.emplace_back(fmt::format("count_at_{}", lag.lag), &lag.open_count);
    }
  }
  return all;
}

void RunCheckpoint::save() {
  file_.save([&](const std::string& path) {
    std::vector<io::NamedMatrix> named;
    for (const auto& [name, matrix] : matrices()) named.push_back({name, matrix});
    io::write_matrices(*comm_, path, named);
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
      file->write(choices_);
      file->write({{"steps_taken", simulation_->integrator().steps_taken()}});
      for (const auto& [name, count] : counts()) file->write({{name, *count}});
      file->close();
    });
  });
}

void RunCheckpoint::restore() {
  parallel::agree(*comm_, [&] {
    const io::Hdf5File file = io::Hdf5File::open_to_read(file_.path());
    for (const auto& [name, value] : choices_) {
      if (file.attribute(name) == value) continue;
      throw bad_input(
          "checkpoint {} was made with another step, burn-in or lag; go on with the release "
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
    for (const auto& [name, count] : counts()) *count = file.integer(name);
  });
  for (const auto& [name, matrix] : matrices()) io::read_matrix(file_.path(), name, *matrix);
}

}  // namespace noise2net::study
