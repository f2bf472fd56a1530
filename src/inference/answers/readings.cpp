#include "inference/answers/readings.hpp"

#include <boost/math/distributions/students_t.hpp>
#include <numbers>

#include "inference/answers/answer.hpp"
#include "inference/statistics.hpp"
#include "inference/tuning.hpp"

namespace noise2net::inference {
namespace {

constexpr double kUsualQuantile = 1.96;
constexpr double kUsualMisses = 0.05;

bool is_inverse(const Estimate& estimate) {
  return !estimate.workings.solver.empty() && estimate.workings.lags.empty();
}

/// Returns the weights in `Estimate::evidence`, with NaN for pairs without an entry. Collective.
std::vector<double> evidence_for(const Estimate& estimate, std::span<const graph::Link> pairs) {
  std::vector<double> weights(pairs.size());
  std::vector<int> holders(pairs.size());
  const linalg::Matrix& matrix = estimate.evidence();
  for (std::size_t at = 0; at < pairs.size(); ++at) {
    const auto& [source, target, weight] = pairs[at];
    if (const std::optional<Candidates>& listed = estimate.candidates) {
      const auto found = std::ranges::lower_bound(listed->ends, std::array{source, target});
      holders[at] = found != listed->ends.end() && *found == std::array{source, target} ? 1 : 0;
      if (holders[at] > 0) weights[at] = -listed->entries[found - listed->ends.begin()];
    } else if (matrix.holds(target, source)) {
      holders[at] = 1;
      weights[at] = -matrix.at(target, source);
    }
  }
  parallel::reduce(estimate.comm(), weights, parallel::Reduction::kSum);
  parallel::reduce(estimate.comm(), holders, parallel::Reduction::kSum);
  for (std::size_t at = 0; at < pairs.size(); ++at) {
    if (holders[at] == 0) weights[at] = std::nan("");
  }
  return weights;
}

/// `StandardErrors` hold for unlinked pairs. The variance of an entry of an inverse has the further
/// term P_ij^2, of which half remains if the samples are dense in time.
double widening_for_link(const Estimate& estimate, std::span<const double> diagonal,
                         const graph::Link& pair) {
  if (estimate.yardstick.factor == 0 || !estimate.workings.lags.empty()) return 1;
  const std::vector<double>& memories = estimate.scatter.memories;
  const double memory = std::sqrt(memories[pair.source] * memories[pair.target]);
  const double product = diagonal[pair.source] * diagonal[pair.target];
  const double share = product > 0 ? std::min(pair.weight * pair.weight / product, 1.0) : 0;
  return std::sqrt(1 + share * (1 - memory / 2));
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
  if (!is_inverse(estimate)) return 1;
  const StandardErrors& scatter = estimate.scatter;
  double share = 0;
  for (std::size_t node = 0; node < diagonal.size(); ++node) {
    if (!(diagonal[node] > 0)) continue;
    const double samples = std::pow(diagonal[node] / std::pow(scatter.amplitudes[node], 2), 2);
    const double rate = -std::log(std::max(scatter.memories[node], 1e-9));
    share += (1 / std::tanh(rate) - rate / (2 * std::pow(std::sinh(rate), 2))) / samples;
  }
  return 1 / std::max(1 - share, 1 / tuning::kMostInflation);
}

Reading unseen(double error) {
  return {0, tuning::kErrorOfUnseenPair * error};
}

std::vector<Reading> readings_of(const Answer& answer, std::span<const graph::Link> pairs) {
  const Estimate& estimate = answer.estimate;
  const std::vector<double> weights = evidence_for(estimate, pairs);
  const std::vector<double> diagonal = estimate.diagonal();
  const double inflation = inflation_of(estimate, diagonal);
  std::vector<Reading> readings(pairs.size());
  for (std::size_t at = 0; at < pairs.size(); ++at) {
    const graph::Link pair{pairs[at].source, pairs[at].target, weights[at]};
    double error = estimate.scatter.of(pair.source, pair.target) / std::sqrt(inflation);
    if (const std::optional<BlockErrors>& blocks = estimate.block_errors) {
      const std::optional<std::size_t> place = place_in(blocks->factors, pair);
      error *= place ? blocks->factors[*place].weight : blocks->of_others;
    }
    readings[at] = std::isnan(pair.weight)
                       ? unseen(error)
                       : Reading{(pair.weight - answer.model.baseline_of(pair)) / inflation,
                                 error * widening_for_link(estimate, diagonal, pair)};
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
