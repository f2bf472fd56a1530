#pragma once

#include <cstdint>
#include <optional>
#include <span>
#include <string>
#include <vector>

#include "noise2net/graph/graph.hpp"

namespace noise2net::graph::formats {

/// A network as its file lists it, duplicates and all.
struct Listing {
  std::vector<std::string> names;
  std::vector<Link> links;
  bool directed = true;  ///< false if the file says that its links have no direction
  bool has_weights = false;
  std::vector<std::string> notes;
};

/// Adds links without a direction. Among directed ones, each becomes two arcs.
void add_undirected(Listing& listing, std::span<const Link> links);

/// A line of a text file that is neither blank nor a comment.
struct Row {
  std::int64_t line;
  std::vector<std::string> fields;  ///< without the empty ones at the end
};

struct Table {
  std::string path;
  std::vector<Row> rows;  ///< at least one
  bool decimal_comma;
};

Table read_table(const std::string& path);
/// The finite number in a field, or an `Error` that names the line.
double number_in(const Table& table, const Row& row, std::size_t column);
bool is_number(const Table& table, const std::string& field);

bool looks_like_matrix(const Table& table);
Listing parse_matrix(const Table& table);
bool has_edge_list_header(const Table& table);
Listing parse_edge_list(const Table& table);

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
