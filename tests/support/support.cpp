#include "support/support.hpp"

#include <cmath>
#include <cstdlib>
#include <filesystem>
#include <fstream>

namespace noise2net::test {

std::string scratch_file(std::string_view name, std::string_view content) {
  std::string path = scratch_path(name);
  parallel::on_root(world(), [&] { std::ofstream(path, std::ios::binary) << content; });
  return path;
}

std::string public_network(std::string_view name) {
  const char* const named = std::getenv("NOISE2NET_DATA");
  const std::filesystem::path data =
      named != nullptr ? named : NOISE2NET_SOURCE_DIR "/../shared/data";
  const std::filesystem::path path = data / "networks" / name;
  return std::filesystem::exists(path) ? path.string() : "";
}

std::string error_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    return error.what();
  }
  return "no error";
}

Dense zeros(std::size_t rows, std::size_t columns) {
  return {rows, std::vector<double>(columns)};
}

Dense product(const Dense& a, const Dense& b) {
  Dense result = zeros(a.size(), b.front().size());
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t k = 0; k < b.size(); ++k) {
      for (std::size_t j = 0; j < b[k].size(); ++j) result[i][j] += a[i][k] * b[k][j];
    }
  }
  return result;
}

double largest_difference(const Dense& a, const Dense& b) {
  double largest = 0;
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < a[i].size(); ++j) {
      const double difference = std::abs(a[i][j] - b[i][j]);
      largest = std::isnan(difference) ? HUGE_VAL : std::max(largest, difference);
    }
  }
  return largest;
}

Dense laplacian_of(const graph::Graph& graph) {
  Dense laplacian = zeros(graph.nodes(), graph.nodes());
  for (const auto& [source, target, weight] : graph.links) {
    laplacian[target][source] -= weight;
    laplacian[target][target] += weight;
    if (graph.directed) continue;
    laplacian[source][target] -= weight;
    laplacian[source][source] += weight;
  }
  return laplacian;
}

Dense plain_pseudo_inverse(const Dense& matrix) {
  const std::size_t size = matrix.size();
  const auto shift = [&](Dense& dense, double sign) {
    for (auto& row : dense) {
      for (double& value : row) value += sign / static_cast<double>(size);
    }
  };
  Dense a = matrix;
  shift(a, 1);
  for (std::size_t k = 0; k < size; ++k) {
    const double pivot = std::exchange(a[k][k], 1);
    for (double& value : a[k]) value /= pivot;
    for (std::size_t i = 0; i < size; ++i) {
      if (i == k) continue;
      const double factor = std::exchange(a[i][k], 0);
      for (std::size_t j = 0; j < size; ++j) a[i][j] -= factor * a[k][j];
    }
  }
  shift(a, -1);
  return a;
}

Dense gathered(const linalg::Matrix& matrix) {
  Dense dense = zeros(matrix.size(), matrix.size());
  for (const int row : matrix.rows()) {
    for (const int column : matrix.columns()) dense[row][column] = matrix.at(row, column);
  }
  for (auto& row : dense) parallel::reduce(matrix.comm(), row, parallel::Reduction::kSum);
  return dense;
}

linalg::Matrix distributed(const linalg::Grid& grid, const Dense& dense) {
  linalg::Matrix matrix(grid, static_cast<int>(dense.size()));
  matrix.for_each([&](int row, int column, double& value) { value = dense[row][column]; });
  return matrix;
}

std::vector<linalg::GridShape> grid_shapes() {
  std::vector<linalg::GridShape> shapes;
  for (int rows = 1; rows <= world().size(); ++rows) {
    if (world().size() % rows == 0) shapes.push_back({rows, world().size() / rows});
  }
  return shapes;
}

}  // namespace noise2net::test
