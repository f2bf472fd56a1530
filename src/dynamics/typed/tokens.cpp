#include "dynamics/typed/tokens.hpp"

#include <algorithm>
#include <array>

#include "noise2net/text/fields.hpp"

namespace noise2net::dynamics::typed {
namespace {

/// Gives the symbol for each of some spellings: those of two characters, those of other languages
/// and of pasted text, and those that mean nothing, such as the quotes of some INI files.
constexpr auto kSpellings = std::to_array<std::pair<std::string_view, std::string_view>>({
    {"<=", "<="},
    {">=", ">="},
    {"**", "^"},
    {":", "="},
    {"\u2264", "<="},
    {"\u2265", ">="},
    {"\u2212", "-"},
    {"\u2013", "-"},
    {"\u00d7", "*"},
    {"\u00b7", "*"},
    {"\u22c5", "*"},
    {" ", ""},
    {"\t", ""},
    {"\r", ""},
    {"\"", ""},
    {"\u00a0", ""},
    {"\u2009", ""},
    {"\ufeff", ""},
});

bool continues_character(char byte) {
  return (byte & 0xC0) == 0x80;
}

int characters_in(std::string_view text) {
  return static_cast<int>(text.size() - std::ranges::count_if(text, continues_character));
}

bool has_digit_at(std::string_view text, std::size_t at) {
  return at < text.size() && text[at] >= '0' && text[at] <= '9';
}

/// Returns the bytes of the Latin or Greek letter, the micro sign or the underscore at the start.
std::size_t letter_length(std::string_view text) {
  if (text.empty()) return 0;
  if (text[0] == '_' || ((text[0] | 0x20) >= 'a' && (text[0] | 0x20) <= 'z')) return 1;
  const std::string_view two = text.substr(0, 2);
  const bool is_greek = two >= "\u0391" && two <= "\u03f5" && continues_character(two.back());
  return is_greek || two == "\u00b5" ? 2 : 0;
}

std::size_t name_length(std::string_view text) {
  std::size_t length = letter_length(text);
  for (std::size_t more = length; more > 0; length += more) {
    more = has_digit_at(text, length) ? 1 : letter_length(text.substr(length));
  }
  return length;
}

std::size_t number_length(std::string_view text) {
  if (!has_digit_at(text, text[0] == '.' ? 1 : 0)) return 0;
  const auto after = [&](std::string_view characters, std::size_t at) {
    return std::min(text.find_first_not_of(characters, at), text.size());
  };
  const std::size_t length = after("0123456789.", 0);
  if (length + 1 >= text.size() || (text[length] | 0x20) != 'e') return length;
  const std::size_t exponent =
      length + (text[length + 1] == '-' || text[length + 1] == '+' ? 2 : 1);
  return has_digit_at(text, exponent) ? after("0123456789", exponent) : length;
}

/// Sets the token's kind and text, which is empty for a blank, and returns the bytes that it took.
std::size_t read_token(std::string_view text, Token& token) {
  for (const auto& [spelling, symbol] : kSpellings) {
    if (!text.starts_with(spelling)) continue;
    token.text = symbol;
    return spelling.size();
  }
  std::size_t length = std::max(name_length(text), number_length(text));
  if (length > 0) token.kind = letter_length(text) > 0 ? Token::Kind::kName : Token::Kind::kNumber;
  length = std::max<std::size_t>(length, 1);
  while (length < text.size() && continues_character(text[length])) ++length;
  token.text = text.substr(0, length);
  return length;
}

}  // namespace

Token Token::end() const {
  return {Kind::kEnd, "", origin, line, column + characters_in(text)};
}

std::vector<Token> tokens_of(std::string_view text, std::string_view origin) {
  std::vector<Token> tokens;
  for (int line = 1; !text.empty(); ++line) {
    std::string_view rest = text.substr(0, text.find_first_of("\n;#"));
    text.remove_prefix(std::min(text.find('\n'), text.size() - 1) + 1);
    for (int column = 1; !rest.empty();) {
      Token token{Token::Kind::kSymbol, "", origin, line, column};
      const std::size_t length = read_token(rest, token);
      if (!token.text.empty()) tokens.push_back(std::move(token));
      column += characters_in(rest.substr(0, length));
      rest.remove_prefix(length);
    }
  }
  return tokens;
}

std::string suggestion(std::string_view word, std::span<const std::string> names) {
  constexpr std::size_t kListed = 40;
  const auto same_letters = std::ranges::find_if(names, [&](const std::string& name) {
    return std::ranges::is_permutation(text::lower_case(name), text::lower_case(word));
  });
  // A name of one or two letters is close to every other.
  const auto closest = same_letters != names.end() ? *same_letters
                       : word.size() > 2           ? text::closest_word(word, names)
                                                   : std::nullopt;
  if (closest) return fmt::format("did you mean '{}'?", *closest);
  return names.empty() ? "there is none" : "choose from " + text::first_few(names, kListed);
}

}  // namespace noise2net::dynamics::typed
