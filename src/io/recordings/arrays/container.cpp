#include "io/recordings/arrays/container.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cmath>

#include "io/recordings/rules/vocabulary.hpp"
#include "noise2net/text/fields.hpp"
#include "text/time_units.hpp"

namespace noise2net::io::recordings {

std::string_view cell_of(std::string_view name) {
  return name.ends_with('}') ? name.substr(0, name.rfind('{')) : name;
}

void Container::add_texts(const std::string& name, StoredTexts list) {
  StoredTexts& all = texts[std::string(cell_of(name))];
  all.count += list.count;
  for (auto& part : list.parts) all.parts.push_back(std::move(part));
  all.elements.resize(all.parts.size(), name);
}

void Container::add_unread(const StoredArray& array, std::string content) {
  unread.push_back({array.name, array.shape.empty() ? 0 : array.size(), std::move(content)});
}

std::string_view Container::parent_of(std::string_view name) const {
  const std::size_t end = name.rfind(separator);
  return end == std::string_view::npos ? "" : name.substr(0, end);
}

std::string_view Container::leaf_of(std::string_view name) const {
  return name.substr(name.rfind(separator) + 1);
}

std::string Container::member(std::string_view parent, std::string_view leaf) const {
  return parent.empty() ? std::string(leaf) : fmt::format("{}{}{}", parent, separator, leaf);
}

const StoredArray* Container::array(std::string_view name) const {
  const auto found = std::ranges::find(arrays, name, &StoredArray::name);
  return found == arrays.end() ? nullptr : &*found;
}

std::optional<double> Container::number(std::string_view name) const {
  const StoredArray* const found = array(name);
  if (found == nullptr || found->size() != 1) return std::nullopt;
  return found->values().front();
}

std::string Container::word(const std::string& name) const {
  const auto found = texts.find(name);
  return found == texts.end() || found->second.count != 1 ? "" : found->second.read().front();
}

std::vector<std::string> Container::words(const std::string& name) const {
  if (const auto found = texts.find(name); found != texts.end()) return found->second.read();
  const StoredArray* const numbers = array(name);
  if (numbers == nullptr || numbers->size() > Recording::kMaxColumns) return {};
  const std::vector<double> values = numbers->values();
  std::vector<std::string> list(values.size());
  std::ranges::transform(values, list.begin(), [](double x) {
    // A depth of 0.1 in single precision would otherwise get 17 digits.
    const auto single = static_cast<float>(std::abs(x) < 1e6 ? x : 0);
    return single == x ? fmt::format("{}", single) : fmt::format("{}", x);
  });
  return list;
}

bool Container::is_duration(const std::string& name) const {
  const auto found = axes.find(name);
  if (found == axes.end() || found->second != std::vector{name}) return false;
  const std::string units = word(member(name, "units"));
  return units.find(' ') == std::string::npos && text::seconds_in_unit(units);
}

std::set<std::string> Container::auxiliaries() const {
  std::set<std::string> names;
  for (const auto& [name, list] : texts) {
    const std::string_view leaf = leaf_of(name);
    if (leaf == "flag_meanings") names.emplace(parent_of(name));
    if (leaf != "bounds" && leaf != "coordinates" && leaf != "ancillary_variables") continue;
    for (const std::string& other : text::split_fields(word(name), text::kWhitespace)) {
      names.insert(member(parent_of(parent_of(name)), other));
    }
  }
  return names;
}

bool Container::is_time(const std::string& name) const {
  return meaning_of(leaf_of(cell_of(name))) == Meaning::kTime || is_duration(name) ||
         word(member(name, "axis")) == "T" || word(member(name, "standard_name")) == "time" ||
         text::lower_case(word(member(name, "units"))).find(" since ") != std::string::npos;
}

}  // namespace noise2net::io::recordings
