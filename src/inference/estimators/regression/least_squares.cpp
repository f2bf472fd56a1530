#include "inference/estimators/regression/least_squares.hpp"

#include "inference/statistics.hpp"
#include "noise2net/linalg/small_system.hpp"

namespace noise2net::inference::regression {
namespace {

/// Less than this share of a term's sum of squares is lost in the rounding of the sums.
constexpr double kResolvedShare = 1e-10;

}  // namespace

void Gram::add(std::span<const double> products) {
  for (std::size_t row = 0; row < static_cast<std::size_t>(terms_); ++row) {
    double* sums = &sums_[place(row, 0)];
    std::transform(sums, sums + row + 1, &products[row * terms_], sums, std::plus{});
  }
}

LeastSquares::LeastSquares(const Gram& gram, double samples, const Columns& columns)
    : gram_(&gram), samples_(samples) {
  for (int term = 0; term < gram.terms(); ++term) {
    left_.push_back(gram(term, term));
    with_rest_.push_back(gram(term, Library::kResponse));
  }
  // A law without any noise would otherwise leave only rounding errors to be explained.
  left_[Library::kResponse] += 100 * kResolvedShare * left_[Library::kResponse] + 1e-300;
  for (const int column : columns) add(column);
}

bool LeastSquares::is_independent(int column, double left) const {
  return left > kResolvedShare * (*gram_)(column, column);
}

void LeastSquares::add(int column) {
  if (!is_independent(column, left_[column])) return;
  const std::size_t terms = left_.size();
  const double pivot = std::sqrt(left_[column]);
  const double response = with_rest_[column] / pivot;
  if (response * response >= residual_squares()) return;
  rows_.resize(rows_.size() + terms);
  double* added = &rows_[columns_.size() * terms];
  for (std::size_t term = 0; term < terms; ++term) {
    added[term] = (*gram_)(column, static_cast<int>(term));
  }
  for (std::size_t index = 0; index < columns_.size(); ++index) {
    const double* earlier = row(index);
    const double share = earlier[column];
    for (std::size_t term = 0; term < terms; ++term) added[term] -= share * earlier[term];
  }
  for (std::size_t term = 0; term < terms; ++term) added[term] /= pivot;
  added[Library::kResponse] = response;
  added[column] = pivot;
  for (std::size_t term = 0; term < terms; ++term) {
    left_[term] -= added[term] * added[term];
    with_rest_[term] -= added[term] * response;
  }
  columns_.push_back(column);
  inverse_.clear();
}

double LeastSquares::left_between(int a, int b) const {
  if (a == b) return left_[a];
  double left = (*gram_)(a, b);
  for (std::size_t index = 0; index < columns_.size(); ++index) {
    left -= row(index)[a] * row(index)[b];
  }
  return left;
}

double LeastSquares::gain_for(double fall, double from) const {
  const double freedom = std::max(samples_ - static_cast<double>(columns_.size()), 1.0);
  return -freedom * std::log1p(-std::clamp(fall / from, 0.0, 1 - kResolvedShare));
}

// It continues the factorisation among the new columns alone.
LeastSquares::Trial LeastSquares::with(const Columns& more) const {
  const std::size_t count = more.size();
  thread_local std::vector<double> factor;
  factor.assign(count * (count + 1), 0);
  const auto entry = [&](std::size_t of, std::size_t along) -> double& {
    return factor[of * count + along];
  };
  Trial trial;
  double fall = 0;
  for (std::size_t pivot = 0; pivot < count; ++pivot) {
    const auto left = [&](std::size_t of) {
      double sum = of == count ? with_rest_[more[pivot]] : left_between(more[of], more[pivot]);
      for (std::size_t along = 0; along < pivot; ++along) {
        sum -= entry(of, along) * entry(pivot, along);
      }
      return sum;
    };
    const double square = left(pivot);
    if (!is_independent(more[pivot], square)) continue;
    for (std::size_t of = pivot + 1; of <= count; ++of) {
      entry(of, pivot) = left(of) / std::sqrt(square);
    }
    fall += std::pow(entry(count, pivot), 2);
    ++trial.freedom;
  }
  trial.gain = gain_for(fall, residual_squares());
  return trial;
}

void LeastSquares::invert() const {
  const std::size_t count = columns_.size();
  if (!inverse_.empty()) return;
  inverse_.resize(count * count);
  for (std::size_t index = count; index-- > 0;) {
    double* to = &inverse_[index * count];
    to[index] = 1;
    for (std::size_t later = index + 1; later < count; ++later) {
      const double share = row(index)[columns_[later]];
      for (std::size_t at = later; at < count; ++at) to[at] -= share * inverse_[later * count + at];
    }
    for (std::size_t at = index; at < count; ++at) to[at] /= row(index)[columns_[index]];
  }
}

std::vector<double> LeastSquares::coefficients() const {
  invert();
  const std::size_t count = columns_.size();
  std::vector<double> coefficients(count);
  for (std::size_t index = 0; index < count; ++index) {
    coefficients[index] = sum_over(count, [&](std::size_t at) {
      return inverse_[index * count + at] * row(at)[Library::kResponse];
    });
  }
  return coefficients;
}

// The sum of squares rises by b^T V^-1 b, for the columns' coefficients b and their block V of the
// inverse Gram matrix.
double LeastSquares::loss_without(const Columns& some) const {
  invert();
  const std::size_t count = columns_.size();
  std::vector<std::span<const double>> rows;
  std::vector<double> coefficients;
  for (const int column : some) {
    const std::size_t index = std::ranges::find(columns_, column) - columns_.begin();
    rows.emplace_back(&inverse_[index * count], count);
    coefficients.push_back(sum_over(
        count, [&](std::size_t at) { return rows.back()[at] * row(at)[Library::kResponse]; }));
  }
  std::vector<double> block;
  for (const auto& a : rows) {
    for (const auto& b : rows) block.push_back(dot(a, b));
  }
  const auto solution = linalg::solve_small_system(std::move(block), coefficients);
  const double rise = solution ? dot(*solution, coefficients) : 0;
  return gain_for(rise, residual_squares() + rise);
}

}  // namespace noise2net::inference::regression
