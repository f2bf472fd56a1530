#pragma once

#include <algorithm>
#include <cstdint>
#include <map>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "noise2net/graph/graph.hpp"
#include "noise2net/parallel/note.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::graph::formats {

/// A network as its file lists it, including duplicate links and self-loops.
struct Listing {
  std::vector<std::string> names;
  std::vector<Link> links;
  bool directed = true;  ///< false if the file says that its links have no direction
  bool has_weights = false;
  Notes notes;
};

/// Adds undirected links. If the listing has directed ones, each is added in both directions.
void add_undirected(Listing& listing, std::span<const Link> links);

/// The contents of a text file, which is read only once as it may be a pipe.
struct Document {
  std::string path;
  std::string text;  ///< in UTF-8, with a line feed after each line
};

/// A line of a text file that is neither blank nor a comment.
struct Row {
  std::int64_t line;
  std::vector<std::string> fields;  ///< without the empty ones at the end
  bool may_be_comment = false;      ///< it starts with a word such as #physics

  /// Returns an empty field for a column past the row's end.
  std::string_view field(std::size_t column) const {
    return column < fields.size() ? fields[column] : std::string_view();
  }
};

struct Table {
  std::string path;
  std::vector<Row> rows;  ///< at least one
  bool decimal_comma;
  bool first_is_quoted = false;  ///< the last row starts with a quoted integer, like R's row names
  Notes notes{};
  bool is_own = false;  ///< `write_network` wrote it, so every name is meant as it stands
};

/// Throws an `Error` that says how to convert the file, if it is in a dialect that is not read.
void refuse_other_dialects(const Document& file);

Table read_table(const Document& file);
/// Returns the finite number in a field, or throws an `Error` that names the line.
double number_in(const Table& table, const Row& row, std::size_t column);
bool is_number(const Table& table, std::string_view field);

/// Puts zeros into a labelled matrix that has empty cells in their place, as pivot tables do.
void fill_empty_cells(Table& table);
bool looks_like_matrix(const Table& table);
Listing parse_matrix(const Table& table);

/// Says which rows and columns of an edge list hold the links.
struct Columns {
  std::size_t first_row = 0;
  std::size_t source = 0;
  std::size_t target = 1;
  std::optional<std::size_t> weight{};
  bool named = false;                 ///< a header names the columns
  std::optional<std::size_t> type{};  ///< Gephi's column of Directed or Undirected
  bool titles_form_pair = false;      ///< the header has no known words, but titles like V1 and V2
};

std::optional<Columns> columns_by_header(const Table& table);
/// Without a header, `numbered` says whether the first column numbers the links. Unset, it guesses.
Columns find_columns(const Table& table, std::optional<bool> numbered);
Listing parse_edge_list(const Table& table, const Columns& columns);

/// Tells whether `text_of` the items, of which there must be one, runs 0, 1, 2, ... or 1, 2, 3, ...
template <class Items, class TextOf = std::identity>
bool counts_up(const Items& items, TextOf text_of = {}) {
  std::int64_t next = text::parse_integer(text_of(items.front())) == 0 ? 0 : 1;
  return std::ranges::all_of(
      items, [&](const auto& item) { return text::parse_integer(text_of(item)) == next++; });
}

bool looks_like_adjacency_list(const Table& table);
Listing parse_adjacency_list(const Table& table);
bool looks_like_sif(const Table& table);
Listing parse_sif(const Table& table);

Listing read_stored_matrix(const std::string& path);

/// Numbers the nodes of a listing as their names appear.
class NodeNumbers {
 public:
  explicit NodeNumbers(Listing& listing) : listing_(&listing) {}

  int of(const Table& table, const Row& row, std::string_view name);
  /// Call this once all links are listed. It may renumber the nodes, and notes suspicious names.
  void finish(const Table& table);

 private:
  Listing* listing_;
  std::unordered_map<std::string, int> numbers_;
};

// A *mixed* network has both arcs, which are directed links, and edges, which are not. igraph
// gives all links of a file the same kind, so such files are rewritten for it.

struct PajekParts {
  std::string arcs;                            ///< a file with only the arcs, and no attributes
  std::string edges;                           ///< the same with the edges
  std::map<std::int64_t, std::string> labels;  ///< by the vertex's number
};

PajekParts split_pajek(const Document& file);

/// Replaces the nodes' ids by the labels that yEd draws, if those tell the nodes apart.
void take_yed_labels(const Document& file, Listing& listing);

/// Rewrites GraphML with links of one kind. Returns nothing if no link states its own kind.
std::optional<std::string> unmixed_graphml(const std::string& path, const std::string& content,
                                           bool directed_by_default);

}  // namespace noise2net::graph::formats
