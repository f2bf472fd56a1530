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
  using Variables = std::array<Doubles, kVariables>;
  using Signals = std::array<Doubles, kSummed>;

  Variables variables;
  Signals signals;     ///< the variables again, in a model without signals
  Signals input_sums;  ///< of the inputs' signals, weighted
  Doubles strength;
  Doubles frequency;
  Doubles coupling;

  /// c sum_j w_j (x_j - x) for variable x.
  HWY_INLINE Doubles diffusion(int variable) const {
    return coupling * fused(hn::Neg(strength), variables[variable], input_sums[variable]);
  }
};

/// Inputs are summed in the order of their global ids, so any partition gives the same bits. They
/// go alternately to two sums, which halves the wait for each addition.
template <int kCount, bool kWeighted>
HWY_INLINE std::array<Doubles, kCount> sum_inputs(const EulerStep& step, int slot,
                                                  const double* summed) {
  const hn::ScalableTag<double> d;
  const auto add = [&](std::array<Doubles, kCount>& sums, std::ptrdiff_t input) HWY_ATTR {
    const double* const row = summed + step.input_rows[input];
    for (std::ptrdiff_t s = 0; s < kCount; ++s) {
      const Doubles signal = hn::Load(d, row + s * step.lanes);
      sums[s] =
          kWeighted ? fused(all(step.input_weights[input]), signal, sums[s]) : sums[s] + signal;
    }
  };
  std::array<Doubles, kCount> even;
  even.fill(hn::Zero(d));
  std::array<Doubles, kCount> odd = even;
  std::ptrdiff_t input = step.input_starts[slot];
  const std::ptrdiff_t end = step.input_starts[slot + 1];
  for (; input + 1 < end; input += 2) {
    add(even, input);
    add(odd, input + 1);
  }
  if (input < end) add(even, input);
  for (int s = 0; s < kCount; ++s) even[s] = even[s] + odd[s];
  return even;
}

template <class N>
HWY_INLINE N load_node(const EulerStep& step, int slot, std::size_t row, std::size_t lane) {
  constexpr int kFirstSummed = N::kSignals > 0 ? N::kVariables : 0;
  const hn::ScalableTag<double> d;
  const std::size_t lanes = step.lanes;
  const double* const summed = step.in + kFirstSummed * lanes + lane;
  N node;
  node.input_sums = step.input_weights == nullptr
                        ? sum_inputs<N::kSummed, false>(step, slot, summed)
                        : sum_inputs<N::kSummed, true>(step, slot, summed);
  for (int v = 0; v < N::kVariables; ++v) {
    node.variables[v] = hn::Load(d, step.in + row + v * lanes + lane);
  }
  for (int s = 0; s < N::kSummed; ++s) node.signals[s] = hn::Load(d, summed + row + s * lanes);
  node.strength = all(step.strengths[slot]);
  node.frequency = all(step.frequencies[slot]);
  node.coupling = all(step.coupling);
  return node;
}

/// The kernel of a model. `Equations` is a `Node` with a member `drift(step)` and, if it has
/// signals, a static `signals_of(variables)`.
template <class Equations>
HWY_FLATTEN void euler_step(const EulerStep& shared) {
  const EulerStep step = shared;  // a copy, which the stores below cannot be taken to alias
  const hn::ScalableTag<double> d;
  const hn::Rebind<float, decltype(d)> floats;
  const std::size_t lanes = step.lanes;
  const std::size_t width = (Equations::kVariables + Equations::kSignals) * lanes;
  for (std::size_t lane = 0; lane < lanes; lane += hn::Lanes(d)) {
    for (int slot = step.first; slot < step.end; ++slot) {
      const std::size_t row = slot * width;
      const auto node = load_node<Equations>(step, slot, row, lane);
      typename Equations::Variables next = node.drift(step);
      const Doubles noise =
          hn::PromoteTo(d, hn::Load(floats, step.noise_a + slot * lanes + lane) +
                               hn::Load(floats, step.noise_b + slot * lanes + lane));
      for (int v = 0; v < Equations::kVariables; ++v) {
        const std::size_t at = row + v * lanes + lane;
        next[v] = fused(all(step.dt), next[v], node.variables[v]);
        if (v == 0) next[v] = fused(all(step.noise_scales[slot]), noise, next[v]);
        if (step.blend != nullptr) next[v] = all(0.5) * (next[v] + hn::Load(d, step.blend + at));
        hn::Store(next[v], d, step.out + at);
      }
    }
    if constexpr (Equations::kSignals > 0) {
      // In a loop of their own, the long chains of neighbouring nodes overlap in the pipeline.
      for (int slot = step.first; slot < step.end; ++slot) {
        double* const row = step.out + slot * width + lane;
        typename Equations::Variables variables;
        for (int v = 0; v < Equations::kVariables; ++v) variables[v] = hn::Load(d, row + v * lanes);
        const typename Equations::Signals signals = Equations::signals_of(variables);
        for (int s = 0; s < Equations::kSignals; ++s) {
          hn::Store(signals[s], d, row + (Equations::kVariables + s) * lanes);
        }
      }
    }
  }
}

}  // namespace noise2net::dynamics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#endif
