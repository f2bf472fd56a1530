#include "noise2net/linalg/slabs.hpp"

#include <algorithm>
#include <type_traits>
#include <vector>

#include "noise2net/parallel/collectives.hpp"

namespace noise2net::linalg {
namespace {

/// In round r, rank p of the H handlers has block row r H + p. Both functions below list a round's
/// entries peer by peer and, for one peer, column by column, so one side's output is the other
/// side's input.
parallel::Range slab_of(const Matrix& matrix, int handlers, int round, int rank) {
  const std::int64_t size = matrix.size();
  if (rank >= handlers) return {size, size};
  const std::int64_t begin = (std::int64_t{round} * handlers + rank) * matrix.block();
  return {std::min(begin, size), std::min(begin + matrix.block(), size)};
}

/// Calls `visit(peer, index into the local array)` for this rank's entries of everyone's slabs.
template <class Visit>
void visit_held_entries(const Matrix& matrix, int handlers, int round, Visit visit) {
  for (int peer = 0; peer < matrix.comm().size(); ++peer) {
    const parallel::Range slab = slab_of(matrix, handlers, round, peer);
    const int first = matrix.first_local_row_from(static_cast<int>(slab.begin));
    const int end = matrix.first_local_row_from(static_cast<int>(slab.end));
    for (std::size_t j = 0; j < matrix.columns().size(); ++j) {
      for (int i = first; i < end; ++i) visit(peer, j * matrix.rows().size() + i);
    }
  }
}

/// Calls `visit(peer, index into the slab)` for everyone's entries of this rank's slab.
template <class Visit>
void visit_slab_entries(const Matrix& matrix, parallel::Range slab, Visit visit) {
  const int grid_row = matrix.row_axis().part_of(static_cast<int>(slab.begin));
  const int grid_columns = matrix.grid().shape().columns;
  for (int part = 0; part < grid_columns; ++part) {
    for (const int column : matrix.column_axis().indices(part)) {
      for (std::int64_t row = 0; row < slab.size(); ++row) {
        visit(grid_row * grid_columns + part, row * matrix.size() + column);
      }
    }
  }
}

/// Calls `use(rows, slab)` for each slab: after reading it from a const matrix, or else before
/// writing it to the matrix.
template <class MaybeConstMatrix>
void move_slabs(MaybeConstMatrix& matrix, const auto& use, int most_ranks) {
  constexpr bool kReads = std::is_const_v<MaybeConstMatrix>;
  const parallel::Communicator& comm = matrix.comm();
  const int handlers = std::min(most_ranks, comm.size());
  // All rounds share these buffers, as fresh pages would cost more than the copying.
  std::vector<double> slab;
  parallel::Parcels<double> outgoing;
  parallel::Parcels<double> incoming;
  const auto transfer = [&](std::span<const double> source, auto visit_source,
                            std::span<double> target, auto visit_target) {
    outgoing.items.clear();
    outgoing.counts.assign(comm.size(), 0);
    visit_source([&](int peer, std::size_t index) {
      outgoing.items.push_back(source[index]);
      ++outgoing.counts[peer];
    });
    parallel::all_to_all(comm, outgoing, incoming);
    std::size_t next = 0;
    visit_target([&](int /*peer*/, std::size_t index) { target[index] = incoming.items[next++]; });
  };
  for (int round = 0; slab_of(matrix, handlers, round, 0).size() > 0; ++round) {
    const parallel::Range rows = slab_of(matrix, handlers, round, comm.rank());
    const auto in_matrix = [&](auto visit) { visit_held_entries(matrix, handlers, round, visit); };
    const auto in_slab = [&](auto visit) { visit_slab_entries(matrix, rows, visit); };
    slab.assign(rows.size() * matrix.size(), 0);
    if constexpr (kReads) transfer(matrix.local(), in_matrix, slab, in_slab);
    parallel::agree(comm, [&] {
      if (!slab.empty()) use(rows, slab);
    });
    if constexpr (!kReads) transfer(slab, in_slab, matrix.local(), in_matrix);
  }
}

}  // namespace

void for_each_slab(const Matrix& matrix,
                   const std::function<void(parallel::Range, std::span<const double>)>& take,
                   int most_ranks) {
  move_slabs(matrix, take, most_ranks);
}

void fill_from_slabs(Matrix& matrix,
                     const std::function<void(parallel::Range, std::span<double>)>& give,
                     int most_ranks) {
  move_slabs(matrix, give, most_ranks);
}

}  // namespace noise2net::linalg
