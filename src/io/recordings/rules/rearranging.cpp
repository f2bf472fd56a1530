#include "io/recordings/rules/rearranging.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cmath>
#include <cstring>

#include "io/recordings/joining.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::io::recordings {
namespace {

/// Appends `count` NaNs to the spool and maps them into memory, to be overwritten in any order.
std::shared_ptr<double> append_mapped(Spool& spool, std::size_t count) {
  spool.append(std::vector<std::byte>(sizeof(double) - spool.bytes() % sizeof(double)));  // aligns
  const std::int64_t offset = spool.bytes();
  // A full disk gives an error in a write, but would raise a signal in a mapping.
  const std::vector<double> blank(1 << 13, std::nan(""));
  for (std::size_t done = 0; done < count; done += blank.size()) {
    spool.append(std::as_bytes(std::span(blank).first(std::min(blank.size(), count - done))));
  }
  const std::int64_t before = offset % sysconf(_SC_PAGESIZE);
  const std::size_t bytes = before + count * sizeof(double);
  void* const start =
      mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_SHARED, spool.descriptor(), offset - before);
  if (start == MAP_FAILED) {
    throw file_failure("cannot reorder the rows in TMPDIR: {}", std::strerror(errno));
  }
  return {static_cast<double*>(start) + before / sizeof(double),
          [=](double*) { munmap(start, bytes); }};
}

/// Finds `stamp` in `order`. Rows mostly come sorted or reversed, so it looks near `last` first.
std::size_t place_of(Stamp stamp, std::span<const Stamp> order, std::size_t last) {
  for (const std::size_t near : {last + 1, last, last - 1}) {
    if (near < order.size() && order[near] == stamp) return near;
  }
  return std::lower_bound(order.begin(), order.end(), stamp) - order.begin();
}

}  // namespace

std::vector<Stamp> stamps_of(const Recording& recording, std::span<const int> keys, int time,
                             int node) {
  std::vector<int> columns(keys.begin(), keys.end());
  for (const int column : {time, node}) {
    if (column != Table::kNone) columns.push_back(column);
  }
  std::map<std::vector<double>, std::int64_t> series_of;
  std::map<std::pair<std::int64_t, double>, double> latest;
  std::vector<double> labels(keys.size());
  std::vector<Stamp> stamps;
  stamps.reserve(recording.samples);
  for_each_row(recording, columns, [&](std::int64_t, std::span<const double> row) {
    for (std::size_t i = 0; i < keys.size(); ++i) {
      if (!std::isnan(row[keys[i]])) labels[i] = row[keys[i]];  // an empty cell keeps the label
    }
    const std::int64_t series = series_of.try_emplace(labels, std::ssize(series_of)).first->second;
    double& when = latest[{series, node == Table::kNone || std::isnan(row[node]) ? 0 : row[node]}];
    when = time == Table::kNone       ? when + 1
           : std::isfinite(row[time]) ? row[time]
                                      : std::nextafter(when, HUGE_VAL);
    stamps.push_back({series, when});
  });
  return stamps;
}

std::vector<Stamp> in_order(std::vector<Stamp> stamps) {
  stamps.erase(std::unique(stamps.begin(), stamps.end()), stamps.end());
  std::stable_sort(stamps.begin(), stamps.end());  // a merge sort, which suits long ordered runs
  stamps.erase(std::unique(stamps.begin(), stamps.end()), stamps.end());
  return stamps;
}

void rearrange(
    Table& table, std::span<const Stamp> stamps, std::span<const Stamp> order,
    std::vector<std::string> names,
    const std::function<void(std::span<const double>, std::span<double>, Stamp)>& place) {
  Recording& recording = table.recording;
  const std::size_t width = names.size();
  const std::shared_ptr<double> copy = append_mapped(table.spool, order.size() * width);
  const std::int64_t offset = table.spool.bytes() - order.size() * width * sizeof(double);
  std::size_t last = 0;
  for_each_row(recording, all_columns(recording),
               [&](std::int64_t sample, std::span<const double> row) {
                 last = place_of(stamps[sample], order, last);
                 place(row, {copy.get() + last * width, width}, stamps[sample]);
               });
  recording.names = std::move(names);
  recording.samples = std::ssize(order);
  recording.segment_starts = {0};
  recording.headers.clear();
  read_from_spool(recording, offset, table.spool);
  table.measure_trends();
}

}  // namespace noise2net::io::recordings
