// What FieldTrip, EEGLAB, and files with named axes such as NetCDF say about their samples.
#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "io/recordings/arrays/container.hpp"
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
  if (array.name != eeg / "data" || file.array(eeg / "nbchan") == nullptr) return std::nullopt;
  const bool is_by_channel =
      !array.other_files.empty() && text::extension_of(array.other_files[0]) == ".dat";
  return Declaration{.layout = is_by_channel ? "time,segments,nodes" : "nodes,time,segments",
                     .names = file.member(eeg / "chanlocs", "labels"),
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
  return Declaration{.layout = layout == layouts.end() ? "segments,nodes,time" : layout->second,
                     .names = data / "label",
                     .interval = fieldtrip_interval(data)};
}

std::optional<Declaration> named_axes(const Container& file, const StoredArray& array) {
  const auto found = file.axes.find(array.name);
  const std::size_t rank = array.shape.size();
  if (found == file.axes.end() || found->second.size() != rank) return std::nullopt;
  const std::vector<std::string>& axes = found->second;
  std::vector<std::string> roles(rank);
  std::ranges::transform(axes, roles.begin(), [&](const std::string& axis) {
    return file.is_time(axis) ? "time" : role_of_axis(file.leaf_of(axis));
  });
  std::vector<std::string> needed{"time", "nodes", "segments"};
  needed.resize(rank);
  // One axis without a telling name takes the role that is left.
  for (const std::string& role : needed) {
    if (std::ranges::count(roles, "") == 1 && std::ranges::count(roles, role) == 0) {
      *std::ranges::find(roles, "") = role;
    }
  }
  if (!std::ranges::is_permutation(roles, needed)) {
    if (rank == 2 || std::ranges::count(roles, "time") == 0 || roles[1] == "time") {
      return std::nullopt;
    }
    std::vector<std::string_view> names(rank);
    std::ranges::transform(axes, names.begin(), [&](auto& axis) { return file.leaf_of(axis); });
    return Declaration{.unclear_axes = fmt::format("{}", fmt::join(names, ", "))};
  }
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
