#include <cmath>
#include <numeric>
#include <random>

#include "inference/estimators/regression/least_squares.hpp"
#include "inference/estimators/regression/significance.hpp"
#include "support/support.hpp"

namespace noise2net::test {
namespace {

using inference::regression::Columns;
using inference::regression::Gram;
using inference::regression::LeastSquares;
using inference::regression::Significance;

constexpr int kRegressedSamples = 60;

double inner(const std::vector<double>& a, const std::vector<double>& b) {
  return std::inner_product(a.begin(), a.end(), b.begin(), 0.0);
}

/// [term][sample]. The terms correlate, the first is the response, and the last is 1 minus 2.
Dense random_terms(int seed) {
  std::mt19937 random(seed);
  std::normal_distribution normal;
  Dense terms = zeros(7, kRegressedSamples);
  for (int sample = 0; sample < kRegressedSamples; ++sample) {
    const double shared = normal(random);
    for (std::vector<double>& term : terms) term[sample] = shared + normal(random);
    terms.back()[sample] = terms[1][sample] - terms[2][sample];
  }
  return terms;
}

Gram gram_of(const Dense& terms) {
  std::vector<double> products;
  for (const auto& a : terms) {
    for (const auto& b : terms) products.push_back(inner(a, b));
  }
  Gram gram(static_cast<int>(terms.size()));
  gram.add(products);
  return gram;
}

/// Returns what the columns leave of the response's sum of squares, by Gram and Schmidt.
double squares_left(Dense terms, const Columns& columns) {
  for (const int column : columns) {
    const std::vector<double> along = terms[column];
    for (std::vector<double>& term : terms) {
      const double share = inner(term, along) / inner(along, along);
      for (std::size_t at = 0; at < term.size(); ++at) term[at] -= share * along[at];
    }
  }
  return inner(terms[0], terms[0]);
}

double score_of(double gain, int freedom, double other_priors = 0) {
  Significance significance;
  significance.add(gain, freedom, 1);
  significance.add_lesser(other_priors);
  return significance.score();
}

}  // namespace

TEST(RegressionSerial, GainsAndLossesAreThoseOfOrthogonalisedSamples) {
  for (int seed = 0; seed < 20; ++seed) {
    const Dense terms = random_terms(seed);
    const Gram gram = gram_of(terms);
    const LeastSquares small(gram, kRegressedSamples, {3, 1});
    const LeastSquares large(gram, kRegressedSamples, {3, 1, 5, 2});
    const double left = squares_left(terms, {3, 1, 5, 2});
    const double log_ratio = std::log(squares_left(terms, {3, 1}) / left);
    EXPECT_NEAR(large.residual_squares(), left, 1e-5);
    EXPECT_NEAR(small.with({5, 2}).gain, (kRegressedSamples - 2) * log_ratio, 1e-5);
    EXPECT_NEAR(large.loss_without({5, 2}), (kRegressedSamples - 4) * log_ratio, 1e-5);

    std::vector<double> residuals = terms[0];
    for (int index = 0; index < 4; ++index) {
      for (int at = 0; at < kRegressedSamples; ++at) {
        residuals[at] -= large.coefficients()[index] * terms[large.columns()[index]][at];
      }
    }
    EXPECT_NEAR(inner(residuals, residuals), left, 1e-9);
  }
}

TEST(RegressionSerial, ADependentTermIsLeftOutAndHasNoFreedom) {
  const Gram gram = gram_of(random_terms(0));
  EXPECT_THAT(LeastSquares(gram, kRegressedSamples, {1, 2, 6, 1, 4}).columns(),
              ElementsAre(1, 2, 4));
  const LeastSquares model(gram, kRegressedSamples, {1});
  EXPECT_EQ(model.with({1, 2, 6}).freedom, 1);
  EXPECT_NEAR(model.with({1, 2, 6}).gain, model.with({2}).gain, 1e-9);
}

TEST(RegressionSerial, AScoreIsTheNormalDeviateOfTheBestTestsChance) {
  for (const double deviate : {4.0, 10.0, 34.0, 35.0, 300.0}) {
    EXPECT_NEAR(score_of(deviate * deviate, 1), deviate, 1e-2);
  }
  // With two degrees of freedom, a gain g has the chance exp(-g / 2). 3.2905 has the chance 0.001.
  EXPECT_NEAR(score_of(-2 * std::log(1e-3), 2), 3.2905, 1e-3);
  EXPECT_NEAR(score_of(-2 * std::log(1e-5), 2, 99), 3.2905, 1e-3);
  EXPECT_EQ(score_of(50, 0), 0);
  EXPECT_EQ(score_of(NAN, 1), 0);
}

}  // namespace noise2net::test
