#pragma once

#include "noise2net/study/run.hpp"

/// Writes links and what is known of them, to a file or to a group in one. Nothing here
/// communicates.
namespace noise2net::study {

/// Writes `get(row)` for all `rows` as one dataset.
template <class Rows, class Get>
void write_column(io::Hdf5File& file, const std::string& name, const Rows& rows, Get get,
                  io::Shape shape = {}) {
  std::vector<std::decay_t<decltype(std::invoke(get, rows.front()))>> column;
  column.reserve(rows.size());
  for (const auto& row : rows) column.push_back(std::invoke(get, row));
  if constexpr (std::is_arithmetic_v<typename decltype(column)::value_type>) {
    file.write(name, column, std::move(shape));
  } else {
    file.write(name, column);
  }
}

/// Writes the texts under the plural of the name, and their kinds beside them.
void write_notes(io::Hdf5File& file, const std::string& singular, const Notes& notes);
void write_ends(io::Hdf5File& file, const std::string& name, std::span<const graph::Link> links);
void write_links(io::Hdf5File& file, const std::string& ends_name, const std::string& weights_name,
                 std::span<const graph::Link> links);
/// Writes `/true_edges` and `/true_weights`.
void write_truth(io::Hdf5File& file, const graph::Graph& truth);
void write_analysis(io::Hdf5File& file, const Analysis& analysis);

}  // namespace noise2net::study
