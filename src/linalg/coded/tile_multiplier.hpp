#pragma once

#include "linalg/coded/code_kernel.hpp"
#include "linalg/coded/coded_rows.hpp"
#include "noise2net/parallel/ownership.hpp"
#include "parallel/aligned.hpp"
#include "parallel/transfers.hpp"

namespace noise2net::linalg {

/// Some consecutive rows of a rank's `CodedRows`.
struct CodedTile {
  std::span<const int> nodes;
  const std::uint16_t* words;
  std::size_t first_row;        ///< among those of its rank
  std::size_t privileged_rows;  ///< as in `Sieve`, of this tile
};

/// Multiplies this rank's tiles with visiting ones, in *stages*, between which a sieve drops pairs.
/// Most pairs are multiplied as a matrix in the first stage, and the rest one by one afterwards.
class TileMultiplier {
 public:
  /// `sieve` may be null. The arguments must outlive the object. Collective.
  TileMultiplier(const CodedRows& rows, const Sieve* sieve, parallel::Transfers& transfers);

  void multiply(const CodedTile& own, const CodedTile& visitors, const CodedRows::Take& take);

 private:
  /// A pair that is still wanted. Its sum is that of the visitor's codes as they are stored.
  struct Survivor {
    std::uint16_t column;
    bool must_stay;
    std::uint32_t sum;
  };
  /// The first rows and columns of the tiles, which are multiplied as matrices.
  struct Corner {
    std::size_t rows;
    std::size_t columns;
  };

  void multiply_corner(std::size_t side, parallel::Range chunks, Corner corner);
  std::uint32_t in_corner(std::size_t side, std::size_t row, std::size_t column) const;
  /// Counts the visitors that pair with `row`: all, or the earlier rows if a tile meets itself.
  std::size_t columns_of(std::size_t row) const {
    return own_.words == visitors_.words ? row : visitors_.nodes.size();
  }
  void start_row(std::size_t row);
  void continue_row(std::size_t row, parallel::Range chunks);
  void sift_row(std::size_t row, std::size_t stage);

  const CodedRows& rows_;
  const Sieve* sieve_;
  parallel::Transfers& transfers_;
  kernel::Kernels kernels_ = kernel::fastest_kernels();
  std::vector<std::int64_t> ends_;  ///< of the stages, in chunks
  /// [side and stage][owned row]: what the offset of the visitors' stored codes adds to a product.
  std::vector<std::vector<std::uint32_t>> offsets_;
  std::vector<float> deviations_;  ///< [N]; two multiply to the standard deviation of a product
  std::vector<int> column_of_;     ///< [N], where a node was last seen among the visitors

  CodedTile own_{};
  CodedTile visitors_{};
  Corner corner_{};
  std::vector<std::array<float, 2>> of_columns_;  ///< each visitor's deviation and score
  std::vector<std::vector<Survivor>> survivors_;  ///< [row of the tile]
  hwy::AlignedFreeUniquePtr<std::int8_t[]> left_;
  hwy::AlignedFreeUniquePtr<std::int8_t[]> right_;
  std::array<std::vector<std::uint32_t>, 2> strips_;  ///< [side], of the corner
  std::vector<Survivor> all_of_row_;
  std::vector<std::int16_t> prepared_;
  std::vector<RowProduct> products_;
};

}  // namespace noise2net::linalg
