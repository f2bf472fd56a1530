#include "inference/links/mixture_ascent.hpp"

#include <algorithm>
#include <cmath>

#include "noise2net/linalg/small_system.hpp"

namespace noise2net::inference::ascent {
namespace {

using Parameters = Mixture::Parameters;
constexpr std::size_t kCount = Mixture::kParameterCount;

Mixture with_parameters(const Mixture& like, const Parameters& parameters) {
  return {parameters, like.has_links(), like.repulsive_share(), like.repulsive_size()};
}

struct Quadratic {
  std::vector<double> gradient = std::vector<double>(kCount);
  std::vector<double> curvature = std::vector<double>(kCount * kCount);
};

/// The curvature is the sum of the outer products of the cells' gradients (Berndt et al., 1974).
Quadratic approximate(std::span<const Cell> cells, const ParameterPrior& prior, const Trial& fit) {
  constexpr double kNudge = 1e-6;
  const Parameters& parameters = fit.mixture.parameters();
  std::array<std::vector<double>, kCount> slopes;
  Quadratic quadratic;
  for (std::size_t i = 0; i < kCount; ++i) {
    Parameters nudged = parameters;
    nudged[i] += kNudge;
    slopes[i] = evaluate(cells, prior, with_parameters(fit.mixture, nudged)).log_densities;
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
  // Links within one standard error of zero would be too narrow a peak for the cells.
  parameters[Mixture::kLogLinkWeight] = std::max(parameters[Mixture::kLogLinkWeight], 0.0);
  return with_parameters(from, parameters);
}

}  // namespace

Trial evaluate(std::span<const Cell> cells, const ParameterPrior& prior, const Mixture& mixture) {
  Trial fit{mixture, {}, 0};
  for (std::size_t i = 0; i < kCount; ++i) {
    const double distance = (mixture.parameters()[i] - prior.mean[i]) / prior.deviation[i];
    fit.log_posterior -= distance * distance / 2;
  }
  for (const Cell& cell : cells) {
    const auto [unlinked, linked] = mixture.densities(cell.weight, cell.scatter);
    fit.log_densities.push_back(std::log(unlinked + linked));
    fit.log_posterior += cell.count * fit.log_densities.back();
  }
  return fit;
}

Trial maximise(std::span<const Cell> cells, const ParameterPrior& prior, const Mixture& start) {
  constexpr int kMaxIterations = 100;
  constexpr double kNegligibleGain = 0.01;
  constexpr double kMaxDamping = 1e6;
  Trial fit = evaluate(cells, prior, start);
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

}  // namespace noise2net::inference::ascent
