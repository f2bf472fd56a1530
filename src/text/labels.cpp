#include "text/labels.hpp"

#include <algorithm>
#include <boost/algorithm/string/replace.hpp>
#include <map>

#include "noise2net/text/fields.hpp"

namespace noise2net::text {
namespace {

/// Returns the words of a name, without a leading apostrophe, which may only guard a formula.
std::string as_files_keep(const std::string& name) {
  std::string kept;
  for (const char letter : printable(name)) {
    const bool is_first = kept.empty();
    if (letter == ' ' ? !is_first && kept.back() != ' ' : !is_first || letter != '\'') {
      kept += letter;
    }
  }
  return std::string(trimmed(kept));
}

/// Returns the ASCII letters and digits, without the X that R puts before a digit.
std::string skeleton_of(const std::string& name) {
  std::string letters = lower_case(name);
  std::erase_if(letters, [](char c) { return (c < 'a' || c > 'z') && (c < '0' || c > '9'); });
  return name.starts_with('X') ? letters.substr(1) : letters;
}

}  // namespace

std::string printable(std::string name) {
  for (const char* const no_character : {"\uFFFE", "\uFFFF"}) {
    boost::replace_all(name, no_character, " ");
  }
  std::ranges::replace_if(
      name, [](unsigned char byte) { return byte < ' '; }, ' ');
  return name;
}

std::string plain_label(const std::string& name) {
  const auto number = parse_integer(name.substr(name.starts_with('X') ? 1 : 0));
  return number ? std::to_string(*number) : name;
}

std::vector<int> places_of(std::span<const std::string> wanted,
                           std::span<const std::string> names) {
  std::vector<int> places(wanted.size(), -1);
  std::vector<bool> is_taken(names.size());
  const auto as_it_is = [](const std::string& name) { return name; };
  for (const auto key : {+as_it_is, as_files_keep, plain_label}) {
    std::multimap<std::string, int> place_of;
    for (int i = 0; i < std::ssize(names); ++i) {
      if (!is_taken[i]) place_of.emplace(key(names[i]), i);
    }
    for (std::size_t i = 0; i < wanted.size(); ++i) {
      if (places[i] >= 0) continue;
      const auto [entry, end] = place_of.equal_range(key(wanted[i]));
      if (entry == end) continue;
      is_taken[places[i] = entry->second] = true;
      place_of.erase(entry);
    }
  }
  return places;
}

bool are_respelt(std::span<const std::string> names, std::span<const std::string> others) {
  if (names.size() != others.size()) return false;
  const std::vector<int> places = places_of(names, others);
  for (int i = 0; i < std::ssize(names); ++i) {
    const std::string one = skeleton_of(names[i]);
    const std::string other = skeleton_of(others[i]);
    const bool is_alike = one.starts_with(other) || other.starts_with(one);
    if (places[i] < 0 ? !is_alike : places[i] != i) return false;
  }
  return true;
}

bool names_a_total(std::string_view label) {
  const std::string word = lower_case(label);
  return word == "total" || word == "grand total" || word == "sum" || word == "all";
}

}  // namespace noise2net::text
