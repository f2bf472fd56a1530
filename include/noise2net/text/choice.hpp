#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "noise2net/parallel/error.hpp"

/// Look-up in tables whose rows have a `name`: models, solvers, rules, formats.
namespace noise2net::text {

template <class T>
struct Named {
  std::string_view name;
  T value;
};

/// Lists the names as "first, second, third".
template <class Table>
std::string names_of(const Table& table) {
  std::string names;
  for (const auto& row : table) names.append(names.empty() ? "" : ", ").append(row.name);
  return names;
}

template <class Table>
std::vector<std::string_view> names_in(const Table& table) {
  std::vector<std::string_view> names;
  names.reserve(std::size(table));
  for (const auto& row : table) names.push_back(row.name);
  return names;
}

/// Returns the row called `name`, or throws an `Error` that lists the choices for `what`.
template <class Table>
const auto& choose(const Table& table, std::string_view name, std::string_view what,
                   std::string_view option = "") {
  for (const auto& row : table) {
    if (row.name == name) return row;
  }
  throw Error(ExitStatus::kBadInput,
              fmt::format("{} cannot be '{}'; choose from {}", what, name, names_of(table)),
              ErrorKind::kOption, std::string(option));
}

/// Like `choose`, for the value of an option such as "solver".
template <class Table>
const auto& chosen(const Table& table, std::string_view name, std::string_view option) {
  return choose(table, name, worded("`{}`", option), option);
}

}  // namespace noise2net::text
