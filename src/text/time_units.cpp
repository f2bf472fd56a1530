#include "text/time_units.hpp"

#include <algorithm>
#include <map>
#include <string>

#include "noise2net/text/fields.hpp"
#include "text/dates.hpp"

namespace noise2net::text {
namespace {

using Factors = std::map<std::string_view, double>;

constexpr double kTropicalYear = 365.242198781 * kSecondsInDay;
constexpr double kGregorianYear = 365.2425 * kSecondsInDay;

/// Removes a number from the front of a unit, and returns it, or else 1.
double take_multiple(std::string_view& unit) {
  const std::size_t end = std::min(unit.find_first_not_of("0123456789.eE+-"), unit.size());
  const std::optional<double> multiple = parse_number(unit.substr(0, end));
  if (multiple) unit = trimmed(unit.substr(end));
  return multiple.value_or(1);
}

std::optional<double> seconds_in_word(std::string_view word) {
  static const Factors units{{"s", 1},
                             {"sec", 1},
                             {"second", 1},
                             {"min", 60},
                             {"minute", 60},
                             {"h", 3600},
                             {"hr", 3600},
                             {"hour", 3600},
                             {"d", kSecondsInDay},
                             {"day", kSecondsInDay},
                             {"week", 7 * kSecondsInDay},
                             {"month", kTropicalYear / 12},
                             {"yr", kTropicalYear},
                             {"year", kTropicalYear},
                             {"common_year", 365 * kSecondsInDay}};
  static const Factors prefixes{{"m", 1e-3},  {"milli", 1e-3}, {"u", 1e-6},  {"µ", 1e-6},
                                {"μ", 1e-6},  {"micro", 1e-6}, {"n", 1e-9},  {"nano", 1e-9},
                                {"p", 1e-12}, {"pico", 1e-12}, {"f", 1e-15}, {"femto", 1e-15}};
  if (units.contains(word)) return units.at(word);
  for (const auto& [prefix, factor] : prefixes) {
    const auto unit =
        word.starts_with(prefix) ? units.find(word.substr(prefix.size())) : units.end();
    if (unit != units.end() && unit->second == 1) return factor;
  }
  return std::nullopt;
}

}  // namespace

std::optional<double> seconds_in_unit(std::string_view unit) {
  unit = trimmed(unit);
  const double multiple = take_multiple(unit);
  const std::string word = lower_case(unit.substr(0, unit.find_first_of(" @")));
  const std::string_view origin = trimmed(unit.substr(word.size()));
  const auto is_origin = [lower = lower_case(origin)](std::string_view start) {
    return lower.starts_with(start);
  };
  if (!origin.empty() &&
      std::ranges::none_of(
          std::initializer_list<std::string_view>{"since", "after", "from", "ref", "@"},
          is_origin)) {
    return std::nullopt;
  }
  std::optional<double> seconds = seconds_in_word(word);
  if (!seconds && word.ends_with('s')) seconds = seconds_in_word(word.substr(0, word.size() - 1));
  return seconds ? std::optional(multiple * *seconds) : std::nullopt;
}

std::optional<double> seconds_in_numpy_type(std::string_view type) {
  static const Factors own{
      {"m", 60}, {"W", 7 * kSecondsInDay}, {"M", kGregorianYear / 12}, {"Y", kGregorianYear}};
  const std::size_t bracket = type.find('[');
  if (bracket == std::string_view::npos) return std::nullopt;
  std::string_view unit = type.substr(bracket + 1, type.find_first_of(",]") - bracket - 1);
  const double multiple = take_multiple(unit);
  const auto seconds = own.contains(unit) ? own.at(unit) : seconds_in_word(lower_case(unit));
  return seconds ? std::optional(multiple * *seconds) : std::nullopt;
}

}  // namespace noise2net::text
