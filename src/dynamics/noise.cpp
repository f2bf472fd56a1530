#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "dynamics/noise.cpp"
#include <hwy/foreach_target.h>  // must come first: it includes this file once for each target

#include <utility>

#include "noise2net/dynamics/noise.hpp"
#include "noise2net/dynamics/simd-inl.hpp"
#include "parallel/aligned.hpp"

#ifndef NOISE2NET_DYNAMICS_NOISE_BATCH
#define NOISE2NET_DYNAMICS_NOISE_BATCH
namespace noise2net::dynamics {

/// Counters are handled in batches of this many, which stay in the first-level cache.
constexpr std::size_t kBatch = 96;

struct NoiseRequest {
  std::uint64_t seed;
  std::array<std::uint32_t, 2> last_words;
  std::span<const std::uint64_t> first_words;  ///< the first two words of each counter
  float* even_step;
  float* odd_step;
};

}  // namespace noise2net::dynamics
#endif

HWY_BEFORE_NAMESPACE();
namespace noise2net::dynamics::HWY_NAMESPACE {

using Words = hn::Vec<hn::ScalableTag<std::uint64_t>>;
using Floats = hn::Vec<hn::ScalableTag<float>>;

/// Does one round of Philox. Each 32-bit word has a 64-bit lane, whose upper half the
/// multiplication ignores. A product's upper half is XORed with this round's key, and its lower
/// half with the next round's. So `keys` holds both, and is null in every second round.
HWY_INLINE void philox_round(std::array<Words, 4>& words, const Words* keys) {
  const hn::ScalableTag<std::uint32_t> halves;
  Words a = hn::MulEven(hn::BitCast(halves, words[0]), hn::Set(halves, 0xD2511F53U));
  Words b = hn::MulEven(hn::BitCast(halves, words[2]), hn::Set(halves, 0xCD9E8D57U));
  if (keys != nullptr) {
    b = hn::Xor(b, keys[0]);
    a = hn::Xor(a, keys[1]);
  }
  words = {hn::Xor(hn::ShiftRight<32>(b), words[1]), b, hn::Xor(hn::ShiftRight<32>(a), words[3]),
           a};
}

constexpr std::uint32_t kRounds = 10;
using Keys = std::array<Words, kRounds>;

HWY_INLINE Keys keys_of(std::uint64_t seed) {
  constexpr std::array kIncrements{0x9E3779B9U, 0xBB67AE85U};
  Keys keys{};
  for (std::uint32_t round = 0; round < kRounds; round += 2) {
    for (const int word : {0, 1}) {
      const std::uint32_t key = (seed >> 32 * word) + round * kIncrements[word];
      keys[round + word] = hn::Set(hn::ScalableTag<std::uint64_t>(),
                                   std::uint64_t{key} << 32 | (key + kIncrements[word]));
    }
  }
  return keys;
}

/// Words 0 and 2 of each counter go to `for_radii`, and words 1 and 3 to `for_angles`.
HWY_INLINE void philox_batch(const NoiseRequest& request, const Keys& keys,
                             const std::uint64_t* first_words, std::uint64_t* for_radii,
                             std::uint64_t* for_angles) {
  // As many independent counters as fit in the registers hide the latency of the multiplication.
  constexpr std::size_t kChains = HWY_TARGET == HWY_AVX2 ? 3 : 4;
  const hn::ScalableTag<std::uint64_t> d;
  const auto join = [&](Words low, Words high) HWY_ATTR {
    return hn::OrAnd(hn::ShiftLeft<32>(high), low, hn::Set(d, 0xFFFFFFFFU));
  };
  for (std::size_t at = 0; at < kBatch; at += kChains * hn::Lanes(d)) {
    std::array<std::array<Words, 4>, kChains> chains{};
#pragma GCC unroll 4
    for (std::size_t chain = 0; chain < kChains; ++chain) {
      const Words first = hn::Load(d, first_words + at + chain * hn::Lanes(d));
      chains[chain] = {first, hn::ShiftRight<32>(first), hn::Set(d, request.last_words[0]),
                       hn::Set(d, request.last_words[1])};
    }
#pragma GCC unroll 10
    for (std::uint32_t round = 0; round < kRounds; ++round) {
#pragma GCC unroll 4
      for (std::array<Words, 4>& words : chains) {
        philox_round(words, round % 2 == 0 ? &keys[round] : nullptr);
      }
    }
#pragma GCC unroll 4
    for (std::size_t chain = 0; chain < kChains; ++chain) {
      hn::Store(join(chains[chain][0], chains[chain][2]), d, for_radii + at + chain * hn::Lanes(d));
      hn::Store(join(chains[chain][1], chains[chain][3]), d,
                for_angles + at + chain * hn::Lanes(d));
    }
  }
}

/// Returns -2 log(x) for 0 < x <= 1, from x = 2^k m with m near 1, and the series of
/// log(m) = 2 atanh((m - 1) / (m + 1)).
HWY_INLINE Floats minus_twice_log(Floats x) {
  constexpr std::int32_t kBitsOfRootHalf = 0x3F3504F3;
  const hn::ScalableTag<float> d;
  const hn::ScalableTag<std::int32_t> integers;
  const auto bits = hn::BitCast(integers, x);
  const auto k = hn::ShiftRight<23>(bits - hn::Set(integers, kBitsOfRootHalf));
  const Floats m = hn::BitCast(d, bits - hn::ShiftLeft<23>(k));
  const Floats s = (m - hn::Set(d, 1)) / (m + hn::Set(d, 1));
  const Floats square = s * s;
  Floats series = hn::Set(d, -4.0F / 9);
  for (const float power : {7.0F, 5.0F, 3.0F, 1.0F}) {
    series = fused(series, square, hn::Set(d, -4 / power));
  }
  return fused(hn::ConvertTo(d, k), hn::Set(d, -2 * std::numbers::ln2_v<float>), s * series);
}

/// Turns random words into normal variates. The angle lies in the right half of the circle, and its
/// word's last bit mirrors it. Two short loops overlap better in the pipeline than one long one.
HWY_INLINE void box_muller_batch(const std::int32_t* for_radii, const std::int32_t* for_angles,
                                 float* cosines, float* sines) {
  const hn::ScalableTag<float> d;
  const hn::ScalableTag<std::int32_t> integers;
  HWY_ALIGN std::array<float, 2 * kBatch> square_radii;
  for (std::size_t at = 0; at < 2 * kBatch; at += hn::Lanes(d)) {
    const auto low_bits = hn::And(hn::Load(integers, for_radii + at), hn::Set(integers, INT32_MAX));
    const Floats uniform =
        fused(hn::ConvertTo(d, low_bits), hn::Set(d, 0x1p-31F), hn::Set(d, 0x1p-32F));
    hn::Store(minus_twice_log(uniform), d, square_radii.data() + at);
  }
  for (std::size_t at = 0; at < 2 * kBatch; at += hn::Lanes(d)) {
    const Floats radius = hn::Sqrt(hn::Load(d, square_radii.data() + at));
    const auto word = hn::Load(integers, for_angles + at);
    const Floats angle = hn::ConvertTo(d, word) * hn::Set(d, std::numbers::pi_v<float> * 0x1p-32F);
    const Floats square = angle * angle;
    const Floats mirror = hn::BitCast(d, hn::ShiftLeft<31>(word));
    hn::Store(hn::Xor(radius * taylor_series<0, 12>(square), mirror), d, cosines + at);
    hn::Store(radius * angle * taylor_series<1, 12>(square), d, sines + at);
  }
}

HWY_FLATTEN void fill_normals(const NoiseRequest& shared) {
  const NoiseRequest request = shared;  // a copy, so the compiler knows that no store changes it
  const Keys keys = keys_of(request.seed);
  HWY_ALIGN std::array<std::uint64_t, kBatch> for_radii;
  HWY_ALIGN std::array<std::uint64_t, kBatch> for_angles;
  for (std::size_t at = 0; at < request.first_words.size(); at += kBatch) {
    philox_batch(request, keys, &request.first_words[at], for_radii.data(), for_angles.data());
    // Highway's loads may alias any type.
    box_muller_batch(reinterpret_cast<const std::int32_t*>(for_radii.data()),
                     reinterpret_cast<const std::int32_t*>(for_angles.data()),
                     request.even_step + 2 * at, request.odd_step + 2 * at);
  }
}

}  // namespace noise2net::dynamics::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace noise2net::dynamics {

HWY_EXPORT(fill_normals);

NormalField::NormalField(std::uint64_t seed, graph::Purpose purpose, std::span<const int> nodes,
                         int lanes, int first_replica)
    : seed_(seed),
      purpose_(purpose),
      counters_(hwy::RoundUpTo(nodes.size() * lanes / 2, kBatch)),
      node_and_replica_pair_(parallel::aligned_zeros<std::uint64_t>(counters_)),
      planes_(parallel::aligned_zeros<float>(8 * counters_)) {
  std::uint64_t* counter = node_and_replica_pair_.get();
  for (const std::uint64_t node : nodes) {
    for (int replica = first_replica; replica < first_replica + lanes; replica += 2) {
      *counter++ = node | static_cast<std::uint64_t>(replica / 2) << 32;
    }
  }
}

void NormalField::prepare(std::int64_t step, int part, int parts) {
  const std::int64_t pair = step / 2;
  auto& [held, done] = progress_[pair % 2];
  if (std::exchange(held, pair) != pair) done = 0;
  const std::size_t end = counters_ / kBatch * (part + 1) / parts * kBatch;
  if (done >= end) return;
  float* const even_step = plane(2 * pair) + 2 * done;
  const NoiseRequest request{
      seed_,
      {static_cast<std::uint32_t>(pair),
       static_cast<std::uint32_t>(pair >> 32) | graph::counter_tag(purpose_)},
      {node_and_replica_pair_.get() + done, end - done},
      even_step,
      even_step + 2 * counters_};
  HWY_DYNAMIC_DISPATCH(fill_normals)(request);
  done = end;
}

const float* NormalField::at(std::int64_t step) {
  prepare(step, 0, 1);
  return plane(step);
}

}  // namespace noise2net::dynamics
#endif
