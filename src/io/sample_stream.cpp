#include "noise2net/io/sample_stream.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <map>

#include "io/memory_file.hpp"
#include "io/panel_reader.hpp"
#include "io/recordings/arrays/container.hpp"
#include "io/recordings/channels.hpp"
#include "io/recordings/rules/rules.hpp"
#include "io/recordings/text/text_table.hpp"
#include "io/visibility.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "parallel/teams.hpp"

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

void add_once(Notes& notes, const Note& note) {
  if (std::ranges::count(notes, note.text) == 0) notes.add(note);
}

std::optional<double> common_interval(std::span<const Recording> recordings, Notes& notes) {
  constexpr double kRounding = 0.01;
  const std::optional<double> first = recordings.front().interval;
  for (const Recording& other : recordings) {
    if (!first || !other.interval) return std::nullopt;
    if (std::abs(*other.interval / *first - 1) < kRounding) continue;
    notes.add({NoteKind::kSampling,
               "the files differ in their sampling intervals, {:.4g} and {:.4g}, which blurs lags",
               *first, *other.interval});
    return std::nullopt;
  }
  if (first) {
    notes.add({NoteKind::kFileLayout,
               "the sampling interval is {:.6g} by the file; `interval` overrides that", *first});
  }
  return first;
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

/// Without a column for them, subjects are the files if there are several, and else the segments.
void add_part_labels(const Recording& recording, std::span<const std::string> paths,
                     std::size_t file, std::string_view each, std::vector<std::string>& labels) {
  std::string name = paths[file];
  if (MemoryFile::exists(name)) name = name.substr(1, name.size() - 2);  // it is in angle brackets
  const bool by_file = each == "file" || (each == "subject" && paths.size() > 1);
  for (std::size_t segment = 0; segment < recording.segment_starts.size(); ++segment) {
    labels.push_back(!recording.part_labels.empty() ? recording.part_labels[segment]
                     : by_file                      ? name
                                                    : std::to_string(labels.size()));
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

/// Cuts a segment into panels of equal length, as a last one of a few samples would be too short to
/// judge outliers in. The cuts are the same for any teams and any window, which only trims them.
struct Panels {
  Panels(const Recording& recording, std::size_t segment, std::int64_t longest,
         parallel::Range window)
      : start(recording.segment_starts[segment]),
        length((segment + 1 < recording.segment_starts.size()
                    ? recording.segment_starts[segment + 1]
                    : recording.samples) -
               start),
        count((length + longest - 1) / longest),
        times(window.below(length)) {}

  /// Returns the numbers of the panels that the window reaches into.
  parallel::Range in_window() const {
    if (times.size() == 0) return {};
    return {panel_at(times.begin), panel_at(times.end - 1) + 1};
  }
  std::int64_t panel_at(std::int64_t time) const {
    // The first `length % count` panels have one sample more than the others.
    return std::max(time / (length / count + 1), (time - length % count) / (length / count));
  }
  std::int64_t first_time(std::int64_t panel) const {
    return std::clamp(panel * (length / count) + std::min(panel, length % count), times.begin,
                      times.end);
  }
  parallel::Range samples(std::int64_t panel) const {
    return {start + first_time(panel), start + first_time(panel + 1)};
  }
  /// Returns the last panel that begins `lead_in` or more samples before this one, or the first.
  std::int64_t before(std::int64_t panel, std::int64_t lead_in) const {
    return panel_at(std::max(first_time(panel) - lead_in, times.begin));
  }

  std::int64_t start;
  std::int64_t length;
  std::int64_t count;
  parallel::Range times;
};

}  // namespace

SampleStream::SampleStream(const parallel::Communicator& comm, std::span<const std::string> paths,
                           const RecordingOptions& options)
    : comm_(&comm), recordings_(paths.size()) {
  if (std::ranges::any_of(paths, MemoryFile::exists)) spool_ = Spool::in_memory();
  open_all(paths, options);
  for (std::size_t i = 0; i < paths.size(); ++i) {
    readers_.push_back(share(recordings_[i], paths[i], options));
    samples_ += recordings_[i].samples;
    segments_ += std::ssize(recordings_[i].segment_starts);
  }
  parallel::broadcast_each(comm, names_, all_names_, notes_, named_, interval_, covariate_names_,
                           part_labels_);
  for (const std::string& marker : text::split_fields(options.missing, ',')) {
    if (const auto number = text::parse_number(marker)) missing_.push_back(*number);
  }
}

int SampleStream::share(Recording& recording, const std::string& path,
                        const RecordingOptions& options) {
  const parallel::Communicator& comm = *comm_;
  recording.in_spool = recording.in_spool || MemoryFile::exists(path);
  parallel::broadcast(comm, recording.in_spool);
  int readers = 1;
  if (!recording.in_spool && comm.size() > 1) {
    std::vector<std::string> files = recording.other_files;
    files.insert(files.begin(), path);
    parallel::broadcast(comm, files);
    readers = ranks_that_see(comm, files);
    if (readers == 1) {
      add_once(notes_,
               {NoteKind::kLocalDisk, "the first rank read alone what is not on a shared disk"});
    }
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
  const parallel::Communicator& comm = *comm_;
  parallel::on_root(comm, [&] { refuse_doubles(paths); });
  for (std::size_t i = 0; i < paths.size(); ++i) {
    Recording& recording = recordings_[i];
    const bool together = comm.size() > 1 && parallel::from_root(comm, [&] {
                            return !recordings::is_container(paths[i]);
                          });
    if (together) recording = recordings::open_text_together(comm, paths[i], options, spool_);
    parallel::on_root(comm, [&] {
      if (!together) recording = recordings::open_by_content(paths[i], options, spool_);
      const std::string columns = recordings::apply_rules(recording, options, spool_);
      if (i == 0) all_names_ = recordings::channel_names(recording);
      if (!columns.empty()) recordings::choose_channels(recording, columns);
      recordings::match_channels(recording, recordings_.front());
      for (const Note& note : recording.notes.items()) add_once(notes_, note);
      if (!options.each.empty()) add_part_labels(recording, paths, i, options.each, part_labels_);
    });
  }
  names_ = recordings::channel_names(recordings_.front());
  named_ = recordings_.front().named;
  interval_ = common_interval(recordings_, notes_);
  for (const int column : recordings_.front().covariates) {
    const std::string& name = recordings_.front().names[column];
    covariate_names_.push_back(name.empty() ? fmt::format("column {}", column) : name);
  }
  for (Recording& recording : recordings_) {
    std::ranges::copy(recording.covariates, std::back_inserter(recording.channels));
  }
}

std::vector<std::int64_t> SampleStream::segment_lengths() const {
  std::vector<std::int64_t> lengths;
  for (const Recording& recording : recordings_) {
    for (std::size_t segment = 0; segment < recording.segment_starts.size(); ++segment) {
      lengths.push_back(Panels(recording, segment, 1, {}).length);
    }
  }
  return lengths;
}

bool SampleStream::all_ranks_read() const {
  return std::ranges::min(readers_) == comm_->size();
}

void SampleStream::for_each_stretch(
    std::span<const int> channels,
    const std::function<void(const parallel::Stretch&)>& take) const {
  parallel::Teams one(*comm_, 1);
  for_each_stretch(one, channels, 0, take);
}

void SampleStream::for_each_stretch(
    parallel::Teams& teams, std::span<const int> channels, std::int64_t lead_in,
    parallel::Window window, const std::function<void(const parallel::Stretch&)>& take) const {
  PanelReader reader(teams.team(), channels);
  for_each_stretch(teams, reader, lead_in, window, take);
}

void SampleStream::for_each_stretch(
    parallel::Teams& teams, PanelReader& reader, std::int64_t lead_in, parallel::Window window,
    const std::function<void(const parallel::Stretch&)>& take) const {
  constexpr int kFewestPanelsInPart = 2;
  const std::int64_t longest = parallel::longest_stretch(reader.channels());
  std::int64_t end = 0;  // of the segments of the files so far
  std::int64_t short_segments = 0;
  for (std::size_t file = 0; file < recordings_.size(); ++file) {
    const Recording& recording = recordings_[file];
    const std::int64_t first = std::exchange(end, end + std::ssize(recording.segment_starts));
    const parallel::Range wanted{std::max(first, window.segments.begin),
                                 std::min(end, window.segments.end)};
    if (wanted.size() > 0) reader.begin(recording, std::min(readers_[file], teams.team().size()));
    for (std::int64_t segment = wanted.begin; segment < wanted.end; ++segment) {
      const auto index = static_cast<std::size_t>(segment - first);
      const Panels panels(recording, index, longest, window.times);
      const parallel::Range all = panels.in_window();
      if (all.size() == 0) continue;
      const bool is_shared = teams.count() > 1 && all.size() >= kFewestPanelsInPart * teams.count();
      if (!is_shared && short_segments++ % teams.count() != teams.index()) continue;
      const parallel::Range share =
          is_shared ? teams.share(all.size()) : parallel::Range{0, all.size()};
      const parallel::Range part{all.begin + share.begin, all.begin + share.end};
      teams.attempt([&] {
        for (auto panel = panels.before(part.begin, lead_in); panel < part.end; ++panel) {
          const parallel::Range samples = panels.samples(panel);
          const std::vector<int> jumps = jumps_within(recording, samples);
          const std::span<double> values = reader.read(samples);
          for (const double marker : missing_) recordings::blank_out(values, marker);
          take({{values, static_cast<int>(samples.size()), 1},
                panels.first_time(panel),
                !is_shared && panel + 1 == part.end,
                jumps,
                segment,
                panel < part.begin,
                is_shared});
        }
      });
      if (!is_shared) continue;
      teams.meet();
      take({.panel = {}, .ends_segment = true, .segment = segment, .is_shared = true});
    }
  }
  reader.rest();
  teams.meet();
}

}  // namespace noise2net::io
