#include "graph/formats/formats.hpp"
#include "noise2net/graph/network_file.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::graph::formats {
namespace {

/// Returns the %%MatrixMarket line in lower case, or an empty string if the file has none.
std::string banner_of(const Document& file) {
  const std::string start = text::lower_case(std::string_view(file.text).substr(0, 1 << 16));
  const std::size_t at = start.find("%matrixmarket");
  return at == std::string::npos ? "" : start.substr(at, start.find('\n', at) - at);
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

/// Tells whether the first row gives sizes. It needs two of three signs: a square, room for all
/// entries, and their right number. Without a banner, the square must be one of them.
bool has_size_line(const Table& table, bool has_banner) {
  const Row& first = table.rows.front();
  const auto entries = std::span(table.rows).subspan(1);
  if (first.fields.size() != 3 || !text::parse_integer(first.fields[2])) return false;
  const auto fits = [&](const Row& row) {
    return number_in(table, row, 0) <= number_in(table, first, 0) &&
           number_in(table, row, 1) <= number_in(table, first, 1);
  };
  const int signs = (first.fields[0] == first.fields[1] ? 1 : 0) +
                    (std::ranges::all_of(entries, fits) ? 1 : 0) +
                    (text::parse_integer(first.fields[2]) == std::ssize(entries) ? 1 : 0);
  return signs >= 2 && (has_banner || first.fields[0] == first.fields[1]);
}

/// Inserts the size line that the table lacks, and returns the number of the first node, 0 or 1.
int add_size_line(Table& table) {
  std::int64_t least = 1;
  std::int64_t most = 1;
  for (const Row& row : table.rows) {
    for (const std::size_t column : {0, 1}) {
      const std::int64_t index = integer_in(table, row, column, 0, kMaxNodes);
      least = std::min(least, index);
      most = std::max(most, index);
    }
  }
  const std::string nodes = std::to_string(most - least + 1);
  table.rows.insert(table.rows.begin(), {0, {nodes, nodes, std::to_string(table.rows.size())}});
  return static_cast<int>(least);
}

void add_opposite_links(Listing& listing) {
  const std::vector<Link> listed = listing.links;
  for (const Link& link : listed) listing.links.push_back({link.target, link.source, -link.weight});
  listing.directed = true;
}

}  // namespace

Listing read_matrix_market(const Document& file) {
  const std::string& path = file.path;
  const std::string banner = banner_of(file);
  const auto says = [&](std::string_view word) { return banner.find(word) != std::string::npos; };
  if (says("complex") || says("hermitian")) {
    throw bad_input("{}, line 1: a network needs a real matrix, general or symmetric", path);
  }
  Table table = read_table(file);
  const bool is_skew = says("skew");  // it lists the entries below the diagonal
  const bool dense = says("array");
  const bool lacks_sizes = !dense && !has_size_line(table, !banner.empty());
  const int base = lacks_sizes ? add_size_line(table) : 1;
  const bool has_weights = banner.empty() ? table.rows.back().fields.size() > 2 : !says("pattern");
  const Row& sizes = table.rows.front();
  const std::int64_t nodes = integer_in(table, sizes, 0, 1, kMaxNodes);
  if (integer_in(table, sizes, 1, 1, kMaxNodes) != nodes) {
    throw bad_input("{}, line {}: an adjacency matrix must be square", path, sizes.line);
  }
  Listing listing{
      numbered_names(static_cast<int>(nodes), base), {}, !says("symmetric"), has_weights, {}};
  if (lacks_sizes) {
    listing.notes.add({NoteKind::kFileLayout,
                       "it has no size line, so the highest number is taken as the last node"});
  }
  const std::int64_t all_entries =
      listing.directed ? nodes * nodes : nodes * (nodes + (is_skew ? -1 : 1)) / 2;
  const std::int64_t entries = dense ? all_entries : integer_in(table, sizes, 2, 0, INT64_MAX);
  if (entries != std::ssize(table.rows) - 1) {
    throw bad_input("{}, line {}: announces {} entries, but the file has {}; is it cut short?",
                    path, sizes.line, entries, table.rows.size() - 1);
  }
  const auto top_of = [&](int column) { return listing.directed ? 0 : column + (is_skew ? 1 : 0); };
  Link next{top_of(0), 0};  // a dense file goes down each column in turn
  for (const Row& row : std::span(table.rows).subspan(1)) {
    if (dense) {
      listing.links.push_back({next.source, next.target, number_in(table, row, 0)});
      if (++next.source == nodes) next = {top_of(next.target + 1), next.target + 1};
    } else {
      listing.links.push_back(
          {static_cast<int>(integer_in(table, row, 0, base, base + nodes - 1) - base),
           static_cast<int>(integer_in(table, row, 1, base, base + nodes - 1) - base),
           listing.has_weights ? number_in(table, row, 2) : 1});
    }
  }
  if (is_skew) add_opposite_links(listing);
  return listing;
}

}  // namespace noise2net::graph::formats
