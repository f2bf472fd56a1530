#include "study/options/assignment.hpp"

#include <algorithm>

#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::study {

std::vector<Assignment> parse_assignments(std::string_view text) {
  std::vector<std::string> items = text::split_fields(text, ';');
  if (items.empty()) items.emplace_back();
  std::vector<Assignment> assignments;
  for (const std::string_view item : items) {
    const std::size_t sign = std::min(item.find('='), item.size());
    const std::string_view name = text::trimmed(item.substr(0, sign));
    const std::string_view value = text::trimmed(item.substr(std::min(sign + 1, item.size())));
    if (name.empty() || value.empty()) {
      throw bad_option("`set` needs NAME=VALUE, such as a=0.7, not '{}'", item);
    }
    if (value.find('=') != std::string_view::npos) {
      throw bad_option("`set` takes one name at a time, not '{}'; repeat it for each", item);
    }
    assignments.push_back({std::string(name), std::string(value)});
  }
  return assignments;
}

std::vector<std::string> items_of(std::string_view value) {
  std::vector<std::string> items(1);
  int depth = 0;
  for (const char letter : value) {
    if (letter == '(') ++depth;
    if (letter == ')') --depth;
    if (letter == ',' && depth == 0) {
      items.emplace_back();
    } else {
      items.back() += letter;
    }
  }
  for (std::string& item : items) item = std::string(text::trimmed(item));
  return items;
}

}  // namespace noise2net::study
