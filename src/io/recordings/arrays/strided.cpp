#include "io/recordings/arrays/strided.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>

#include "io/recordings/joining.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::io::recordings {
namespace {

/// Packs `count` items of `Size` bytes that lie `stride` apart. A fixed size makes each one move.
template <std::size_t Size>
void pack(const char* from, std::ptrdiff_t stride, std::size_t count, char* to) {
  for (std::size_t i = 0; i < count; ++i, from += stride) std::memcpy(to + i * Size, from, Size);
}

struct StridedMatrix {
  const char* data;
  std::ptrdiff_t row_stride;
  std::ptrdiff_t column_stride;
  NumberType type;

  const char* at(std::int64_t row, std::int64_t column) const {
    return data + row * row_stride + column * column_stride;
  }
};

/// Reads blocks of matrices along the direction in which their values lie closest.
class BlockReader {
 public:
  /// The rows of `values` are `width` apart.
  void read(const StridedMatrix& matrix, parallel::Range rows, parallel::Range columns,
            double* values, std::int64_t width) {
    if (columns.size() > 1 && std::abs(matrix.column_stride) <= std::abs(matrix.row_stride)) {
      for (std::int64_t i = 0; i < rows.size(); ++i) {
        decode(matrix.type, matrix.at(rows.begin + i, columns.begin), matrix.column_stride,
               std::span(values + i * width, columns.size()));
      }
      return;
    }
    if (width == 1) {
      return decode(matrix.type, matrix.at(rows.begin, columns.begin), matrix.row_stride,
                    std::span(values, rows.size()));
    }
    column_.resize(rows.size());
    for (std::int64_t j = 0; j < columns.size(); ++j) {
      decode(matrix.type, matrix.at(rows.begin, columns.begin + j), matrix.row_stride, column_);
      for (std::int64_t i = 0; i < rows.size(); ++i) values[i * width + j] = column_[i];
    }
  }

 private:
  void decode(NumberType type, const char* first, std::ptrdiff_t stride, std::span<double> values) {
    const int size = type.bytes;
    if (stride == size) return type.decode(first, values);
    packed_.resize(values.size() * size);
    const auto pack_all = size == 8 ? pack<8> : size == 4 ? pack<4> : size == 2 ? pack<2> : pack<1>;
    pack_all(first, stride, values.size(), packed_.data());
    type.decode(packed_.data(), values);
  }

  std::vector<char> packed_;
  std::vector<double> column_;
};

/// Neighbouring columns of a table that are evenly spaced in memory.
struct ColumnRun {
  parallel::Range columns;
  StridedMatrix matrix;

  /// Takes in the next column, if it lies where it should.
  bool extend(const StridedArray& next) {
    if (next.type != matrix.type || next.strides[0] != matrix.row_stride) return false;
    if (columns.size() == 1) matrix.column_stride = next.data - matrix.data;
    if (next.data - matrix.data != columns.size() * matrix.column_stride) return false;
    ++columns.end;
    return true;
  }
};

void read_runs(std::span<const ColumnRun> runs, parallel::Range samples, parallel::Range columns,
               std::span<double> values) {
  BlockReader reader;
  auto run = std::ranges::partition_point(
      runs, [&](const ColumnRun& earlier) { return earlier.columns.end <= columns.begin; });
  for (; run != runs.end() && run->columns.begin < columns.end; ++run) {
    const std::int64_t first = std::max(columns.begin, run->columns.begin);
    const std::int64_t end = std::min(columns.end, run->columns.end);
    reader.read(run->matrix, samples, {first - run->columns.begin, end - run->columns.begin},
                &values[first - columns.begin], columns.size());
  }
}

/// The different texts are read as those of a file are, since they may be dates.
void look_up_texts(Recording& table, int column, std::span<const std::string> texts) {
  Recording distinct = column_of_texts("", texts);
  const auto meanings = std::make_shared<std::vector<double>>(texts.size());
  distinct.read({0, distinct.samples}, {0, 1}, *meanings);
  if (distinct.date_columns.empty()) {
    table.labels[column] = std::move(distinct.labels[0]);
  } else {
    table.date_columns.push_back(column);
  }
  table.read = [read = std::move(table.read), column, meanings](
                   parallel::Range samples, parallel::Range columns, std::span<double> values) {
    read(samples, columns, values);
    if (column < columns.begin || column >= columns.end) return;
    for (auto at = column - columns.begin; at < std::ssize(values); at += columns.size()) {
      values[at] =
          values[at] < 0 ? std::nan("") : meanings->at(static_cast<std::size_t>(values[at]));
    }
  };
}

}  // namespace

StoredArray stored_array_of(std::string name, const StridedArray& array) {
  const auto in_3d = [](const auto& axes, int filling) {
    std::vector<std::int64_t> all(3 - axes.size(), filling);
    all.insert(all.end(), axes.begin(), axes.end());
    return all;
  };
  StoredArray stored{std::move(name), array.shape};
  stored.chunk.assign(array.shape.size(), 1);  // any value can be had alone
  const auto size_of = [](std::ptrdiff_t stride) { return std::abs(stride); };
  stored.dense_axis = std::ranges::min_element(array.strides, {}, size_of) - array.strides.begin();
  stored.read = [=, strides = in_3d(array.strides, 0)](const Shape& corner, const Shape& shape,
                                                       std::span<double> values) {
    const std::vector<std::int64_t> start = in_3d(corner, 0);
    const std::vector<std::int64_t> count = in_3d(shape, 1);
    BlockReader reader;
    for (std::int64_t plane = 0; plane < count[0]; ++plane) {
      reader.read(
          {array.data + (start[0] + plane) * strides[0], strides[1], strides[2], array.type},
          {start[1], start[1] + count[1]}, {start[2], start[2] + count[2]},
          &values[plane * count[1] * count[2]], count[2]);
    }
  };
  return stored;
}

Recording table_of(const std::string& source, std::span<const StridedColumn> columns) {
  using enum StridedColumn::Kind;
  if (columns.empty() || columns[0].values.shape[0] == 0) throw bad_input("{} is empty", source);
  if (std::ssize(columns) > Recording::kMaxColumns) {
    throw too_large("{} has {} columns, and the limit is {}", source, columns.size(),
                    Recording::kMaxColumns);
  }
  Recording table;
  table.source = source;
  table.named = true;
  table.samples = static_cast<std::int64_t>(columns[0].values.shape[0]);
  std::vector<ColumnRun> runs;
  for (int i = 0; i < std::ssize(columns); ++i) {
    const StridedArray& values = columns[i].values;
    table.names.push_back(columns[i].name);
    if (!runs.empty() && runs.back().extend(values)) continue;
    runs.push_back({{i, i + 1}, {values.data, values.strides[0], 0, values.type}});
  }
  const auto is_dense = [](const StridedColumn& column) {
    return column.values.strides[0] == column.values.type.bytes;
  };
  table.grain.by_column = 2 * std::ranges::count_if(columns, is_dense) > std::ssize(columns);
  table.read = std::bind_front(read_runs, std::move(runs));
  for (int i = 0; i < std::ssize(columns); ++i) {
    if (columns[i].kind != kNumbers) table.text_columns.push_back(i);
    if (columns[i].kind == kSeconds) table.date_columns.push_back(i);
    if (columns[i].kind == kTexts) look_up_texts(table, i, columns[i].texts);
  }
  return table;
}

}  // namespace noise2net::io::recordings
