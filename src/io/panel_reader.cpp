#include "io/panel_reader.hpp"

#include <algorithm>
#include <utility>

namespace noise2net::io {
namespace {

std::int64_t grains_in(std::int64_t size, std::int64_t grain) {
  return (size + grain - 1) / grain;
}

/// As `even_share`, with cuts between grains only.
parallel::Range share_of_grains(parallel::Range whole, std::int64_t grain, int part, int parts) {
  const parallel::Range share = parallel::even_share(grains_in(whole.size(), grain), part, parts);
  return {std::min(whole.begin + share.begin * grain, whole.end),
          std::min(whole.begin + share.end * grain, whole.end)};
}

}  // namespace

PanelReader::PanelReader(const parallel::Communicator& comm, std::span<const int> channels)
    : comm_(&comm), channels_(channels) {}

void PanelReader::begin(const Recording& recording, int readers) {
  if (std::exchange(recording_, &recording) == &recording) return;
  columns_ = std::ssize(recording.names);
  // Columns are cut first, which keeps the window short and the reads of one node long.
  parts_across_ = static_cast<int>(
      std::min<std::int64_t>(readers, grains_in(columns_, recording.grain.columns)));
  parts_along_ = readers / parts_across_;
  window_ = {};
}

std::span<double> PanelReader::read(parallel::Range samples) {
  const std::int64_t owned = channels_of(comm_->rank()).size();
  for (std::int64_t at = samples.begin; at < samples.end; at = window_.end) {
    if (at < window_.begin || at >= window_.end) read_window({at, samples.end});
    if (window_.begin == samples.begin && window_.end == samples.end) {
      window_ = {};  // as the caller may change the values
      return values_;
    }
    panel_.resize(owned * samples.size());
    const std::int64_t times = std::min(window_.end, samples.end) - at;
    for (std::int64_t i = 0; i < owned; ++i) {
      std::copy_n(&values_[i * window_.size() + at - window_.begin], times,
                  &panel_[i * samples.size() + at - samples.begin]);
    }
  }
  return panel_;
}

void PanelReader::rest() {
  if (window_.size() == 0) values_ = std::vector<double>();
  rows_ = std::vector<double>();
  panel_ = std::vector<double>();
  outgoing_ = {};
  incoming_ = {};
}

parallel::Range PanelReader::channels_of(int rank) const {
  return parallel::even_share(std::ssize(channels_), rank, comm_->size());
}

PanelReader::Rectangle PanelReader::rectangle_of(int rank) const {
  const Grain& grain = recording_->grain;
  return {share_of_grains(window_, grain.samples, rank / parts_across_, parts_along_),
          share_of_grains({0, columns_}, grain.columns, rank % parts_across_, parts_across_)};
}

void PanelReader::read_window(parallel::Range wanted) {
  const Grain& grain = recording_->grain;
  wanted.begin -= wanted.begin % grain.period % grain.samples;
  const std::int64_t grains = std::max<std::int64_t>(grains_in(wanted.size(), grain.samples),
                                                     grain.samples > 1 ? parts_along_ : 0);
  const std::int64_t left = grain.period - wanted.begin % grain.period;
  window_ = {wanted.begin, wanted.begin + std::min(grains * grain.samples, left)};
  parallel::agree(*comm_, [&] { read_rectangle(); });
  if (comm_->size() == 1) return values_.swap(outgoing_.items);

  parallel::all_to_all(*comm_, outgoing_, incoming_);
  values_.resize(incoming_.items.size());
  const parallel::Range owned = channels_of(comm_->rank());
  const double* next = incoming_.items.data();
  for (int rank = 0; rank < parts_across_ * parts_along_; ++rank) {
    const Rectangle theirs = rectangle_of(rank);
    for (std::int64_t i = 0; i < owned.size(); ++i) {
      if (!theirs.has(column_of(owned.begin + i))) continue;
      std::copy_n(next, theirs.samples.size(),
                  values_.data() + i * window_.size() + (theirs.samples.begin - window_.begin));
      next += theirs.samples.size();
    }
  }
}

void PanelReader::read_rectangle() {
  constexpr std::int64_t kValuesInSlab = 1 << 15;
  constexpr std::int64_t kFewestInSlab = 32;
  const Rectangle mine = rectangle_of(comm_->rank());
  const std::int64_t times = mine.samples.size();
  const std::int64_t width = mine.columns.size();
  outgoing_.counts.assign(comm_->size(), 0);
  std::vector<std::int64_t> columns;  // within the rectangle, in the order of the parcels
  for (int rank = 0; rank < comm_->size(); ++rank) {
    const parallel::Range theirs = channels_of(rank);
    for (std::int64_t channel = theirs.begin; channel < theirs.end; ++channel) {
      if (!mine.has(column_of(channel))) continue;
      columns.push_back(column_of(channel) - mine.columns.begin);
      outgoing_.counts[rank] += static_cast<int>(times);
    }
  }
  outgoing_.items.resize(times * columns.size());
  if (outgoing_.items.empty()) return;
  if (recording_->grain.by_column) {
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const std::int64_t column = mine.columns.begin + columns[i];
      recording_->read(mine.samples, {column, column + 1},
                       std::span(outgoing_.items).subspan(i * times, times));
    }
    return;
  }
  // Where the file allows it, a few samples at a time, which are transposed while in the cache.
  const std::int64_t slab =
      recording_->grain.samples > 1 ? times : std::max(kFewestInSlab, kValuesInSlab / width);
  for (std::int64_t first = 0; first < times; first += slab) {
    const std::int64_t count = std::min(slab, times - first);
    rows_.resize(count * width);
    recording_->read({mine.samples.begin + first, mine.samples.begin + first + count}, mine.columns,
                     rows_);
    double* const next = &outgoing_.items[first];
    for (std::size_t i = 0; i < columns.size(); ++i) {
      const double* const column = &rows_[columns[i]];
      for (std::int64_t time = 0; time < count; ++time) {
        next[i * times + time] = column[time * width];
      }
    }
  }
}

}  // namespace noise2net::io
