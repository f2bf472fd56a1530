#include "noise2net/study/sweep_plan.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <set>
#include <tuple>

#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "study/files/digest.hpp"
#include "study/options/assignment.hpp"
#include "study/sweep/file_pattern.hpp"

namespace noise2net::study {
namespace {

std::vector<std::string> expand_range(const Option& option, const std::string& range) {
  constexpr std::int64_t kMaxCount = 10'000;
  std::vector<std::string> parts = text::split_fields(range, ':');
  const bool logarithmic = parts.front() == "log";
  const bool well_formed = parts.size() == 4 && (logarithmic || parts.front() == "lin");
  parts.resize(4);
  const auto first = text::parse_number(parts[1]);
  const auto last = text::parse_number(parts[2]);
  const auto count = text::parse_integer(parts[3]);
  if (!well_formed || !first || !last || !count || *count < 2 || *count > kMaxCount ||
      (logarithmic && !(*first > 0 && *last > 0))) {
    throw bad_option(
        "`{} {}`: write a range as lin:FIRST:LAST:COUNT, or as log:FIRST:LAST:COUNT with "
        "positive ends, and with a COUNT from 2 to {}",
        option.name, range, kMaxCount);
  }
  std::vector<std::string> values;
  for (std::int64_t i = 0; i < *count; ++i) {
    const double place = static_cast<double>(i) / static_cast<double>(*count - 1);
    const double value =
        logarithmic ? *first * std::pow(*last / *first, place) : std::lerp(*first, *last, place);
    // Rounded, so that 0.3 in a range is the 0.3 that one would type, and has its seeds.
    values.push_back(option.type == Type::kWhole ? fmt::format("{:.0f}", value)
                                                 : fmt::format("{:.12g}", value));
  }
  return values;
}

std::int64_t seed_for(Options options, std::int64_t realization) {
  options.dynamics.model = std::filesystem::path(options.dynamics.model).filename();
  options.dynamics.equations.clear();
  static const io::Attributes defaults = attributes_of({}, kSimulationTopics);
  io::Attributes attributes = attributes_of(options, kSimulationTopics);
  std::ranges::sort(attributes);
  Digest digest;
  // Leaving the defaults out keeps the seeds the same when a later release adds an option.
  for (const auto& attribute : attributes) {
    if (std::ranges::count(defaults, attribute) > 0) continue;
    digest.add(attribute.first);
    digest.add(to_text(attribute.second));
  }
  digest.add(std::to_string(realization));
  return digest.value();
}

Axis parse_parameter(const Option& option, std::string_view text) {
  const std::vector<Assignment> assignments = parse_assignments(text);
  if (assignments.size() > 1) throw bad_option("an axis of `set` has one name, not '{}'", text);
  const auto& [name, list] = assignments.front();
  Axis axis{&option, {}, name};
  std::set<std::string> seen;
  for (const std::string& item : items_of(list)) {
    const bool is_range = item.find(':') != std::string::npos;
    for (const std::string& value : is_range ? expand_range(option, item) : std::vector{item}) {
      Options options;
      axis.apply(options, value);
      const std::string& plain = options.dynamics.overrides.at(name);
      if (seen.insert(plain).second) axis.values.push_back(plain);
    }
  }
  return axis;
}

void check_size_of_sweep(double runs) {
  if (runs <= SweepPlan::kMaxRuns) return;
  throw too_large("the sweep has {:.0f} runs, and the limit is {}; split it", runs,
                  SweepPlan::kMaxRuns);
}

}  // namespace

void Axis::apply(Options& options, const std::string& value) const {
  option->set(options, parameter.empty() ? value : parameter + '=' + value);
}

std::string Axis::column() const {
  return option->attribute_name() + (parameter.empty() ? "" : '_' + parameter);
}

bool can_vary(const Option& option) {
  return std::ranges::count(kComputationTopics, option.topic) > 0 && !option.is_switch() &&
         option.name != "seed";
}

Axis parse_axis(const Option& option, std::string_view list) {
  if (takes_assignments(option)) return parse_parameter(option, list);
  std::vector<std::string> items = text::split_fields(list, ',');
  if (items.empty()) items.emplace_back();
  Axis axis{&option, {}};
  std::set<std::string> seen;
  for (const std::string& item : items) {
    const bool is_range = option.type != Type::kText && item.find(':') != std::string::npos;
    for (const std::string& value : is_range ? expand_range(option, item) : std::vector{item}) {
      Options options;
      option.set(options, value);
      const std::string plain = to_text(*option.get(options));
      if (seen.insert(plain).second) axis.values.push_back(plain);
    }
  }
  // The table records the number that a run used, so it could not tell auto from a listed number.
  if (option.type == Type::kWhole && seen.contains("auto") && seen.size() > 1) {
    throw bad_option(
        "`{} auto` cannot be one of a list; do one sweep with it, and one with the numbers",
        option.name);
  }
  return axis;
}

SweepPlan::SweepPlan(const Options& base, std::vector<Axis> axes, Patterns patterns)
    : base_(base), axes_(std::move(axes)), patterns_(std::move(patterns)) {
  double combinations = 1;
  for (const Axis& axis : axes_) {
    if (takes_assignments(*axis.option) && axis.parameter.empty()) {
      throw bad_option("an axis of `set` needs the name of its parameter");
    }
    axis.apply(base_, axis.values.front());
    combinations *= static_cast<double>(axis.values.size());
  }
  std::erase_if(axes_, [](const Axis& axis) { return axis.values.size() == 1; });
  std::ranges::sort(axes_, {},
                    [](const Axis& axis) { return std::tie(axis.option, axis.parameter); });
  check_size_of_sweep(combinations * base.sweep.realizations);
  // A file is one point, whatever sizes and degrees are listed for the generated networks.
  std::set<std::string> seen;
  for (std::int64_t index = 0; index < static_cast<std::int64_t>(combinations); ++index) {
    const Options options = combined(index);
    if (!seen.insert(key_of(options)).second) continue;
    const auto pattern = patterns_.find(options.network);
    const std::int64_t files = pattern != patterns_.end() ? std::ssize(pattern->second) : 1;
    combinations_.push_back(index);
    first_runs_.push_back(runs() + files * base.sweep.realizations);
  }
  check_size_of_sweep(static_cast<double>(runs()));
}

std::int64_t SweepPlan::point_of(std::int64_t run) const {
  return std::ranges::upper_bound(first_runs_, run) - first_runs_.begin() - 1;
}

std::vector<std::string> SweepPlan::values_of(std::string_view option) const {
  for (const Axis& axis : axes_) {
    if (axis.option->name == option) return axis.values;
  }
  return {to_text(find_option(option)->get(base_).value_or(""))};
}

std::string SweepPlan::key_of(const Options& point) const {
  std::string key;
  for (const Axis& axis : axes_) {
    key.append(to_text(axis.option->get(point).value_or(""))).push_back('\n');
  }
  return key;
}

Options SweepPlan::combined(std::int64_t combination) const {
  Options options = base_;
  for (std::size_t i = axes_.size(); i-- > 0;) {
    const Axis& axis = axes_[i];
    axis.apply(options, axis.values[combination % std::ssize(axis.values)]);
    combination /= std::ssize(axis.values);
  }
  if (!graph::is_generator(options.network)) {
    options.recipe = {.directed = options.recipe.directed, .weighted = options.recipe.weighted};
  }
  return options;
}

Options SweepPlan::options_of(std::int64_t run) const {
  Options options = options_at(point_of(run));
  const std::int64_t realization = realization_of(run);
  // A pattern's file gets the seeds that it has alone, so that other files can join it.
  Options seeded = options;
  std::int64_t round = realization;
  if (const auto pattern = patterns_.find(options.network); pattern != patterns_.end()) {
    const std::vector<std::string>& files = pattern->second;
    options.network = files[realization % std::ssize(files)];
    seeded.network = name_within(pattern->first, options.network);
    round /= std::ssize(files);
  } else {
    seeded.network = std::filesystem::path(options.network).filename();
  }
  if (base_.sweep.paired) {
    seeded = {};
    seeded.dynamics.seed = base_.dynamics.seed;
    round = realization;
  }
  options.dynamics.seed = seed_for(seeded, round);
  options.output.clear();
  options.edges.clear();
  options.checkpoint = {};
  return options;
}

}  // namespace noise2net::study
