#include "linalg/products/tiling.hpp"

#include <algorithm>

#include "noise2net/parallel/collectives.hpp"

namespace noise2net::linalg {
namespace {

using parallel::Range;

Range overlap(Range a, Range b) {
  return {std::max(a.begin, b.begin), std::min(a.end, b.end)};
}

Range shifted(Range range, std::int64_t by) {
  return {range.begin + by, range.end + by};
}

/// The positions that are the rows and the columns of one rank's tile.
struct TileExtent {
  TileExtent(int nodes, int rank, GridShape shape) : grid_row(rank / shape.columns) {
    const auto block = [&](int row, int column) {
      return parallel::even_share(nodes, row * shape.columns + column, shape.rows * shape.columns);
    };
    rows = {block(grid_row, 0).begin, block(grid_row, shape.columns - 1).end};
    for (int row = 0; row < shape.rows; ++row) columns.push_back(block(row, rank % shape.columns));
  }

  Range own() const { return columns[grid_row]; }

  /// Returns the positions needed in a turn, by grid row. The rank's grid row needs part of `rows`.
  std::vector<Range> needs(Product product, int turn) const {
    std::vector<Range> needs(columns.size());
    if (product == Product::kGeneral) {
      needs[grid_row] = rows;
      return turn == 0 ? needs : columns;
    }
    needs[grid_row] = turn == 0 ? Range{own().begin, rows.end} : Range{rows.begin, own().end};
    for (int row = 0; row < std::ssize(columns); ++row) {
      if (turn == 0 ? row >= grid_row : row <= grid_row) continue;
      needs[row] = columns[row];
      needs[grid_row] = rows;
    }
    return needs;
  }

  int grid_row;
  Range rows;
  std::vector<Range> columns;
};

/// The layout of a rank's buffer. It starts with a run of positions that covers the tile's rows and
/// the rank's own nodes, so that those need no copy. The tile's other columns follow.
struct Buffer {
  Buffer(const TileExtent& tile, Range owned) : run(tile.rows) {
    if (owned.size() > 0) run = {std::min(run.begin, owned.begin), std::max(run.end, owned.end)};
    slots = run.size();
    for (int row = 0; row < std::ssize(tile.columns); ++row) {
      shifts.push_back(row == tile.grid_row ? -run.begin : slots - tile.columns[row].begin);
      if (row != tile.grid_row) slots += tile.columns[row].size();
    }
  }

  Range in_run(Range positions) const { return shifted(positions, -run.begin); }

  Range run;
  std::int64_t slots;
  std::vector<std::int64_t> shifts;  ///< from position to slot, by grid row
};

/// Lists the messages of a turn. `owned_by` gives the positions of each rank's nodes.
void plan_transfers(Tiling::Turn& plan, int me, const std::vector<Range>& owned_by,
                    const Buffer& buffer, const auto& needs_of) {
  const std::vector<Range> mine = needs_of(me);
  for (int peer = 0; peer < std::ssize(owned_by); ++peer) {
    const std::vector<Range> theirs = needs_of(peer);
    for (std::size_t row = 0; row < mine.size(); ++row) {
      if (peer == me && buffer.shifts[row] == -buffer.run.begin) continue;  // already in place
      const Range from = overlap(mine[row], owned_by[peer]);
      const Range to = overlap(theirs[row], owned_by[me]);
      if (from.size() > 0) plan.receives.push_back({peer, shifted(from, buffer.shifts[row])});
      if (to.size() > 0) plan.sends.push_back({peer, buffer.in_run(to)});
    }
  }
}

/// Lists the BLAS calls of each turn. In a symmetric sum, the triangle comes first.
std::array<std::vector<Tiling::Rectangle>, 2> rectangles_of(const TileExtent& tile,
                                                            const Buffer& buffer, Product product) {
  std::int64_t before = 0;
  for (int row = 0; row < tile.grid_row; ++row) before += tile.columns[row].size();
  const auto rectangle = [&](Range rows, std::int64_t column, Range right) {
    return Tiling::Rectangle{static_cast<int>(rows.begin - tile.rows.begin),
                             static_cast<int>(column), buffer.in_run(rows), right};
  };
  const Range own = tile.own();
  const std::int64_t middle = buffer.run.size() + before;
  const auto earlier = rectangle(tile.rows, 0, {buffer.run.size(), middle});
  const auto later = rectangle(tile.rows, before + own.size(), {middle, buffer.slots});
  const auto with_own = [&](Range rows) { return rectangle(rows, before, buffer.in_run(own)); };
  if (product == Product::kGeneral) return {{{}, {earlier, with_own(tile.rows), later}}};
  Tiling::Rectangle triangle = with_own(own);
  triangle.is_triangle = true;
  return {{{triangle, earlier, with_own({own.end, tile.rows.end})},
           {triangle, later, with_own({tile.rows.begin, own.begin})}}};
}

}  // namespace

Tiling::Tiling(const parallel::Communicator& team, const parallel::Ownership& ownership,
               Product product) {
  const GridShape shape = squarest_shape(team.size());
  const std::vector<int> node_at = parallel::all_gather(team, ownership.owned);
  std::vector<Range> owned_by(team.size());
  for (const int owner : ownership.owner) ++owned_by[owner].end;
  for (std::size_t rank = 1; rank < owned_by.size(); ++rank) {
    owned_by[rank] = shifted(owned_by[rank], owned_by[rank - 1].end);
  }

  const TileExtent tile(ownership.nodes(), team.rank(), shape);
  row_nodes.assign(node_at.begin() + tile.rows.begin, node_at.begin() + tile.rows.end);
  for (const Range block : tile.columns) {
    column_nodes.insert(column_nodes.end(), node_at.begin() + block.begin,
                        node_at.begin() + block.end);
  }
  const Buffer buffer(tile, owned_by[team.rank()]);
  slots = buffer.slots;
  if (!ownership.owned.empty()) owned_slots = buffer.in_run(owned_by[team.rank()]);

  const auto rectangles = rectangles_of(tile, buffer, product);
  if (product == Product::kSymmetric) triangle_ = rectangles[0][0];
  for (const int turn : {0, 1}) {
    plan_transfers(turns[turn], team.rank(), owned_by, buffer, [&](int rank) {
      return TileExtent(ownership.nodes(), rank, shape).needs(product, turn);
    });
    turns[turn].rectangles = rectangles[turn];
    std::erase_if(turns[turn].rectangles,
                  [](const Rectangle& r) { return r.left.size() == 0 || r.right.size() == 0; });
  }
}

Range Tiling::unused_rows(int column) const {
  const int within = column - triangle_.column;
  if (within < 0 || within >= triangle_.right.size()) return {};
  return {triangle_.row, triangle_.row + within};
}

}  // namespace noise2net::linalg
