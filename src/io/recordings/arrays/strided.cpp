#include "io/recordings/arrays/strided.hpp"

#include <algorithm>
#include <cmath>

#include "io/recordings/joining.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::io::recordings {
namespace {

struct StridedMatrix {
  const char* data;
  std::ptrdiff_t row_stride;
  std::ptrdiff_t column_stride;
  NumberType type;

  /// Reads a block along the axis with the smaller stride. The rows of `values` are `width` apart.
  void read(parallel::Range rows, parallel::Range columns, double* values,
            std::int64_t width) const {
    const char* const first = data + rows.begin * row_stride + columns.begin * column_stride;
    if (columns.size() > 1 && std::abs(column_stride) <= std::abs(row_stride)) {
      for (std::int64_t i = 0; i < rows.size(); ++i) {
        type.decode(first + i * row_stride, column_stride, columns.size(), values + i * width);
      }
    } else {
      for (std::int64_t j = 0; j < columns.size(); ++j) {
        type.decode(first + j * column_stride, row_stride, rows.size(), values + j, width);
      }
    }
  }
};

/// Neighbouring columns of a table that are evenly spaced in memory.
struct ColumnRun {
  parallel::Range columns;
  StridedMatrix matrix;

  /// Adds the next column and returns true, if it has the same type and continues the spacing.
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
  auto run = std::ranges::partition_point(
      runs, [&](const ColumnRun& earlier) { return earlier.columns.end <= columns.begin; });
  for (; run != runs.end() && run->columns.begin < columns.end; ++run) {
    const std::int64_t first = std::max(columns.begin, run->columns.begin);
    const std::int64_t end = std::min(columns.end, run->columns.end);
    run->matrix.read(samples, {first - run->columns.begin, end - run->columns.begin},
                     &values[first - columns.begin], columns.size());
  }
}

/// Converts a column of indices into `texts` to labels or dates, as for a column of a text file.
void look_up_texts(Recording& table, int column, std::span<const std::string> texts) {
  Recording distinct = column_of_texts("", texts);
  const auto codes = std::make_shared<std::vector<double>>(texts.size());
  distinct.read({0, distinct.samples}, {0, 1}, *codes);
  if (distinct.date_columns.empty()) {
    table.labels[column] = std::move(distinct.labels[0]);
  } else {
    table.date_columns.push_back(column);
  }
  convert_column(table, column, [codes](double index) {
    return index < 0 ? std::nan("") : codes->at(static_cast<std::size_t>(index));
  });
}

}  // namespace

StoredArray stored_array_of(std::string name, const StridedArray& array) {
  const auto in_3d = [](const auto& axes, int filling) {
    std::vector<std::int64_t> all(3 - axes.size(), filling);
    all.insert(all.end(), axes.begin(), axes.end());
    return all;
  };
  StoredArray stored{std::move(name), array.shape};
  stored.chunk.assign(array.shape.size(), 1);  // single values are cheap to read
  const auto size_of = [](std::ptrdiff_t stride) { return std::abs(stride); };
  stored.dense_axis = std::ranges::min_element(array.strides, {}, size_of) - array.strides.begin();
  stored.read = [=, strides = in_3d(array.strides, 0)](const Shape& corner, const Shape& shape,
                                                       std::span<double> values) {
    const std::vector<std::int64_t> start = in_3d(corner, 0);
    const std::vector<std::int64_t> count = in_3d(shape, 1);
    for (std::int64_t plane = 0; plane < count[0]; ++plane) {
      const char* const data = array.data + (start[0] + plane) * strides[0];
      StridedMatrix{data, strides[1], strides[2], array.type}.read(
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
