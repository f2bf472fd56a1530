#include "noise2net/study/sweep_plan.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <set>

#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "study/files/digest.hpp"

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
  options.network = std::filesystem::path(options.network).filename();
  const io::Attributes defaults = attributes_of({}, kSimulationTopics);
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

}  // namespace

bool can_vary(const Option& option) {
  return std::ranges::count(kComputationTopics, option.topic) > 0 && !option.is_switch() &&
         option.name != "seed";
}

Axis parse_axis(const Option& option, std::string_view list) {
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

SweepPlan::SweepPlan(const Options& base, std::vector<Axis> axes)
    : base_(base), axes_(std::move(axes)) {
  double combinations = 1;
  for (const Axis& axis : axes_) {
    axis.option->set(base_, axis.values.front());
    combinations *= static_cast<double>(axis.values.size());
  }
  std::erase_if(axes_, [](const Axis& axis) { return axis.values.size() == 1; });
  std::ranges::sort(axes_, {}, &Axis::option);
  if (combinations * base.sweep.realizations > kMaxRuns) {
    throw too_large("the sweep has {:.0f} runs, and the limit is {}; split it",
                    combinations * base.sweep.realizations, kMaxRuns);
  }
  // A file is one point, whatever sizes and degrees are listed for the generated networks.
  std::set<std::string> seen;
  for (std::int64_t index = 0; index < static_cast<std::int64_t>(combinations); ++index) {
    const Options options = point_options(index);
    std::string key;
    for (const Axis& axis : axes_) key.append(to_text(*axis.option->get(options))).push_back('\n');
    if (seen.insert(key).second) combinations_.push_back(index);
  }
}

Options SweepPlan::point_options(std::int64_t combination) const {
  Options options = base_;
  for (std::size_t i = axes_.size(); i-- > 0;) {
    const Axis& axis = axes_[i];
    axis.option->set(options, axis.values[combination % std::ssize(axis.values)]);
    combination /= std::ssize(axis.values);
  }
  if (!graph::is_generator(options.network)) {
    options.recipe = {.directed = options.recipe.directed, .weighted = options.recipe.weighted};
  }
  return options;
}

Options SweepPlan::options_of(std::int64_t run) const {
  const int realizations = base_.sweep.realizations;
  Options options = point_options(combinations_[run / realizations]);
  options.dynamics.seed = seed_for(options, run % realizations);
  options.output.clear();
  options.edges.clear();
  options.checkpoint = {};
  return options;
}

}  // namespace noise2net::study
