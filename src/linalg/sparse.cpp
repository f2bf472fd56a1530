#include "noise2net/linalg/sparse.hpp"

#include <algorithm>
#include <array>
#include <numeric>
#include <utility>

#include "linalg/spread_sparse.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/ownership.hpp"

namespace noise2net::linalg {
namespace {

/// Consecutive rows of a sparse matrix, on all ranks.
struct Strip {
  int first_row;
  int rows;
  std::vector<Entry> entries;
  parallel::Range mine;  ///< the entries that this rank gave
};

/// Gathers the matrix on all ranks, one strip at a time. Strips end where the blocks of `dense` do.
/// They are about as large as a rank's own part, unless that is too small to be worth a message.
template <class Visit>
void for_each_strip(const Matrix& dense, SpreadSparse sparse, Visit visit) {
  constexpr std::int64_t kSmallStrip = 1 << 16;
  const parallel::Communicator& comm = dense.comm();
  const auto total =
      parallel::reduced(comm, std::int64_t{std::ssize(sparse)}, parallel::Reduction::kSum);
  const auto strips =
      static_cast<int>(std::min<std::int64_t>(total / kSmallStrip + 1, comm.size()));
  const int height = (dense.size() / strips / dense.block() + 1) * dense.block();
  for (int first = 0; first < dense.size(); first += height) {
    const auto end = std::ranges::lower_bound(sparse, first + height, {}, &Entry::row);
    const std::vector<Entry> mine(sparse.begin(), end);
    sparse = sparse.subspan(mine.size());
    Strip strip{
        first, std::min(height, dense.size() - first), parallel::all_gather(comm, mine), {}};
    if (!mine.empty()) {
      const auto begin =
          std::ranges::lower_bound(strip.entries, mine.front().row, {}, &Entry::row) -
          strip.entries.begin();
      strip.mine = {begin, begin + std::ssize(mine)};
    }
    visit(strip);
  }
}

/// Sums what `parts_of(strip)` gives for each entry over the ranks, and returns this rank's sums.
template <class PartsOf>
std::vector<double> at_own_places(const Matrix& dense, SpreadSparse sparse, PartsOf parts_of) {
  std::vector<double> own;
  own.reserve(sparse.size());
  for_each_strip(dense, sparse, [&](const Strip& strip) {
    std::vector<double> parts = parts_of(strip);
    parallel::reduce(dense.comm(), parts, parallel::Reduction::kSum);
    own.insert(own.end(), parts.begin() + strip.mine.begin, parts.begin() + strip.mine.end);
  });
  return own;
}

/// Maps each global index of an axis to its local index, or to -1 if `part` does not hold it.
std::vector<int> local_indices(const Axis& axis, int part) {
  std::vector<int> local(axis.size, -1);
  int next = 0;
  for (const int index : axis.indices(part)) local[index] = next++;
  return local;
}

/// Keeps the non-zero entries whose columns have a `local` index, and renumbers them by that index.
Sparse local_columns(const Strip& strip, std::span<const int> local) {
  Sparse kept{std::vector<std::size_t>(strip.rows + 1), std::vector<int>(strip.entries.size()),
              std::vector<double>(strip.entries.size())};
  std::size_t count = 0;
  // Every entry is written, and only the kept ones are counted, to avoid an unpredictable branch.
  for (const auto& [row, column, value] : strip.entries) {
    kept.columns[count] = local[column];
    kept.values[count] = value;
    count += static_cast<std::size_t>(value != 0) & static_cast<std::size_t>(local[column] >= 0);
    kept.starts[row - strip.first_row + 1] = count;
  }
  for (int row = 0; row < strip.rows; ++row) {
    kept.starts[row + 1] = std::max(kept.starts[row + 1], kept.starts[row]);
  }
  return kept;
}

double row_times(const Sparse& sparse, int row, const double* vector) {
  std::array<double, 2> sums{};  // two independent sums hide the latency of an addition
  std::size_t at = sparse.starts[row];
  for (; at + 1 < sparse.starts[row + 1]; at += 2) {
    sums[0] += sparse.values[at] * vector[sparse.columns[at]];
    sums[1] += sparse.values[at + 1] * vector[sparse.columns[at + 1]];
  }
  if (at < sparse.starts[row + 1]) sums[0] += sparse.values[at] * vector[sparse.columns[at]];
  return sums[0] + sums[1];
}

std::vector<Entry> entries_in(const Sparse& sparse, parallel::Range rows) {
  std::vector<Entry> entries;
  for (auto row = static_cast<int>(rows.begin); row < rows.end; ++row) {
    for (std::size_t at = sparse.starts[row]; at < sparse.starts[row + 1]; ++at) {
      entries.push_back({row, sparse.columns[at], sparse.values[at]});
    }
  }
  return entries;
}

/// Cuts entries into their rows, and leaves out the empty ones.
std::vector<SpreadSparse> rows_of(SpreadSparse entries) {
  std::vector<SpreadSparse> rows;
  while (!entries.empty()) {
    rows.emplace_back(entries.begin(),
                      std::ranges::upper_bound(entries, entries.front().row, {}, &Entry::row));
    entries = entries.subspan(rows.back().size());
  }
  return rows;
}

/// Appends the part of a row's block that this rank holds. The indices are from `local_indices`.
void pack_block(const Matrix& dense, SpreadSparse row, std::span<const int> local_rows,
                std::span<const int> local_columns, std::vector<double>& values) {
  std::vector<int> held;
  for (const Entry& entry : row) {
    if (local_rows[entry.column] >= 0) held.push_back(local_rows[entry.column]);
  }
  for (const Entry& entry : row) {
    if (local_columns[entry.column] < 0) continue;
    const std::span<const double> column = dense.local_column(local_columns[entry.column]);
    values.resize(values.size() + held.size());
    std::ranges::transform(held, values.end() - std::ssize(held),
                           [&](int at) { return column[at]; });
  }
}

/// Takes what `rank` has packed of a row's block, and returns the values after it.
const double* unpack_block(const Matrix& dense, SpreadSparse row, int rank, const double* values,
                           double* block) {
  const int grid_columns = dense.grid().shape().columns;
  std::vector<std::size_t> held;
  for (std::size_t i = 0; i < row.size(); ++i) {
    if (dense.row_axis().part_of(row[i].column) == rank / grid_columns) held.push_back(i);
  }
  for (std::size_t j = 0; j < row.size(); ++j) {
    if (dense.column_axis().part_of(row[j].column) != rank % grid_columns) continue;
    for (const std::size_t i : held) block[j * row.size() + i] = *values++;
  }
  return values;
}

}  // namespace

// The rows go in interleaved batches, so that the messages are small and all owners get some.
std::vector<double> blocks_at(const Matrix& dense, SpreadSparse sparse,
                              std::span<const int> owner) {
  constexpr std::size_t kValuesInBatch = 1 << 16;
  const parallel::Communicator& comm = dense.comm();
  const std::vector<int> local_rows = local_indices(dense.row_axis(), dense.grid().row());
  const std::vector<int> local = local_indices(dense.column_axis(), dense.grid().column());
  std::vector<std::size_t> starts(dense.size());
  std::size_t size = 0;
  for (const SpreadSparse row : rows_of(sparse)) {
    starts[row.front().row] = std::exchange(size, size + row.size() * row.size());
  }
  std::vector<double> blocks;
  parallel::agree(comm, [&] { blocks.resize(size); });
  parallel::Parcels<double> outgoing;
  parallel::Parcels<double> incoming;
  for_each_strip(dense, sparse, [&](const Strip& strip) {
    const std::vector<SpreadSparse> rows = rows_of(strip.entries);
    std::size_t values = 0;
    for (const SpreadSparse row : rows) values += row.size() * row.size();
    const std::size_t batches = values / kValuesInBatch / comm.size() + 1;
    for (std::size_t batch = 0; batch < batches; ++batch) {
      outgoing.items.clear();
      outgoing.counts.assign(comm.size(), 0);
      std::vector<SpreadSparse> mine;
      for (std::size_t at = batch; at < rows.size(); at += batches) {
        const std::size_t before = outgoing.items.size();
        const int rank = owner[rows[at].front().row];
        pack_block(dense, rows[at], local_rows, local, outgoing.items);
        outgoing.counts[rank] += static_cast<int>(outgoing.items.size() - before);
        if (rank == comm.rank()) mine.push_back(rows[at]);
      }
      parallel::all_to_all(comm, outgoing, incoming);
      const double* next = incoming.items.data();
      for (int rank = 0; rank < comm.size(); ++rank) {
        for (const SpreadSparse row : mine) {
          next = unpack_block(dense, row, rank, next, &blocks[starts[row.front().row]]);
        }
      }
    }
  });
  return blocks;
}

void add(Matrix& dense, SpreadSparse sparse) {
  for_each_strip(dense, sparse, [&](const Strip& strip) {
    for (const auto& [row, column, value] : strip.entries) {
      if (dense.holds(column, row)) dense.at(column, row) += value;
    }
  });
}

// A column of the product is a sum of a few dense columns. Each rank adds those that it holds, and
// its grid row sums the parts, one block of columns at a time.
void multiply(const Matrix& dense, SpreadSparse sparse, Matrix& product) {
  const Axis axis = dense.column_axis();
  const std::vector<int> local = local_indices(axis, dense.grid().column());
  const std::size_t height = dense.rows().size();
  std::vector<double> block;
  for_each_strip(dense, sparse, [&](const Strip& strip) {
    const Sparse ours = local_columns(strip, local);
    for (int first = 0; first < strip.rows; first += axis.block) {
      const int width = std::min(axis.block, strip.rows - first);
      block.assign(width * height, 0);
      for (int j = 0; j < width; ++j) {
        const std::span<double> sum = std::span(block).subspan(j * height, height);
        for (std::size_t at = ours.starts[first + j]; at < ours.starts[first + j + 1]; ++at) {
          const std::span<const double> column = dense.local_column(ours.columns[at]);
          const double factor = ours.values[at];
          for (std::size_t i = 0; i < height; ++i) sum[i] += factor * column[i];
        }
      }
      parallel::reduce(dense.grid().row_comm(), block, parallel::Reduction::kSum);
      const int column = local[strip.first_row + first];
      if (column >= 0) std::ranges::copy(block, product.local_column(column).data());
    }
  });
}

// Entry (i, j) is sparse row i times dense column j. Going by columns keeps each in the cache.
std::vector<double> sampled_product(SpreadSparse sparse, const Matrix& dense) {
  const std::vector<int> local_rows = local_indices(dense.row_axis(), dense.grid().row());
  return at_own_places(dense, sparse, [&](const Strip& strip) {
    const Sparse ours = local_columns(strip, local_rows);
    std::vector<int> starts(dense.size() + 1);
    for (const Entry& entry : strip.entries) ++starts[entry.column];
    std::partial_sum(starts.begin(), starts.end(), starts.begin());
    std::vector<std::pair<int, int>> by_column(strip.entries.size());
    for (int place = 0; place < std::ssize(strip.entries); ++place) {
      const Entry& entry = strip.entries[place];
      by_column[--starts[entry.column]] = {place, entry.row - strip.first_row};
    }
    std::vector<double> parts(strip.entries.size());
    for (std::size_t local = 0; local < dense.columns().size(); ++local) {
      const int column = dense.columns()[local];
      for (int at = starts[column]; at < starts[column + 1]; ++at) {
        const auto [place, row] = by_column[at];
        parts[place] = row_times(ours, row, dense.local_column(local).data());
      }
    }
    return parts;
  });
}

std::vector<double> sampled(const Matrix& dense, SpreadSparse sparse) {
  return at_own_places(dense, sparse, [&](const Strip& strip) {
    std::vector<double> parts(strip.entries.size());
    std::ranges::transform(strip.entries, parts.begin(), [&](const Entry& entry) {
      return dense.holds(entry.row, entry.column) ? dense.at(entry.row, entry.column) : 0;
    });
    return parts;
  });
}

Sparse gathered(const parallel::Communicator& comm, SpreadSparse sparse, int size) {
  Sparse whole{std::vector<std::size_t>(size + 1), {}, {}};
  for (const Entry& entry : parallel::all_gather(comm, std::vector(sparse.begin(), sparse.end()))) {
    ++whole.starts[entry.row + 1];
    whole.columns.push_back(entry.column);
    whole.values.push_back(entry.value);
  }
  std::partial_sum(whole.starts.begin(), whole.starts.end(), whole.starts.begin());
  return whole;
}

void add(Matrix& dense, const Sparse& sparse) {
  for (const int column : dense.columns()) {
    for (std::size_t at = sparse.starts[column]; at < sparse.starts[column + 1]; ++at) {
      const int row = sparse.columns[at];
      if (dense.holds(row, column)) dense.at(row, column) += sparse.values[at];
    }
  }
}

void multiply(const Matrix& dense, const Sparse& sparse, Matrix& product) {
  const auto rows = parallel::even_share(dense.size(), dense.comm().rank(), dense.comm().size());
  multiply(dense, entries_in(sparse, rows), product);
}

// Entry (i, j) is dense column i times sparse row j, as both matrices are symmetric.
std::vector<double> sampled_product(const Matrix& dense, const Sparse& sparse) {
  const Sparse ours = local_columns({0, dense.size(), entries_in(sparse, {0, dense.size()}), {}},
                                    local_indices(dense.row_axis(), dense.grid().row()));
  std::vector<double> parts(sparse.values.size());
  for (std::size_t local = 0; local < dense.columns().size(); ++local) {
    const int i = dense.columns()[local];
    for (std::size_t place = sparse.starts[i]; place < sparse.starts[i + 1]; ++place) {
      parts[place] = row_times(ours, sparse.columns[place], dense.local_column(local).data());
    }
  }
  parallel::reduce(dense.comm(), parts, parallel::Reduction::kSum);
  return parts;
}

}  // namespace noise2net::linalg
