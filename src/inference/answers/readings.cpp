#include "inference/answers/readings.hpp"

#include <boost/math/distributions/students_t.hpp>
#include <numbers>

#include "inference/answers/answer.hpp"
#include "inference/statistics.hpp"
#include "inference/tuning/differences.hpp"

namespace noise2net::inference {
namespace {

constexpr double kUsualQuantile = 1.96;
constexpr double kUsualMisses = 0.05;

bool is_inverse(const Estimate& estimate) {
  return !estimate.workings.solver.empty() && estimate.workings.lags.empty();
}

/// Returns the weights in `Estimate::evidence`, with NaN for pairs without an entry. That removes a
/// fit's bias well only from unlinked pairs, so its links get their shortfall instead. Collective.
std::vector<double> evidence_for(const Estimate& estimate, std::span<const graph::Link> pairs) {
  std::vector<double> weights(pairs.size());
  std::vector<int> holders(pairs.size());
  const linalg::Matrix& matrix = estimate.evidence();
  const double least_score = tuning::score_of_fitted_link(estimate.nodes());
  for (std::size_t at = 0; at < pairs.size(); ++at) {
    const auto& [source, target, weight] = pairs[at];
    if (const std::optional<Candidates>& listed = estimate.candidates) {
      const auto found = std::ranges::lower_bound(listed->ends, std::array{source, target});
      holders[at] = found != listed->ends.end() && *found == std::array{source, target} ? 1 : 0;
      if (holders[at] > 0) weights[at] = -listed->entries[found - listed->ends.begin()];
    } else if (matrix.holds(target, source)) {
      holders[at] = 1;
      const double fitted = -estimate.laplacian.at(target, source);
      const double error = estimate.scatter.of(source, target);
      weights[at] = estimate.scatter.shortfall && fitted > least_score * error
                        ? fitted + *estimate.scatter.shortfall * error
                        : -matrix.at(target, source);
    }
  }
  parallel::reduce(estimate.comm(), weights, parallel::Reduction::kSum);
  parallel::reduce(estimate.comm(), holders, parallel::Reduction::kSum);
  for (std::size_t at = 0; at < pairs.size(); ++at) {
    if (holders[at] == 0) weights[at] = std::nan("");
  }
  return weights;
}

bool is_logarithm(const Estimate& estimate) {
  return estimate.workings.form == "logarithm" && estimate.scatter.directed();
}

/// Returns the standard error that the model gives a pair with this weight.
///
/// `StandardErrors` are for an unlinked pair whose nodes each relax at one rate. A link adds P_ij^2
/// to the variance of an inverse's entry, or half of it if the samples are dense in time. Dense
/// samples scatter less the more a node's rates differ, which they do if it has few links.
double error_by_model(const Answer& answer, std::span<const double> diagonal,
                      const graph::Link& pair) {
  const Estimate& estimate = answer.estimate;
  const double error = unlinked_error_by_model(answer, pair);
  if (estimate.workings.has_scores()) return tuning::kWideningOfScores * error;
  if (estimate.yardstick.factor == 0 || !estimate.workings.lags.empty()) return error;
  const auto share_at = [&](int node) {
    return diagonal[node] > 0 ? std::fmin(std::abs(pair.weight) / diagonal[node], 1.0) : 0;
  };
  const double first = share_at(pair.source);
  const double second = share_at(pair.target);
  const std::vector<double>& memories = estimate.scatter.memories;
  const double memory = std::sqrt(memories[pair.source] * memories[pair.target]);
  return error * std::sqrt((1 + first * second * (1 - memory / 2)) /
                           (1 + tuning::kNarrowingBySpread * memory * (first + second)));
}

/// Returns each node's factor on the errors of its links, which is 1 except for the fit.
/// Collective.
std::vector<double> factors_of_fit(const Estimate& estimate, std::span<const double> diagonal) {
  std::vector<double> factors(diagonal.size(), 1);
  if (!estimate.unconstrained || estimate.yardstick.factor == 0) return factors;
  const StandardErrors& scatter = estimate.scatter;
  const double shortfall =
      std::clamp(scatter.shortfall.value_or(HUGE_VAL), 0.0, tuning::kMostShortfallToNarrow);
  const double of_all = tuning::kWideningOfFit * (1 - tuning::kNarrowingByShortfall * shortfall);
  const std::vector<double> precisions = linalg::diagonal(*estimate.unconstrained);
  for (std::size_t node = 0; node < factors.size(); ++node) {
    const double noise = scatter.noises.empty() ? 1 : scatter.noises[node];
    const double excess = precisions[node] > 0 ? diagonal[node] / noise / precisions[node] : 1;
    factors[node] =
        std::sqrt(of_all * std::pow(std::max(excess, 1.0), tuning::kPowerOfLocalExcess));
  }
  return factors;
}

/// Returns the number of independent samples that a node's standard errors stand for.
double samples_behind(const StandardErrors& scatter, std::size_t node, double diagonal) {
  const double amplitude = scatter.amplitudes[node];
  if (!scatter.directed()) return std::pow(diagonal / (amplitude * amplitude), 2);
  const double memory = scatter.memories[node];
  return (1 - memory * memory) *
         std::pow(diagonal / (std::log(memory) * amplitude * scatter.source_amplitudes[node]), 2);
}

/// Returns how many standard errors about an estimate reach the truth in 95% of records, if it is
/// off by `bias` of them on average.
double quantile_with(double bias) {
  constexpr double kOneSidedQuantile = 1.645;
  bias = std::abs(bias);
  double quantile = std::max(kUsualQuantile, bias + kOneSidedQuantile);
  const auto density = [](double x) {
    return std::exp(-x * x / 2) / std::sqrt(2 * std::numbers::pi);
  };
  for (int step = 0; step < 2; ++step) {
    quantile += (normal_tail(quantile - bias) + normal_tail(quantile + bias) - kUsualMisses) /
                (density(quantile - bias) + density(quantile + bias));
  }
  return quantile;
}

}  // namespace

// Each mode's precision grows by the variances of its sample correlations with all modes, which are
// coth(r) / n for n samples and a rate r. The slope of that in r is what reaches the links.
double inflation_of(const Estimate& estimate, std::span<const double> diagonal) {
  if (!is_inverse(estimate) && !is_logarithm(estimate)) return 1;
  const StandardErrors& scatter = estimate.scatter;
  double share = 0;
  for (std::size_t node = 0; node < diagonal.size(); ++node) {
    if (!(diagonal[node] > 0)) continue;
    const double samples = samples_behind(scatter, node, diagonal[node]);
    const double rate = -std::log(std::max(scatter.memories[node], 1e-9));
    share += (1 / std::tanh(rate) - rate / (2 * std::pow(std::sinh(rate), 2))) / samples;
  }
  return 1 / std::max(1 - share, 1 / tuning::kMostInflation);
}

// The logarithm scatters more where a node's rates differ, by an amount that only the unlinked
// pairs can show.
double unlinked_error_by_model(const Answer& answer, const graph::Link& pair) {
  return is_logarithm(answer.estimate) ? answer.model.null_deviation_of(pair)
                                       : answer.estimate.scatter.of(pair.source, pair.target);
}

Reading unseen(double error) {
  return {0, tuning::kErrorOfUnseenPair * error};
}

std::vector<Reading> readings_of(const Answer& answer, std::span<const graph::Link> pairs) {
  const Estimate& estimate = answer.estimate;
  const std::vector<double> weights = evidence_for(estimate, pairs);
  const std::vector<double> diagonal = estimate.diagonal();
  const double inflation = inflation_of(estimate, diagonal);
  const std::vector<double> factors = factors_of_fit(estimate, diagonal);
  std::vector<Reading> readings(pairs.size());
  for (std::size_t at = 0; at < pairs.size(); ++at) {
    const bool is_seen = !std::isnan(weights[at]);
    const graph::Link pair{pairs[at].source, pairs[at].target, is_seen ? weights[at] : 0};
    // An inverse's errors come from its diagonal, which leaves out a further root of its inflation.
    double error = error_by_model(answer, diagonal, pair) * factors[pair.source] *
                   factors[pair.target] / (is_inverse(estimate) ? std::sqrt(inflation) : inflation);
    if (const std::optional<BlockErrors>& blocks = estimate.block_errors) {
      const std::optional<std::size_t> place = place_in(blocks->factors, pair);
      error *= place ? blocks->factors[*place].weight : blocks->of_others;
    }
    readings[at] = is_seen
                       ? Reading{(pair.weight - answer.model.baseline_of(pair)) / inflation, error}
                       : unseen(error);
  }
  return readings;
}

std::vector<double> standard_errors_of(const Answer& answer, std::span<const graph::Link> links,
                                       const LinkSelection& automatic) {
  const Estimate& estimate = answer.estimate;
  // The part of the bias that all links share cancels in weights that are relative to the median.
  std::optional<double> scale;
  if (estimate.workings.units == "relative" && std::abs(median_weight(automatic) - 1) < 1e-9) {
    std::vector<double> sizes;
    for (const Reading& reading : readings_of(answer, automatic.links)) {
      sizes.push_back(std::abs(reading.weight));
    }
    if (const double median = median_of(sizes); median > 0) scale = 1 / median;
  }
  double widening = 1;
  if (estimate.block_errors) {
    const boost::math::students_t student(estimate.block_errors->freedom);
    widening = quantile(student, 1 - kUsualMisses / 2) / kUsualQuantile;
  }
  const double inflation = inflation_of(estimate, estimate.diagonal());
  const std::vector<Reading> readings = readings_of(answer, links);
  std::vector<double> errors(links.size());
  for (std::size_t at = 0; at < links.size(); ++at) {
    const double sampling = readings[at].error * widening * scale.value_or(inflation);
    // A weight that the fit holds at zero differs from its reading by noise, and not by a bias.
    const double bias =
        links[at].weight == 0 ? 0 : links[at].weight - scale.value_or(1) * readings[at].weight;
    errors[at] = sampling > 0 ? sampling * quantile_with(bias / sampling) / kUsualQuantile : 0;
  }
  return errors;
}

std::vector<graph::Link> either_of(std::vector<graph::Link> first,
                                   std::span<const graph::Link> second) {
  first.insert(first.end(), second.begin(), second.end());
  std::ranges::stable_sort(first, {}, graph::ends_of);
  const auto same = [](const auto& a, const auto& b) { return ends_of(a) == ends_of(b); };
  first.erase(std::unique(first.begin(), first.end(), same), first.end());
  return first;
}

std::optional<std::size_t> place_in(std::span<const graph::Link> sorted, const graph::Link& pair) {
  const auto found = std::ranges::lower_bound(sorted, ends_of(pair), {}, graph::ends_of);
  if (found == sorted.end() || ends_of(*found) != ends_of(pair)) return std::nullopt;
  return found - sorted.begin();
}

}  // namespace noise2net::inference
