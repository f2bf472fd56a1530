#pragma once

#include "inference/estimators/regression/library.hpp"

namespace noise2net::inference::regression {

/// The weighted sums of products of a library's terms. Only one triangle is stored.
class Gram {
 public:
  explicit Gram(int terms) : terms_(terms), sums_(place(terms, 0)) {}

  /// Adds the lower triangle of a row-major square array.
  void add(std::span<const double> products);

  int terms() const { return terms_; }
  double operator()(int a, int b) const { return sums_[place(std::max(a, b), std::min(a, b))]; }

 private:
  static std::size_t place(std::size_t row, std::size_t column) {
    return row * (row + 1) / 2 + column;
  }

  int terms_;
  std::vector<double> sums_;
};

/// Regresses the response, and all other terms too, on some of the terms. It is a Cholesky
/// factorisation that stops after those, so trying a further term costs little.
///
/// A *gain* is a rise in twice the log-likelihood.
class LeastSquares {
 public:
  /// `gram` must outlive the object. Columns that depend on earlier ones are left out.
  LeastSquares(const Gram& gram, double samples, const Columns& columns);

  /// Takes a column into the model, unless it is there or depends on those that are.
  void add(int column);

  const Columns& columns() const { return columns_; }
  bool has(int column) const { return std::ranges::count(columns_, column) > 0; }
  double residual_squares() const { return left_[Library::kResponse]; }
  /// Returns the coefficients, in the order of `columns()`.
  std::vector<double> coefficients() const;

  struct Trial {
    double gain = 0;
    int freedom = 0;  ///< how many of the columns were new, and independent
  };
  /// Returns what adding the columns would bring.
  Trial with(const Columns& more) const;
  /// Returns the gain that is lost without some of the model's columns.
  double loss_without(const Columns& some) const;

 private:
  const double* row(std::size_t index) const { return &rows_[index * left_.size()]; }
  double left_between(int a, int b) const;
  bool is_independent(int column, double left) const;
  double gain_for(double fall, double from) const;
  void invert() const;

  const Gram* gram_;
  double samples_;
  Columns columns_;
  std::vector<double> rows_;       ///< [model's column][term], of the Cholesky factor
  std::vector<double> left_;       ///< [term] the sum of squares that the model leaves of it
  std::vector<double> with_rest_;  ///< [term] its product with what is left of the response
  /// [model's column][model's column] the inverse of the factor, once it has been needed.
  mutable std::vector<double> inverse_;
};

}  // namespace noise2net::inference::regression
