#include "inference/estimators/spectral/blend.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "inference/statistics.hpp"
#include "inference/tuning/estimators.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {
namespace {

using Values = std::vector<double>;

/// Minimises w^T (R + ridge) w / 2 - gains^T w over w >= 0, one weight at a time.
Values best_weights(const Values& correlations, const Values& gains) {
  constexpr int kSweeps = 200;
  const std::size_t count = gains.size();
  Values weights(count);
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    for (std::size_t i = 0; i < count; ++i) {
      const double slope =
          std::inner_product(weights.begin(), weights.end(), &correlations[i * count],
                             tuning::kBlendRidge * weights[i] - gains[i]);
      weights[i] = std::max(0.0, weights[i] - slope / (1 + tuning::kBlendRidge));
    }
  }
  return weights;
}

/// The scores in units of their standard deviations over all pairs.
struct Standardised {
  Standardised(const parallel::Communicator& ranks, std::span<const Scores> given)
      : comm(ranks), scores(given) {
    means = averages_with(Values(scores[0].values.size(), 1));
    for (const Scores& each : scores) {
      std::ranges::copy(averages_with(each.values), std::back_inserter(correlations));
    }
    for (std::size_t i = 0; i < scores.size(); ++i) {
      deviations[i] = std::sqrt(std::max(correlations[i * scores.size() + i], 1e-30));
    }
    for (std::size_t at = 0; at < correlations.size(); ++at) {
      correlations[at] /= deviations[at / scores.size()] * deviations[at % scores.size()];
    }
  }

  /// Returns for each standardised score the mean over the pairs of its product with `other`.
  Values averages_with(const Values& other) const {
    Values sums;
    for (std::size_t i = 0; i < scores.size(); ++i) {
      const auto term = [&, mean = means[i]](std::size_t at) {
        return (scores[i].values[at] - mean) * other[at];
      };
      sums.push_back(sum_over(other.size(), term) / deviations[i] / pairs);
    }
    parallel::reduce(comm, sums, parallel::Reduction::kSum);
    return sums;
  }

  double deviation_of_sum(const Values& weights) const {
    double variance = 0;
    for (std::size_t at = 0; at < correlations.size(); ++at) {
      variance += weights[at / weights.size()] * weights[at % weights.size()] * correlations[at];
    }
    return std::sqrt(std::max(variance, 0.0));
  }

  /// How far each pair's weighted sum lies above one standard deviation; 0 if it does not.
  Values excess(const Values& weights) const {
    Values sums(scores[0].values.size(), -deviation_of_sum(weights));
    for (std::size_t i = 0; i < scores.size(); ++i) {
      const double factor = weights[i] / deviations[i];
      for (std::size_t at = 0; at < sums.size(); ++at) {
        sums[at] += factor * (scores[i].values[at] - means[i]);
      }
    }
    for (double& sum : sums) sum = std::max(sum, 0.0);
    return sums;
  }

  const parallel::Communicator& comm;
  std::span<const Scores> scores;
  double pairs = parallel::reduced(comm, static_cast<double>(scores[0].values.size()),
                                   parallel::Reduction::kSum);
  Values deviations = Values(scores.size(), 1);
  Values means = Values(scores.size(), 0);
  Values correlations;
};

}  // namespace

Scores blend(const parallel::Communicator& comm, std::span<const Scores> scores) {
  constexpr int kRounds = 5;
  const Standardised standard(comm, scores);
  Values weights(scores.size(), 1);
  const bool learns = standard.pairs >= tuning::kBlendFewestPairs;
  if (learns) {
    for (int round = 0; round < kRounds; ++round) {
      const Values better =
          best_weights(standard.correlations, standard.averages_with(standard.excess(weights)));
      if (std::ranges::max(better) > 0) weights = better;
    }
    std::ranges::transform(weights, standard.deviations, weights.begin(), std::divides{});
  }
  parallel::broadcast(comm, weights);
  const double total = std::reduce(weights.begin(), weights.end());
  Scores mean{Values(scores[0].values.size()), 0};
  Values errors;
  for (std::size_t i = 0; i < scores.size(); ++i) {
    const double share = weights[i] / total;
    for (std::size_t at = 0; at < mean.values.size(); ++at) {
      mean.values[at] += share * scores[i].values[at];
    }
    errors.push_back(share * scores[i].error);
  }
  mean.error =
      learns ? standard.deviation_of_sum(errors) : std::reduce(errors.begin(), errors.end());
  return mean;
}

}  // namespace noise2net::inference
