#include "study/checkpoints/run_checkpoint.hpp"

#include <algorithm>
#include <array>

#include "io/hdf5/node_rows.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/study/footprint.hpp"
#include "study/files/definition.hpp"
#include "study/files/digest.hpp"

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

}  // namespace

RunCheckpoint::RunCheckpoint(const parallel::Communicator& comm, const Options& given,
                             const Experiment& experiment, const Observer& observer) try
    : comm_(&comm),
      experiment_(&experiment),
      observer_(&observer),
      file_(comm, given.checkpoint, "run-checkpoint", definition_of(given, experiment.graph),
            checkpoint_bytes(given, experiment.graph.nodes()), observer) {
} catch (const Error& error) {
  throw CheckpointError(error);
}

std::optional<int> RunCheckpoint::saved_lag() const try {
  if (!file_.exists()) return std::nullopt;
  std::int64_t lag = 0;
  parallel::on_root(
      *comm_, [&] { lag = io::Hdf5File::open_to_read(file_.path()).integer("resolved_lag"); });
  parallel::broadcast(*comm_, lag);
  return static_cast<int>(lag);
} catch (const Error& error) {
  throw CheckpointError(error);
}

void RunCheckpoint::attach(const parallel::Ownership& ownership, dynamics::Simulation& simulation,
                           inference::CorrelationAccumulator& accumulator) try {
  ownership_ = &ownership;
  simulation_ = &simulation;
  accumulator_ = &accumulator;
  choices_ = choices_of(experiment_->schedule, accumulator.increments());
  if (!file_.exists()) return;
  restore();
  observer_->note(
      fmt::format("going on from {}, at {:.1f}%", file_.path(), 100 * simulation.fraction_done()));
} catch (const Error& error) {
  throw CheckpointError(error);
}

void RunCheckpoint::after_panel() try {
  const bool saves_at_end = experiment_->options.checkpoint.save_at_end || file_.exists();
  std::array<int, 2> due{file_.stop_is_due(),
                         file_.save_is_due() || (saves_at_end && simulation_->finished())};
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
  std::vector<double> state = simulation_->integrator().state();
  std::vector<io::ArrayFile::Array> layout;
  for (const auto& [name, matrix] : matrices()) {
    layout.push_back({name, io::Shape(2, matrix->size())});
  }
  for (const auto& [name, values] : node_arrays(state)) {
    layout.push_back({name, io::shape_of_node_rows(*comm_, *ownership_, *values)});
  }
  file_.save([&](const std::string& path) {
    io::ArrayFile arrays(*comm_, path, layout, io::parse_hints(experiment_->options.io_hints));
    for (const auto& [name, matrix] : matrices()) arrays.write_matrix({name, matrix});
    for (const auto& [name, values] : node_arrays(state)) {
      io::write_node_rows(arrays, name, *ownership_, *values);
    }
    arrays.close();
    parallel::on_root(*comm_, [&] {
      io::Hdf5File file = io::Hdf5File::open_to_write(path);
      write_definition(file, file_.definition());
      file.write(choices_);
      file.write({{"steps_taken", simulation_->integrator().steps_taken()}});
      for (const auto& [name, count] : counts()) file.write({{name, *count}});
      file.close();
    });
  });
}

void RunCheckpoint::restore() {
  std::int64_t steps_taken = 0;
  parallel::on_root(*comm_, [&] {
    const io::Hdf5File file = io::Hdf5File::open_to_read(file_.path());
    for (const auto& [name, value] : choices_) {
      if (file.attribute(name) == value) continue;
      throw bad_input(
          "checkpoint {} was made with another step, burn-in or lag; go on with the release "
          "that wrote it",
          file_.path());
    }
    steps_taken = file.integer("steps_taken");
    for (const auto& [name, count] : counts()) *count = file.integer(name);
  });
  parallel::broadcast(*comm_, steps_taken);
  for (const auto& [name, count] : counts()) parallel::broadcast(*comm_, *count);
  std::vector<double> state;
  for (const auto& [name, values] : node_arrays(state)) {
    *values = io::read_node_rows(*comm_, file_.path(), name, *ownership_);
  }
  simulation_->integrator().restore(state, steps_taken);
  for (const auto& [name, matrix] : matrices()) io::read_matrix(file_.path(), name, *matrix);
}

}  // namespace noise2net::study
