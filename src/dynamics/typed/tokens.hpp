#pragma once

#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "noise2net/parallel/error.hpp"

namespace noise2net::dynamics::typed {

struct Token {
  enum class Kind { kName, kNumber, kSymbol, kEnd };

  Kind kind;
  std::string text;
  std::string_view origin;  ///< the file or option that it stands in
  int line;
  int column;  ///< in characters, from 1

  bool is(std::string_view symbol) const { return kind == Kind::kSymbol && text == symbol; }
  /// Returns the error for a mistake at this place.
  template <class... Args>
  Error mistake(fmt::format_string<Args...> format, Args&&... args) const {
    return bad_input(format, std::forward<Args>(args)...)
        .after(fmt::format("{}, line {}, column {}: ", origin, line, column));
  }
  /// Returns the empty token that follows this one.
  Token end() const;
};

/// Splits a text into names, numbers and symbols, without its comments. Any character that belongs
/// to no name or number is a symbol. `origin` must outlive the tokens.
std::vector<Token> tokens_of(std::string_view text, std::string_view origin);

/// Returns "did you mean 'NAME'?" if `word` is close to one of `names`, and else lists those.
std::string suggestion(std::string_view word, std::span<const std::string> names);

}  // namespace noise2net::dynamics::typed
