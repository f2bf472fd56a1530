#include "noise2net/parallel/error.hpp"

#include <algorithm>

namespace noise2net {
namespace {

std::string (*spell_option)(std::string_view, std::string_view) = [](auto name, auto value) {
  return fmt::format("`{}{}{}`", name, value.empty() ? "" : " ", value);
};

}  // namespace

void spell_options_with(std::string (*spelling)(std::string_view, std::string_view)) {
  spell_option = spelling;
}

Error ErrorMaker::make(fmt::string_view format, fmt::format_args arguments) const {
  constexpr char kMark = '\0';  // stands for the format's backquotes, as no argument holds it
  std::string marked(format.data(), format.size());
  const bool names_options = std::ranges::count(marked, '`') >= 2;
  if (names_options) std::ranges::replace(marked, '`', kMark);
  std::string message = fmt::vformat(marked, arguments);
  std::string first;
  for (std::size_t begin = 0;
       names_options && (begin = message.find(kMark, begin)) != std::string::npos;) {
    const std::size_t end = std::min(message.find(kMark, begin + 1), message.size());
    const std::string mention = message.substr(begin + 1, end - begin - 1);
    const std::string name = mention.substr(0, mention.find(' '));
    const std::size_t value = std::min(name.size() + 1, mention.size());
    message.replace(begin, end + 1 - begin, spell_option(name, mention.substr(value)));
    if (first.empty()) first = name;
  }
  return {status, message, kind, first};
}

}  // namespace noise2net
