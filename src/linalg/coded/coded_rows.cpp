#include "linalg/coded/coded_rows.hpp"

#include <algorithm>
#include <numeric>

#include "linalg/coded/tile_multiplier.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "parallel/huge_pages.hpp"
#include "parallel/wide_vectors.hpp"

namespace noise2net::linalg {
namespace {

static_assert(CodedRows::kBlock == kernel::kChunk);
/// The word of three zeros.
constexpr int kZeros =
    CodedRows::kLargestCode * (1 + (1 << kernel::kCodeBits) + (1 << 2 * kernel::kCodeBits));

std::size_t parts_in(std::size_t count, std::size_t part) {
  return (count + part - 1) / part;
}

std::size_t whole_strips(std::size_t rows) {
  return parts_in(rows, kernel::kStrip) * kernel::kStrip;
}

/// Rounds a block into one run of a chunk, which must hold zeros. Returns the sum of the squares.
NOISE2NET_WIDE_VECTORS int encode(const float* __restrict values, std::size_t run,
                                  std::uint16_t* __restrict words) {
  constexpr int kLargest = CodedRows::kLargestCode;
  const int place_value = 1 << run * kernel::kCodeBits;
  std::array<float, CodedRows::kBlock> lifted;
  for (std::size_t t = 0; t < lifted.size(); ++t) {
    lifted[t] = std::min(2.F * kLargest, std::max(0.F, values[t] + (kLargest + 0.5F)));
  }
  int square_sum = 0;
  for (std::size_t t = 0; t < lifted.size(); ++t) {
    const auto code = static_cast<std::int16_t>(static_cast<int>(lifted[t]) - kLargest);
    square_sum += code * code;
    words[t] = static_cast<std::uint16_t>(words[t] + code * place_value);
  }
  return square_sum;
}

}  // namespace

std::size_t rows_in_tile(std::size_t rows) {
  constexpr std::size_t kMostRows = 768;   // so that a tile suits the cache
  constexpr std::size_t kFewestTiles = 8;  // so that a travelling tile adds little memory
  return whole_strips(std::min(kMostRows, parts_in(rows, kFewestTiles)));
}

CodedRows::CodedRows(const parallel::Communicator& comm, std::vector<int> nodes, std::size_t blocks,
                     std::size_t sides, int quarter)
    : comm_(&comm),
      nodes_(std::move(nodes)),
      sides_(sides),
      chunks_(parts_in(blocks, kernel::kRuns)),
      places_(chunks_),
      square_sums_(sides, std::vector<std::int64_t>(nodes_.size())) {
  for (std::size_t turn = 0, place = 0; turn < 4; ++turn) {
    for (std::size_t chunk = (quarter + turn) % 4; chunk < chunks_; chunk += 4) {
      places_[chunk] = place++;
    }
  }
  const std::size_t most_owned =
      parallel::reduced(comm, std::int64_t{std::ssize(nodes_)}, parallel::Reduction::kMax);
  constexpr std::size_t kMostWords = 1 << 26;  // on one side of a tile
  tile_rows_ = std::min(rows_in_tile(most_owned), whole_strips(kMostWords / chunks_ / kBlock + 1));
  rounds_ = parts_in(most_owned, tile_rows_);
  parallel::agree(comm, [&] {
    tiles_.resize(parts_in(nodes_.size(), tile_rows_));
    for (std::vector<std::uint16_t>& tile : tiles_) {
      parallel::reserve_in_huge_pages(tile, sides_ * side_words());
      tile.resize(sides_ * side_words(), kZeros);
    }
  });
}

void CodedRows::set(std::size_t side, std::size_t slot, std::size_t block,
                    std::span<const float, kBlock> values) {
  const std::size_t at = side * side_words() + slot % tile_rows_ * row_words() +
                         places_[block / kernel::kRuns] * kBlock;
  square_sums_[side][slot] +=
      encode(values.data(), block % kernel::kRuns, &tiles_[slot / tile_rows_][at]);
}

// A tile goes half way round the ring, so any two ranks meet. Ranks that are exactly opposite meet
// twice, so they divide their pairs of tiles like the black and white squares of a chessboard.
void CodedRows::for_each_pair(const Take& take, const Meet& meet, const Sieve* sieve) const {
  const parallel::Communicator ring = comm_->duplicate();
  const int ranks = ring.size();
  const std::vector<int> nodes = parallel::all_gather(ring, nodes_);
  std::vector<std::size_t> firsts = parallel::all_gather(ring, std::vector{nodes_.size()});
  firsts.insert(firsts.begin(), 0);
  std::partial_sum(firsts.begin(), firsts.end(), firsts.begin());
  const std::vector<std::size_t> privileged =
      parallel::all_gather(ring, std::vector{sieve != nullptr ? sieve->privileged_rows : 0});
  const auto tile_of = [&](int rank, std::size_t tile, const std::uint16_t* words = nullptr) {
    const std::size_t rows = firsts[rank + 1] - firsts[rank];
    const std::size_t begin = std::min(tile * tile_rows_, rows);
    const std::size_t end = std::min(begin + tile_rows_, rows);
    return CodedTile{std::span(nodes).subspan(firsts[rank] + begin, end - begin), words, begin,
                     std::clamp(privileged[rank], begin, end) - begin};
  };
  const auto behind = [&](int steps) { return (ring.rank() - steps + ranks) % ranks; };

  parallel::Transfers transfers(ring);
  TileMultiplier multiplier(*this, sieve, transfers);
  std::array<std::vector<std::uint16_t>, 2> buffers;
  for (std::size_t round = 0; round < rounds_; ++round) {
    std::span<const std::uint16_t> visiting;
    if (round < tiles_.size()) visiting = tiles_[round];
    for (int step = 0; step <= ranks / 2; ++step) {
      std::vector<std::uint16_t>& next = buffers[step % 2];
      if (step < ranks / 2) {
        next.resize(tile_of(behind(step + 1), round).nodes.empty() ? 0 : sides_ * side_words());
        transfers.receive(std::span(next), behind(1));
        transfers.send(visiting, behind(-1));
      }
      const CodedTile visitors = tile_of(behind(step), round, visiting.data());
      for (std::size_t tile = 0; !visitors.nodes.empty() && tile < tiles_.size(); ++tile) {
        if (step == 0 && tile > round) break;
        if (2 * step == ranks && ((tile + round) % 2 == 0) == (ring.rank() < step)) continue;
        multiplier.multiply(tile_of(ring.rank(), tile, tiles_[tile].data()), visitors, take);
      }
      transfers.finish();
      visiting = next;
      // The work among a rank's own tiles grows with each round, hence the quadratic term.
      const double done = static_cast<double>(round + 1) / static_cast<double>(rounds_);
      meet(step > 0 ? visitors.nodes : std::span<const int>(), done * (done + ranks - 1) / ranks);
    }
  }
}

}  // namespace noise2net::linalg
