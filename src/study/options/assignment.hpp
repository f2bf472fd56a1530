#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "noise2net/study/options.hpp"

/// The values of `set`, the one option that may be given many times: once for each name.
namespace noise2net::study {

struct Assignment {
  std::string name;
  std::string value;
};

inline bool takes_assignments(const Option& option) {
  return option.name == "set";
}

/// Parses "a=0.7; eps=0.01,0.02". An item without a name or a value gives an `Error`.
std::vector<Assignment> parse_assignments(std::string_view text);

/// Splits a value at the commas that are outside parentheses.
std::vector<std::string> items_of(std::string_view value);

}  // namespace noise2net::study
