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

/// New values at the spool's end, which can be written in any order. They begin as NaN.
class SpoolWindow {
 public:
  SpoolWindow(Spool& spool, std::size_t count) {
    spool.append(std::vector<std::byte>(sizeof(double) - spool.bytes() % sizeof(double)));
    offset_ = spool.bytes();
    // Written out first, as a full disk would otherwise show as a signal.
    const std::vector<double> blank(1 << 13, std::nan(""));
    for (std::size_t done = 0; done < count; done += blank.size()) {
      spool.append(std::as_bytes(std::span(blank).first(std::min(blank.size(), count - done))));
    }
    const std::int64_t before = offset_ % sysconf(_SC_PAGESIZE);
    bytes_ = before + count * sizeof(double);
    start_ = mmap(nullptr, bytes_, PROT_READ | PROT_WRITE, MAP_SHARED, spool.descriptor(),
                  offset_ - before);
    if (start_ == MAP_FAILED) {
      throw file_failure("cannot reorder the rows in TMPDIR: {}", std::strerror(errno));
    }
    values_ = {static_cast<double*>(start_) + before / sizeof(double), count};
  }
  SpoolWindow(const SpoolWindow&) = delete;
  SpoolWindow& operator=(const SpoolWindow&) = delete;
  ~SpoolWindow() { munmap(start_, bytes_); }

  std::int64_t offset() const { return offset_; }
  std::span<double> values() const { return values_; }

 private:
  std::int64_t offset_;
  std::size_t bytes_;
  void* start_;
  std::span<double> values_;
};

/// Rows mostly come in order, or against it, so the search begins where the last one ended.
std::size_t place_of(Stamp stamp, std::span<const Stamp> order, std::size_t last) {
  for (const std::size_t near : {last + 1, last, last - 1}) {
    if (near < order.size() && order[near] == stamp) return near;
  }
  return std::lower_bound(order.begin(), order.end(), stamp) - order.begin();
}

}  // namespace

std::vector<Stamp> stamps_of(const Recording& recording, std::span<const int> keys, int time,
                             int turns) {
  std::vector<int> columns(keys.begin(), keys.end());
  for (const int column : {time, turns}) {
    if (column != Table::kNone) columns.push_back(column);
  }
  std::map<std::vector<double>, std::int64_t> series_of;
  std::map<std::pair<std::int64_t, double>, double> latest;
  std::vector<double> labels(keys.size());
  std::vector<Stamp> stamps;
  stamps.reserve(recording.samples);
  for_each_row(recording, columns, [&](std::int64_t, std::span<const double> row) {
    for (std::size_t i = 0; i < keys.size(); ++i) {
      if (!std::isnan(row[keys[i]])) labels[i] = row[keys[i]];  // as below a merged cell
    }
    const std::int64_t series = series_of.try_emplace(labels, std::ssize(series_of)).first->second;
    double& when =
        latest[{series, turns == Table::kNone || std::isnan(row[turns]) ? 0 : row[turns]}];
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
  const SpoolWindow copy(table.spool, order.size() * width);
  std::size_t last = 0;
  for_each_row(recording, all_columns(recording),
               [&](std::int64_t sample, std::span<const double> row) {
                 last = place_of(stamps[sample], order, last);
                 place(row, copy.values().subspan(last * width, width), stamps[sample]);
               });
  recording.names = std::move(names);
  recording.samples = std::ssize(order);
  recording.segment_starts = {0};
  recording.headers.clear();
  read_from_spool(recording, copy.offset(), table.spool);
  table.look_at_start();
}

}  // namespace noise2net::io::recordings
