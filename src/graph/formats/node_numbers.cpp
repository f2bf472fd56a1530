#include "graph/formats/formats.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::graph::formats {
namespace {

/// Puts the nodes in the order of their names, if those are exactly 0 to N - 1, or 1 to N.
void order_by_id(Listing& listing, bool may_respell) {
  std::vector<std::int64_t> ids;
  for (const std::string& name : listing.names) {
    const auto id = text::parse_integer(name);
    if (!id || (!may_respell && std::to_string(*id) != name)) return;
    ids.push_back(*id);
  }
  const auto [least, most] = std::ranges::minmax(ids);
  if (least < 0 || least > 1 || most - least + 1 != std::ssize(ids)) return;
  listing.names = numbered_names(static_cast<int>(ids.size()), static_cast<int>(least));
  for (Link& link : listing.links) {
    link.source = static_cast<int>(ids[link.source] - least);
    link.target = static_cast<int>(ids[link.target] - least);
  }
}

/// In a list that was typed, "Anna" and "anna" are more often a typing error than two nodes.
void note_names_that_differ_in_case(Listing& listing) {
  std::unordered_map<std::string, std::string> first_spelling;
  for (const std::string& name : listing.names) {
    const auto [entry, is_new] = first_spelling.emplace(text::lower_case(name), name);
    if (is_new) continue;
    listing.notes.add(
        {NoteKind::kFileLayout, "took '{}' and '{}' to be two nodes", entry->second, name});
    return;
  }
}

/// Among numbered nodes, a word more often comes from a row of units or of totals.
void note_words_among_numbers(Listing& listing) {
  constexpr std::size_t kFew = 2;
  std::vector<std::string> words = listing.names;
  std::erase_if(words,
                [](const std::string& name) { return text::parse_number(name).has_value(); });
  if (words.empty() || words.size() > kFew || listing.names.size() <= 3 * kFew) return;
  listing.notes.add({NoteKind::kFileLayout, "took {} as a node, although the others are numbers",
                     text::first_few(words)});
}

/// NumPy writes node 3 as 3.000e+00, and pandas as 3.0.
std::string plain_name(std::string_view field) {
  const bool as_float =
      field.ends_with(".0") || text::lower_case(field).find("e+") != std::string::npos;
  const auto id = as_float ? text::parse_integer(field) : std::nullopt;
  return id ? std::to_string(*id) : std::string(field);
}

}  // namespace

int NodeNumbers::of(const Table& table, const Row& row, std::string_view name) {
  if (name.empty()) {
    throw bad_input("{}, line {}: a link needs two nodes, but a column is empty", table.path,
                    row.line);
  }
  const auto [entry, is_new] = numbers_.emplace(table.is_own ? std::string(name) : plain_name(name),
                                                static_cast<int>(numbers_.size()));
  if (is_new) listing_->names.push_back(entry->first);
  return entry->second;
}

void NodeNumbers::finish(const Table& table) {
  order_by_id(*listing_, !table.is_own);
  note_names_that_differ_in_case(*listing_);
  note_words_among_numbers(*listing_);
}

}  // namespace noise2net::graph::formats
