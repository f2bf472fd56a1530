// Reads an adjacency matrix from a NumPy, MATLAB or HDF5 file.
#include <cmath>

#include "graph/formats/formats.hpp"
#include "io/recordings/arrays/container.hpp"
#include "noise2net/graph/network_file.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::graph::formats {
namespace {

using io::recordings::Container;
using io::recordings::StoredArray;

/// A dense matrix, or the vector that says where each row or column of a sparse one starts.
struct StoredMatrix {
  std::string name;
  const StoredArray* array;
  bool is_sparse;
};

StoredMatrix choose_matrix(const Container& file) {
  std::vector<StoredMatrix> all;
  for (const StoredArray& array : file.arrays) {
    const std::string_view leaf = file.leaf_of(array.name);
    if ((leaf == "jc" || leaf == "indptr") && array.long_axes() == 1) {
      all.push_back({std::string(file.parent_of(array.name)), &array, true});
    } else if (array.shape.size() == 2 && array.shape[0] == array.shape[1] && array.shape[0] > 1 &&
               array.fields.empty()) {
      all.push_back({array.name, &array, false});
    }
  }
  const auto is_usual = [&](const StoredMatrix& matrix) {
    const std::string leaf = text::lower_case(file.leaf_of(matrix.name));
    return leaf == "a" || leaf.starts_with("adj") || leaf.starts_with("net");
  };
  if (all.size() == 1) return all.front();
  if (std::ranges::count_if(all, is_usual) == 1) return *std::ranges::find_if(all, is_usual);
  if (all.empty()) throw bad_input("{} holds no square matrix, so it is no network", file.path);
  std::vector<std::string> names(all.size());
  std::ranges::transform(all, names.begin(), &StoredMatrix::name);
  throw bad_input("{} holds several square matrices ({}); save the network alone, or call it A",
                  file.path, text::first_few(names));
}

std::vector<double> vector_in(const Container& file, const std::string& name) {
  constexpr double kMostValues = 1e9;
  const StoredArray* const array = file.array(name);
  if (array == nullptr || array->shape.size() > 2 || array->size() > kMostValues) {
    throw bad_file("{} is damaged, or has no links: {} is missing or too long", file.path, name);
  }
  return array->values();
}

void add_link(const Container& file, Listing& listing, double source, double target,
              double weight) {
  const auto nodes = static_cast<double>(listing.names.size());
  if (!(source >= 0 && source < nodes && target >= 0 && target < nodes) || !std::isfinite(weight)) {
    throw bad_input(
        "{}: the entry ({}, {}) lies outside a square matrix, or is not a finite number", file.path,
        source, target);
  }
  if (weight != 0) {
    listing.links.push_back({static_cast<int>(source), static_cast<int>(target), weight});
  }
}

void read_sparse(const Container& file, const StoredMatrix& matrix, Listing& listing) {
  const auto part = [&](const char* leaf) { return file.member(matrix.name, leaf); };
  const bool is_matlab = file.leaf_of(matrix.array->name) == "jc";
  const bool by_column = is_matlab || file.word(part("format")) == "csc";
  const std::vector<double> starts = matrix.array->values();
  const std::vector<double> others = vector_in(file, part(is_matlab ? "ir" : "indices"));
  const std::vector<double> weights = vector_in(file, part("data"));
  if (!std::ranges::is_sorted(starts) || starts.front() != 0 ||
      file.word(part("format")) == "bsr" ||
      !(starts.back() <= static_cast<double>(std::min(others.size(), weights.size())))) {
    throw bad_file("{} is damaged: the parts of its sparse matrix do not fit each other",
                   file.path);
  }
  std::size_t at = 0;
  for (std::size_t next = 1; next < starts.size(); ++next) {
    const auto node = static_cast<double>(next - 1);
    for (; static_cast<double>(at) < std::min(starts[next], starts.back()); ++at) {
      add_link(file, listing, by_column ? others[at] : node, by_column ? node : others[at],
               weights[at]);
    }
  }
}

void read_dense(const Container& file, const StoredArray& array, Listing& listing) {
  const hsize_t nodes = array.shape[0];
  const hsize_t batch = std::max(array.chunk.empty() ? 1 : array.chunk[0], (1 << 20) / nodes);
  std::vector<double> rows;
  for (hsize_t first = 0; first < nodes; first += batch) {
    rows.resize(std::min(batch, nodes - first) * nodes);
    array.read({first, 0}, {rows.size() / nodes, nodes}, rows);
    for (std::size_t at = 0; at < rows.size(); ++at) {
      const hsize_t row = first + at / nodes;
      const auto [slow, fast] =
          std::pair{static_cast<double>(row), static_cast<double>(at % nodes)};
      add_link(file, listing, array.column_major ? fast : slow, array.column_major ? slow : fast,
               rows[at]);
    }
  }
}

/// Reads the true network from a series or a result that noise2net wrote.
Listing read_true_edges(const Container& file) {
  Listing listing{file.words("node_names"), {}, file.number("true_edges_directed") == 1, true, {}};
  const std::vector<double> ends = vector_in(file, "true_edges");
  const std::vector<double> weights = vector_in(file, "true_weights");
  for (std::size_t i = 0; i < std::min(weights.size(), ends.size() / 2); ++i) {
    add_link(file, listing, ends[2 * i], ends[2 * i + 1], weights[i]);
  }
  return listing;
}

}  // namespace

Listing read_stored_matrix(const std::string& path) {
  io::Spool spool;
  const Container file = io::recordings::open_container(path, spool);
  if (file.array("true_edges") != nullptr) return read_true_edges(file);
  if (file.word("kind") == "infer") {
    throw bad_input(
        "{} is a result without a true network; `edges` writes its links as a network file", path);
  }
  const StoredMatrix matrix = choose_matrix(file);
  const double nodes =
      matrix.is_sparse ? matrix.array->size() - 1 : static_cast<double>(matrix.array->shape[0]);
  if (nodes > kMaxNodes) {
    throw too_large("{} has {} nodes; the limit is {}", path, nodes, kMaxNodes);
  }
  Listing listing{io::recordings::names_beside(file, matrix.name, nodes), {}, true, true, {}};
  if (listing.names.empty()) listing.names = numbered_names(static_cast<int>(nodes));
  if (!matrix.name.empty()) {
    listing.notes.add({NoteKind::kFileLayout, "read the matrix {}", matrix.name});
  }
  if (matrix.is_sparse) {
    read_sparse(file, matrix, listing);
  } else {
    read_dense(file, matrix.array->opened(), listing);
  }
  return listing;
}

}  // namespace noise2net::graph::formats
