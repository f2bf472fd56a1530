#include "io/recordings/arrays/axis_roles.hpp"

#include <algorithm>

#include "io/recordings/rules/vocabulary.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

std::string evident_role(const NamedAxis& axis) {
  const Meaning meaning = meaning_of(axis.name);
  const std::string lower = text::lower_case(axis.name);
  if (axis.has_dates || meaning == Meaning::kTime || lower.ends_with("_time")) return "time";
  if (meaning == Meaning::kTrial || lower == "member" || lower == "ensemble") return "segments";
  return meaning == Meaning::kNode ? "nodes" : "";
}

bool may_count_time(const NamedAxis& axis) {
  const Meaning meaning = meaning_of(axis.name);
  return axis.has_durations || meaning == Meaning::kCalendar ||
         (meaning == Meaning::kIndex && !axis.name.empty() && !axis.has_texts);
}

bool spans_map(const NamedAxis& axis) {
  const std::string word = first_word(axis.name);
  return word == "lat" || word == "latitude" || word == "lon" || word == "longitude";
}

}  // namespace

AxisRoles roles_of(const std::vector<NamedAxis>& axes) {
  std::vector<std::string> roles(axes.size());
  std::ranges::transform(axes, roles.begin(), evident_role);
  // Gives a role that no axis has to the one axis without a role that `fits`.
  const auto offer = [&](const std::string& role, const auto& fits) {
    std::vector<std::size_t> takers;
    for (std::size_t i = 0; i < axes.size(); ++i) {
      if (roles[i].empty() && fits(axes[i])) takers.push_back(i);
    }
    if (takers.size() == 1 && std::ranges::count(roles, role) == 0) roles[takers[0]] = role;
  };
  // Forecasts have an axis of dates on which they begin, and one of the time since then.
  const auto lead =
      std::ranges::find_if(axes, [](const NamedAxis& axis) { return axis.has_durations; });
  const auto start =
      std::ranges::find_if(axes, [](const NamedAxis& axis) { return axis.has_dates; });
  if (axes.size() == 3 && lead != axes.end() && start != axes.end()) {
    roles[start - axes.begin()] = "segments";
  }
  offer("time", may_count_time);
  if (axes.size() == 2) offer("nodes", [](const NamedAxis& axis) { return axis.has_texts; });
  std::vector<std::string> needed{"time", "nodes", "segments"};
  needed.resize(axes.size());
  for (const std::string& role : needed) offer(role, [](const NamedAxis&) { return true; });
  if (std::ranges::is_permutation(roles, needed)) return {roles};
  const bool is_time_elsewhere =
      axes.size() == 3 && roles[1] != "time" && std::ranges::count(roles, "time") > 0;
  return {{},
          is_time_elsewhere || (axes.size() == 3 && std::ranges::count_if(axes, spans_map) > 1)};
}

}  // namespace noise2net::io::recordings
