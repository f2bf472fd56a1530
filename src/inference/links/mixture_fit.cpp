#include "inference/links/mixture_fit.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "noise2net/linalg/small_system.hpp"

namespace noise2net::inference {
namespace {

using Parameters = Mixture::Parameters;
constexpr std::size_t kCount = Mixture::kParameterCount;

/// Independent Gaussians. They matter only where there are few pairs to learn from.
struct Prior {
  Parameters mean;
  Parameters deviation;

  double log_density(const Parameters& parameters) const {
    double sum = 0;
    for (std::size_t i = 0; i < kCount; ++i) {
      sum -= std::pow((parameters[i] - mean[i]) / deviation[i], 2) / 2;
    }
    return sum;
  }
};

/// A first idea of the links.
struct Guess {
  double weight;
  double links;
};

double pairs_in(std::span<const Cell> cells) {
  double pairs = 0;
  for (const Cell& cell : cells) pairs += cell.count;
  return pairs;
}

/// Unlinked pairs scatter to both sides of zero, so odd moments see the links alone.
Guess guess_by_moments(std::span<const Cell> cells) {
  constexpr double kFaintestLink = 2;  // scatters
  double first_moment = 0;
  double signed_second_moment = 0;
  for (const Cell& cell : cells) {
    first_moment += cell.count * cell.weight;
    signed_second_moment += cell.count * cell.weight * std::abs(cell.weight);
  }
  const double weight =
      std::max(first_moment > 0 ? signed_second_moment / first_moment : 0, kFaintestLink);
  return {weight, first_moment / weight};
}

/// From the pairs far out on the links' side, less as many as are far out on the other. Unlike the
/// moments, this is not swayed by a few very strong links.
Guess guess_by_count(std::span<const Cell> cells) {
  constexpr double kFarOut = 5;  // scatters
  std::vector<Cell> far;
  double links = 0;
  for (const Cell& cell : cells) {
    if (cell.weight > kFarOut * cell.scatter) far.push_back(cell);
    if (std::abs(cell.weight) > kFarOut * cell.scatter) {
      links += std::copysign(cell.count, cell.weight);
    }
  }
  std::ranges::sort(far, std::greater{}, &Cell::weight);
  double passed = 0;
  for (const Cell& cell : far) {
    passed += cell.count;
    if (2 * passed > links) return {cell.weight, links};
  }
  return {1, 0};
}

Prior prior_for(Guess guess, double pairs) {
  const double weight = guess.weight;
  const double links = std::clamp(guess.links, 0.5, pairs - 0.5);
  Prior prior{};
  const auto set = [&](Mixture::Parameter parameter, double mean, double deviation) {
    prior.mean[parameter] = mean;
    prior.deviation[parameter] = deviation;
  };
  set(Mixture::kLogNullScale, 0, 0.5);
  set(Mixture::kLogNullFloor, std::log(std::max(0.1, 0.01 * weight)), 1.5);
  set(Mixture::kLogTailFreedom, std::log(30), 1.5);
  // Like the floor, it comes from a model that is a little off, and so grows with the links. Left
  // free beside faint links, it would trade with any number of fainter ones.
  set(Mixture::kNullOffset, 0, std::min(0.3, 0.002 * weight * weight));
  set(Mixture::kLogLinkWeight, std::log(weight), 1);
  set(Mixture::kLogLinkSpread, std::log(0.1), 1);
  set(Mixture::kLinkLogOdds, std::log(links / (pairs - links)), 2);
  set(Mixture::kOddsSlope, 0, 1);
  set(Mixture::kStrayLogOdds, std::log(1e-3), 2);
  return prior;
}

struct Trial {
  Mixture mixture;
  std::vector<double> log_densities;  ///< of each cell
  double log_posterior;
};

Trial evaluate(std::span<const Cell> cells, const Prior& prior, const Mixture& mixture) {
  Trial fit{mixture, {}, prior.log_density(mixture.parameters())};
  for (const Cell& cell : cells) {
    const auto [unlinked, linked] = mixture.densities(cell.weight, cell.scatter);
    fit.log_densities.push_back(std::log(unlinked + linked));
    fit.log_posterior += cell.count * fit.log_densities.back();
  }
  return fit;
}

struct Quadratic {
  std::vector<double> gradient = std::vector<double>(kCount);
  std::vector<double> curvature = std::vector<double>(kCount * kCount);
};

/// The curvature is the sum of the outer products of the cells' gradients (Berndt et al., 1974).
Quadratic approximate(std::span<const Cell> cells, const Prior& prior, const Trial& fit) {
  constexpr double kNudge = 1e-6;
  const Parameters& parameters = fit.mixture.parameters();
  std::array<std::vector<double>, kCount> slopes;
  Quadratic quadratic;
  for (std::size_t i = 0; i < kCount; ++i) {
    Parameters nudged = parameters;
    nudged[i] += kNudge;
    slopes[i] = evaluate(cells, prior, {nudged, fit.mixture.has_links()}).log_densities;
    for (std::size_t c = 0; c < cells.size(); ++c) {
      slopes[i][c] = (slopes[i][c] - fit.log_densities[c]) / kNudge;
      const double pull = cells[c].count * slopes[i][c];
      quadratic.gradient[i] += pull;
      for (std::size_t j = 0; j <= i; ++j) {
        quadratic.curvature[j * kCount + i] += pull * slopes[j][c];
      }
    }
    const double precision = std::pow(prior.deviation[i], -2);
    quadratic.gradient[i] -= precision * (parameters[i] - prior.mean[i]);
    quadratic.curvature[i * kCount + i] += precision;
  }
  return quadratic;
}

Mixture stepped(const Mixture& from, Quadratic quadratic, double damping) {
  constexpr double kLongestStep = 1;
  for (std::size_t i = 0; i < kCount; ++i) quadratic.curvature[i * kCount + i] *= 1 + damping;
  const std::vector<double> step =
      linalg::solve_small_system(quadratic.curvature, quadratic.gradient)
          .value_or(std::vector<double>(kCount));
  Parameters parameters = from.parameters();
  for (std::size_t i = 0; i < kCount; ++i) {
    parameters[i] += std::clamp(step[i], -kLongestStep, kLongestStep);
  }
  // Links within one scatter of zero would be too narrow a peak for the cells to resolve.
  parameters[Mixture::kLogLinkWeight] = std::max(parameters[Mixture::kLogLinkWeight], 0.0);
  return {parameters, from.has_links()};
}

/// Levenberg–Marquardt ascent from the prior's mean.
Trial maximise(std::span<const Cell> cells, const Prior& prior, bool has_links) {
  constexpr int kMaxIterations = 100;
  constexpr double kNegligibleGain = 0.01;
  constexpr double kMaxDamping = 1e6;
  Trial fit = evaluate(cells, prior, {prior.mean, has_links});
  double damping = 0.01;
  for (int iteration = 0; iteration < kMaxIterations; ++iteration) {
    const Quadratic quadratic = approximate(cells, prior, fit);
    double gain = 0;
    while (gain == 0 && damping < kMaxDamping) {
      Trial trial = evaluate(cells, prior, stepped(fit.mixture, quadratic, damping));
      if (trial.log_posterior > fit.log_posterior) {
        gain = trial.log_posterior - fit.log_posterior;
        fit = std::move(trial);
      }
      damping *= gain > 0 ? 0.2 : 8;
    }
    if (gain < kNegligibleGain) break;
  }
  return fit;
}

/// The best fits from one guess, with a peak of links and without.
struct Contest {
  Trial with_links;
  Trial without;

  Contest(std::span<const Cell> cells, const Prior& prior)
      : with_links(maximise(cells, prior, true)), without(maximise(cells, prior, false)) {}

  double gain() const { return with_links.log_posterior - without.log_posterior; }
  /// Whether the links lie within the flank of the unlinked pairs' peak.
  bool is_faint() const {
    constexpr double kFlank = 4;  // scatters
    return with_links.mixture.parameters()[Mixture::kLogLinkWeight] < std::log(kFlank);
  }
};

}  // namespace

Mixture fit_mixture(std::span<const Cell> cells) {
  return fit_scaled_up_mixture(cells, 1);
}

Mixture fit_scaled_up_mixture(std::span<const Cell> cells, double scaled_up) {
  // Links must explain the data this much better, in log-likelihood, than one peak does.
  constexpr double kClearGain = 4;
  const double pairs = pairs_in(cells);
  const auto are_few = [&](Guess guess) { return guess.links < std::sqrt(pairs); };
  const Guess moments = guess_by_moments(cells);
  const Guess counted = guess_by_count(cells);
  // Too few links to touch every node, beside many more that stand out: the few are just strong.
  const bool trusts_count = are_few(moments) && counted.links > 2 * std::max(moments.links, 1.0);
  const Contest usual(cells, prior_for(trusts_count ? counted : moments, pairs));
  if (usual.gain() > kClearGain && !usual.is_faint()) return usual.with_links.mixture;

  // Faint links rest on the counts, and scaling those up also multiplies what they gain by chance.
  const double doubt = kClearGain * (scaled_up - 1);
  const bool sees_faint = usual.gain() > kClearGain + doubt;
  if (!trusts_count && counted.links > 0 && are_few(counted)) {
    // Among millions of pairs, noise drowns a few clear links in the moments.
    const Contest sparse(cells, prior_for(counted, pairs));
    const bool is_better =
        !sees_faint || sparse.with_links.log_posterior + doubt > usual.with_links.log_posterior;
    if (sparse.gain() > kClearGain && !sparse.is_faint() && is_better) {
      return sparse.with_links.mixture;
    }
  }
  return (sees_faint ? usual.with_links : usual.without).mixture;
}

Mixture fit_two_sided_mixture(std::span<const Cell> cells) {
  constexpr double kFarOut = 4;  // scatters
  std::vector<Cell> folded(cells.begin(), cells.end());
  double far = 1;
  double repulsive = 0;
  for (Cell& cell : folded) {
    if (std::abs(cell.weight) < kFarOut * cell.scatter) continue;
    far += cell.count;
    repulsive += cell.weight < 0 ? cell.count : 0;
    cell.weight = std::abs(cell.weight);
  }
  const Mixture mixture = fit_mixture(folded);
  return {mixture.parameters(), mixture.has_links(), repulsive / far};
}

// Two Gaussians of one width make the probability a logistic function of the weight.
Mixture mixture_for_merged_peaks(std::span<const Cell> cells) {
  constexpr double kFaintestLink = 1.5;  // scatters
  constexpr double kOddsAtEdge = 2.0 / 3;
  const Mixture fitted = fit_mixture(cells);
  const double pairs = pairs_in(cells);
  double mean = 0;
  double square = 0;
  double least_link = HUGE_VAL;
  for (const Cell& cell : cells) {
    mean += cell.count * cell.weight / pairs;
    square += cell.count * cell.weight * cell.weight / pairs;
    const bool is_link = cell.weight > 0 && fitted.link_probability(cell.weight, 1) > 0.4;
    if (is_link) least_link = std::min(least_link, cell.weight);
  }
  const double spread = std::sqrt(std::max(square - mean * mean, 1.0));
  const double edge =
      std::max({mean + spread, kFaintestLink, least_link < HUGE_VAL ? least_link : 0});
  const double weight = 2 * edge;
  Parameters parameters{};
  parameters[Mixture::kLogNullScale] = std::log(weight * spread / 4) / 2;
  parameters[Mixture::kLogNullFloor] = parameters[Mixture::kLogLinkSpread] = std::log(0.01);
  parameters[Mixture::kLogTailFreedom] = std::log(1e4);
  parameters[Mixture::kLogLinkWeight] = std::log(weight);
  parameters[Mixture::kStrayLogOdds] = std::log(1e-3);
  const auto [unlinked, linked] = Mixture(parameters, true).densities(edge, 1);
  parameters[Mixture::kLinkLogOdds] = std::log(kOddsAtEdge * unlinked / linked);
  return {parameters, true};
}

}  // namespace noise2net::inference
