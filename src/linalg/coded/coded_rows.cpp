#include "linalg/coded/coded_rows.hpp"

#include <algorithm>
#include <numeric>

#include "linalg/coded/code_kernel.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "parallel/aligned.hpp"
#include "parallel/transfers.hpp"

namespace noise2net::linalg {
namespace {

constexpr int kCodeBits = 5;
constexpr std::size_t kGroupWords = kernel::kGroup * CodedRows::kBlock;
static_assert(CodedRows::kBlock == kernel::kRun * kernel::kQuad);

std::size_t parts_in(std::size_t count, std::size_t part) {
  return (count + part - 1) / part;
}

std::size_t whole_strips(std::size_t rows) {
  return parts_in(rows, kernel::kStrip) * kernel::kStrip;
}

/// Unpacks a chunk's words into a panel for the kernel, and subtracts `offset` from each code.
void unpack(const std::uint16_t* __restrict words, std::size_t groups, int offset,
            std::int8_t* __restrict panel) {
  for (std::size_t group = 0; group < groups; ++group, words += kGroupWords) {
    for (std::size_t i = 0; i < kGroupWords; ++i) {
      for (std::size_t run = 0; run < kernel::kRuns; ++run) {
        const int code = words[i] >> (run * kCodeBits) & ((1 << kCodeBits) - 1);
        panel[run * kGroupWords + i] = static_cast<std::int8_t>(code - offset);
      }
    }
    panel += kernel::kGroupBytes;
  }
}

}  // namespace

std::size_t rows_in_tile(std::size_t rows) {
  constexpr std::size_t kMostRows = 768;   // so that a tile suits the cache
  constexpr std::size_t kFewestTiles = 8;  // so that a travelling tile adds little memory
  return whole_strips(std::min(kMostRows, parts_in(rows, kFewestTiles)));
}

/// Multiplies one of this rank's tiles with a visiting one.
class CodedRows::Multiplier {
 public:
  explicit Multiplier(const CodedRows& rows)
      : rows_(rows),
        left_(parallel::aligned_zeros<std::int8_t>(rows.tile_rows_ * kernel::kRuns * kBlock)),
        right_(parallel::aligned_zeros<std::int8_t>(rows.tile_rows_ * kernel::kRuns * kBlock)),
        strips_(parallel::aligned_zeros<std::uint32_t>(rows.tile_rows_ * rows.tile_rows_)) {}

  std::span<const std::int32_t> products(std::size_t side, std::size_t tile, std::size_t own,
                                         const std::uint16_t* visiting, std::size_t visitors,
                                         parallel::Transfers& transfers) {
    using namespace kernel;
    const std::size_t own_groups = parts_in(own, kGroup);
    const std::size_t groups = whole_strips(visitors) / kGroup;
    const std::size_t words = rows_.side_words();
    std::fill_n(strips_.get(), own_groups * groups * kGroup * kGroup, 0);
    for (std::size_t at = 0; at < words; at += rows_.tile_rows_ * kBlock) {
      unpack(visiting + (rows_.sides_ - 1 - side) * words + at, groups, 0, left_.get());
      unpack(&rows_.tiles_[tile][side * words + at], own_groups, kLargestCode, right_.get());
      add_products({left_.get(), groups * kGroupBytes}, {right_.get(), own_groups * kGroupBytes},
                   strips_.get());
      transfers.advance();
    }
    std::vector<std::int32_t>& products = products_[side];
    products.resize(own * visitors);
    for (std::size_t i = 0; i < own; ++i) {
      // The visitors' codes were multiplied as stored, with kLargestCode added, so undo that.
      const auto offset_part =
          static_cast<std::uint32_t>(kLargestCode * rows_.sums_[side][tile * rows_.tile_rows_ + i]);
      for (std::size_t first = 0; first < visitors; first += kStrip) {
        const std::uint32_t* const row = &strips_[first * own_groups * kGroup + i * kStrip];
        for (std::size_t j = 0; j < std::min(kStrip, visitors - first); ++j) {
          products[i * visitors + first + j] = static_cast<std::int32_t>(row[j] - offset_part);
        }
      }
    }
    return products;
  }

 private:
  const CodedRows& rows_;
  hwy::AlignedFreeUniquePtr<std::int8_t[]> left_;
  hwy::AlignedFreeUniquePtr<std::int8_t[]> right_;
  hwy::AlignedFreeUniquePtr<std::uint32_t[]> strips_;
  std::array<std::vector<std::int32_t>, 2> products_;
};

CodedRows::CodedRows(const parallel::Communicator& comm, std::vector<int> nodes, std::size_t blocks,
                     std::size_t sides)
    : comm_(&comm),
      nodes_(std::move(nodes)),
      sides_(sides),
      chunks_(parts_in(blocks, kernel::kRuns)),
      sums_(sides, std::vector<std::int64_t>(nodes_.size())),
      square_sums_(sums_) {
  const std::size_t most_owned =
      parallel::reduced(comm, std::int64_t{std::ssize(nodes_)}, parallel::Reduction::kMax);
  constexpr std::size_t kMostWords = 1 << 26;  // on one side of a tile
  tile_rows_ = std::min(rows_in_tile(most_owned), whole_strips(kMostWords / chunks_ / kBlock + 1));
  rounds_ = parts_in(most_owned, tile_rows_);
  parallel::agree(comm, [&] {
    tiles_.resize(parts_in(nodes_.size(), tile_rows_));
    for (std::vector<std::uint16_t>& tile : tiles_) tile.resize(sides_ * side_words());
  });
}

void CodedRows::set(std::size_t side, std::size_t slot, std::size_t block,
                    std::span<const float, kBlock> values) {
  std::array<std::uint16_t, kBlock> stored{};
  int sum = 0;
  int square_sum = 0;
  for (std::size_t t = 0; t < kBlock; ++t) {
    const auto code = static_cast<int>(
        std::min(std::max(0.F, values[t] + (kLargestCode + 0.5F)), 2.F * kLargestCode));
    sum += code - kLargestCode;
    square_sum += (code - kLargestCode) * (code - kLargestCode);
    stored[t] = static_cast<std::uint16_t>(code << (block % kernel::kRuns * kCodeBits));
  }
  sums_[side][slot] += sum;
  square_sums_[side][slot] += square_sum;
  const std::size_t row = slot % tile_rows_;
  std::uint16_t* words =
      &tiles_[slot / tile_rows_][side * side_words() + block / kernel::kRuns * tile_rows_ * kBlock +
                                 row / kernel::kGroup * kGroupWords +
                                 row % kernel::kGroup * kernel::kQuad];
  for (std::size_t t = 0; t < kBlock; t += kernel::kQuad, words += kernel::kStep) {
    for (std::size_t i = 0; i < kernel::kQuad; ++i) words[i] |= stored[t + i];
  }
}

// A tile goes half way round the ring, so any two ranks meet. Ranks that are exactly opposite meet
// twice, so they divide their pairs of tiles like the black and white squares of a chessboard.
void CodedRows::for_each_tile(const std::function<void(const ProductTile&)>& take,
                              const std::function<void(double)>& meet) const {
  const parallel::Communicator ring = comm_->duplicate();
  const int ranks = ring.size();
  const std::vector<int> nodes = parallel::all_gather(ring, nodes_);
  std::vector<std::size_t> firsts = parallel::all_gather(ring, std::vector{nodes_.size()});
  firsts.insert(firsts.begin(), 0);
  std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
  const auto nodes_of = [&](int rank, std::size_t tile) {
    const std::size_t begin = std::min(firsts[rank] + tile * tile_rows_, firsts[rank + 1]);
    return std::span(nodes).subspan(begin, std::min(tile_rows_, firsts[rank + 1] - begin));
  };
  const auto behind = [&](int steps) { return (ring.rank() - steps + ranks) % ranks; };

  Multiplier multiplier(*this);
  parallel::Transfers transfers(ring);
  std::array<std::vector<std::uint16_t>, 2> buffers;
  for (std::size_t round = 0; round < rounds_; ++round) {
    std::span<const std::uint16_t> visiting;
    if (round < tiles_.size()) visiting = tiles_[round];
    for (int step = 0; step <= ranks / 2; ++step) {
      std::vector<std::uint16_t>& next = buffers[step % 2];
      if (step < ranks / 2) {
        next.resize(nodes_of(behind(step + 1), round).empty() ? 0 : sides_ * side_words());
        transfers.receive(std::span(next), behind(1));
        transfers.send(visiting, behind(-1));
      }
      const std::span<const int> visitors = nodes_of(behind(step), round);
      for (std::size_t tile = 0; !visitors.empty() && tile < tiles_.size(); ++tile) {
        if (step == 0 && tile > round) break;
        if (2 * step == ranks && ((tile + round) % 2 == 0) == (ring.rank() < step)) continue;
        const std::span<const int> own = nodes_of(ring.rank(), tile);
        ProductTile both{own, visitors, {}};
        for (std::size_t side = 0; side < sides_; ++side) {
          both.products[side] = multiplier.products(side, tile, own.size(), visiting.data(),
                                                    visitors.size(), transfers);
        }
        take(both);
      }
      transfers.finish();
      visiting = next;
      // The work among a rank's own tiles grows with each round, hence the quadratic term.
      const double done = static_cast<double>(round + 1) / static_cast<double>(rounds_);
      meet(done * (done + ranks - 1) / ranks);
    }
  }
}

}  // namespace noise2net::linalg
