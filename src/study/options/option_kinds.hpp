#pragma once

#include <algorithm>
#include <cmath>
#include <limits>

#include "noise2net/parallel/error.hpp"
#include "noise2net/study/options.hpp"
#include "noise2net/text/fields.hpp"
#include "study/options/assignment.hpp"

/// Makes rows of the option table. Each `member` maps `Options` to one of its members.
namespace noise2net::study::option_kinds {

/// The members of an `Option` that do not depend on its type.
struct Label {
  std::string_view name;
  std::string_view argument;
  Topic topic;
  std::string_view help;
  Reader reader = topic == Topic::kRecording ? Reader::kEstimate : Reader::kCommand;
  bool changes_sums =
      topic == Topic::kRecording || std::ranges::count(kSimulationTopics, topic) > 0;
};
inline constexpr bool kChangesSums = true;

/// The default limits are far beyond any use, yet products of a few options stay finite.
struct Limits {
  double least = -1e30;
  double most = 1e30;
};
inline constexpr Limits kPositive{1e-30};
inline constexpr Limits kNotNegative{0};

template <class T>
std::optional<io::Value> value_of(const T& value) {
  if constexpr (std::is_integral_v<T>) {
    return static_cast<std::int64_t>(value);
  } else {
    return value;
  }
}

inline std::optional<io::Value> value_of(Shard shard) {
  return fmt::format("{}/{}", shard.index, shard.count);
}

template <class T>
std::optional<io::Value> value_of(const std::optional<T>& value) {
  return value ? value_of(*value) : std::nullopt;
}

template <class Member, class Parse>
Option make(const Label& label, Member member, Parse parse) {
  using Parsed = decltype(parse(""));
  const Type number = std::is_integral_v<Parsed> ? Type::kWhole : Type::kReal;
  const Type type = std::is_arithmetic_v<Parsed> ? number : Type::kText;
  const auto set = [=](Options& options, std::string_view text) { member(options) = parse(text); };
  const auto get = [=](Options options) { return value_of(member(options)); };
  const auto [name, argument, topic, help, reader, changes_sums] = label;
  return {name, argument, topic, help, type, set, get, reader, changes_sums};
}

inline double parse_real(std::string_view name, std::string_view text, Limits limits) {
  const auto value = text::parse_number(text);
  if (!value || !std::isfinite(*value)) {
    const bool comma = text.find(',') != std::string_view::npos;
    throw bad_option("`{}` needs a number, not '{}'{}", name, text,
                     comma ? "; write decimals with a point, and give lists to sweep" : "");
  }
  if (*value <= 0 && limits.least > 0) {
    throw bad_option("`{}` must be positive, not {}", name, text);
  }
  const double bound = std::clamp(*value, limits.least, limits.most);
  if (*value == bound) return *value;
  throw bad_option("`{}` must be at {} {:g}, not {}", name, *value < bound ? "least" : "most",
                   bound, text);
}

template <class Member>
Option real(const Label& label, Member member, Limits limits = {}) {
  return make(label, member,
              [=](std::string_view text) { return parse_real(label.name, text, limits); });
}

template <class Integer, class Member>
Option whole(const Label& label, Member member, Integer least, Integer most) {
  return make(label, member, [=](std::string_view text) {
    const auto value = text::parse_integer(text);
    if (!value || *value < least || *value > most) {
      throw bad_option("`{}` needs a whole number from {} to {}, not '{}'", label.name, least, most,
                       text);
    }
    return static_cast<Integer>(*value);
  });
}

/// Lets a whole number be "auto" instead. `is_auto` and `set_auto` read and write that choice.
template <class IsAuto, class SetAuto>
Option or_auto(Option option, IsAuto is_auto, SetAuto set_auto) {
  option.set = [=, set = option.set](Options& options, std::string_view text) {
    const bool automatic = text::lower_case(text) == "auto";
    set_auto(options, automatic);
    try {
      if (!automatic) set(options, text);
    } catch (const Error& error) {
      throw Error(error.status(), fmt::format("{}; it may also be auto", error.what()),
                  error.kind(), error.option());
    }
  };
  option.get = [=, get = option.get](const Options& options) {
    return is_auto(options) ? "auto" : get(options);
  };
  return option;
}

template <class Member>
Option word(const Label& label, Member member, decltype(Option::choices) choices = nullptr) {
  Option option = make(label, member, [=](std::string_view text) {
    if (text.empty()) throw bad_option("`{}` is empty; give a value or leave it out", label.name);
    return std::string(text);
  });
  option.choices = choices;
  return option;
}

template <class Member>
Option flag(const Label& label, Member member) {
  return make(label, member, [=](std::string_view text) {
    const std::string word = text::lower_case(text);
    if (word == "true" || word == "yes" || word == "on" || word == "1") return true;
    if (word == "false" || word == "no" || word == "off" || word == "0") return false;
    throw bad_option("`{}` is either true or false, not '{}'", label.name, text);
  });
}

/// Makes an option whose values NAME=VALUE add up in a map. Semicolons separate several.
template <class Member>
Option assignments(const Label& label, Member member) {
  const auto set = [=](Options& options, std::string_view list) {
    for (const auto& [name, value] : parse_assignments(list)) {
      if (items_of(value).size() > 1) {
        throw bad_option(
            "`{}` needs one value for {}, not '{}'; write decimals with a point, and give lists to "
            "sweep",
            label.name, name, value);
      }
      const std::optional<double> number = text::parse_number(value);
      member(options)[name] = number ? to_text(*number) : value;
    }
  };
  const auto get = [=](Options options) -> std::optional<io::Value> {
    std::string list;
    for (const auto& [name, value] : member(options)) {
      list += fmt::format("{}{}={}", list.empty() ? "" : "; ", name, value);
    }
    return list.empty() ? std::nullopt : std::optional<io::Value>(list);
  };
  const auto [name, argument, topic, help, reader, changes_sums] = label;
  return {name, argument, topic, help, Type::kText, set, get, reader, changes_sums};
}

inline Shard parse_shard(std::string_view text) {
  constexpr int kMaxShards = 1'000'000;
  const std::size_t slash = text.find('/');
  const auto index = text::parse_integer(text.substr(0, slash));
  const auto count = text::parse_integer(text.substr(slash + 1));
  if (!index || !count || *index < 0 || *index >= *count || *count > kMaxShards) {
    throw bad_option("`shard` needs I/N with I from 0 to N - 1, such as 0/4, not '{}'", text);
  }
  return {static_cast<int>(*index), static_cast<int>(*count)};
}

}  // namespace noise2net::study::option_kinds
