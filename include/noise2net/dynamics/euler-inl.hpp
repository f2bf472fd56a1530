// Highway compiles this header once for each SIMD target, so the guard flips with the target.
#if defined(NOISE2NET_DYNAMICS_EULER_INL) == defined(HWY_TARGET_TOGGLE)
#ifdef NOISE2NET_DYNAMICS_EULER_INL
#undef NOISE2NET_DYNAMICS_EULER_INL
#else
#define NOISE2NET_DYNAMICS_EULER_INL
#endif

#include "noise2net/dynamics/model.hpp"
#include "noise2net/dynamics/simd-inl.hpp"

HWY_BEFORE_NAMESPACE();
namespace noise2net::dynamics::HWY_NAMESPACE {

/// What a model's `drift` sees of one node, in as many replicas as a vector holds.
template <int kVariableCount, int kSignalCount = 0>
struct Node {
  static constexpr int kVariables = kVariableCount;
  static constexpr int kSignals = kSignalCount;
  static constexpr int kSummed = kSignals > 0 ? kSignals : kVariables;
  static constexpr int kFirstSummed = kSignals > 0 ? kVariables : 0;
  using Variables = std::array<Doubles, kVariables>;
  using Signals = std::array<Doubles, kSummed>;

  Variables variables;
  Signals signals;     ///< the variables again, in a model without signals
  Signals input_sums;  ///< weighted sums of the inputs' signals
  Doubles strength;
  Doubles frequency;
  Doubles coupling;

  /// Returns the diffusive coupling term c sum_j w_j (x_j - x) of the variable x.
  HWY_INLINE Doubles diffusion(int variable) const {
    return coupling * fused(hn::Neg(strength), variables[variable], input_sums[variable]);
  }
};

/// The number of replicas in one SIMD vector.
constexpr std::size_t kVectorLanes = hn::MaxLanes(hn::ScalableTag<double>());
/// Short vectors go in pairs, so that one walk over a node's inputs uses more of each cache line.
constexpr std::size_t kVectorsAtOnce = kVectorLanes < kLaneMultiple ? 2 : 1;

template <class N, std::size_t kVectors = kVectorsAtOnce>
using InputSums = std::array<typename N::Signals, kVectors>;

/// Returns the weighted sums of a node's inputs, added in order of global id so that any partition
/// gives the same bits. Two partial sums take turns, to hide the latency of an addition.
template <class N, bool kWeighted, std::size_t kVectors = kVectorsAtOnce>
HWY_INLINE InputSums<N, kVectors> sum_inputs(const EulerStep& step, int slot, const double* summed,
                                             std::size_t lanes) {
  const hn::ScalableTag<double> d;
  const auto add = [&](InputSums<N, kVectors>& sums, std::ptrdiff_t input) HWY_ATTR {
    const double* const row = summed + step.input_rows[input];
    for (std::size_t s = 0; s < N::kSummed; ++s) {
      for (std::size_t part = 0; part < kVectors; ++part) {
        const Doubles signal = hn::Load(d, row + s * lanes + part * kVectorLanes);
        Doubles& sum = sums[part][s];
        sum = kWeighted ? fused(all(step.input_weights[input]), signal, sum) : sum + signal;
      }
    }
  };
  InputSums<N, kVectors> even{};
  for (auto& sums : even) sums.fill(hn::Zero(d));
  InputSums<N, kVectors> odd = even;
  std::ptrdiff_t input = step.input_starts[slot];
  const std::ptrdiff_t end = step.input_starts[slot + 1];
  if ((end - input) % 2 != 0) add(odd, input++);
  for (; input != end; input += 2) {
    add(even, input);
    add(odd, input + 1);
  }
  for (std::size_t part = 0; part < kVectors; ++part) {
    for (int s = 0; s < N::kSummed; ++s) even[part][s] = even[part][s] + odd[part][s];
  }
  return even;
}

/// Advances one node by one step, in the replicas from `first_lane` on that `sums` covers.
template <class N, std::size_t kVectors = kVectorsAtOnce>
HWY_INLINE void advance_node(const EulerStep& step, std::size_t slot, std::size_t first_lane,
                             std::size_t lanes, const InputSums<N, kVectors>& sums) {
  const hn::ScalableTag<double> d;
  const hn::Rebind<float, decltype(d)> floats;
  const Doubles noise_scale = all(step.noise_scales[slot]);
  N node{};
  node.strength = all(step.strengths[slot]);
  node.frequency = all(step.frequencies[slot]);
  node.coupling = all(step.coupling);
#pragma GCC unroll 2
  for (std::size_t part = 0; part < kVectors; ++part) {
    const std::size_t lane = first_lane + part * kVectorLanes;
    const std::size_t row = slot * lanes * (N::kVariables + N::kSignals) + lane;
    for (int v = 0; v < N::kVariables; ++v) {
      node.variables[v] = hn::Load(d, step.in + row + v * lanes);
    }
    for (int s = 0; s < N::kSummed; ++s) {
      node.signals[s] = hn::Load(d, step.in + row + (N::kFirstSummed + s) * lanes);
    }
    node.input_sums = sums[part];

    typename N::Variables next = node.drift(step);
    const Doubles noise =
        hn::PromoteTo(d, hn::Load(floats, step.noise_a + slot * lanes + lane) +
                             hn::Load(floats, step.noise_b + slot * lanes + lane));
    for (int v = 0; v < N::kVariables; ++v) {
      const std::size_t at = row + v * lanes;
      next[v] = fused(all(step.dt), next[v], node.variables[v]);
      if (v == 0) next[v] = fused(noise_scale, noise, next[v]);
      if (step.blend != nullptr) next[v] = all(0.5) * (next[v] + hn::Load(d, step.blend + at));
      hn::Store(next[v], d, step.out + at);
    }
  }
}

template <class N, bool kWeighted, std::size_t kVectors = kVectorsAtOnce>
HWY_INLINE void advance_nodes(const EulerStep& step, std::size_t lanes) {
  for (std::size_t lane = 0; lane < lanes; lane += kVectors * kVectorLanes) {
    const double* const summed = step.in + N::kFirstSummed * lanes + lane;
    for (int slot = step.first; slot < step.end; ++slot) {
      advance_node<N, kVectors>(step, slot, lane, lanes,
                                sum_inputs<N, kWeighted, kVectors>(step, slot, summed, lanes));
    }
  }
}

/// Recomputes the signals, in a separate loop so that successive nodes overlap in the pipeline.
template <class N>
HWY_INLINE void update_signals(const EulerStep& step) {
  const hn::ScalableTag<double> d;
  const std::size_t lanes = step.lanes;
  for (int slot = step.first; slot < step.end; ++slot) {
    for (std::size_t lane = 0; lane < lanes; lane += kVectorLanes) {
      double* const row = step.out + slot * lanes * (N::kVariables + N::kSignals) + lane;
      typename N::Variables variables{};
      for (int v = 0; v < N::kVariables; ++v) variables[v] = hn::Load(d, row + v * lanes);
      const typename N::Signals signals = N::signals_of(variables);
      for (int s = 0; s < N::kSignals; ++s) {
        hn::Store(signals[s], d, row + (N::kVariables + s) * lanes);
      }
    }
  }
}

/// Takes one Euler step of a model. `Equations` is a `Node` with a member `drift(step)` and, if it
/// has signals, a static `signals_of(variables)`.
template <class Equations>
HWY_FLATTEN void euler_step(const EulerStep& shared) {
  const EulerStep step = shared;  // a copy, so the compiler knows that no store changes it
  constexpr std::size_t kFewestVectors = kVectorLanes < kFewestLanes ? kVectorsAtOnce : 1;
  const bool weighted = step.input_weights != nullptr;
  // The usual numbers of lanes are passed as constants, so that the compiler knows the strides.
  if (step.lanes == kFewestLanes && weighted) {
    advance_nodes<Equations, true, kFewestVectors>(step, kFewestLanes);
  } else if (step.lanes == kFewestLanes) {
    advance_nodes<Equations, false, kFewestVectors>(step, kFewestLanes);
  } else if (weighted) {
    advance_nodes<Equations, true>(step, step.lanes);
  } else if (step.lanes == kLaneMultiple) {
    advance_nodes<Equations, false>(step, kLaneMultiple);
  } else {
    advance_nodes<Equations, false>(step, step.lanes);
  }
  if constexpr (Equations::kSignals > 0) update_signals<Equations>(step);
}

}  // namespace noise2net::dynamics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
