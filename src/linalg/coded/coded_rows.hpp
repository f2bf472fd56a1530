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

/// The products of some of this rank's rows with some rows of any rank.
struct ProductTile {
  std::span<const int> own;       ///< the nodes of the own rows
  std::span<const int> visitors;  ///< the nodes of the other rows
  /// [side][own][visitors]. With two sides, a side of the own rows meets the visitors' other side.
  std::array<std::span<const std::int32_t>, 2> products;

  /// Counts the visitors that pair with `row`: all, or the earlier rows if a tile meets itself.
  std::size_t visitors_of(std::size_t row) const {
    return own.data() == visitors.data() ? row : visitors.size();
  }
};

/// Holds a long row for each node, or two, called *sides*. The values are rounded to five-bit
/// integers, the *codes*. It computes the exact products of all pairs of rows, one tile at a time.
class CodedRows {
 public:
  static constexpr std::size_t kBlock = 128;
  static constexpr int kLargestCode = 15;
  static constexpr double kBytes = 2.0 / 3;  ///< for each value

  /// Makes rows of zeros for this rank's `nodes`. `comm` must outlive the object. Collective.
  CodedRows(const parallel::Communicator& comm, std::vector<int> nodes, std::size_t blocks,
            std::size_t sides);

  std::span<const int> nodes() const { return nodes_; }
  /// Rounds and clips a block of an owned row. Each block may be set once.
  void set(std::size_t side, std::size_t slot, std::size_t block,
           std::span<const float, kBlock> values);
  /// Returns the sum of the squared codes of each owned row. Products require these below 2^31.
  std::span<const std::int64_t> square_sums(std::size_t side) const { return square_sums_[side]; }

  /// Calls `take` for tiles that hold each pair once, on one of its owners. The rows travel round
  /// the ring of the ranks, a tile at a time. All ranks call `meet` together, after each step
  /// of a tile. Collective.
  void for_each_tile(const std::function<void(const ProductTile&)>& take,
                     const std::function<void(double fraction_done)>& meet) const;

 private:
  class Multiplier;

  std::size_t side_words() const { return chunks_ * tile_rows_ * kBlock; }

  const parallel::Communicator* comm_;
  std::vector<int> nodes_;
  std::size_t sides_;
  std::size_t chunks_;  ///< a chunk has three blocks, one in each five bits of a word
  std::size_t tile_rows_ = 0;
  std::size_t rounds_ = 0;                         ///< the most tiles that any rank has
  std::vector<std::vector<std::uint16_t>> tiles_;  ///< [side][chunk][group][step][row][quad]
  std::vector<std::vector<std::int64_t>> sums_;    ///< [side][owned node]
  std::vector<std::vector<std::int64_t>> square_sums_;
};

}  // namespace noise2net::linalg
