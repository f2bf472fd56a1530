#include "inference/estimators/pairs/descent.hpp"

#include <array>
#include <cmath>

#include "noise2net/parallel/error.hpp"

// Both places of a pair hold its weight, and change it by the same arithmetic.
namespace noise2net::inference {
namespace {

std::vector<double> gradient_at(std::span<const double> unknowns, const PairList& list,
                                const PairMoments& moments, const Terms& terms) {
  std::vector<double> slopes = moments.overlaps(unknowns);
  const std::vector<double> mirrors = list.mirrored(slopes);
  const std::vector<double>& noises = terms.noises;
  for (std::size_t at = 0; at < slopes.size(); ++at) {
    const auto [i, j] = list.places()[at];
    if (i != j) {
      slopes[at] = (slopes[at] + mirrors[at]) - (noises[i] + noises[j]) + terms.penalty_of(i, j);
    } else {
      slopes[at] -= terms.leaks == Terms::Leaks::kNone ? slopes[at] : terms.leak_share * noises[i];
    }
  }
  return slopes;
}

/// Returns the second derivative along each unknown, up to a factor of 2.
std::vector<double> curvatures_of(const PairList& list, const PairMoments& moments) {
  std::vector<double> squares = moments.squares();
  const std::vector<double> mirrors = list.mirrored(squares);
  const std::vector<double> variances = list.by_node(squares);
  bool is_flat = false;
  for (std::size_t at = 0; at < squares.size(); ++at) {
    const auto [i, j] = list.places()[at];
    squares[at] = std::max(squares[at], mirrors[at]);
    is_flat = is_flat || (i != j && !(squares[at] > 1e-14 * (variances[i] + variances[j])));
  }
  if (parallel::any(list.comm(), is_flat)) {
    throw failure("two nodes do not fluctuate against each other; the fit needs noise at each");
  }
  return squares;
}

}  // namespace

void check_fluctuation(std::span<const double> sizes) {
  const auto is_usable = [](double size) { return size > 0 && std::isfinite(size); };
  if (std::ranges::all_of(sizes, is_usable)) return;
  throw failure("a node does not fluctuate against the others; the method needs more noise");
}

// Accelerated projected gradient (Beck and Teboulle, 2009), restarted when it runs uphill. The
// gradient is linear in the unknowns, so it is extrapolated to the point `ahead` as they are.
void descend(const PairList& list, const PairMoments& moments, const Terms& terms, double tolerance,
             Descent& descent) {
  constexpr double kBacktracking = 1.3;  // shortens the step after one that was too long
  const auto least = [&](std::size_t at) {
    return terms.leaks == Terms::Leaks::kSigned && !list.places()[at].is_pair() ? -HUGE_VAL : 0;
  };
  // At a minimum, each unknown has a slope of zero or is pushed against its bound.
  const auto own_residual = [&](std::span<const double> unknowns, std::span<const double> slopes) {
    double worst = 0;
    for (std::size_t at = 0; at < slopes.size(); ++at) {
      worst = std::max({worst, -slopes[at], unknowns[at] > least(at) ? slopes[at] : 0});
    }
    return worst;
  };
  const std::vector<double> curvatures = curvatures_of(list, moments);
  std::vector<double>& x = descent.unknowns;
  std::vector<double> gradient = gradient_at(x, list, moments, terms);
  std::vector<double> ahead = x;
  std::vector<double> gradient_ahead = gradient;
  std::vector<double> next(x.size());
  bool goes_on = parallel::any(list.comm(), own_residual(x, gradient) > tolerance);
  for (int streak = 0; goes_on && descent.steps < Descent::kMostSteps; ++descent.steps) {
    for (std::size_t i = 0; i < x.size(); ++i) {
      next[i] =
          std::max(least(i), ahead[i] - gradient_ahead[i] / (descent.stiffness * curvatures[i]));
    }
    std::vector<double> next_gradient = gradient_at(next, list, moments, terms);
    std::array<double, 4> sums{};
    auto& [bend, axial_bend, uphill, unfinished] = sums;
    for (std::size_t i = 0; i < x.size(); ++i) {
      const double step = next[i] - ahead[i];
      const double counted_once = list.places()[i].is_pair() ? step / 2 : step;
      bend += counted_once * (next_gradient[i] - gradient_ahead[i]);
      axial_bend += counted_once * step * curvatures[i];
      uphill -= counted_once * curvatures[i] * (next[i] - x[i]);
    }
    unfinished = own_residual(next, next_gradient) > tolerance ? 1 : 0;
    parallel::reduce(list.comm(), sums, parallel::Reduction::kSum);
    if (!std::isfinite(bend)) throw failure("the fit diverged; the matrix is no covariance");
    if (bend > descent.stiffness * axial_bend) {
      descent.stiffness *= kBacktracking;
      continue;
    }
    streak = uphill > 0 ? 0 : streak + 1;
    const double momentum = streak / (streak + 3.0);
    for (std::size_t i = 0; i < x.size(); ++i) {
      ahead[i] = next[i] + momentum * (next[i] - x[i]);
      gradient_ahead[i] = next_gradient[i] + momentum * (next_gradient[i] - gradient[i]);
    }
    x.swap(next);
    gradient = std::move(next_gradient);
    goes_on = unfinished > 0;
  }
  descent.residual =
      parallel::reduced(list.comm(), own_residual(x, gradient), parallel::Reduction::kMax);
}

}  // namespace noise2net::inference
