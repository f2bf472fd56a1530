#include "io/recordings/arrays/stored_array.hpp"

#include <algorithm>
#include <utility>

#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

/// A size or a position in an array, by the roles of the axes.
struct Box {
  hsize_t segments;
  hsize_t times;
  hsize_t nodes;

  hsize_t volume() const { return segments * times * nodes; }
};

/// The fewest samples of one node that are worth a read; below it, the system call dominates.
constexpr hsize_t kShortestRun = 512;

Box by_role(Shape stored, Axes axes) {
  stored.resize(3, 1);
  return {stored[axes.segments], stored[axes.time], stored[axes.nodes]};
}

Shape as_stored(Box box, Axes axes, std::size_t rank) {
  Shape stored(3);
  stored[axes.segments] = box.segments;
  stored[axes.time] = box.times;
  stored[axes.nodes] = box.nodes;
  stored.resize(rank);
  return stored;
}

/// Returns the part of `size` that fits in `whole`, for a box that begins at `start`.
Box clipped(Box size, Box start, Box whole) {
  return {std::min(size.segments, whole.segments - start.segments),
          std::min(size.times, whole.times - start.times),
          std::min(size.nodes, whole.nodes - start.nodes)};
}

/// Returns the chunk's shape. An array without chunks is treated as chunked along its last axis.
Box chunk_of(const StoredArray& array, Axes axes) {
  const Box whole = by_role(array.shape, axes);
  if (!array.chunk.empty()) return clipped(by_role(array.chunk, axes), {}, whole);
  if (axes.segments + 1 == array.shape.size() && whole.segments > 1) return {whole.segments, 1, 1};
  if (axes.time < axes.nodes) return {1, 1, whole.nodes};
  return clipped({1, std::max(kShortestRun, kValuesInBand / 8 / whole.nodes), 1}, {}, whole);
}

/// The copy in the spool: *tiles* of whole chunks, one after the other, each [segment][time][node].
struct Tiling {
  std::int64_t offset;
  Box whole;
  Box tile;

  RawArray tile_at(Box start) const {
    const Box size = clipped(tile, start, whole);
    const hsize_t before = start.segments * whole.times * whole.nodes +
                           size.segments * (start.times * whole.nodes + size.times * start.nodes);
    return {offset + static_cast<std::int64_t>(before * sizeof(double)),
            {size.segments, size.times, size.nodes},
            {}};
  }

  void read(int descriptor, Box start, Box count, std::span<double> values) const {
    std::vector<double> part;
    for (Box done{}, size{}; done.times < count.times; done.times += size.times) {
      for (done.nodes = 0; done.nodes < count.nodes; done.nodes += size.nodes) {
        const Box at{start.segments, start.times + done.times, start.nodes + done.nodes};
        const Box within{at.segments % tile.segments, at.times % tile.times, at.nodes % tile.nodes};
        size = clipped(clipped(tile, within, tile), done, count);
        part.resize(size.volume());
        tile_at({at.segments - within.segments, at.times - within.times, at.nodes - within.nodes})
            .read(descriptor, {within.segments, within.times, within.nodes},
                  {1, size.times, size.nodes}, part);
        for (hsize_t time = 0; time < size.times; ++time) {
          std::copy_n(&part[time * size.nodes], size.nodes,
                      &values[(done.times + time) * count.nodes + done.nodes]);
        }
      }
    }
  }
};

/// Joins small chunks into a tile, so that neither the file nor the spool is read in tiny pieces.
Box tile_for(Box chunk, Box whole) {
  const auto room = [&] { return std::max<hsize_t>(kValuesInBand / chunk.volume(), 1); };
  chunk.times *= std::min(room(), (kShortestRun + chunk.times - 1) / chunk.times);
  chunk.nodes *= room();
  return clipped(chunk, {}, whole);
}

void append_tile(const StoredArray& array, Axes axes, Box start, Box size, Spool& spool) {
  const std::size_t rank = array.shape.size();
  const Shape count = as_stored(size, axes, rank);
  std::vector<double> stored(size.volume());
  array.read(as_stored(start, axes, rank), count, stored);
  Shape strides(rank, 1);
  for (std::size_t axis = rank - 1; axis > 0; --axis) {
    strides[axis - 1] = strides[axis] * count[axis];
  }
  const Box stride = by_role(strides, axes);
  std::vector<double> row(size.nodes);
  for (hsize_t segment = 0; segment < size.segments; ++segment) {
    for (hsize_t time = 0; time < size.times; ++time) {
      const double* const first = &stored[segment * stride.segments + time * stride.times];
      for (hsize_t node = 0; node < size.nodes; ++node) row[node] = first[node * stride.nodes];
      spool.append(std::as_bytes(std::span(row)));
    }
  }
}

/// Copies the array to the spool in one pass. The copy's axes are segments, time and nodes, and it
/// must be read one segment at a time.
StoredArray unpacked(const StoredArray& array, Axes axes, Spool& spool) {
  const Box whole = by_role(array.shape, axes);
  const Tiling tiling{spool.bytes(), whole, tile_for(chunk_of(array, axes), whole)};
  for (Box at{}; at.segments < whole.segments; at.segments += tiling.tile.segments) {
    for (at.times = 0; at.times < whole.times; at.times += tiling.tile.times) {
      for (at.nodes = 0; at.nodes < whole.nodes; at.nodes += tiling.tile.nodes) {
        append_tile(array, axes, at, clipped(tiling.tile, at, whole), spool);
      }
    }
  }
  StoredArray copy{array.name, {whole.segments, whole.times, whole.nodes}};
  copy.read = [tiling, &spool](const Shape& start, const Shape& count, std::span<double> values) {
    tiling.read(spool.descriptor(), {start[0], start[1], start[2]}, {count[0], count[1], count[2]},
                values);
  };
  return copy;
}

void read_samples(const StoredArray& array, Axes axes, parallel::Range samples,
                  parallel::Range columns, std::span<double> values) {
  const std::size_t rank = array.shape.size();
  const hsize_t width = columns.size();
  const hsize_t length = array.shape[axes.time];
  for (hsize_t first = samples.begin, times = 0; std::cmp_less(first, samples.end);
       first += times) {
    times = std::min(samples.end - first, length - first % length);
    const Box start{first / length, first % length, static_cast<hsize_t>(columns.begin)};
    const std::span<double> rows = values.subspan((first - samples.begin) * width, times * width);
    array.read(as_stored(start, axes, rank), as_stored({1, times, width}, axes, rank), rows);
    if (axes.time < axes.nodes) continue;
    const std::vector<double> by_column(rows.begin(), rows.end());
    for (std::size_t t = 0; t < times; ++t) {
      for (std::size_t c = 0; c < width; ++c) rows[t * width + c] = by_column[c * times + t];
    }
  }
}

}  // namespace

void attach_array(Recording& recording, StoredArray array, Axes axes, Spool& spool) {
  const Box whole = by_role(array.shape, axes);
  const hsize_t longest_grain = std::max(2 * kShortestRun, kValuesInBand / whole.nodes);
  Box chunk = chunk_of(array, axes);
  if (chunk.segments > 1 || chunk.times > longest_grain) {
    const double bytes = sizeof(double) * array.size();
    if (spool.has_room(bytes)) {
      recording.in_spool = true;
      array = unpacked(array, axes, spool);
      axes = {0, 1, 2};
      chunk = chunk_of(array, axes);
    } else {
      recording.notes.add({NoteKind::kFasterOption,
                           "read {} slowly; with {} free in TMPDIR, it would be unpacked only once",
                           recording.source, text::in_bytes(2 * bytes)});
    }
  }
  recording.grain = {static_cast<std::int64_t>(std::min(chunk.times, longest_grain)),
                     static_cast<std::int64_t>(chunk.nodes), static_cast<std::int64_t>(whole.times),
                     array.dense_axis == axes.time};
  recording.read = std::bind_front(read_samples, std::move(array), axes);
}

}  // namespace noise2net::io::recordings
