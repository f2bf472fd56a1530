#pragma once

#include <pybind11/pybind11.h>

#include <string>
#include <string_view>

/// The option table, as Python sees it.
namespace noise2net::python {

/// Spells an option with its value, if any, as one would write it in a call.
std::string as_keyword(std::string_view name, std::string_view value);

/// Returns a dict for each option that the command takes, with the fields of `keywords.Keyword`.
pybind11::list describe_options(const std::string& command);

}  // namespace noise2net::python
