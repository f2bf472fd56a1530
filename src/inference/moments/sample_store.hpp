#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <memory>
#include <span>
#include <vector>

#include "noise2net/parallel/ownership.hpp"

namespace noise2net::inference {

/// The samples of a rank's nodes, in two bytes each. They lie in *blocks* of consecutive samples,
/// in which each node has a scale of its own. A copy shares the full blocks, and so costs little.
class SampleStore {
 public:
  static constexpr std::size_t kBlock = 128;
  /// The bytes of a value in memory and in a checkpoint, with its share of the scale.
  static constexpr double kBytes = 2 + 4.0 / kBlock;
  static constexpr std::size_t kSavedBlock = 1 + (kBlock + 2) / 3;
  static constexpr double kSavedBytes = 8.0 * kSavedBlock / kBlock;

  explicit SampleStore(parallel::Ownership ownership);

  const parallel::Ownership& ownership() const { return ownership_; }
  std::size_t samples() const { return samples_; }
  std::size_t blocks() const { return (samples_ + kBlock - 1) / kBlock; }

  /// Appends `width` samples, given as [owned node][width].
  void append(std::span<const double> rows, std::size_t width);
  /// Ends the `segments` that have run side by side since the last call, whose sums are `totals`,
  /// as [owned node][segment].
  void close_segments(std::span<const double> totals, std::size_t segments);
  /// Rounds the last samples too, and frees the block that was being filled. All segments must be
  /// closed, and nothing may be appended or saved afterwards.
  void finish();

  /// Sets [owned node][kBlock] to the samples about their segments' means, in units of `unit`, and
  /// to zero after the last. Requires `finish`, as does `variances`.
  void read(std::size_t block, double unit, std::span<float> rows) const;
  std::vector<double> variances() const;  ///< [owned node]

  /// Returns a block as [owned node][saved_width], for a checkpoint. No segment may be closed yet.
  std::vector<double> saved(std::size_t block) const;
  std::size_t saved_width(std::size_t block) const {
    return block < full_.size() ? kSavedBlock : kBlock;
  }
  void restore(std::size_t samples, const std::function<std::vector<double>(std::size_t)>& saved);

  /// The pairs that fewer of these samples have shown to be worth fitting, which spares a first
  /// screen. Any rank may hold any of them.
  std::vector<std::array<int, 2>> likely_pairs;

 private:
  struct Block {
    std::vector<float> scales;
    std::vector<std::int16_t> values;
  };

  void round_last_block(std::size_t count);
  /// Calls `take(slot, values)` with each owned node's samples, about their segments' means.
  template <class Take>
  void for_each_centred(std::size_t block, Take take) const;

  parallel::Ownership ownership_;
  std::size_t samples_ = 0;
  std::vector<std::shared_ptr<const Block>> full_;
  std::vector<double> last_;  ///< the block that is being filled
  std::vector<int> segment_of_sample_;
  std::vector<std::vector<double>> means_;  ///< [segment][owned node]
};

}  // namespace noise2net::inference
