#include "noise2net/linalg/product_sum.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "linalg/products/pipeline.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::linalg {

struct ProductSum::State {
  State(const parallel::Communicator& ranks, const parallel::Ownership& ownership, Product kind)
      : team(ranks.duplicate()),
        product(kind),
        tiling(team, ownership, kind),
        doubles(team, tiling, kind, tile),
        floats(team, tiling, kind, float_tile,
               [this](double weight) { return make_room_in_floats(weight); }),
        integers(team, tiling, kind, tile) {}

  /// The tile of floats holds a few factors of one weight, which is applied when it is emptied.
  float make_room_in_floats(double weight) {
    constexpr int kMostFactors = 32;  // a sum of so many is still accurate to seven digits
    if (weight != float_weight || float_factors == kMostFactors) empty_floats();
    float_weight = weight;
    ++float_factors;
    return 1;
  }

  void empty_floats() {
    if (std::exchange(float_factors, 0) == 0) return;
    for (int column = 0; column < tile.columns(); ++column) {
      double* const to = tile.column(column);
      float* const from = float_tile.column(column);
      const parallel::Range unused = tiling.unused_rows(column);
      for (const auto [begin, end] :
           {parallel::Range{0, unused.begin}, parallel::Range{unused.end, tile.rows()}}) {
        for (auto row = begin; row < end; ++row) to[row] += float_weight * from[row];
        std::fill(from + begin, from + end, 0);
      }
    }
  }

  /// Scales the staged values into a float's range by a power of two, which is exact. That range is
  /// wide, so a sample of the values suffices to choose the power, and it seldom has to change.
  void add_as_floats(double weight) {
    constexpr std::size_t kStride = 37;
    constexpr int kSpareBits = 16;
    double largest = 0;
    for (std::size_t at = 0; at < staged.size(); at += kStride) {
      largest = std::max(largest, std::abs(staged[at]));
    }
    largest = parallel::reduced(team, largest, parallel::Reduction::kMax);
    if (std::isnormal(largest) && std::abs(std::ilogb(largest) + std::ilogb(scale)) > kSpareBits) {
      scale = std::ldexp(1, -std::ilogb(largest));
    }
    std::ranges::transform(staged, floats.stage(width).begin(),
                           [by = scale](double value) { return static_cast<float>(value * by); });
    floats.add(weight / scale / scale);
  }

  parallel::Communicator team;
  Product product;
  Tiling tiling;
  Tile<double> tile{tiling};
  Tile<float> float_tile{tiling};
  Pipeline<double> doubles;
  Pipeline<float> floats;
  Pipeline<std::int16_t, double> integers;
  Precision precision = Precision::kDouble;  ///< of the staged factor
  std::size_t width = 0;
  std::vector<double> staged;  ///< a factor that waits to be converted
  std::span<std::int16_t> rounded;
  double scale = 1;
  double float_weight = 1;
  int float_factors = 0;
};

ProductSum::ProductSum(const parallel::Communicator& team, const parallel::Ownership& ownership,
                       Product product)
    : state_(std::make_unique<State>(team, ownership, product)) {}

ProductSum::ProductSum(ProductSum&&) noexcept = default;
ProductSum::~ProductSum() = default;

const parallel::Communicator& ProductSum::team() const {
  return state_->team;
}

std::span<double> ProductSum::stage(std::size_t width, Precision precision) {
  State& state = *state_;
  state.width = width;
  state.precision = precision;
  if (precision == Precision::kDouble) return state.doubles.stage(width);
  if (precision == Precision::kInteger) stage_rounded(width);
  state.staged.resize(state.tiling.owned_slots.size() * width);
  return state.staged;
}

void ProductSum::stage_rounded(std::size_t width) {
  state_->precision = Precision::kInteger;
  state_->staged.clear();
  state_->rounded = state_->integers.stage(words_of_rounded_row(width));
}

double ProductSum::set_rounded(std::size_t row, std::span<double> values) {
  const std::size_t words = words_of_rounded_row(values.size());
  return round_row(values, state_->rounded.subspan(row * words, words));
}

void ProductSum::add(double weight) {
  State& state = *state_;
  if (state.precision == Precision::kDouble) return state.doubles.add(weight);
  if (state.precision == Precision::kMixed) return state.add_as_floats(weight);
  for (std::size_t at = 0; at < state.staged.size(); at += state.width) {
    set_rounded(at / state.width, std::span(state.staged).subspan(at, state.width));
  }
  state.integers.add(weight);
}

void ProductSum::move_into(Matrix& matrix) {
  State& state = *state_;
  state.doubles.drain();
  state.integers.drain();
  state.floats.drain();
  state.empty_floats();
  state.float_tile.clear();
  const bool folds = state.product == Product::kSymmetric;
  for (std::size_t j = 0; folds && j < matrix.columns().size(); ++j) {
    const int above = matrix.first_local_row_from(matrix.columns()[j]);
    std::ranges::fill(matrix.local_column(j).first(above), 0);
  }
  add_tiles(matrix, state.tiling, state.tile);
  state.tile.clear();
  if (folds) fold_upper_triangle(matrix);
}

}  // namespace noise2net::linalg
