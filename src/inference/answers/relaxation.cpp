#include "inference/answers/relaxation.hpp"

#include <cmath>
#include <numbers>

#include "inference/statistics.hpp"
#include "inference/tuning/check.hpp"
#include "noise2net/graph/random.hpp"

namespace noise2net::inference {
namespace {

using Values = std::vector<double>;

/// The matrix M, which acts on vectors that are stored as [node][vector].
struct Rates {
  const linalg::Matrix& inverse;
  std::span<const double> noise;

  Values times_root_of_noise(Values vectors, double factor) const {
    const std::size_t width = vectors.size() / noise.size();
    for (std::size_t node = 0; node < noise.size(); ++node) {
      const double scale = factor * std::sqrt(noise[node]);
      for (double& value : std::span(vectors).subspan(node * width, width)) value *= scale;
    }
    return vectors;
  }
  Values times(const Values& vectors) const {
    return times_root_of_noise(
        linalg::multiply_transposed(inverse, times_root_of_noise(vectors, 1)), 0.5);
  }

  /// Returns a bound on the eigenvalues, by a power iteration with a margin.
  double fastest() const {
    constexpr int kRounds = 16;
    constexpr double kMargin = 1.4;
    graph::RandomStream random(0, graph::Purpose::kProbeVectors);
    Values vector(noise.size());
    for (double& value : vector) value = random.uniform(-1, 1);
    double norm = 1;
    for (int round = 0; round < kRounds; ++round) {
      for (double& value : vector) value /= norm;
      vector = times(vector);
      norm = std::sqrt(dot(vector, vector));
    }
    return kMargin * norm;
  }
};

/// Expands g between the rates 0 and `fastest` in Chebyshev polynomials.
Values chebyshev_series(Decay decay, int lag, double fastest, int terms) {
  Values series(terms);
  for (int point = 0; point < terms; ++point) {
    const double angle = std::numbers::pi * (point + 0.5) / terms;
    const double value = decay.square_step(fastest * (1 + std::cos(angle)) / 2, lag);
    for (int term = 0; term < terms; ++term) {
      series[term] += (term == 0 ? 1 : 2) * value * std::cos(term * angle) / terms;
    }
  }
  return series;
}

}  // namespace

double Decay::square_step(double rate, int lag) const {
  constexpr double kSlowestRate = 1e-9;
  constexpr double kLongestStep = 1.9;  // in relaxation times; the scheme diverges from 2 on
  rate = std::max(rate, kSlowestRate);
  if (scheme_steps == 0) return -std::expm1(-rate * lag) / rate;
  const double step = std::min(rate / scheme_steps, kLongestStep);
  return (1 - std::pow(1 - step, scheme_steps * lag - 1) * (1 - step / 2)) / rate;
}

double Decay::highest_rate() const {
  return scheme_steps == 0 ? tuning::kHighestRate : 2.0 * scheme_steps;
}

// The rates are taken to have a gamma distribution, for which a cubed normal variable stands in.
double Decay::square_step_of_node(double rate, double spread, int lag) const {
  constexpr std::array<std::array<double, 2>, 5> kGaussHermite{
      {{0, 0.5333}, {1.3556, 0.2221}, {-1.3556, 0.2221}, {2.857, 0.01125}, {-2.857, 0.01125}}};
  const double variance = std::min(spread, 2.0) / 9;
  double sum = 0;
  for (const auto& [place, weight] : kGaussHermite) {
    const double root = std::max(0.0, 1 - variance + place * std::sqrt(variance));
    sum += weight * square_step(rate * root * root * root, lag);
  }
  return sum;
}

double Decay::rate_of_node(double share, double spread) const {
  constexpr int kHalvings = 20;
  double low = std::min(share / 2, highest_rate());
  double high = highest_rate();
  for (int halving = 0; halving < kHalvings; ++halving) {
    const double rate = std::sqrt(low * high);
    (rate * square_step_of_node(rate, spread, 1) < share ? low : high) = rate;
  }
  return high;
}

double Decay::growth_of_step(double share) const {
  constexpr double kUsualSpread = 0.15;  // about one over a node's number of links
  const double rate = rate_of_node(share, kUsualSpread);
  return square_step_of_node(rate, kUsualSpread, 2) / square_step_of_node(rate, kUsualSpread, 1);
}

Values noise_from_steps(const linalg::Matrix& inverse, std::span<const double> squares,
                        Decay decay) {
  constexpr int kRounds = 4;
  const Values precisions = linalg::diagonal(inverse);
  const double nodes = inverse.size();
  const double stiffness_of_mean = sum_of(linalg::row_means(inverse));
  Values noise(squares.begin(), squares.end());
  for (int round = 0; round < kRounds; ++round) {
    Values spreads(noise.size());
    inverse.for_each([&](int i, int j, double value) {
      if (i != j) spreads[j] += value * value * noise[i];
    });
    parallel::reduce(inverse.comm(), spreads, parallel::Reduction::kSum);
    const double usual = mean_of(noise);
    const double step_of_mean = decay.square_step(usual * stiffness_of_mean / 2, 1) / nodes;
    Values rates(noise.size());
    for (std::size_t i = 0; i < noise.size(); ++i) {
      // The squares lack what went with the mean over the nodes.
      const double square =
          std::max(squares[i] + (2 * noise[i] - usual) * step_of_mean, squares[i] / nodes);
      const double spread = spreads[i] / (noise[i] * precisions[i] * precisions[i]);
      rates[i] = decay.rate_of_node(square * precisions[i] / 2, spread);
      noise[i] = 2 * rates[i] / precisions[i];
    }
    // A hub may forget its state within a sample, and then it is given the usual noise.
    const double median = median_of(noise);
    for (std::size_t i = 0; i < noise.size(); ++i) {
      if (rates[i] < tuning::kRateThatHidesNoise) continue;
      noise[i] = std::clamp(median, 2 * tuning::kRateThatHidesNoise / precisions[i],
                            2 * tuning::kHighestRate / precisions[i]);
    }
  }
  return noise;
}

std::vector<Values> predict_steps(const linalg::Matrix& inverse, std::span<const double> noise,
                                  Decay decay, std::span<const int> lags, Values vectors) {
  constexpr double kMostTerms = 150;
  const Rates rates{inverse, noise};
  double fastest = rates.fastest();
  parallel::broadcast(inverse.comm(), fastest);  // all ranks must take as many terms
  // The terms fall like exp(-k^2 / (fastest lag)).
  const auto terms =
      static_cast<int>(std::min(kMostTerms, 6 + 2.5 * std::sqrt(fastest * lags.back())));
  std::vector<Values> series;
  for (const int lag : lags) series.push_back(chebyshev_series(decay, lag, fastest, terms));

  std::vector sums(lags.size(), Values(vectors.size()));
  Values polynomial = rates.times_root_of_noise(std::move(vectors), 1);
  Values previous(polynomial.size());
  for (int term = 0; term < terms; ++term) {
    for (std::size_t lag = 0; lag < lags.size(); ++lag) {
      for (std::size_t at = 0; at < polynomial.size(); ++at) {
        sums[lag][at] += series[lag][term] * polynomial[at];
      }
    }
    Values next = rates.times(polynomial);
    for (std::size_t at = 0; at < next.size(); ++at) {
      next[at] = (term == 0 ? 1 : 2) * (2 * next[at] / fastest - polynomial[at]) - previous[at];
    }
    previous = std::exchange(polynomial, std::move(next));
  }
  for (Values& sum : sums) sum = rates.times_root_of_noise(std::move(sum), 1);
  return sums;
}

}  // namespace noise2net::inference
