#include "noise2net/inference/fit.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>

#include "inference/estimators/fit/parts.hpp"
#include "inference/statistics.hpp"
#include "noise2net/linalg/selection.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"
#include "parallel/interruption.hpp"

// Few pairs end up with a weight, so the fit works on a list of them, where a step costs far less
// than N^2. Between rounds it looks at all pairs, and lists those that would help most.
namespace noise2net::inference {
namespace {

constexpr int kMostSteps = 50'000;

struct Descent {
  std::vector<double> unknowns;
  std::size_t signed_ones = 0;  ///< so many of the first unknowns may be negative
  double stiffness = 4;  ///< a bound on the curvature in any direction, over that along the axes
  int steps = 0;
  double residual = 0;
};

/// How far the unknowns are from a minimum: at one, each has a slope of zero or is pushed to zero.
double residual_of(const Descent& descent, std::span<const double> gradient) {
  double worst = 0;
  for (std::size_t i = 0; i < gradient.size(); ++i) {
    const bool is_free = i < descent.signed_ones || descent.unknowns[i] > 0;
    worst = std::max(worst, is_free ? std::abs(gradient[i]) : -gradient[i]);
  }
  return worst;
}

/// Accelerated projected gradient (Beck and Teboulle, 2009), restarted when it runs uphill. The
/// gradient is linear, so that of the point ahead comes without a product.
void descend(FitObjective& objective, double tolerance, Descent& descent) {
  const std::vector<double>& curvatures = objective.curvatures();
  std::vector<double>& x = descent.unknowns;
  std::vector<double> gradient = objective.gradient(x);
  std::vector<double> ahead = x;
  std::vector<double> gradient_ahead = gradient;
  std::vector<double> next(x.size());
  for (int streak = 0; descent.steps < kMostSteps; ++descent.steps) {
    descent.residual = residual_of(descent, gradient);
    if (descent.residual <= tolerance) return;
    for (std::size_t i = 0; i < x.size(); ++i) {
      next[i] = std::max(i < descent.signed_ones ? -HUGE_VAL : 0,
                         ahead[i] - gradient_ahead[i] / (descent.stiffness * curvatures[i]));
    }
    std::vector<double> next_gradient = objective.gradient(next);
    double bend = 0;
    double axial_bend = 0;
    double uphill = 0;
    for (std::size_t i = 0; i < x.size(); ++i) {
      const double step = next[i] - ahead[i];
      bend += step * (next_gradient[i] - gradient_ahead[i]);
      axial_bend += step * step * curvatures[i];
      uphill -= step * curvatures[i] * (next[i] - x[i]);
    }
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
  }
}

/// Those with the lowest `slopes` below the diagonal, but not above `most`; on all ranks.
std::vector<NodePair> steepest_pairs(const linalg::Matrix& slopes, std::int64_t count,
                                     double most) {
  const std::int64_t nodes = slopes.size();
  if (count < nodes * (nodes - 1) / 2) {
    most = std::min(
        most, linalg::kth_smallest(slopes.comm(), linalg::below_diagonal(slopes), count).value);
  }
  std::vector<std::array<int, 2>> mine;
  slopes.for_each_below_diagonal([&](int row, int column, double slope) {
    if (slope <= most) mine.push_back({column, row});
  });
  std::vector<NodePair> all;
  for (const auto& [i, j] : parallel::all_gather(slopes.comm(), mine)) all.emplace_back(i, j);
  return all;
}

/// Drops the pairs without a weight, and adds the `newcomers`.
FitObjective relisted(const Correlation& correlation, const FitObjective& objective,
                      std::span<const NodePair> newcomers, std::vector<double>& unknowns) {
  std::map<NodePair, double> weights;
  for (std::size_t at = 0; at < objective.pairs().size(); ++at) {
    const double weight = unknowns[objective.leaks() + at];
    if (weight > 0) weights.emplace(objective.pairs()[at], weight);
  }
  for (const NodePair& pair : newcomers) weights.emplace(pair, 0);
  unknowns.resize(objective.leaks());
  std::vector<NodePair> pairs;
  for (const auto& [pair, weight] : weights) {
    pairs.push_back(pair);
    unknowns.push_back(weight);
  }
  return {correlation, objective.leaks() > 0, objective.noises(), objective.penalty(),
          std::move(pairs)};
}

/// Whether the mean varies about as much as a random walk would in such segments, and far more than
/// that of independent nodes. Rates of relaxation could then fit nothing but noise.
bool mean_wanders(const Correlation& correlation, double total_precision) {
  constexpr double kTimesIndependent = 10;
  if (correlation.mean_square_steps.empty()) return false;
  const auto segments = static_cast<double>(correlation.segments);
  const double square_step = mean_of(correlation.mean_square_steps) / correlation.matrix.size();
  const double of_walk = square_step * static_cast<double>(correlation.samples) / segments / 6;
  // One walk in a thousand has under a tenth of its expected variance; many together are steadier.
  const double least_of_walk = of_walk / (1 + 9 / std::sqrt(segments));
  return correlation.mean_variance > std::max(least_of_walk, kTimesIndependent / total_precision);
}

CommonMode mode_to_fit(const Correlation& correlation, std::span<const double> variances,
                       Inverse choice) {
  if (choice == Inverse::kPseudo || correlation.mean_covariances.empty()) return CommonMode::kFree;
  const double total_precision = total_precision_of(variances);
  if (correlation.lacks_mean(total_precision)) return CommonMode::kRemoved;
  const bool is_free = choice == Inverse::kFromData && mean_wanders(correlation, total_precision);
  return is_free ? CommonMode::kFree : CommonMode::kHeld;
}

/// Descends and relists until no pair calls for a change. `slopes` ranks the pairs for the first
/// list. Returns false if too many weights are positive.
bool converge(const Correlation& correlation, FitObjective& objective, Descent& descent,
              linalg::Matrix& slopes, const FitChoices& choices,
              const std::function<void(double)>& progress) {
  constexpr std::int64_t kNewcomersPerNode = 16;
  double steepest = 1;
  while (std::max(steepest, descent.residual) > choices.tolerance && descent.steps < kMostSteps) {
    parallel::Interruption::allow(slopes.comm());
    progress(std::max(0.0, std::log(steepest) / std::log(choices.tolerance)));
    const auto count =
        std::max(kNewcomersPerNode * slopes.size(), std::ssize(objective.pairs()) / 2);
    objective =
        relisted(correlation, objective, steepest_pairs(slopes, count, 0), descent.unknowns);
    // Precision is wasted while the list may still change.
    descend(objective,
            std::max(choices.tolerance / 2, std::min(steepest / 30, steepest * steepest)), descent);
    if (static_cast<double>(std::ranges::count_if(
            descent.unknowns, [](double x) { return x > 0; })) > choices.most_weights) {
      return false;
    }
    objective.all_slopes(descent.unknowns, slopes);
    steepest = 0;
    slopes.for_each_below_diagonal([&](int, int, double s) { steepest = std::max(steepest, -s); });
    steepest = parallel::reduced(slopes.comm(), steepest, parallel::Reduction::kMax);
    ++descent.steps;
  }
  descent.residual = std::max(steepest, descent.residual);
  return true;
}

}  // namespace

std::optional<Fit> fit_laplacian(const Correlation& correlation, const FitChoices& choices,
                                 const std::function<void(double)>& progress) {
  constexpr double kNegligibleLeak = 0.02;  // of the nodes' strength
  const std::vector<double> variances = linalg::diagonal(correlation.matrix);
  if (!std::ranges::all_of(variances, [](double v) { return v > 0 && std::isfinite(v); })) {
    throw failure("a node does not fluctuate against the others; the method needs more noise");
  }
  CommonMode mode = mode_to_fit(correlation, variances, choices.inverse);
  std::vector<double> noises = choices.noises;
  FitObjective objective(correlation, mode == CommonMode::kHeld,
                         noises.empty() ? std::vector(variances.size(), 1.0) : noises,
                         choices.penalty, {});
  Descent descent{std::vector<double>(objective.leaks()),
                  choices.signed_leaks ? objective.leaks() : 0};
  // In an empty network all slopes are equal, so the first list is of the most correlated pairs.
  linalg::Matrix slopes = correlation.matrix.clone();
  slopes.for_each([&](int i, int j, double& value) {
    value = -2 - value / std::sqrt(variances[i]) / std::sqrt(variances[j]);
  });
  std::vector<double> local;
  const auto solve = [&] {
    if (!converge(correlation, objective, descent, slopes, choices, progress)) {
      return false;
    }
    local = local_variances(correlation.matrix, objective.laplacian(descent.unknowns),
                            objective.noises());
    return true;
  };
  if (!solve()) return std::nullopt;

  if (!choices.equal_noise && noises.empty()) noises = unequal_noises(correlation, local);
  parallel::broadcast(slopes.comm(), noises);  // hosts may round exp and log differently
  if (noises != choices.noises) {
    objective.set_noises(noises);
    objective.all_slopes(descent.unknowns, slopes);
    if (!solve()) return std::nullopt;
  }

  const auto leaks = std::span(descent.unknowns).first(objective.leaks());
  const auto weights = std::span(descent.unknowns).subspan(objective.leaks());
  if (mode == CommonMode::kHeld && choices.inverse == Inverse::kFromData &&
      std::reduce(leaks.begin(), leaks.end()) <
          kNegligibleLeak * 2 * std::reduce(weights.begin(), weights.end())) {
    mode = CommonMode::kFree;
  }
  linalg::Sparse laplacian = objective.laplacian(descent.unknowns);
  unconstrain(correlation, laplacian, leaks, local, slopes);
  Scatter scatter = scatter_of(correlation, slopes);
  scatter.noises = std::move(noises);
  return Fit{std::move(laplacian),
             std::move(slopes),
             std::move(scatter),
             {.estimator = "fit",
              .residual = descent.residual,
              .common_mode = mode,
              .has_baseline = mode == CommonMode::kRemoved,
              .iterations = descent.steps}};
}

Estimate as_estimate(Fit fit) {
  linalg::Matrix laplacian(fit.unconstrained.grid(), fit.unconstrained.size(),
                           fit.unconstrained.block());
  linalg::add(laplacian, fit.laplacian);
  Estimate estimate{std::move(laplacian), std::move(fit.scatter), fit.workings,
                    std::move(fit.unconstrained)};
  estimate.node_noise = estimate.scatter.noises;
  if (fit.workings.residual > kFitTolerance) {
    estimate.warnings.push_back(
        fmt::format("the fit stopped after {} steps with a residual of {:.1e}, short of {:.0e}",
                    fit.workings.iterations, fit.workings.residual, kFitTolerance));
  }
  return estimate;
}

}  // namespace noise2net::inference
