#include "linalg/products/tile.hpp"

#include <algorithm>

#include "noise2net/parallel/collectives.hpp"

namespace noise2net::linalg {
namespace {

using Indices = std::vector<int>;

/// Groups the tile's rows or columns in `range`, except those `left_out`, by the grid row or grid
/// column that holds their nodes in the matrix.
std::vector<Indices> by_part(const Axis& axis, const Indices& nodes, parallel::Range range,
                             parallel::Range left_out = {}) {
  std::vector<Indices> parts(axis.parts);
  for (auto index = static_cast<int>(range.begin); index < range.end; ++index) {
    if (index >= left_out.begin && index < left_out.end) continue;
    parts[axis.part_of(nodes[index])].push_back(index);
  }
  return parts;
}

/// Packs a strip of the tile's columns into one parcel for each rank. A parcel holds the number of
/// its rows, their local indices in the matrix, and then each column's local index and values.
void pack(const Matrix& matrix, const Tiling& tiling, Tile<double>& tile, parallel::Range strip,
          parallel::Parcels<double>& parcels) {
  const Axis row_axis = matrix.row_axis();
  const Axis column_axis = matrix.column_axis();
  const bool in_triangle =
      strip.size() > 0 && tiling.unused_rows(static_cast<int>(strip.end - 1)).size() > 0;
  const auto unused = tiling.unused_rows(in_triangle ? static_cast<int>(strip.begin) : -1);
  const std::vector<Indices> all_columns = by_part(column_axis, tiling.column_nodes, strip);
  std::vector<double>& items = parcels.items;
  items.clear();
  parcels.counts.clear();
  for (const Indices& rows : by_part(row_axis, tiling.row_nodes, {0, tile.rows()}, unused)) {
    for (const Indices& columns : all_columns) {
      const std::size_t size = columns.empty() ? 0 : (rows.size() + 1) * (columns.size() + 1);
      parcels.counts.push_back(static_cast<int>(size));
      if (size == 0) continue;
      items.resize(items.size() + size);
      double* next = &items[items.size() - size];
      *next++ = static_cast<double>(rows.size());
      for (const int row : rows) *next++ = row_axis.local(tiling.row_nodes[row]);
      for (const int column : columns) {
        *next++ = column_axis.local(tiling.column_nodes[column]);
        const double* const values = tile.column(column);
        for (const int row : rows) *next++ = values[row];
      }
    }
  }
}

void unpack(const parallel::Parcels<double>& parcels, Matrix& matrix) {
  const double* next = parcels.items.data();
  for (const int size : parcels.counts) {
    if (size == 0) continue;
    const double* const end = next + size;
    const Indices rows(next + 1, next + 1 + static_cast<std::size_t>(*next));
    for (next += 1 + rows.size(); next != end;) {
      const std::span<double> column = matrix.local_column(static_cast<std::size_t>(*next++));
      for (const int row : rows) column[row] += *next++;
    }
  }
}

}  // namespace

void add_tiles(Matrix& matrix, const Tiling& tiling, Tile<double>& tile) {
  // The tile goes in strips of columns: small enough for the cache, large enough for a message.
  constexpr std::int64_t kValuesInStrip = 1 << 16;
  constexpr std::int64_t kValuesInParcel = 1 << 10;
  const parallel::Communicator& comm = matrix.comm();
  const std::int64_t size = tile.is_zero() ? 0 : std::int64_t{tile.rows()} * tile.columns();
  const std::int64_t most = std::max(kValuesInStrip, kValuesInParcel * comm.size());
  const auto strips = static_cast<int>(
      parallel::reduced(comm, (size + most - 1) / most, parallel::Reduction::kMax));
  parallel::Parcels<double> outgoing;
  parallel::Parcels<double> incoming;
  for (int strip = 0; strip < strips; ++strip) {
    const int columns = size == 0 ? 0 : tile.columns();
    pack(matrix, tiling, tile, parallel::even_share(columns, strip, strips), outgoing);
    parallel::all_to_all(comm, outgoing, incoming);
    unpack(incoming, matrix);
  }
}

}  // namespace noise2net::linalg
