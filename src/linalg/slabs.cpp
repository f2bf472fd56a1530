#include "noise2net/linalg/slabs.hpp"

#include <algorithm>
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

/// All rounds use the same, as fresh pages would cost more than the copying.
struct Buffers {
  /// Sends `source[index]` for all that `visit_source` lists to where `visit_target` says.
  template <class VisitSource, class VisitTarget>
  void transfer(const parallel::Communicator& comm, std::span<const double> source,
                VisitSource visit_source, std::span<double> target, VisitTarget visit_target) {
    outgoing.items.clear();
    outgoing.counts.assign(comm.size(), 0);
    visit_source([&](int peer, std::size_t index) {
      outgoing.items.push_back(source[index]);
      ++outgoing.counts[peer];
    });
    parallel::all_to_all(comm, outgoing, incoming);
    std::size_t next = 0;
    visit_target([&](int /*peer*/, std::size_t index) { target[index] = incoming.items[next++]; });
  }

  std::vector<double> slab;
  parallel::Parcels<double> outgoing;
  parallel::Parcels<double> incoming;
};

}  // namespace

void for_each_slab(const Matrix& matrix,
                   const std::function<void(parallel::Range, std::span<const double>)>& take,
                   int most_ranks) {
  const parallel::Communicator& comm = matrix.comm();
  const int handlers = std::min(most_ranks, comm.size());
  Buffers buffers;
  std::vector<double>& slab = buffers.slab;
  for (int round = 0; slab_of(matrix, handlers, round, 0).size() > 0; ++round) {
    const parallel::Range rows = slab_of(matrix, handlers, round, comm.rank());
    slab.assign(rows.size() * matrix.size(), 0);
    buffers.transfer(
        comm, matrix.local(),
        [&](auto visit) { visit_held_entries(matrix, handlers, round, visit); }, slab,
        [&](auto visit) { visit_slab_entries(matrix, rows, visit); });
    parallel::agree(comm, [&] {
      if (!slab.empty()) take(rows, slab);
    });
  }
}

void fill_from_slabs(Matrix& matrix,
                     const std::function<void(parallel::Range, std::span<double>)>& give,
                     int most_ranks) {
  const parallel::Communicator& comm = matrix.comm();
  const int handlers = std::min(most_ranks, comm.size());
  Buffers buffers;
  std::vector<double>& slab = buffers.slab;
  for (int round = 0; slab_of(matrix, handlers, round, 0).size() > 0; ++round) {
    const parallel::Range rows = slab_of(matrix, handlers, round, comm.rank());
    slab.assign(rows.size() * matrix.size(), 0);
    parallel::agree(comm, [&] {
      if (!slab.empty()) give(rows, slab);
    });
    buffers.transfer(
        comm, slab, [&](auto visit) { visit_slab_entries(matrix, rows, visit); }, matrix.local(),
        [&](auto visit) { visit_held_entries(matrix, handlers, round, visit); });
  }
}

}  // namespace noise2net::linalg
