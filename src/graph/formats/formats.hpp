#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <unordered_map>
#include <vector>

#include "noise2net/graph/graph.hpp"
#include "noise2net/parallel/note.hpp"

namespace noise2net::graph::formats {

/// A network as its file lists it, duplicates and all.
struct Listing {
  std::vector<std::string> names;
  std::vector<Link> links;
  bool directed = true;  ///< false if the file says that its links have no direction
  bool has_weights = false;
  Notes notes;
};

/// Adds links without a direction. Among directed ones, each becomes two arcs.
void add_undirected(Listing& listing, std::span<const Link> links);

/// A text file, which is read only once as it may be a pipe.
struct Document {
  std::string path;
  std::string text;  ///< in UTF-8, with a line feed after each line
};

/// A line of a text file that is neither blank nor a comment.
struct Row {
  std::int64_t line;
  std::vector<std::string> fields;  ///< without the empty ones at the end
};

struct Table {
  std::string path;
  std::vector<Row> rows;  ///< at least one
  bool decimal_comma;
  bool first_is_quoted = false;  ///< and a number, in the last row: how R writes the rows' names
  Notes notes{};
};

Table read_table(const Document& file);
/// The finite number in a field, or an `Error` that names the line.
double number_in(const Table& table, const Row& row, std::size_t column);
bool is_number(const Table& table, const std::string& field);

bool looks_like_matrix(const Table& table);
Listing parse_matrix(const Table& table);

/// Where the links of an edge list are.
struct Columns {
  std::size_t first_row = 0;
  std::size_t source = 0;
  std::size_t target = 1;
  std::optional<std::size_t> weight{};
  bool named = false;                 ///< a header says which is which
  std::optional<std::size_t> type{};  ///< Gephi's, which holds Directed or Undirected
  bool by_pair = false;  ///< the header has no known words, but two titles such as V1 and V2
};

std::optional<Columns> columns_by_header(const Table& table);
/// `numbered` says whether a first column without a known title numbers the links, if that is
/// known.
Columns find_columns(const Table& table, std::optional<bool> numbered);
/// Whether the first column runs 0, 1, 2, ... or 1, 2, 3, ...
bool counts_rows(std::span<const Row> rows);
Listing parse_edge_list(const Table& table, const Columns& columns);

bool looks_like_adjacency_list(const Table& table);
Listing parse_adjacency_list(const Table& table);
bool looks_like_sif(const Table& table);
Listing parse_sif(const Table& table);

Listing read_stored_matrix(const std::string& path);

/// Numbers the nodes of a listing as their names appear.
class NodeNumbers {
 public:
  explicit NodeNumbers(Listing& listing) : listing_(&listing) {}

  int of(const Table& table, const Row& row, const std::string& name);
  /// Call it once all links are listed, as it may number the nodes anew.
  void finish();

 private:
  Listing* listing_;
  std::unordered_map<std::string, int> numbers_;
};

// A *mixed* network has both arcs, which are directed links, and edges, which are not. igraph
// gives all links of a file the same kind, so such files are rewritten for it.

/// A Pajek file twice, once with only its arcs and once with only its edges. Lines keep their
/// numbers. A part is empty if the file has no section of that kind.
struct PajekParts {
  std::string arcs;
  std::string edges;
};

PajekParts split_pajek(const std::string& content);

/// The same network with links of one kind, if any link of the GraphML states its own.
std::optional<std::string> unmixed_graphml(const std::string& path, const std::string& content,
                                           bool directed_by_default);

}  // namespace noise2net::graph::formats
