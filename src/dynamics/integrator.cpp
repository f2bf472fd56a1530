#include "noise2net/dynamics/integrator.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "noise2net/text/choice.hpp"
#include "parallel/aligned.hpp"

namespace noise2net::dynamics {
namespace {

// Leimkuhler–Matthews has the exact stationary covariance of a linear system at any stable step;
// Heun's error in it is about a quarter of the step's square.
constexpr std::array kSchemes{Scheme{"leimkuhler-matthews", false, 1}, Scheme{"heun", true, 0.3}};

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

}  // namespace

const Scheme& scheme_called(std::string_view name) {
  return text::chosen(kSchemes, name, "scheme");
}

std::vector<std::string_view> scheme_names() {
  return text::names_in(kSchemes);
}

const Scheme& scheme_for(const Settings& settings, bool directed) {
  if (settings.scheme) return scheme_called(*settings.scheme);
  return directed || settings.for_lags ? kSchemes.back() : kSchemes.front();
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
    : model_(model),
      settings_(settings),
      is_heun_(scheme_for(settings, graph.directed).is_heun),
      dt_(dt),
      replicas_(replicas.size()),
      first_lane_(static_cast<int>(replicas.begin % 2)),
      lanes_(lanes_for(model, first_lane_ + static_cast<int>(replicas_))),
      width_(static_cast<std::size_t>(model.variables + model.signals) * lanes_),
      halo_(comm, ownership, inputs_of(comm.rank(), graph, ownership.owner)),
      noise_(settings.seed, graph::Purpose::kNodeNoise, ownership.owned, lanes_,
             static_cast<int>(replicas.begin) - first_lane_),
      state_(parallel::aligned_zeros<double>(halo_.slots() * width_)),
      scratch_(parallel::aligned_zeros<double>(halo_.slots() * width_)) {
  const graph::Inputs inputs(graph);
  if (inputs.nodes() * width_ > UINT32_MAX) {
    throw too_large("{} replicas of {} nodes are too many; lower `replicas`", replicas_,
                    inputs.nodes());
  }
  bool met_ghost = false;
  for (const int node : ownership.owned) {
    for (const int source : inputs.sources(node)) {
      input_rows_.push_back(static_cast<std::uint32_t>(halo_.slot(source) * width_));
      met_ghost = met_ghost || halo_.slot(source) >= halo_.owned();
    }
    if (!met_ghost) ++interior_;
    const std::span<const double> weights = inputs.weights(node);
    input_weights_.insert(input_weights_.end(), weights.begin(), weights.end());
    input_starts_.push_back(static_cast<int>(input_rows_.size()));
    strengths_.push_back(inputs.strength(node));
    frequencies_.push_back(frequency_of(node, model, settings));
    noise_scales_.push_back(std::sqrt(noise_of(node, settings) * dt) / 2);
  }
  if (std::ranges::all_of(input_weights_, [](double w) { return w == 1; })) input_weights_.clear();
  restore(initial_state(model, settings.seed, halo_.owned(), replicas), 0);
}

void Integrator::step() {
  exchange_and_advance(state_.get(), scratch_.get(), nullptr);
  if (is_heun_) {
    // Heun's step is the mean of the start and of two Euler steps with the same noise.
    exchange_and_advance(scratch_.get(), state_.get(), state_.get());
  } else {
    state_.swap(scratch_);
  }
  ++steps_taken_;
}

void Integrator::exchange_and_advance(double* in, double* out, const double* blend) {
  halo_.start({in, halo_.slots() * width_}, width_, parallel::Halo::OwnedRows::kStay);
  EulerStep step = euler_step(in, out);
  step.blend = blend;
  step.dt = dt_;

  step.noise_a = noise_.at(steps_taken_);
  step.noise_b = is_heun_ ? step.noise_a : noise_.at(steps_taken_ + 1);
  // Noise is drawn for two steps at once. Each exchange overlaps with an equal part of that work.
  const int exchanges = is_heun_ ? 2 : 1;
  const int part = static_cast<int>(steps_taken_ % 2) * exchanges + (blend != nullptr ? 1 : 0);
  noise_.prepare(steps_taken_ + 2, part, 2 * exchanges);
  step.end = interior_;
  model_.advance(step);
  halo_.finish();
  step.first = interior_;
  step.end = halo_.owned();
  model_.advance(step);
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

std::vector<double> Integrator::state() const {
  std::vector<double> state;
  for (int slot = 0; slot < halo_.owned(); ++slot) {
    for (int index = 0; index < model_.variables; ++index) {
      const std::span<const double> replicas = variable(slot, index);
      state.insert(state.end(), replicas.begin(), replicas.end());
    }
  }
  return state;
}

void Integrator::restore(std::span<const double> state, std::int64_t steps_taken) {
  std::fill_n(scratch_.get(), halo_.slots() * width_, 0.0);
  for (std::size_t i = 0; i < state.size() / replicas_; ++i) {
    const std::size_t at = i / model_.variables * width_ + i % model_.variables * lanes_;
    std::copy_n(&state[i * replicas_], replicas_, &scratch_[at + first_lane_]);
  }
  // A step of no length copies the variables and works out their signals.
  EulerStep step = euler_step(scratch_.get(), state_.get());
  const auto silence =
      parallel::aligned_zeros<float>(static_cast<std::size_t>(halo_.slots()) * lanes_);
  step.noise_a = step.noise_b = silence.get();
  model_.advance(step);
  steps_taken_ = steps_taken;
}

std::size_t Integrator::halo_bytes() const {
  return halo_.rows_sent() * width_ * sizeof(double) * (is_heun_ ? 2 : 1);
}

}  // namespace noise2net::dynamics
