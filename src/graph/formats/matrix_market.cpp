#include "graph/formats/formats.hpp"
#include "noise2net/graph/network_file.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "noise2net/text/line_reader.hpp"

namespace noise2net::graph::formats {
namespace {

std::string banner_of(const std::string& path) {
  text::LineReader reader(path);
  while (const auto line = reader.next()) {
    std::string banner = text::lower_case(text::trimmed(*line));
    if (banner.find("%matrixmarket") <= 1) return banner;
    if (!banner.empty() && !banner.starts_with('%') && !banner.starts_with('#')) break;
  }
  throw bad_input("{} does not begin with %%MatrixMarket; name its `network-format`", path);
}

std::int64_t integer_in(const Table& table, const Row& row, std::size_t column, std::int64_t least,
                        std::int64_t most) {
  const double value = number_in(table, row, column);
  const auto integer = text::parse_integer(row.fields[column]);
  if (!integer || *integer < least || *integer > most) {
    throw bad_input("{}, line {}: {} should be a whole number from {} to {}", table.path, row.line,
                    value, least, most);
  }
  return *integer;
}

}  // namespace

Listing read_matrix_market(const std::string& path) {
  const std::string banner = banner_of(path);
  const auto says = [&](std::string_view word) { return banner.find(word) != std::string::npos; };
  if (says("complex") || says("skew") || says("hermitian")) {
    throw bad_input("{}, line 1: a network needs a real matrix, general or symmetric", path);
  }
  const Table table = read_table(path);
  const Row& sizes = table.rows.front();
  const std::int64_t nodes = integer_in(table, sizes, 0, 1, kMaxNodes);
  if (integer_in(table, sizes, 1, 1, kMaxNodes) != nodes) {
    throw bad_input("{}, line {}: an adjacency matrix must be square", path, sizes.line);
  }
  Listing listing{
      numbered_names(static_cast<int>(nodes), 1), {}, !says("symmetric"), !says("pattern"), {}};
  const bool dense = says("array");
  const std::int64_t all_entries = listing.directed ? nodes * nodes : nodes * (nodes + 1) / 2;
  const std::int64_t entries = dense ? all_entries : integer_in(table, sizes, 2, 0, INT64_MAX);
  if (entries != std::ssize(table.rows) - 1) {
    throw bad_input("{}, line {}: announces {} entries, but the file has {}; is it cut short?",
                    path, sizes.line, entries, table.rows.size() - 1);
  }
  Link next{0, 0};  // a dense file goes down each column in turn
  for (const Row& row : std::span(table.rows).subspan(1)) {
    if (dense) {
      listing.links.push_back({next.source, next.target, number_in(table, row, 0)});
      if (++next.source == nodes) next = {listing.directed ? 0 : next.target + 1, next.target + 1};
    } else {
      listing.links.push_back({static_cast<int>(integer_in(table, row, 0, 1, nodes) - 1),
                               static_cast<int>(integer_in(table, row, 1, 1, nodes) - 1),
                               listing.has_weights ? number_in(table, row, 2) : 1});
    }
  }
  return listing;
}

}  // namespace noise2net::graph::formats
