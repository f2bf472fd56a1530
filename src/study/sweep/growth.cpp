#include "study/sweep/growth.hpp"

#include <algorithm>
#include <set>
#include <utility>

#include "noise2net/text/fields.hpp"
#include "study/files/definition.hpp"
#include "study/options/assignment.hpp"

namespace noise2net::study {
namespace {

/// Returns an option's value or list in a definition, which may be older than the option.
std::string saved_text(const SweepTable& saved, const Option& option) {
  for (const auto& [name, value] : saved.definition) {
    if (name == option.attribute_name()) return to_text(value);
  }
  return to_text(option.get({}).value_or(""));
}

/// Returns the axis with its saved values, or as it is if it lacks any of them.
Axis saved_axis(const SweepTable& saved, const Axis& axis) {
  std::string list = saved_text(saved, *axis.option);
  if (!axis.parameter.empty() && !list.empty()) {
    for (const auto& [name, values] : parse_assignments(std::exchange(list, ""))) {
      if (name == axis.parameter) list = values;
    }
  }
  // A value may itself hold commas, so the list is cut only where a known value ends.
  const std::set<std::string> known(axis.values.begin(), axis.values.end());
  Axis earlier{axis.option, {}, axis.parameter};
  std::string value;
  for (const char letter : list + ',') {
    if (letter == ',' && known.contains(value)) {
      earlier.values.push_back(std::exchange(value, ""));
    } else {
      value += letter;
    }
  }
  return value.empty() ? earlier : axis;
}

/// Returns the part of `plan` that the saved sweep would be, if it is a stage.
SweepPlan stage_within(const SweepPlan& plan, const SweepTable& saved) {
  Options base = plan.base();
  const auto realizations = text::parse_integer(saved_text(saved, *find_option("realizations")));
  base.sweep.realizations = static_cast<int>(
      std::clamp<std::int64_t>(realizations.value_or(1), 1, base.sweep.realizations));
  std::vector<Axis> axes;
  axes.reserve(plan.axes().size());
  for (const Axis& axis : plan.axes()) axes.push_back(saved_axis(saved, axis));
  Patterns patterns;
  for (const std::string& network : SweepPlan(base, axes).values_of("network")) {
    if (!plan.patterns().contains(network)) continue;
    patterns[network] =
        (saved.patterns.contains(network) ? saved.patterns : plan.patterns()).at(network);
  }
  return {base, axes, patterns};
}

std::optional<std::string> lost_file(const SweepTable& saved, const SweepPlan& plan) {
  for (const auto& [pattern, files] : plan.patterns()) {
    if (!saved.patterns.contains(pattern)) continue;
    const std::set<std::string> present(files.begin(), files.end());
    for (const std::string& file : saved.patterns.at(pattern)) {
      if (!present.contains(file)) return worded("`network {}` has lost {}", pattern, file);
    }
  }
  return std::nullopt;
}

/// Returns the place of each of a stage's files among the present files of that network.
std::vector<std::int64_t> places_of_files(const SweepPlan& stage, const SweepPlan& plan,
                                          const std::string& network) {
  if (!plan.patterns().contains(network)) return {0};
  std::map<std::string, std::int64_t> place_of;
  for (const std::string& file : plan.patterns().at(network)) {
    place_of.emplace(file, std::ssize(place_of));
  }
  const std::vector<std::string>& files = stage.patterns().at(network);
  std::vector<std::int64_t> places(files.size());
  std::ranges::transform(files, places.begin(),
                         [&](const auto& file) { return place_of.at(file); });
  return places;
}

Kinship renumbering(const SweepPlan& stage, const SweepPlan& plan) {
  std::map<std::string, std::int64_t> point_with_key;
  for (std::int64_t point = 0; point < plan.points(); ++point) {
    point_with_key[plan.key_of(plan.options_at(point))] = point;
  }
  Kinship kinship;
  for (std::int64_t earlier = 0; earlier < stage.points(); ++earlier) {
    const Options options = stage.options_at(earlier);
    const std::int64_t point = point_with_key.at(plan.key_of(options));
    const std::int64_t files = plan.runs_at(point) / plan.base().sweep.realizations;
    const std::vector<std::int64_t> places = places_of_files(stage, plan, options.network);
    for (std::int64_t i = 0; i < stage.runs_at(earlier); ++i) {
      const std::int64_t realization = i / std::ssize(places) * files + places[i % places.size()];
      if (plan.base().sweep.paired && realization != i) {
        return {worded(
            "the new files of `network {}` would give the others new seeds in a `paired` sweep",
            options.network)};
      }
      kinship.numbers.push_back(plan.first_run(point) + realization);
    }
  }
  return kinship;
}

}  // namespace

Kinship kinship_of(const SweepTable& saved, const Survey& survey) {
  if (saved.runs == survey.table.runs &&
      !first_difference(saved.definition, survey.table.definition)) {
    return {};
  }
  if (auto lost = lost_file(saved, survey.plan)) return {std::move(lost)};
  const SweepPlan stage = stage_within(survey.plan, saved);
  const SweepTable expected = survey.inputs.empty_table(stage);
  if (auto difference = first_difference(saved.definition, expected.definition)) {
    return {std::move(difference)};
  }
  if (saved.runs != expected.runs) {
    return {fmt::format("it has {} runs, not {}", saved.runs, expected.runs)};
  }
  return renumbering(stage, survey.plan);
}

}  // namespace noise2net::study
