#include "linalg/coded/tile_multiplier.hpp"

#include <hwy/base.h>

#include <algorithm>
#include <cmath>

#include "noise2net/parallel/collectives.hpp"

namespace noise2net::linalg {
namespace {

using kernel::kChunk;
using kernel::kStrip;

/// A pair that just reaches its score in the end is dropped if it lags by so many standard
/// deviations after each stage. That loses one in eight of those, and leaves a tenth of all pairs
/// after the first stage.
constexpr std::array kMostLags{1.28F, 1.8F};
constexpr std::size_t kFewestChunksToSift = 8;
/// A pair costs about three times as much on its own as in a matrix.
constexpr std::size_t kCostOfLonePair = 3;

}  // namespace

TileMultiplier::TileMultiplier(const CodedRows& rows, const Sieve* sieve,
                               parallel::Transfers& transfers)
    : rows_(rows),
      sieve_(rows.chunks_ >= kFewestChunksToSift ? sieve : nullptr),
      transfers_(transfers),
      survivors_(rows.tile_rows_),
      left_(parallel::aligned_zeros<std::int8_t>(rows.tile_rows_ * kernel::kRuns * kChunk)),
      right_(parallel::aligned_zeros<std::int8_t>(rows.tile_rows_ * kernel::kRuns * kChunk)) {
  const auto chunks = static_cast<std::int64_t>(rows.chunks_);
  ends_ = sieve_ != nullptr ? std::vector{chunks / 4, chunks / 2, chunks} : std::vector{chunks};
  for (std::size_t side = 0; side < rows.sides_; ++side) {
    for (const std::int64_t end : ends_) {
      std::vector<std::uint32_t>& offsets = offsets_.emplace_back();
      for (std::size_t row = 0; row < rows.nodes_.size(); ++row) {
        const std::uint16_t* const words =
            &rows.tiles_[row / rows.tile_rows_]
                        [side * rows.side_words() + row % rows.tile_rows_ * rows.row_words()];
        offsets.push_back(CodedRows::kLargestCode *
                          kernel::sum_of_codes({words, end * kChunk}, CodedRows::kLargestCode));
      }
    }
  }
  if (sieve_ == nullptr) return;
  std::vector<double> squares(sieve_->scores.size());
  for (std::size_t row = 0; const int node : rows.nodes_) {
    squares[node] = static_cast<double>(rows.square_sums_[0][row++]);
  }
  parallel::reduce(*rows.comm_, squares, parallel::Reduction::kSum);
  const double root_of_length = std::sqrt(static_cast<double>(kernel::kRuns * rows.row_words()));
  for (const double square : squares) {
    deviations_.push_back(static_cast<float>(std::sqrt(square / root_of_length)));
  }
  column_of_.resize(squares.size());
}

void TileMultiplier::multiply(const CodedTile& own, const CodedTile& visitors,
                              const CodedRows::Take& take) {
  own_ = own;
  visitors_ = visitors;
  const Corner whole{own.nodes.size(), visitors.nodes.size()};
  const Corner privileged{own.privileged_rows, visitors.privileged_rows};
  const bool sifts =
      sieve_ != nullptr && privileged.rows * privileged.columns < whole.rows * whole.columns;
  if (sifts) {
    of_columns_.clear();
    for (const int node : visitors.nodes) {
      column_of_[node] = static_cast<int>(of_columns_.size());
      of_columns_.push_back({deviations_[node], sieve_->scores[node]});
    }
    std::size_t left = whole.rows * whole.columns;
    for (std::size_t stage = 0; stage < ends_.size(); ++stage) {
      const parallel::Range chunks{stage == 0 ? 0 : ends_[stage - 1], ends_[stage]};
      const bool are_many =
          kCostOfLonePair * left >
          whole.rows * whole.columns + (kCostOfLonePair - 1) * privileged.rows * privileged.columns;
      multiply_corner(0, chunks, stage == 0 || are_many ? whole : privileged);
      left = 0;
      for (std::size_t row = 0; row < whole.rows; ++row) {
        stage == 0 ? start_row(row) : continue_row(row, chunks);
        if (stage + 1 < ends_.size()) sift_row(row, stage);
        left += survivors_[row].size();
      }
    }
  }
  for (std::size_t side = 0; !sifts && side < rows_.sides_; ++side) {
    multiply_corner(side, {0, ends_.back()}, whole);
  }

  for (std::size_t row = 0; row < whole.rows; ++row) {
    const auto exact = [&](std::size_t side, std::uint32_t sum) {
      return static_cast<std::int32_t>(
          sum - offsets_[(side + 1) * ends_.size() - 1][own.first_row + row]);
    };
    products_.resize(sifts ? survivors_[row].size() : columns_of(row));
    for (std::size_t at = 0; sifts && at < products_.size(); ++at) {
      products_[at] = {visitors.nodes[survivors_[row][at].column],
                       {exact(0, survivors_[row][at].sum)}};
    }
    for (std::size_t at = 0; !sifts && at < products_.size(); ++at) {
      products_[at].node = visitors.nodes[at];
      for (std::size_t side = 0; side < rows_.sides_; ++side) {
        products_[at].sides[side] = exact(side, in_corner(side, row, at));
      }
    }
    take(own.nodes[row], products_);
  }
}

void TileMultiplier::multiply_corner(std::size_t side, parallel::Range chunks, Corner corner) {
  using namespace kernel;
  corner_ = corner;
  const std::size_t rows = hwy::RoundUpTo(corner.rows, kGroup);
  const std::size_t columns = hwy::RoundUpTo(corner.columns, kStrip);
  strips_[side].assign(rows * columns, 0);
  const std::uint16_t* const own = own_.words + side * rows_.side_words();
  const std::uint16_t* const others =
      visitors_.words + (rows_.sides_ - 1 - side) * rows_.side_words();
  for (std::int64_t chunk = chunks.begin; rows * columns > 0 && chunk < chunks.end; ++chunk) {
    unpack(others + chunk * kChunk, columns, rows_.row_words(), 0, left_.get());
    unpack(own + chunk * kChunk, rows, rows_.row_words(), CodedRows::kLargestCode, right_.get());
    kernels_.add_products({left_.get(), columns * kRuns * kChunk},
                          {right_.get(), rows * kRuns * kChunk}, strips_[side].data());
    transfers_.advance();
  }
}

std::uint32_t TileMultiplier::in_corner(std::size_t side, std::size_t row,
                                        std::size_t column) const {
  const std::size_t rows = hwy::RoundUpTo(corner_.rows, kernel::kGroup);
  return strips_[side][(column / kStrip * rows + row) * kStrip + column % kStrip];
}

void TileMultiplier::start_row(std::size_t row) {
  const std::size_t privileged = row < own_.privileged_rows ? visitors_.privileged_rows : 0;
  all_of_row_.resize(columns_of(row));
  for (std::size_t first = 0; first < all_of_row_.size(); first += kStrip) {
    for (std::size_t column = first; column < std::min(first + kStrip, all_of_row_.size());
         ++column) {
      all_of_row_[column] = {static_cast<std::uint16_t>(column), column < privileged,
                             in_corner(0, row, column)};
    }
  }
  for (const int partner : sieve_->partners[own_.first_row + row]) {
    const std::size_t column = column_of_[partner];
    if (column < all_of_row_.size() && visitors_.nodes[column] == partner) {
      all_of_row_[column].must_stay = true;
    }
  }
}

void TileMultiplier::continue_row(std::size_t row, parallel::Range chunks) {
  std::vector<Survivor>& survivors = survivors_[row];
  auto pair = survivors.begin();
  for (; row < corner_.rows && pair != survivors.end() && pair->column < corner_.columns; ++pair) {
    pair->sum += in_corner(0, row, pair->column);
  }
  if (pair == survivors.end()) return;
  const auto words_of = [&](const CodedTile& tile, std::size_t index) {
    return tile.words + index * rows_.row_words() + chunks.begin * kChunk;
  };
  prepared_.resize(kernel::kRuns * chunks.size() * kChunk);
  kernel::prepare_row({words_of(own_, row), chunks.size() * kChunk}, CodedRows::kLargestCode,
                      prepared_);
  for (; pair != survivors.end(); ++pair) {
    const Survivor& next = pair + 1 == survivors.end() ? *pair : pair[1];
    pair->sum += kernels_.multiply_row(prepared_, words_of(visitors_, pair->column),
                                       words_of(visitors_, next.column));
  }
}

// Given its end, a partial sum is a Brownian bridge. Either node may be the visitor, so the
// arithmetic must not depend on their order.
void TileMultiplier::sift_row(std::size_t row, std::size_t stage) {
  const float share = static_cast<float>(ends_[stage]) / static_cast<float>(ends_.back());
  const float lag = kMostLags[stage] * std::sqrt(share * (1 - share));
  const float deviation = deviations_[own_.nodes[row]];
  const float score = sieve_->scores[own_.nodes[row]];
  const std::uint32_t offset = offsets_[stage][own_.first_row + row];
  const std::span<Survivor> pairs = stage == 0 ? all_of_row_ : survivors_[row];
  std::size_t kept = 0;
  // Every pair is written, and only the kept ones are counted, to avoid an unpredictable branch.
  for (const Survivor pair : pairs) {
    const auto [other_deviation, other_score] = of_columns_[pair.column];
    const float least =
        (deviation * other_deviation) * (std::min(score, other_score) * share - lag);
    const bool is_large = static_cast<float>(static_cast<std::int32_t>(pair.sum - offset)) >= least;
    pairs[kept] = pair;
    kept += static_cast<std::size_t>(is_large) | static_cast<std::size_t>(pair.must_stay);
  }
  if (stage == 0) survivors_[row].assign(pairs.data(), pairs.data() + kept);
  survivors_[row].resize(kept);
}

}  // namespace noise2net::linalg
