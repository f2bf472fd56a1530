#pragma once

#include <string>
#include <string_view>

#include "noise2net/parallel/error.hpp"

/// Look-up in tables whose rows have a `name`: models, solvers, rules, formats.
namespace noise2net::text {

/// "first, second, third".
template <class Table>
std::string names_of(const Table& table) {
  std::string names;
  for (const auto& row : table) names.append(names.empty() ? "" : ", ").append(row.name);
  return names;
}

/// The row called `name`, or an `Error` that lists the choices for `option`.
template <class Table>
const auto& choose(const Table& table, std::string_view name, std::string_view option) {
  for (const auto& row : table) {
    if (row.name == name) return row;
  }
  throw bad_input("{} cannot be '{}'; choose from {}", option, name, names_of(table));
}

}  // namespace noise2net::text
