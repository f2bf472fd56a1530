#include "linalg/local_product.hpp"

#include "linalg/fortran.hpp"

// BLAS is column-major, so it sees each array transposed.
namespace noise2net::linalg {
namespace {

template <class T>
void add_by(auto gemm, std::span<const T> a, std::span<const T> b, std::size_t width,
            std::span<T> sum) {
  if (a.empty() || b.empty()) return;
  const auto inner = static_cast<int>(width);
  const auto rows = static_cast<int>(a.size() / width);
  const auto columns = static_cast<int>(b.size() / width);
  const T one = 1;
  gemm("T", "N", &columns, &rows, &inner, &one, b.data(), &inner, a.data(), &inner, &one,
       sum.data(), &columns, 1, 1);
}

}  // namespace

void add_products_of_rows(std::span<const double> a, std::span<const double> b, std::size_t width,
                          std::span<double> sum) {
  add_by(dgemm_, a, b, width, sum);
}

void add_products_of_rows(std::span<const float> a, std::span<const float> b, std::size_t width,
                          std::span<float> sum) {
  add_by(sgemm_, a, b, width, sum);
}

void products_among_rows(std::span<const double> a, std::size_t width, std::span<double> products) {
  if (a.empty()) return;
  const auto inner = static_cast<int>(width);
  const auto rows = static_cast<int>(a.size() / width);
  dsyrk_("U", "T", &rows, &inner, &kOne, a.data(), &inner, &kZero, products.data(), &rows, 1, 1);
}

void combine_rows(std::span<const double> a, std::span<const double> b, std::size_t width,
                  std::span<double> product) {
  if (a.empty() || b.empty()) return;
  const auto columns = static_cast<int>(width);
  const auto inner = static_cast<int>(b.size() / width);
  const auto rows = static_cast<int>(a.size() / inner);
  dgemm_("N", "N", &columns, &rows, &inner, &kOne, b.data(), &columns, a.data(), &inner, &kZero,
         product.data(), &columns, 1, 1);
}

}  // namespace noise2net::linalg
