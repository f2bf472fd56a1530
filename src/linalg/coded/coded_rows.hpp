#pragma once

#include <array>
#include <cstdint>
#include <functional>
#include <span>
#include <vector>

#include "noise2net/parallel/communicator.hpp"

namespace noise2net::linalg {

/// Returns the height of a tile when the fullest rank owns `rows`. Very long rows get lower tiles.
std::size_t rows_in_tile(std::size_t rows);

/// The products of an owned row with that of `node`. With two sides, each side of the owned row
/// meets the node's other side.
struct RowProduct {
  int node;
  std::array<std::int32_t, 2> sides;
};

/// Saves most of the work where only large positive products matter. A pair is dropped if its
/// product over a quarter of the values, or over half of them, is too small. Requires one side.
struct Sieve {
  /// [N] the least product that matters for each node, in standard deviations of the product of
  /// independent rows. A pair has the lower of its two.
  std::vector<float> scores;
  /// So many of each rank's first rows are *privileged*: a pair of two such rows is never dropped.
  std::size_t privileged_rows = 0;
  std::vector<std::vector<int>> partners{};  ///< [owned row]; these pairs are never dropped either
};

/// Holds a long row for each node, or two, called *sides*. The values are rounded to five-bit
/// integers, the *codes*. It computes the exact products of pairs of rows, one tile at a time.
class CodedRows {
 public:
  static constexpr std::size_t kBlock = 128;
  static constexpr int kLargestCode = 15;
  static constexpr double kBytes = 2.0 / 3;  ///< for each value

  using Take = std::function<void(int owned_node, std::span<const RowProduct>)>;
  using Meet = std::function<void(std::span<const int> visitors, double fraction_done)>;

  /// Makes rows of zeros for this rank's `nodes`. A sieve begins with the given `quarter` of the
  /// values, which is spread over the row. `comm` must outlive the object. Collective.
  CodedRows(const parallel::Communicator& comm, std::vector<int> nodes, std::size_t blocks,
            std::size_t sides, int quarter = 0);

  std::span<const int> nodes() const { return nodes_; }
  /// Rounds and clips a block of an owned row. Each block may be set once.
  void set(std::size_t side, std::size_t slot, std::size_t block,
           std::span<const float, kBlock> values);
  /// Returns the sum of the squared codes of each owned row. Products require these below 2^31.
  std::span<const std::int64_t> square_sums(std::size_t side) const { return square_sums_[side]; }

  /// Gives `take` each pair once, on one of its owners, unless the `sieve` drops it; that does not
  /// depend on the ranks. The rows travel round the ring of the ranks, a tile at a time. After each
  /// step of a tile, all ranks call `meet` with its nodes, if those are another rank's. Collective.
  void for_each_pair(const Take& take, const Meet& meet, const Sieve* sieve = nullptr) const;

 private:
  friend class TileMultiplier;

  std::size_t row_words() const { return chunks_ * kBlock; }
  std::size_t side_words() const { return tile_rows_ * row_words(); }

  const parallel::Communicator* comm_;
  std::vector<int> nodes_;
  std::size_t sides_;
  std::size_t chunks_;               ///< a chunk has three blocks, one in each five bits of a word
  std::vector<std::size_t> places_;  ///< of the chunks in a row, in the order of the sieve
  std::size_t tile_rows_ = 0;
  std::size_t rounds_ = 0;                              ///< the most tiles that any rank has
  std::vector<std::vector<std::uint16_t>> tiles_;       ///< [side][row][place of chunk][kBlock]
  std::vector<std::vector<std::int64_t>> square_sums_;  ///< [side][owned node]
};

}  // namespace noise2net::linalg
