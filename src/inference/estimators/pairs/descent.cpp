#include "inference/estimators/pairs/descent.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "noise2net/parallel/error.hpp"

// Both places of a pair hold its weight, and change it by the same arithmetic.
namespace noise2net::inference {
namespace {

class Objective {
 public:
  Objective(const PairList& list, const PairMoments& moments, const Terms& terms)
      : list_(list), moments_(moments), terms_(terms) {}

  std::vector<double> gradient(std::span<const double> unknowns) const {
    std::vector<double> slopes = moments_.overlaps(unknowns);
    const std::vector<double> mirrors = list_.mirrored(slopes);
    const std::vector<double>& noises = terms_.noises;
    for (std::size_t at = 0; at < slopes.size(); ++at) {
      const auto [i, j] = list_.places()[at];
      if (i != j) {
        slopes[at] = (slopes[at] + mirrors[at]) - (noises[i] + noises[j]) + terms_.penalty;
      } else {
        slopes[at] -=
            terms_.leaks == Terms::Leaks::kNone ? slopes[at] : terms_.leak_share * noises[i];
      }
    }
    return slopes;
  }

  /// The second derivative along each unknown, up to a factor of 2.
  std::vector<double> curvatures() const {
    std::vector<double> squares = moments_.squares();
    const std::vector<double> mirrors = list_.mirrored(squares);
    const std::vector<double> variances = list_.by_node(squares);
    bool is_flat = false;
    for (std::size_t at = 0; at < squares.size(); ++at) {
      const auto [i, j] = list_.places()[at];
      squares[at] = std::max(squares[at], mirrors[at]);
      is_flat = is_flat || (i != j && !(squares[at] > 1e-14 * (variances[i] + variances[j])));
    }
    if (parallel::any(list_.comm(), is_flat)) {
      throw failure("two nodes do not fluctuate against each other; the fit needs noise at each");
    }
    return squares;
  }

  double least(std::size_t at) const {
    return terms_.leaks == Terms::Leaks::kSigned && !list_.places()[at].is_pair() ? -HUGE_VAL : 0;
  }

  /// At a minimum, each unknown has a slope of zero or is pushed against its bound.
  double own_residual(std::span<const double> unknowns, std::span<const double> gradient) const {
    double worst = 0;
    for (std::size_t at = 0; at < gradient.size(); ++at) {
      worst = std::max({worst, -gradient[at], unknowns[at] > least(at) ? gradient[at] : 0});
    }
    return worst;
  }

 private:
  const PairList& list_;
  const PairMoments& moments_;
  const Terms& terms_;
};

}  // namespace

void check_fluctuation(std::span<const double> sizes) {
  const auto is_usable = [](double size) { return size > 0 && std::isfinite(size); };
  if (std::ranges::all_of(sizes, is_usable)) return;
  throw failure("a node does not fluctuate against the others; the method needs more noise");
}

// Accelerated projected gradient (Beck and Teboulle, 2009), restarted when it runs uphill. The
// gradient is linear, so that of the point ahead comes without a product.
void descend(const PairList& list, const PairMoments& moments, const Terms& terms, double tolerance,
             Descent& descent) {
  const Objective objective(list, moments, terms);
  const std::vector<double> curvatures = objective.curvatures();
  std::vector<double>& x = descent.unknowns;
  std::vector<double> gradient = objective.gradient(x);
  std::vector<double> ahead = x;
  std::vector<double> gradient_ahead = gradient;
  std::vector<double> next(x.size());
  bool goes_on = parallel::any(list.comm(), objective.own_residual(x, gradient) > tolerance);
  for (int streak = 0; goes_on && descent.steps < Descent::kMostSteps; ++descent.steps) {
    for (std::size_t i = 0; i < x.size(); ++i) {
      next[i] = std::max(objective.least(i),
                         ahead[i] - gradient_ahead[i] / (descent.stiffness * curvatures[i]));
    }
    std::vector<double> next_gradient = objective.gradient(next);
    std::array<double, 4> sums{};
    auto& [bend, axial_bend, uphill, unfinished] = sums;
    for (std::size_t i = 0; i < x.size(); ++i) {
      const double step = next[i] - ahead[i];
      const double counted_once = list.places()[i].is_pair() ? step / 2 : step;
      bend += counted_once * (next_gradient[i] - gradient_ahead[i]);
      axial_bend += counted_once * step * curvatures[i];
      uphill -= counted_once * curvatures[i] * (next[i] - x[i]);
    }
    unfinished = objective.own_residual(next, next_gradient) > tolerance ? 1 : 0;
    parallel::reduce(list.comm(), sums, parallel::Reduction::kSum);
    if (!std::isfinite(bend)) throw failure("the fit diverged; the matrix is no covariance");
    if (bend > descent.stiffness * axial_bend) {
      descent.stiffness *= 1.3;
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
  descent.residual = parallel::reduced(list.comm(), objective.own_residual(x, gradient),
                                       parallel::Reduction::kMax);
}

}  // namespace noise2net::inference
