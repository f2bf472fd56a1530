#include "study/checkpoints/run_checkpoint.hpp"

#include <array>
#include <cmath>
#include <map>

#include "inference/moments/sample_store.hpp"
#include "io/hdf5/array_file.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/text/fields.hpp"
#include "study/checkpoints/saved_pairs.hpp"
#include "study/files/definition.hpp"
#include "study/files/own_file.hpp"

namespace noise2net::study {
namespace {

/// Lists the values that the program chose by itself, which another release might choose otherwise.
io::Attributes choices_of(const Experiment& experiment,
                          inference::IncrementAccumulator* increments) {
  const dynamics::Schedule& schedule = experiment.schedule;
  io::Attributes choices{{"resolved_dt", schedule.dt}, {"burn_in_steps", schedule.burn_in_steps}};
  if (!experiment.options.stops_by_itself()) choices.emplace_back("total_steps", schedule.steps());
  if (increments != nullptr) choices.emplace_back("resolved_lag", increments->sums().front().lag);
  return choices;
}

std::string name_of_block(std::size_t block) {
  return fmt::format("samples/{}", block);
}

constexpr double kMostSavedSteps = 1e13;
constexpr const char* kResolvedScheme = "resolved_scheme";
constexpr const char* kLikelyPairs = "likely_pairs";
constexpr const char* kSumsOfMean = "sums_of_mean";

/// Returns each replica's total of the mean over the nodes, and then the sum of all its squares.
std::vector<double> joined_sums_of_mean(const Ensemble& ensemble,
                                        const inference::CorrelationAccumulator::Sums& sums) {
  std::vector<double> joined(ensemble.all_replicas() + 1);
  if (ensemble.teams().team().is_root()) {
    std::ranges::copy(sums.mean_totals, joined.begin() + ensemble.replicas().begin);
    joined.back() = sums.mean_squares;
  }
  parallel::reduce(ensemble.teams().all(), joined, parallel::Reduction::kSum);
  return joined;
}

void restore_sums_of_mean(const Ensemble& ensemble, const std::string& path,
                          inference::CorrelationAccumulator& accumulator) {
  std::vector<double> joined(ensemble.all_replicas() + 1);
  if (accumulator.keeps_mean()) {
    joined = parallel::from_root(ensemble.teams().all(), [&] {
      std::vector<double> saved = io::Hdf5File::open_to_read(path).read<double>(kSumsOfMean);
      if (saved.size() != joined.size()) throw inconsistent(path);
      return saved;
    });
  }
  inference::CorrelationAccumulator::Sums& sums = accumulator.sums();
  const parallel::Range replicas = ensemble.replicas();
  sums.mean_totals.assign(joined.begin() + replicas.begin, joined.begin() + replicas.end);
  sums.mean_squares = ensemble.teams().index() == 0 ? joined.back() : 0;
}

/// Points to everything that a checkpoint holds, with its name in the file.
struct Parts {
  struct Rows {
    std::string name;
    std::vector<double>* values;  ///< [owned node][any width]
    bool are_sums = false;        ///< summed over the replicas, which are otherwise the last axis
    bool has_hidden_nodes = false;

    const TeamRows& layout(const Ensemble& ensemble) const {
      return has_hidden_nodes ? ensemble.simulated() : ensemble.observed();
    }
  };
  struct Count {
    std::string name;
    std::int64_t* value;
    bool is_of_replicas = false;  ///< the value is the number of replicas, or 0
  };

  Parts(inference::CorrelationAccumulator& accumulator, std::vector<double>& state) {
    inference::CorrelationAccumulator::Sums& sums = accumulator.sums();
    if (accumulator.kept() == nullptr) matrices = {{"products", &accumulator.products()}};
    rows = {{"state", &state, false, true}, {"origins", &sums.origins}, {"totals", &sums.totals}};
    rows.insert(rows.end(), {{"latest", &sums.latest}, {"square_steps", &sums.square_steps, true}});
    if (accumulator.keeps_mean()) rows.push_back({"mean_products", &sums.mean_products, true});
    if (accumulator.rounds()) rows.push_back({"square_roundings", &sums.square_roundings, true});
    counts = {{"open_segments", &sums.open_segments, true}, {"open_times", &sums.open_times}};
    if (inference::BandAccumulator* const bands = accumulator.bands()) {
      for (linalg::Matrix& products : bands->products()) {
        matrices.emplace_back(fmt::format("products_in_band_{}", matrices.size() - 1), &products);
      }
      rows.push_back({"band_totals", &bands->totals(), true});
      rows.push_back({"band_history", &bands->history().tail()});
      counts.push_back({"band_times", &bands->history().unbroken()});
    }
    inference::IncrementAccumulator* const increments = accumulator.increments();
    if (increments == nullptr) return;
    rows.push_back({"history", &increments->history().tail()});
    counts.push_back({"lagged_segments", &increments->open_segments(), true});
    counts.push_back({"unbroken_times", &increments->history().unbroken()});
    for (auto& lag : increments->sums()) {
      matrices.emplace_back(fmt::format("products_at_{}", lag.lag), &lag.products);
      rows.push_back({fmt::format("totals_at_{}", lag.lag), &lag.totals});
      rows.push_back({fmt::format("squares_at_{}", lag.lag), &lag.squares, true});
      counts.push_back({fmt::format("count_at_{}", lag.lag), &lag.open_count});
    }
  }

  std::vector<std::pair<std::string, linalg::Matrix*>> matrices;
  std::vector<Rows> rows;
  std::vector<Count> counts;
};

}  // namespace

RunCheckpoint::RunCheckpoint(const parallel::Communicator& comm, const Outputs& outputs,
                             io::Attributes definition, double bytes, const Observer& observer)
    : comm_(&comm),
      outputs_(&outputs),
      observer_(&observer),
      file_(comm, outputs.checkpoint, "run-checkpoint", std::move(definition), bytes, observer) {}

std::optional<int> RunCheckpoint::saved_lag() const {
  if (!file_.exists()) return std::nullopt;
  return parallel::from_root(*comm_, [&] {
    return static_cast<int>(io::Hdf5File::open_to_read(file_.path()).integer("resolved_lag"));
  });
}

void RunCheckpoint::keep_saved_step(Experiment& experiment, const dynamics::Settings& given) const {
  if (!file_.exists() || experiment.model.is_typed()) return;
  dynamics::Settings& settings = experiment.options.dynamics;
  dynamics::Schedule& schedule = experiment.schedule;
  // Checkpoints that name no scheme are from before it depended on the network.
  std::string scheme(dynamics::scheme_for(given, experiment.graph.directed).name);
  parallel::on_root(*comm_, [&] {
    const io::Hdf5File file = io::Hdf5File::open_to_read(file_.path());
    scheme = to_text(file.attribute(kResolvedScheme).value_or(scheme));
    const double dt =
        text::parse_number(to_text(file.attribute("resolved_dt").value_or(""))).value_or(0);
    const double steps = std::round(schedule.interval / dt);
    if (!(steps >= 1 && steps < kMostSavedSteps) || schedule.interval / steps != dt) return;
    if (dt != schedule.dt) schedule.burn_in_steps = file.integer("burn_in_steps");
    schedule.dt = dt;
    schedule.steps_per_sample = static_cast<std::int64_t>(steps);
  });
  parallel::broadcast_each(*comm_, scheme, schedule);
  settings.scheme = dynamics::scheme_called(scheme).name;
  settings.dt = schedule.dt;
  settings.burn_in = schedule.burn_in();
}

void RunCheckpoint::attach(const Ensemble& ensemble, dynamics::Simulation& simulation,
                           inference::CorrelationAccumulator& accumulator) {
  ensemble_ = &ensemble;
  simulation_ = &simulation;
  accumulator_ = &accumulator;
  choices_ = choices_of(ensemble.experiment(), accumulator.increments());
  if (!file_.exists()) return;
  restore();
  observer_->send_note({NoteKind::kResumed, "going on from {}, at {}", file_.path(), how_far()});
}

std::string RunCheckpoint::how_far() const {
  if (ensemble_->experiment().options.stops_by_itself()) {
    return fmt::format("a record of {} samples",
                       simulation_->times_sampled() * ensemble_->all_replicas());
  }
  return fmt::format("{:.1f}%", 100 * simulation_->fraction_done());
}

void RunCheckpoint::after_panel() {
  const bool saves_at_end = outputs_->checkpoint.save_at_end || file_.exists();
  std::array<int, 2> due{file_.stop_is_due(),
                         file_.save_is_due() || (saves_at_end && simulation_->finished())};
  parallel::reduce(*comm_, due, parallel::Reduction::kMax);
  const auto [stop_is_due, save_is_due] = due;
  if (stop_is_due != 0 || save_is_due != 0) save();
  if (stop_is_due != 0) throw file_.stopped(how_far() + " is simulated");
}

void RunCheckpoint::save() {
  std::vector<double> state = simulation_->integrator().state();
  const Parts parts(*accumulator_, state);
  std::vector<io::ArrayFile::Array> layout;
  for (const auto& [name, matrix] : parts.matrices) {
    layout.push_back({name, io::Shape(2, matrix->size())});
  }
  std::map<std::string, std::vector<double>> joined;
  for (const Parts::Rows& rows : parts.rows) {
    const TeamRows& where = rows.layout(*ensemble_);
    const std::vector<double>& values = joined[rows.name] =
        rows.are_sums ? where.join_sums(*rows.values) : where.join(*rows.values);
    layout.push_back({rows.name, io::shape_of_node_rows(*comm_, where.joined_ownership(), values)});
  }
  const std::vector<double> of_mean = joined_sums_of_mean(*ensemble_, accumulator_->sums());
  const parallel::Ownership& ownership = ensemble_->observed().joined_ownership();
  const inference::SampleStore* const kept = accumulator_->kept();
  const std::size_t blocks = kept != nullptr ? kept->blocks() : 0;
  for (std::size_t block = 0; block < blocks; ++block) {
    layout.push_back({name_of_block(block), {ownership.owner.size(), kept->saved_width(block)}});
  }
  std::vector<std::int64_t> likely_ends;
  if (kept != nullptr) likely_ends = ends_on_root(*comm_, kept->likely_pairs);
  file_.save([&](const std::string& path) {
    io::ArrayFile arrays(*comm_, path, layout, outputs_->hints);
    for (const auto& [name, matrix] : parts.matrices) arrays.write_matrix({name, matrix});
    for (const Parts::Rows& rows : parts.rows) {
      io::write_node_rows(arrays, rows.name, rows.layout(*ensemble_).joined_ownership(),
                          joined.at(rows.name));
    }
    for (std::size_t block = 0; block < blocks; ++block) {
      io::write_node_rows(arrays, name_of_block(block), ownership, kept->saved(block));
    }
    arrays.close();
    parallel::on_root(*comm_, [&] {
      io::Hdf5File file = io::Hdf5File::open_to_write(path);
      write_definition(file, file_.definition());
      file.write(choices_);
      if (const auto& scheme = ensemble_->experiment().options.dynamics.scheme) {
        file.write({{kResolvedScheme, *scheme}});
      }
      if (accumulator_->keeps_mean()) file.write(kSumsOfMean, of_mean);
      if (!likely_ends.empty()) file.write(kLikelyPairs, likely_ends, {likely_ends.size() / 2, 2});
      file.write({{"steps_taken", simulation_->integrator().steps_taken()},
                  {"stage_times", simulation_->schedule().times}});
      for (const auto& [name, value, is_of_replicas] : parts.counts) {
        file.write({{name, is_of_replicas && *value > 0 ? ensemble_->all_replicas() : *value}});
      }
      file.close();
    });
  });
}

void RunCheckpoint::restore() {
  std::vector<double> state;
  const Parts parts(*accumulator_, state);
  const dynamics::Schedule& whole = ensemble_->experiment().schedule;
  std::int64_t stage_times = whole.times;
  const std::int64_t steps_taken = parallel::from_root(*comm_, [&] {
    const io::Hdf5File file = io::Hdf5File::open_to_read(file_.path());
    for (const auto& [name, value] : choices_) {
      if (file.attribute(name) == value) continue;
      throw bad_file(
          "checkpoint {} was made with another step, burn-in or lag; go on with the release "
          "that wrote it",
          file_.path());
    }
    for (const Parts::Count& count : parts.counts) *count.value = file.integer(count.name);
    if (file.attribute("stage_times")) stage_times = file.integer("stage_times");
    return file.integer("steps_taken");
  });
  if (steps_taken > whole.steps()) {
    throw bad_option("checkpoint {} already holds more than `max-samples {}`", file_.path(),
                     whole.times * ensemble_->all_replicas());
  }
  parallel::broadcast(*comm_, stage_times);
  for (const auto& [name, value, is_of_replicas] : parts.counts) {
    parallel::broadcast(*comm_, *value);
    if (is_of_replicas && *value > 0) *value = ensemble_->replicas().size();
  }
  for (const Parts::Rows& rows : parts.rows) {
    const TeamRows& where = rows.layout(*ensemble_);
    const std::vector<double> joined =
        io::read_node_rows(*comm_, file_.path(), rows.name, where.joined_ownership());
    *rows.values = rows.are_sums ? where.split_sums(joined) : where.split(joined);
  }
  restore_sums_of_mean(*ensemble_, file_.path(), *accumulator_);
  simulation_->sample_until(std::min(stage_times, whole.times));
  simulation_->integrator().restore(state, steps_taken);
  for (const auto& [name, matrix] : parts.matrices) io::read_matrix(file_.path(), name, *matrix);
  if (inference::SampleStore* const kept = accumulator_->kept()) {
    kept->restore(accumulator_->counts().samples, [&](std::size_t block) {
      return io::read_node_rows(*comm_, file_.path(), name_of_block(block), kept->ownership());
    });
    parallel::on_root(*comm_, [&] {
      const io::Hdf5File file = io::Hdf5File::open_to_read(file_.path());
      if (file.has(kLikelyPairs)) read_pairs(file, kLikelyPairs, kept->likely_pairs);
    });
  }
}

}  // namespace noise2net::study
