#include "inference/answers/yardstick.hpp"

#include "inference/answers/answer.hpp"
#include "inference/answers/relaxation.hpp"
#include "inference/statistics.hpp"
#include "inference/tuning/check.hpp"
#include "inference/tuning/differences.hpp"

namespace noise2net::inference {
namespace {

/// One node, in the units of the data, by its modes other than the mean over the nodes.
struct Relaxing {
  double precision;
  double spread;  ///< the relative variance of the rates of its modes
  double square_step;
  double noise_share;  ///< its noise over the mean
  double growth;       ///< its square step over two samples, divided by that over one; 0 if unknown
};

std::vector<Relaxing> relaxing_nodes(const Answer& answer, const Correlation& sums,
                                     const StepCovariances& steps) {
  constexpr int kEnoughNodes = 500;
  const Estimate& estimate = answer.estimate;
  const std::vector<double> diagonal = estimate.diagonal();
  std::vector<double> squares(diagonal.size());
  for (const graph::Link& link : links_of(answer).links) {
    for (const int end : {link.source, link.target}) squares[end] += link.weight * link.weight;
  }
  const double unit = estimate.yardstick.factor * inflation_of(estimate, diagonal);
  const double rest = 1 - 1.0 / sums.nodes();  // a node's share in those modes
  std::vector<Relaxing> nodes;
  for (const int node : spread_over(sums.nodes(), kEnoughNodes)) {
    if (!(diagonal[node] > 0)) continue;
    const double share = estimate.scatter.noises.empty() ? 1 : estimate.scatter.noises[node];
    const double growth =
        steps.lags.size() < 2 ? 0 : steps.lags[1].squares[node] / steps.lags[0].squares[node];
    const double spread = (1 + squares[node] / std::pow(diagonal[node], 2)) * rest - 1;
    nodes.push_back({diagonal[node] / unit / share / rest, std::max(spread, 0.0),
                     sums.mean_square_steps[node] / rest, share, growth});
  }
  return nodes;
}

struct NoiseFit {
  double noise = 0;   ///< 0 if many nodes forget their state within a sample
  double misfit = 0;  ///< the share by which the steps over two samples are too large
  double rate = 0;
};

/// `nudge` multiplies the precisions, to show how much the noise depends on them.
NoiseFit fit_noise(std::span<const Relaxing> nodes, Decay decay, double nudge = 1) {
  NoiseFit sum;
  double count = 0;
  for (const Relaxing& node : nodes) {
    const double precision = nudge * node.precision;
    const double rate = decay.rate_of_node(node.square_step * precision / 2, node.spread);
    if (rate >= std::min(tuning::kRateThatHidesNoise, decay.highest_rate())) continue;
    sum.noise += 2 * rate / precision / node.noise_share;
    sum.misfit += node.growth * decay.square_step_of_node(rate, node.spread, 1) /
                      decay.square_step_of_node(rate, node.spread, 2) -
                  1;
    sum.rate += rate;
    ++count;
  }
  if (count <= tuning::kShareOfNodesWithMemory * static_cast<double>(nodes.size())) {
    return {0, HUGE_VAL};
  }
  return {sum.noise / count, sum.misfit / count, sum.rate / count};
}

}  // namespace

void measure_noise(Answer& answer, const Correlation& sums, const StepCovariances& steps) {
  constexpr double kNudge = 1.01;
  const EstimateInfo& workings = answer.estimate.workings;
  Yardstick& yardstick = answer.estimate.yardstick;
  if (workings.units != "relative" || yardstick.factor == 0 || !workings.lags.empty() ||
      sums.mean_square_steps.empty()) {
    return;
  }
  const std::vector<Relaxing> nodes = relaxing_nodes(answer, sums, steps);
  const double values = static_cast<double>(sums.samples) * static_cast<double>(nodes.size());
  const double by_chance = std::sqrt(2 / values);
  bool decays_rightly = true;
  if (steps.lags.size() > 1) {
    const NoiseFit exact = fit_noise(nodes, {});
    const double allowed =
        tuning::kHarmlessErrorOfSteps * std::max(exact.rate, 1.0) + 2 * by_chance;
    const auto misfit = [&](int scheme_steps) {
      return std::abs(fit_noise(nodes, {scheme_steps}).misfit);
    };
    const int best = exact.noise > 0 && exact.misfit > allowed
                         ? std::ranges::min(tuning::kStepsForNoise, {}, misfit)
                         : 0;
    decays_rightly = misfit(best) <= allowed;
    yardstick.scheme_steps = decays_rightly ? best : 0;
  }
  const Decay decay{yardstick.scheme_steps};
  const NoiseFit fit = fit_noise(nodes, decay);
  const double dependence =
      std::abs(std::log(fit_noise(nodes, decay, kNudge).noise / fit.noise)) / std::log(kNudge);
  const double shortness = sums.nodes() / static_cast<double>(sums.samples);
  // The next record may get another number of steps by chance, so that error does not cancel.
  const bool chose_scheme = decay.scheme_steps != 0 && steps.lags.size() > 1;
  const double error = std::hypot((1 + dependence) * by_chance, dependence * shortness / 2,
                                  chose_scheme ? tuning::kErrorOfNoiseInScheme : 0);
  const double doubt = std::hypot(dependence * tuning::kErrorOfPrecisions,
                                  decays_rightly ? 0 : tuning::kErrorOfNoiseOffModel);
  if (std::hypot(error, doubt) < tuning::kMostErrorOfNoise) {
    yardstick = {yardstick.factor, fit.noise, error, doubt, fit.rate, decay.scheme_steps};
  }
  parallel::broadcast(sums.comm(), yardstick);  // hosts may round exp and log differently
}

// The noise is as likely to be the same as to differ. This takes the posterior mean and variance of
// the logarithm of its ratio, so that a rough measurement does not blur records of equal noise.
Conversion conversion_by_noise(const Yardstick& from, const Yardstick& to) {
  if (from.noise == 0 || to.noise == 0) return {to.factor / from.factor};
  const double measured = std::log(from.noise / to.noise);
  const double unlikeness =
      std::fmin(std::abs(std::log(from.rate / to.rate)) / tuning::kLogOfUnlikeRates, 1.0);
  const double chance = std::pow(from.noise_error, 2) + std::pow(to.noise_error, 2) +
                        std::pow(unlikeness * std::max(from.noise_doubt, to.noise_doubt), 2);
  const double wider = chance + std::pow(tuning::kSpreadOfLogNoise, 2);
  const double odds_of_same =
      std::sqrt(wider / chance) * std::exp(measured * measured * (1 / wider - 1 / chance) / 2);
  const double differs = 1 / (1 + odds_of_same);
  return {to.factor / from.factor * std::exp(differs * measured),
          differs * (chance + (1 - differs) * measured * measured)};
}

Conversion conversion_by_links(std::span<const Reading> from, std::span<const Reading> to) {
  Reading own;
  Reading other;
  for (std::size_t at = 0; at < from.size(); ++at) {
    const double sign = to[at].weight < 0 ? -1 : 1;
    own = {own.weight + sign * from[at].weight, std::hypot(own.error, from[at].error)};
    other = {other.weight + sign * to[at].weight, std::hypot(other.error, to[at].error)};
  }
  // Where the links do not show at all, any factor would only blow the noise up.
  own.weight = std::max(own.weight, tuning::kErrorsOfAbsentLink * own.error);
  if (!(own.weight > 0 && other.weight > 0)) return {};
  return {other.weight / own.weight,
          std::pow(own.error / own.weight, 2) + std::pow(other.error / other.weight, 2)};
}

}  // namespace noise2net::inference
