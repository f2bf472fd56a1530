#pragma once

#include "noise2net/graph/graph.hpp"
#include "noise2net/io/matrix_file.hpp"

/// Converts between lists over all nodes and lists over those that take part in the inference.
namespace noise2net::study {

template <class T>
std::vector<T> picked(const std::vector<T>& all, std::span<const int> indices) {
  std::vector<T> some;
  some.reserve(indices.size());
  for (const int index : indices) some.push_back(all[index]);
  return some;
}

/// Returns a value for each of all nodes, with zeros for those that took no part.
inline std::vector<double> embedded(const std::vector<double>& values, io::Embedding embedding) {
  if (values.empty() || embedding.places.empty()) return values;
  std::vector<double> all(embedding.size);
  for (std::size_t i = 0; i < values.size(); ++i) all[embedding.places[i]] = values[i];
  return all;
}

inline graph::Link embedded(const graph::Link& link, io::Embedding embedding) {
  if (embedding.places.empty()) return link;
  return {embedding.places[link.source], embedding.places[link.target], link.weight};
}

inline void embed(std::span<graph::Link> links, io::Embedding embedding) {
  for (graph::Link& link : links) link = embedded(link, embedding);
}

/// Returns the links between nodes that take part, by their rows. `places` must not be empty.
inline std::vector<graph::Link> links_among(std::span<const graph::Link> links,
                                            io::Embedding embedding) {
  std::vector<int> row_of(embedding.size, -1);
  for (int row = 0; const int node : embedding.places) row_of[node] = row++;
  std::vector<graph::Link> among;
  for (const auto& [source, target, weight] : links) {
    if (row_of[source] >= 0 && row_of[target] >= 0) {
      among.push_back({row_of[source], row_of[target], weight});
    }
  }
  return among;
}

}  // namespace noise2net::study
