#include "noise2net/io/sample_stream.hpp"

#include <algorithm>
#include <filesystem>
#include <map>

#include "io/panel_reader.hpp"
#include "io/recordings/channels.hpp"
#include "io/visibility.hpp"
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

int ranks_that_see(const parallel::Communicator& comm, std::span<const std::string> files) {
  int ranks = comm.size();
  for (const std::string& file : files) {
    const Visibility visibility = visibility_of(comm, file);
    if (visibility.host_with_another) {
      throw bad_file("{} is not the same file on hosts {} and {}; put it on a shared disk", file,
                     visibility.root_host, *visibility.host_with_another);
    }
    ranks = std::min(ranks, visibility.ranks);
  }
  return ranks;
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

SampleStream::SampleStream(const parallel::Communicator& comm, std::span<const std::string> paths,
                           const RecordingOptions& options)
    : comm_(&comm), recordings_(paths.size()) {
  parallel::on_root(comm, [&] { open_all(paths, options); });
  for (std::size_t i = 0; i < paths.size(); ++i) {
    readers_.push_back(share(recordings_[i], paths[i], options));
    samples_ += recordings_[i].samples;
    segments_ += std::ssize(recordings_[i].segment_starts);
  }
  parallel::broadcast_each(comm, names_, all_names_, notes_, named_);
}

int SampleStream::share(Recording& recording, const std::string& path,
                        const RecordingOptions& options) {
  const parallel::Communicator& comm = *comm_;
  parallel::broadcast(comm, recording.in_spool);
  int readers = 1;
  if (!recording.in_spool && comm.size() > 1) {
    std::vector<std::string> files = recording.other_files;
    files.insert(files.begin(), path);
    parallel::broadcast(comm, files);
    readers = ranks_that_see(comm, files);
    const std::string note = "the first rank read alone what is not on a shared disk";
    if (readers == 1 && std::ranges::count(notes_, note) == 0) notes_.push_back(note);
  }
  parallel::agree(comm, [&] {
    if (comm.is_root() || readers == 1) return;
    Spool unused = Spool::without_room();  // so that they read it in place, as the root does
    recording = recordings::open_by_content(path, options, unused);
  });
  std::size_t columns = recording.names.size();
  parallel::broadcast_each(comm, columns, recording.channels, recording.samples,
                           recording.segment_starts, recording.jumps, recording.grain);
  recording.names.resize(columns);
  return readers;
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
  PanelReader reader(*comm_, channels);
  for (std::size_t file = 0; file < recordings_.size(); ++file) {
    const Recording& recording = recordings_[file];
    reader.begin(recording, readers_[file]);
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
        const std::span<double> values = reader.read(samples);
        const std::vector<int> jumps = jumps_within(recording, samples);
        take({{values, static_cast<int>(times), 1}, first, part + 1 == parts, jumps});
        first += times;
      }
    }
  }
}

}  // namespace noise2net::io
