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

}  // namespace noise2net::study
