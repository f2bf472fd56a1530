#pragma once

#include <functional>
#include <utility>

#include "linalg/fortran.hpp"
#include "linalg/products/rounded_rows.hpp"
#include "linalg/products/tile.hpp"
#include "parallel/transfers.hpp"

namespace noise2net::linalg {

/// A rank's buffer of rows of a factor, as [slot][width].
template <class T>
struct Factor {
  std::span<T> rows(parallel::Range slots) {
    return std::span(values).subspan(slots.begin * width, slots.size() * width);
  }

  std::vector<T> values;
  int width = 0;  ///< 0 if there is no factor
  double weight = 1;
};

template <class T>
void multiply(Tile<T>& tile, const Tiling::Rectangle& where, T weight, Factor<T>& left,
              Factor<T>& right) {
  const auto [gemm, syrk] = [] {
    if constexpr (std::is_same_v<T, double>) {
      return std::pair(&dgemm_, &dsyrk_);
    } else {
      return std::pair(&sgemm_, &ssyrk_);
    }
  }();
  const auto rows = static_cast<int>(where.left.size());
  const auto columns = static_cast<int>(where.right.size());
  const int stride = tile.rows();
  const T one = 1;
  const T* const a = left.rows(where.left).data();
  T* const sum = tile.column(where.column) + where.row;
  if (where.is_triangle) {
    syrk("L", "T", &rows, &left.width, &weight, a, &left.width, &one, sum, &stride, 1, 1);
  } else {
    gemm("T", "N", &rows, &columns, &left.width, &weight, a, &left.width,
         right.rows(where.right).data(), &right.width, &one, sum, &stride, 1, 1);
  }
}

inline void multiply(Tile<double>& tile, const Tiling::Rectangle& where, double weight,
                     Factor<std::int16_t>& left, Factor<std::int16_t>& right) {
  add_product({left.rows(where.left), right.rows(where.right), static_cast<std::size_t>(left.width),
               weight, where.is_triangle, tile.column(where.column) + where.row,
               static_cast<std::size_t>(tile.rows())});
}

/// Multiplies each pair of factors while the rows of the next pair travel.
template <class T, class Sum = T>
class Pipeline {
 public:
  /// Is called just before a factor of this weight is multiplied. Returns the weight to apply.
  using Prepare = std::function<Sum(double weight)>;

  Pipeline(const parallel::Communicator& team, const Tiling& tiling, Product product,
           Tile<Sum>& tile, Prepare prepare = std::identity{})
      : tile_(&tile),
        tiling_(&tiling),
        product_(product),
        is_alone_(team.size() == 1),
        prepare_(std::move(prepare)),
        transfers_(team) {}

  std::span<T> stage(std::size_t width) {
    Factor<T>& factor = arriving_[turn_];
    factor.width = static_cast<int>(width);
    parallel::reserve_in_huge_pages(factor.values, tiling_->slots * width);
    if (factor.values.size() < tiling_->slots * width) factor.values.resize(tiling_->slots * width);
    return factor.rows(tiling_->owned_slots);
  }

  void add(double weight) {
    arriving_[turn_].weight = weight;
    // A rank on its own waits for nothing, so it multiplies while the factor is in the cache.
    if (++turn_ == 2 || (is_alone_ && product_ == Product::kSymmetric)) advance();
  }

  /// Multiplies all factors that still wait, and frees the buffers.
  void drain() {
    advance();
    advance();
    arriving_ = arrived_ = {};
  }

 private:
  using Pair = std::array<Factor<T>, 2>;

  void advance() {
    for (int turn = 0; turn < turn_; ++turn) {
      const Tiling::Turn& plan = tiling_->turns[turn];
      Factor<T>& factor = arriving_[turn];
      for (const auto& [peer, slots] : plan.receives) transfers_.receive(factor.rows(slots), peer);
      for (const auto& [peer, slots] : plan.sends) transfers_.send(factor.rows(slots), peer);
    }
    turn_ = 0;
    multiply_pair(is_alone_ ? arriving_ : arrived_);
    transfers_.finish();
    if (!is_alone_) arriving_.swap(arrived_);
  }

  void multiply_pair(Pair& pair) {
    for (const int turn : {0, 1}) {
      Factor<T>& right = pair[turn];
      if (right.width == 0) continue;
      const Sum weight = prepare_(right.weight);
      for (const Tiling::Rectangle& where : tiling_->turns[turn].rectangles) {
        transfers_.advance();
        multiply(*tile_, where, weight, product_ == Product::kGeneral ? pair[0] : right, right);
      }
    }
    pair[0].width = pair[1].width = 0;
  }

  Tile<Sum>* tile_;
  const Tiling* tiling_;
  Product product_;
  bool is_alone_;
  Prepare prepare_;
  parallel::Transfers transfers_;
  Pair arriving_;
  Pair arrived_;
  int turn_ = 0;
};

}  // namespace noise2net::linalg
