#pragma once

#include <cstdlib>
#include <memory>
#include <new>

#include "linalg/products/tiling.hpp"
#include "parallel/huge_pages.hpp"

namespace noise2net::linalg {

/// A rank's entries of a `ProductSum`, column-major. It takes memory only where it is written.
template <class T>
class Tile {
 public:
  explicit Tile(const Tiling& tiling) : tiling_(&tiling) {}

  bool is_zero() const { return !values_; }
  void clear() { values_.reset(); }
  int rows() const { return static_cast<int>(tiling_->row_nodes.size()); }
  int columns() const { return static_cast<int>(tiling_->column_nodes.size()); }

  T* column(std::size_t index) {
    if (!values_) {
      const std::size_t size = static_cast<std::size_t>(rows()) * columns();
      values_.reset(static_cast<T*>(std::calloc(size + 1, sizeof(T))));
      if (!values_) throw std::bad_alloc();
      parallel::ask_for_huge_pages(values_.get(), size * sizeof(T));
    }
    return values_.get() + index * rows();
  }

 private:
  const Tiling* tiling_;
  std::unique_ptr<T, decltype(&std::free)> values_{nullptr, &std::free};
};

/// Adds each entry of every rank's tile to the entry of its nodes in `matrix`. Collective over the
/// ranks of the matrix.
void add_tiles(Matrix& matrix, const Tiling& tiling, Tile<double>& tile);

}  // namespace noise2net::linalg
