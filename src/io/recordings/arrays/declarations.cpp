// What FieldTrip, EEGLAB, and files with named axes such as NetCDF say about their samples.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "io/recordings/arrays/axis_roles.hpp"
#include "io/recordings/arrays/container.hpp"
#include "io/recordings/rules/pace.hpp"
#include "io/recordings/rules/vocabulary.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "text/input_file.hpp"

namespace noise2net::io::recordings {
namespace {

/// The struct or group that holds an array.
struct Parent {
  const Container& file;
  std::string_view name;

  std::string operator/(std::string_view leaf) const { return file.member(name, leaf); }
};

Parent parent_of(const Container& file, const StoredArray& array) {
  return {file, file.parent_of(cell_of(array.name))};
}

/// A home-made struct may borrow a format's field names, and yet have its channels in columns.
bool has_channels_in_columns(const StoredArray& array, double channels) {
  if (array.shape.size() != 2 || !array.other_files.empty()) return false;
  const auto rows = static_cast<double>(array.shape[array.column_major ? 1 : 0]);
  return rows != channels && array.size() == rows * channels;
}

/// Returns the samples that follow a `boundary` event, which marks a cut or a join.
std::vector<std::int64_t> eeglab_boundaries(const Parent& eeg) {
  constexpr double kNumericBoundary = -99;
  const Container& file = eeg.file;
  const std::string types = file.member(eeg / "event", "type");
  std::vector<std::string> events;  // the names of their types, which end as in "type{3}"
  if (const auto list = file.texts.find(types); list != file.texts.end()) {
    const StoredTexts& texts = list->second;
    for (std::size_t i = 0; i < texts.parts.size(); ++i) {
      if (texts.parts[i]() == std::vector<std::string>{"boundary"}) {
        events.push_back(texts.elements[i]);
      }
    }
  }
  for (const StoredArray& type : file.arrays) {
    if (cell_of(type.name) == types && type.size() == 1 && type.values()[0] == kNumericBoundary) {
      events.push_back(type.name);
    }
  }
  std::vector<std::int64_t> starts;
  for (const std::string& event : events) {
    // A latency counts from 1, and that of a boundary lies halfway between two samples.
    const double latency =
        file.number(file.member(eeg / "event", "latency") + event.substr(types.size())).value_or(0);
    if (latency > 1 && latency < 1e15) starts.push_back(std::llround(std::ceil(latency)) - 1);
  }
  return starts;
}

std::optional<Declaration> eeglab(const Container& file, const StoredArray& array) {
  const Parent eeg = parent_of(file, array);
  const std::optional<double> channels = file.number(eeg / "nbchan");
  const bool has_components = array.name == eeg / "icaact";  // which have no labels
  if ((array.name != eeg / "data" && !has_components) || !channels ||
      has_channels_in_columns(array, *channels)) {
    return std::nullopt;
  }
  const bool is_by_channel =
      !array.other_files.empty() && text::extension_of(array.other_files[0]) == ".dat";
  return Declaration{.layout = is_by_channel ? "time,segments,nodes" : "nodes,time,segments",
                     .names = file.member(has_components ? array.name : eeg / "chanlocs", "labels"),
                     .interval = interval_from("srate", file.number(eeg / "srate").value_or(0)),
                     .cuts = eeglab_boundaries(eeg)};
}

/// `time` decides. `fsample` is optional but more exact, and `hdr` describes the original file.
std::optional<double> fieldtrip_interval(const Parent& data) {
  constexpr double kRounding = 1e-4;
  const auto stated = interval_from("fsample", data.file.number(data / "fsample").value_or(0));
  const StoredArray* time = data.file.array(data / "time{1}");
  if (time == nullptr) time = data.file.array(data / "time");
  const auto spacing = time == nullptr ? std::nullopt : spacing_of(*time);
  return !spacing || (stated && std::abs(*stated / *spacing - 1) < kRounding) ? stated : spacing;
}

/// Returns the samples before which a trial's `time` leaps.
std::vector<std::int64_t> fieldtrip_pauses(const Parent& data, double interval) {
  std::vector<std::int64_t> starts;
  std::int64_t first = 0;
  const std::string name = data / "time";
  for (const StoredArray& time : data.file.arrays) {
    if (cell_of(time.name) != name) continue;
    const std::vector<double> times = time.values();
    for (std::int64_t t = 1; t < std::ssize(times); ++t) {
      if (std::abs(times[t] - times[t - 1]) > kPause * interval) starts.push_back(first + t);
    }
    first += std::ssize(times);
  }
  return starts;
}

std::optional<Declaration> fieldtrip(const Container& file, const StoredArray& array) {
  static const std::map<std::string, std::string> layouts{{"chan_time", "segments,nodes,time"},
                                                          {"rpt_chan_time", "segments,nodes,time"},
                                                          {"subj_chan_time", "segments,nodes,time"},
                                                          {"time_chan", "segments,time,nodes"}};
  const Parent data = parent_of(file, array);
  const bool is_trial = cell_of(array.name) == data / "trial";
  const auto layout = layouts.find(file.word(data / "dimord"));
  if (!file.texts.contains(data / "label") || (!is_trial && layout == layouts.end())) {
    return std::nullopt;
  }
  const auto channels = static_cast<double>(file.texts.at(data / "label").count);
  if (layout == layouts.end() && has_channels_in_columns(array, channels)) return std::nullopt;
  const std::optional<double> interval = fieldtrip_interval(data);
  return Declaration{.layout = layout == layouts.end() ? "segments,nodes,time" : layout->second,
                     .names = data / "label",
                     .interval = interval,
                     .cuts = fieldtrip_pauses(data, interval.value_or(HUGE_VAL))};
}

std::optional<Declaration> named_axes(const Container& file, const StoredArray& array) {
  const auto found = file.axes.find(array.name);
  const std::size_t rank = array.shape.size();
  if (found == file.axes.end() || found->second.size() != rank) return std::nullopt;
  const std::vector<std::string>& axes = found->second;
  std::vector<NamedAxis> named(rank);
  std::vector<std::string> names(rank);
  for (std::size_t i = 0; i < rank; ++i) {
    names[i] = file.leaf_of(axes[i]);
    const bool is_duration = file.is_duration(axes[i]);
    named[i] = {names[i], file.is_time(axes[i]) && !is_duration, is_duration,
                file.texts.contains(axes[i])};
  }
  AxisRoles known = roles_of(named);
  if (known.is_unclear) {
    return Declaration{.unclear_axes = fmt::format("{}", fmt::join(names, ", "))};
  }
  std::vector<std::string>& roles = known.roles;
  if (roles.empty()) return std::nullopt;
  const auto axis_for = [&](const char* role) {
    return axes[std::ranges::find(roles, role) - roles.begin()];
  };
  Declaration declaration{.node_axis = axis_for("nodes"), .time_axis = axis_for("time")};
  if (rank == 2) roles.emplace_back("segments");
  declaration.layout = fmt::format("{}", fmt::join(roles, ","));
  return declaration;
}

}  // namespace

Declaration declaration_of(const Container& file, const StoredArray& array) {
  for (const auto& convention : std::array{eeglab, fieldtrip, named_axes}) {
    if (auto declaration = convention(file, array)) return std::move(*declaration);
  }
  return {};
}

bool is_struct_of_samples(const Container& file, const StoredArray& array) {
  const Parent parent = parent_of(file, array);
  const std::string_view leaf = file.leaf_of(cell_of(array.name));
  return (leaf == "trial" && file.texts.contains(parent / "label")) ||
         (leaf == "data" && file.array(parent / "nbchan") != nullptr);
}

}  // namespace noise2net::io::recordings
