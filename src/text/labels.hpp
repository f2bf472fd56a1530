#pragma once

#include <span>
#include <string>
#include <vector>

/// Interprets the labels of a table's rows and columns.
namespace noise2net::text {

/// Puts blanks for control characters and the like, most of which XML has no way to write.
std::string printable(std::string name);

/// Returns 3 for X3, as R calls that column, and for 3.0, as pandas does beside a missing value.
std::string plain_label(const std::string& name);

/// Returns the index of each of `wanted` in `names`, or -1. Equal names are taken in order. Names
/// match even if a file has turned control characters into blanks, or dropped blanks at the ends,
/// and 3 matches 3.0 and X3.
std::vector<int> places_of(std::span<const std::string> wanted, std::span<const std::string> names);

/// Tells whether the lists have the same names in the same order, but in another spelling: cut
/// short, or changed as R changes a column's name.
bool are_respelt(std::span<const std::string> names, std::span<const std::string> others);

/// Tells whether a label is one that programs give to a row or a column of sums.
bool names_a_total(std::string_view label);

}  // namespace noise2net::text
