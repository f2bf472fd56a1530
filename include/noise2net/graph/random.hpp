#pragma once

#include <cstdint>

namespace noise2net::graph {

/// Names the use of a random stream. It fills the top byte of the generator's counter, so no two
/// uses of one seed share a number. Changing a value would change every seeded result: never do so.
enum class Purpose : std::uint32_t {
  kLinks = 1,
  kDirections = 2,
  kWeights = 3,
  kFrequencies = 4,
  kInitialState = 5,
  kNodeNoise = 6,
  kMeasurementNoise = 7,
  kProbeVectors = 8,
  kNoiseStrengths = 9,
  kRepulsion = 10,
  kHiddenNodes = 11,
  kParameters = 12,
  kCommonNoise = 13,
};

constexpr std::uint32_t counter_tag(Purpose purpose) {
  return static_cast<std::uint32_t>(purpose) << 24;
}

/// A stream of Philox random numbers that depend on the seed, purpose and index alone. Unlike the
/// distributions of <random>, they are the same with every standard library.
class RandomStream {
 public:
  RandomStream(std::uint64_t seed, Purpose purpose, std::uint32_t index = 0)
      : seed_(seed), purpose_(purpose), index_(index) {}

  std::uint64_t bits();
  /// Draws uniformly from the open interval (0, 1).
  double uniform() { return (static_cast<double>(bits() >> 12) + 0.5) * 0x1p-52; }
  double uniform(double low, double high) { return low + (high - low) * uniform(); }
  /// Draws an integer uniformly from [0, count).
  int below(int count) { return static_cast<int>(bits() % static_cast<std::uint64_t>(count)); }

 private:
  std::uint64_t seed_;
  Purpose purpose_;
  std::uint32_t index_;
  std::uint64_t drawn_ = 0;
};

}  // namespace noise2net::graph
