#pragma once

#include <optional>
#include <ostream>
#include <span>
#include <string>
#include <vector>

#include "noise2net/graph/graph.hpp"
#include "noise2net/parallel/note.hpp"

namespace noise2net::graph {

/// No network may have more nodes than this. An N x N matrix of that size takes 8 TB.
inline constexpr int kMaxNodes = 1'000'000;

struct ReadOptions {
  bool directed = false;  ///< keep the file's directions, rather than symmetrise
  bool weighted = false;  ///< keep the file's weights, rather than make them 1
  std::string format = "auto";
  bool weights_if_any = false;  ///< without `weighted`, still keep them if all are finite
};

struct NetworkFile {
  Graph graph;
  Notes notes;  ///< how the file was understood, and what was merged or dropped
};

/// Reads any format in docs/reference/network-files.md; in an adjacency matrix, the row acts on the
/// column. A weight of 0 marks a pair that is not linked, and a negative one a repulsive link.
/// A bad file gives an `Error`.
NetworkFile read_network(const std::string& path, const ReadOptions& options = {});

/// Lists what `ReadOptions::format` can be.
std::vector<std::string_view> format_names();

/// Writes GraphML or GML if `path` has that extension, and otherwise CSV.
/// `probabilities` has one value for each link, and so has `delays` if it is given.
void write_network(std::ostream& out, const std::string& path, const Graph& graph,
                   std::span<const double> probabilities,
                   std::optional<std::span<const double>> delays = std::nullopt);

/// A value for each link of a graph.
struct LinkColumn {
  std::string_view name;
  std::vector<double> values;
};
LinkColumn weights_of(std::span<const Link> links);

/// Does what `write_network` does, with any columns after the links' ends.
void write_link_table(std::ostream& out, const std::string& path, const Graph& graph,
                      std::span<const LinkColumn> columns);

}  // namespace noise2net::graph
