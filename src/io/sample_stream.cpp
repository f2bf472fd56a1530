#include "noise2net/io/sample_stream.hpp"

#include <algorithm>
#include <array>
#include <filesystem>
#include <map>

#include "io/recordings/channels.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::io {
namespace {

void refuse_doubles(std::span<const std::string> paths) {
  std::map<std::filesystem::path, std::string> first_spelling;
  for (const std::string& path : paths) {
    std::error_code error;
    const auto [entry, is_new] =
        first_spelling.emplace(std::filesystem::canonical(path, error), path);
    if (!error && !is_new) {
      throw bad_input("{} and {} are the same file; name it once", entry->second, path);
    }
  }
}

std::vector<int> jumps_within(const Recording& recording, parallel::Range samples) {
  std::vector<int> times;
  for (auto jump = std::ranges::lower_bound(recording.jumps, samples.begin);
       jump != recording.jumps.end() && *jump < samples.end; ++jump) {
    times.push_back(static_cast<int>(*jump - samples.begin));
  }
  return times;
}

}  // namespace

/// Kept from panel to panel, as fresh memory costs more than the reading does.
struct SampleStream::Buffers {
  std::vector<double> rows;
  parallel::Parcels<double> outgoing;
  parallel::Parcels<double> incoming;
  std::vector<double> values;
};

SampleStream::SampleStream(const parallel::Communicator& comm, std::span<const std::string> paths,
                           const RecordingOptions& options)
    : comm_(&comm), recordings_(paths.size()) {
  parallel::on_root(comm, [&] { open_all(paths, options); });
  for (std::size_t i = 0; i < paths.size(); ++i) {
    Recording& recording = recordings_[i];
    parallel::broadcast(comm, recording.in_spool);
    std::array size{recording.samples, std::ssize(recording.names)};
    parallel::broadcast(comm, size);
    parallel::agree(comm, [&] {
      if (comm.is_root() || recording.in_spool) return;
      recording = recordings::open_by_content(paths[i], options, spool_);
      if (size != std::array{recording.samples, std::ssize(recording.names)}) {
        throw bad_input("{} is not the same file on all ranks; put it on a shared disk", paths[i]);
      }
    });
    parallel::broadcast(comm, recording.channels);
    parallel::broadcast(comm, recording.samples);
    parallel::broadcast(comm, recording.segment_starts);
    parallel::broadcast(comm, recording.jumps);
    samples_ += recording.samples;
    segments_ += std::ssize(recording.segment_starts);
  }
  for (auto* texts : {&names_, &all_names_, &notes_}) parallel::broadcast(comm, *texts);
  parallel::broadcast(comm, named_);
}

void SampleStream::open_all(std::span<const std::string> paths, const RecordingOptions& options) {
  refuse_doubles(paths);
  for (std::size_t i = 0; i < paths.size(); ++i) {
    Recording& recording = recordings_[i] = open_recording(paths[i], options, spool_);
    if (i == 0) all_names_ = recordings::channel_names(recording);
    if (!options.columns.empty()) recordings::choose_channels(recording, options.columns);
    recordings::match_channels(recording, recordings_.front());
    for (const std::string& note : recording.notes) {
      if (std::ranges::count(notes_, note) == 0) notes_.push_back(note);
    }
  }
  names_ = recordings::channel_names(recordings_.front());
  named_ = recordings_.front().named;
}

void SampleStream::for_each_stretch(
    std::span<const int> channels,
    const std::function<void(const parallel::Stretch&)>& take) const {
  // With few channels, longer panels save messages and calls.
  const std::int64_t longest =
      parallel::kSamplesInPanel * std::clamp<std::int64_t>(200 / std::ssize(channels), 1, 9);
  Buffers buffers;
  for (const Recording& recording : recordings_) {
    const std::vector<std::int64_t>& starts = recording.segment_starts;
    for (std::size_t segment = 0; segment < starts.size(); ++segment) {
      const std::int64_t end =
          segment + 1 < starts.size() ? starts[segment + 1] : recording.samples;
      const std::int64_t length = end - starts[segment];
      // Equal parts, as a last one of a few samples would be too short to judge outliers in.
      const std::int64_t parts = (length + longest - 1) / longest;
      for (std::int64_t part = 0, first = 0; part < parts; ++part) {
        const std::int64_t times = length / parts + (part < length % parts ? 1 : 0);
        const parallel::Range samples{starts[segment] + first, starts[segment] + first + times};
        const std::span<double> values = fetch(recording, channels, samples, buffers);
        const std::vector<int> jumps = jumps_within(recording, samples);
        take({{values, static_cast<int>(times), 1}, first, part + 1 == parts, jumps});
        first += times;
      }
    }
  }
}

std::span<double> SampleStream::fetch(const Recording& recording, std::span<const int> channels,
                                      parallel::Range samples, Buffers& buffers) const {
  const int ranks = comm_->size();
  const auto share_of = [&](int rank) {
    if (!recording.in_spool) return parallel::even_share(samples.size(), rank, ranks);
    return parallel::Range{0, rank == 0 ? samples.size() : 0};
  };
  const parallel::Range mine = share_of(comm_->rank());
  const std::size_t times = mine.size();
  parallel::Parcels<double>& outgoing = buffers.outgoing;
  parallel::agree(*comm_, [&] {
    outgoing.items.resize(times * channels.size());
    if (times == 0) return;
    const std::size_t width = recording.names.size();
    std::vector<double>& rows = buffers.rows;
    rows.resize(times * width);
    recording.read({samples.begin + mine.begin, samples.begin + mine.end},
                   {0, static_cast<std::int64_t>(width)}, rows);
    for (std::size_t i = 0; i < channels.size(); ++i) {
      const std::size_t column = recording.channels[channels[i]];
      for (std::size_t t = 0; t < times; ++t) {
        outgoing.items[i * times + t] = rows[t * width + column];
      }
    }
  });
  if (ranks == 1) return outgoing.items;

  const auto owned_by = [&](int rank) {
    return parallel::even_share(std::ssize(channels), rank, ranks).size();
  };
  outgoing.counts.clear();
  for (int rank = 0; rank < ranks; ++rank) {
    outgoing.counts.push_back(static_cast<int>(owned_by(rank) * times));
  }
  parallel::all_to_all(*comm_, outgoing, buffers.incoming);
  std::vector<double>& values = buffers.values;
  values.resize(buffers.incoming.items.size());
  const double* next = buffers.incoming.items.data();
  for (int rank = 0; rank < ranks; ++rank) {
    const parallel::Range theirs = share_of(rank);
    for (std::int64_t i = 0; i < owned_by(comm_->rank()); ++i, next += theirs.size()) {
      std::copy_n(next, theirs.size(), values.data() + i * samples.size() + theirs.begin);
    }
  }
  return values;
}

}  // namespace noise2net::io
