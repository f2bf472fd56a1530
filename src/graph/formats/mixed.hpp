#pragma once

#include <optional>
#include <string>

/// A *mixed* network has both arcs, which are directed links, and edges, which are not. igraph
/// gives all links of a file the same kind, so such files are rewritten for it.
namespace noise2net::graph::formats {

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
