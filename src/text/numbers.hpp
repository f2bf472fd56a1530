#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

/// Numbers as spreadsheets and Fortran spell them.
namespace noise2net::text {

struct SpelledNumber {
  double value;
  char mark = 0;  ///< the decimal mark, '.' or ',', that the spelling has or implies; else 0
  bool may_be_grouped = false;  ///< its one mark could also set off thousands, as in 1,234
  bool is_plain = true;         ///< `parse_number` reads it too

  /// Tells whether the value is in doubt, in a table whose other numbers have `usual_mark`.
  bool is_unclear(char usual_mark) const {
    return may_be_grouped && mark != (usual_mark == 0 ? '.' : usual_mark);
  }
};

/// Reads a number with either decimal mark, grouped digits, a Fortran exponent, or a sign for per
/// cent, degrees or a currency. The sign is dropped, so 5% is 5.
std::optional<SpelledNumber> read_number(std::string_view cell);

/// Returns the decimal mark of the numbers in these columns, or 0 if none has one. Throws an
/// `Error` that begins with `source` if a mark could also group digits. With `commas_may_group`,
/// that holds for any table whose commas all have three digits after them.
char decimal_mark_in(const std::string& source, std::span<const std::vector<std::string>> columns,
                     bool commas_may_group);

/// Tells whether a cell that `read_number` refuses was probably meant as a number all the same.
bool resembles_number(std::string_view cell);
/// Tells whether the cell is several numbers without a separator, as in 1.5E+00-2.5E+00.
bool runs_together(std::string_view cell);
/// Quotes a cell that resembles a number, and says what is wrong with it and how to mend that.
std::string why_unread(std::string_view cell);

}  // namespace noise2net::text
