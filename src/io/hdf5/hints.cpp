#include "noise2net/io/hints.hpp"

#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "parallel/info.hpp"

namespace noise2net::io {

Hints parse_hints(std::string_view text) {
  Hints hints;
  for (const std::string& field : text::split_fields(text, ',')) {
    const std::size_t equals = field.find('=');
    hints.emplace_back(text::trimmed(field.substr(0, equals)),
                       text::trimmed(field.substr(equals + 1)));
    if (equals == std::string::npos || !parallel::Info::accepts(hints.back())) {
      throw bad_option("`io-hints` needs KEY=VALUE,... such as striping_factor=16, not '{:.60}'",
                       field);
    }
  }
  return hints;
}

}  // namespace noise2net::io
