#include "noise2net/dynamics/integrator.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>

#include "dynamics/delay_line.hpp"
#include "dynamics/forcing.hpp"
#include "dynamics/typed/stepper.hpp"
#include "dynamics/typed/typed_model.hpp"
#include "noise2net/text/choice.hpp"
#include "parallel/aligned.hpp"

namespace noise2net::dynamics {
namespace {

using Stage = Scheme::Stage;
constexpr std::array kEulerStage{Stage{1, 1, false}};
constexpr std::array kHeunStages{Stage{1, 1, false}, Stage{1, 1, true}};
// These shares minimise the largest error in the decay rate and in the variance of a linear mode,
// over steps of up to 1.5 relaxation times. The errors are then 1.4% and 0.9%.
constexpr std::array kThreeStages{Stage{0.355, 0.412, false}, Stage{0.735, 0.63, true},
                                  Stage{1.455, 1.479, true}};

// Leimkuhler–Matthews has the exact stationary covariance of a linear system at any stable step;
// Heun's error in it is about a quarter of the step's square.
constexpr Scheme kLeimkuhlerMatthews{"leimkuhler-matthews", false, 1, kEulerStage};
constexpr Scheme kHeun{"heun", true, 0.3, kHeunStages};
constexpr Scheme kThreeStage{"three-stage", false, 1.5, kThreeStages};
constexpr std::array kSchemes{kLeimkuhlerMatthews, kHeun, kThreeStage};

/// Typed kernels, the delay line and the filter for coloured noise know only whole steps.
bool needs_whole_steps(const Settings& settings) {
  return settings.noise_time > 0 || settings.delay > 0 || !is_compiled(settings);
}

/// Lists the nodes that act on those of `rank`, with repeats.
std::vector<int> inputs_of(int rank, const graph::Graph& graph, std::span<const int> owner) {
  std::vector<int> nodes;
  for (const graph::Link& link : graph.links) {
    if (owner[link.target] == rank) nodes.push_back(link.source);
    if (owner[link.source] == rank && !graph.directed) nodes.push_back(link.target);
  }
  return nodes;
}

/// All nodes of a replica start from one state, as the coupling would synchronise them anyway.
std::vector<double> initial_state(const Model& model, std::uint64_t seed, int nodes,
                                  parallel::Range replicas) {
  const std::size_t rows = static_cast<std::size_t>(nodes) * model.variables;
  std::vector<double> state(rows * replicas.size());
  for (int lane = 0; model.start != nullptr && lane < replicas.size(); ++lane) {
    graph::RandomStream random(seed, graph::Purpose::kInitialState, replicas.begin + lane);
    std::vector<double> variables(model.variables);
    model.start(random, variables);
    for (std::size_t row = 0; row < rows; ++row) {
      state[row * replicas.size() + lane] = variables[row % model.variables];
    }
  }
  return state;
}

std::vector<double> initial_state(const typed::Equations& equations,
                                  const typed::NodeValues& values, std::size_t nodes,
                                  parallel::Range replicas) {
  const std::size_t variables = equations.variables.size();
  std::vector<double> state(nodes * variables * replicas.size());
  for (std::size_t index = 0; index < variables; ++index) {
    for (int lane = 0; lane < replicas.size(); ++lane) {
      const std::vector<double> start =
          values.start_of(equations.variables[index], static_cast<int>(replicas.begin) + lane);
      for (std::size_t slot = 0; slot < nodes; ++slot) {
        state[(slot * variables + index) * replicas.size() + lane] = start[slot];
      }
    }
  }
  return state;
}

}  // namespace

const Scheme& scheme_called(std::string_view name) {
  return text::chosen(kSchemes, name, "scheme");
}

std::vector<std::string_view> scheme_names() {
  return text::names_in(kSchemes);
}

const Scheme& scheme_for(const Settings& settings, bool directed) {
  if (!settings.scheme) {
    const bool needs_heun = directed || settings.for_lags || needs_whole_steps(settings);
    return needs_heun ? kHeun : kLeimkuhlerMatthews;
  }
  if (settings.scheme == kThreeStage.name && needs_whole_steps(settings)) {
    throw bad_option(
        "`scheme three-stage` does not go with typed equations, `delay` or `noise-time`; use "
        "`scheme heun`");
  }
  return scheme_called(*settings.scheme);
}

const Scheme& scheme_for(const Settings& settings, const Model& model, const graph::Graph& graph) {
  // In radians. Weakly coupled nodes begin to slip long before a usual one does.
  constexpr double kLargestSafeDeparture = 0.3;
  const Scheme& usual = scheme_for(settings, graph.directed);
  if (settings.scheme || !model.is_phase) return usual;
  double stiffness = 0;
  for (const graph::Link& link : graph.links) stiffness += link.weight;
  stiffness *= 2 * settings.coupling / graph.nodes();
  const double detuning = settings.frequency_max.value_or(model.frequency_max) -
                          settings.frequency_min.value_or(model.frequency_min);
  const double departure = std::sqrt(settings.noise_max.value_or(settings.noise) / stiffness / 2) +
                           detuning / stiffness / 2;
  return departure < kLargestSafeDeparture ? usual : kHeun;
}

double noise_of(int node, const Settings& settings) {
  return graph::RandomStream(settings.seed, graph::Purpose::kNoiseStrengths, node)
      .uniform(settings.noise, settings.noise_max.value_or(settings.noise));
}

double frequency_of(int node, const Model& model, const Settings& settings) {
  return graph::RandomStream(settings.seed, graph::Purpose::kFrequencies, node)
      .uniform(settings.frequency_min.value_or(model.frequency_min),
               settings.frequency_max.value_or(model.frequency_max));
}

Integrator::Integrator(const parallel::Communicator& comm, const graph::Graph& graph,
                       const parallel::Ownership& ownership, const Model& model,
                       const Settings& settings, double dt, parallel::Range replicas)
    // A typed model's signals and channels depend on its parameters, so it is read with these.
    : model_(model.is_typed() ? typed_model(model.name, model.equations, settings) : model),
      settings_(settings),
      stages_(model.is_map ? kEulerStage : scheme_for(settings, model, graph).stages),
      dt_(dt),
      replicas_(replicas.size()),
      first_lane_(static_cast<int>(replicas.begin % 2)),
      lanes_(lanes_for(model_, first_lane_ + static_cast<int>(replicas_))),
      width_(static_cast<std::size_t>(model_.variables + model_.signals) * lanes_),
      halo_(comm, ownership, inputs_of(comm.rank(), graph, ownership.owner)),
      delayed_rows_(settings.delay > 0 ? halo_.owned() * width_ : 0),
      forcing_(std::make_unique<Forcing>(settings, dt, model_.noise_channels,
                                         stages_.size() == 1 && !model.is_map, ownership.owned,
                                         lanes_, static_cast<int>(replicas.begin) - first_lane_)),
      state_(parallel::aligned_zeros<double>(delayed_rows_ + halo_.slots() * width_)),
      scratch_(parallel::aligned_zeros<double>(delayed_rows_ + halo_.slots() * width_)),
      spare_(parallel::aligned_zeros<double>(stages_.size() > 2 ? halo_.slots() * width_ : 0)) {
  const graph::Inputs inputs(graph);
  if (inputs.nodes() * width_ * (settings.delay > 0 ? 2 : 1) > UINT32_MAX) {
    throw too_large("{} replicas of {} nodes are too many; lower `replicas`", replicas_,
                    inputs.nodes());
  }
  bool met_ghost = false;
  for (const int node : ownership.owned) {
    for (const int source : inputs.sources(node)) {
      input_rows_.push_back(
          static_cast<std::uint32_t>(delayed_rows_ + halo_.slot(source) * width_));
      met_ghost = met_ghost || halo_.slot(source) >= halo_.owned();
    }
    if (!met_ghost) ++interior_;
    const std::span<const double> weights = inputs.weights(node);
    input_weights_.insert(input_weights_.end(), weights.begin(), weights.end());
    input_starts_.push_back(static_cast<int>(input_rows_.size()));
    strengths_.push_back(inputs.strength(node));
    frequencies_.push_back(frequency_of(node, model, settings));
  }
  for (const Stage& stage : stages_) {
    for (const int node : ownership.owned) {
      noise_scales_.push_back(stage.noise * std::sqrt(noise_of(node, settings) * dt) / 2);
    }
  }
  if (std::ranges::all_of(input_weights_, [](double w) { return w == 1; })) input_weights_.clear();
  if (settings.delay > 0) {
    delay_ = std::make_unique<DelayLine>(comm, settings.delay, dt, delayed_rows_);
  }
  if (!model_.is_typed()) {
    restore(initial_state(model, settings.seed, halo_.owned(), replicas), 0);
    return;
  }
  const typed::Equations equations = equations_of(model_, settings);
  const typed::NodeValues values(equations, inputs, ownership.owned, settings.seed,
                                 {noise_scales_.begin(), noise_scales_.begin() + halo_.owned()});
  stepper_ = std::make_unique<typed::Stepper>(equations, values, dt, lanes_);
  restore(initial_state(equations, values, ownership.owned.size(), replicas), 0);
}

Integrator::Integrator(Integrator&&) noexcept = default;
Integrator::~Integrator() = default;

void Integrator::step() {
  double* in = state_.get();
  for (int stage = 0; stage < std::ssize(stages_); ++stage) {
    const bool is_last = stage + 1 == std::ssize(stages_);
    double* const out = stage == 0 ? scratch_.get() : is_last ? state_.get() : spare_.get();
    exchange_and_advance(stage, std::exchange(in, out), out);
  }
  if (stages_.size() == 1) state_.swap(scratch_);
  ++steps_taken_;
}

void Integrator::exchange_and_advance(int stage, double* in, double* out) {
  // The kernels find their inputs through `input_rows`, so a delay needs nothing of them.
  if (delay_) delay_->pass(steps_taken_ + stage, in, in + delayed_rows_);
  halo_.start({in + delayed_rows_, halo_.slots() * width_}, width_,
              parallel::Halo::OwnedRows::kStay);
  if (stage == 0) forcing_->draw(steps_taken_);
  // Noise is drawn for two steps at once. Each exchange overlaps with an equal part of that work.
  const auto exchanges = static_cast<int>(stages_.size());
  const int part = static_cast<int>(steps_taken_ % 2) * exchanges + stage;
  forcing_->prepare(steps_taken_ + 2, part, 2 * exchanges);

  EulerStep step = euler_step(in, out);
  step.blend = stages_[stage].blends ? state_.get() : nullptr;
  step.dt = stages_[stage].step * dt_;
  step.noise_scales += std::ptrdiff_t{stage} * halo_.owned();
  const auto advance = [&](int first, int end) {
    step.first = first;
    step.end = end;
    if (stepper_) {
      stepper_->run(stage == 0 ? typed::Stepper::kEuler : typed::Stepper::kBlended, step,
                    static_cast<double>(steps_taken_ + stage) * dt_, forcing_->kicks());
    } else {
      step.noise_a = forcing_->kicks().front().a;
      step.noise_b = forcing_->kicks().front().b;
      model_.advance(step);
    }
  };
  advance(0, interior_);
  halo_.finish();
  advance(interior_, halo_.owned());
}

/// Describes a step of all owned nodes with dt = 0. The caller adds the noise and any real dt.
EulerStep Integrator::euler_step(const double* in, double* out) const {
  EulerStep step{};
  step.in = in;
  step.out = out;
  step.coupling = settings_.coupling;
  step.rossler = settings_.rossler;
  step.input_starts = input_starts_.data();
  step.input_rows = input_rows_.data();
  step.input_weights = input_weights_.empty() ? nullptr : input_weights_.data();
  step.strengths = strengths_.data();
  step.frequencies = frequencies_.data();
  step.noise_scales = noise_scales_.data();
  step.lanes = lanes_;
  step.end = halo_.owned();
  return step;
}

const double* Integrator::observe() {
  if (!stepper_) return state_.get() + first_lane_;
  stepper_->run(typed::Stepper::kObserve, euler_step(state_.get(), scratch_.get()),
                static_cast<double>(steps_taken_) * dt_);
  return scratch_.get() + first_lane_;
}

bool Integrator::is_bounded() const {
  bool bounded = true;
  for (int slot = 0; slot < halo_.owned(); ++slot) {
    for (int index = 0; index < model_.variables; ++index) {
      for (const double value : variable(slot, index)) bounded &= std::abs(value) < kLargestValue;
    }
  }
  return bounded;
}

/// Gives, for each row of `state()`, the first node's lanes and the distance to the next node's.
std::vector<std::pair<double*, std::size_t>> Integrator::parts_of_state() const {
  std::vector<std::pair<double*, std::size_t>> parts;
  const auto add_variables = [&](double* rows) {
    for (int index = 0; index < model_.variables; ++index) {
      parts.emplace_back(rows + index * lanes_, width_);
    }
  };
  add_variables(state_.get());
  for (double* const memory : forcing_->memories()) parts.emplace_back(memory, lanes_);
  for (int age = 1; delay_ && age <= delay_->depth(); ++age) {
    add_variables(delay_->rows_at(steps_taken_ - age));
  }
  return parts;
}

std::vector<double> Integrator::state() const {
  const auto parts = parts_of_state();
  std::vector<double> state;
  state.reserve(halo_.owned() * parts.size() * replicas_);
  for (int slot = 0; slot < halo_.owned(); ++slot) {
    for (const auto& [first, stride] : parts) {
      const double* const replicas = first + slot * stride + first_lane_;
      state.insert(state.end(), replicas, replicas + replicas_);
    }
  }
  return state;
}

void Integrator::restore(std::span<const double> state, std::int64_t steps_taken) {
  steps_taken_ = steps_taken;
  if (halo_.owned() == 0) return;
  const auto parts = parts_of_state();
  const std::size_t rows = state.size() / replicas_ / halo_.owned();
  for (std::size_t row = 0; row < parts.size(); ++row) {
    for (int slot = 0; slot < halo_.owned(); ++slot) {
      double* const lanes = parts[row].first + slot * parts[row].second;
      std::fill_n(lanes, lanes_, 0.0);
      if (row >= rows) continue;
      std::copy_n(&state[(slot * rows + row) * replicas_], replicas_, lanes + first_lane_);
    }
  }
  complete_rows(state_.get());
  for (int age = 1; delay_ && age <= delay_->depth(); ++age) {
    double* const past = delay_->rows_at(steps_taken - age);
    if (rows < parts.size()) std::copy_n(state_.get(), delayed_rows_, past);
    complete_rows(past);
  }
}

/// Computes the signals in the owned nodes' `rows`. A compiled model does so in a step of no
/// length.
void Integrator::complete_rows(double* rows) {
  std::fill_n(scratch_.get(), delayed_rows_ + halo_.slots() * width_, 0.0);
  std::copy_n(rows, halo_.owned() * width_, scratch_.get());
  EulerStep step = euler_step(scratch_.get(), rows);
  if (stepper_) return stepper_->run(typed::Stepper::kSignals, step, 0);
  const auto silence = parallel::aligned_zeros<float>(std::size_t(halo_.slots()) * lanes_);
  step.noise_a = step.noise_b = silence.get();
  model_.advance(step);
}

void Integrator::follow_half_steps() {
  forcing_->follow_half_steps();
}

std::size_t Integrator::halo_bytes() const {
  return halo_.rows_sent() * width_ * sizeof(double) * stages_.size();
}

}  // namespace noise2net::dynamics
