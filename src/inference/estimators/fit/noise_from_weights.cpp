// A fit that assumes too little noise at a node makes all of that node's links too weak, by about
// its share in the rate of each pair. Widely spaced samples show unequal noise in no other way.
#include <cmath>

#include "inference/estimators/fit/distributed_fit.hpp"
#include "inference/statistics.hpp"
#include "inference/tuning/estimators.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {
namespace {

/// The likely links, with the logarithms of their weights less the mean of those.
std::vector<graph::Link> log_weights(const DistributedFit& fit, const LinkModel& model) {
  std::vector<graph::Link> links;
  Pairs{fit.unconstrained}.for_each([&](const graph::Link& pair) {
    if (!model.exceeds(pair, tuning::kNoiseLinkLeastProbability)) return;
    links.push_back({pair.source, pair.target, std::log(pair.weight)});
  });
  links = parallel::all_gather(fit.unconstrained.comm(), links);
  std::ranges::sort(links, {}, graph::ends_of);
  if (links.empty()) return links;
  std::vector<double> logs(links.size());
  std::ranges::transform(links, logs.begin(), &graph::Link::weight);
  const double least = tuning::kNoiseLinkLeastWeight * std::exp(median_of(logs));
  std::erase_if(links, [&](const graph::Link& link) {
    return link.weight < std::log(least) ||
           fit.scatter.of(link.source, link.target) > tuning::kNoiseLinkMostError * least;
  });
  const double sum = sum_over(links.size(), [&](std::size_t i) { return links[i].weight; });
  for (graph::Link& link : links) link.weight -= sum / static_cast<double>(links.size());
  return links;
}

/// The covariance of two links that meet at a node; 0 unless it is significant.
double shared_variance(std::span<const graph::Link> links, std::size_t nodes, double variance) {
  std::vector<std::array<double, 3>> moments(nodes);
  for (const graph::Link& link : links) {
    for (auto* const sums : {&moments[link.source], &moments[link.target]}) {
      *sums = {(*sums)[0] + 1, (*sums)[1] + link.weight, (*sums)[2] + link.weight * link.weight};
    }
  }
  double total = 0;
  double square_error = 0;
  for (const auto& [count, sum, squares] : moments) {
    if (count < 2) continue;
    total += (sum * sum - squares) / (count * (count - 1));
    square_error += 2 * variance * variance / (count * (count - 1));
  }
  const bool is_significant = total > tuning::kUnequalNoiseErrors * std::sqrt(square_error);
  return is_significant ? total / static_cast<double>(nodes) : 0;
}

}  // namespace

std::vector<double> noises_from_weights(const DistributedFit& fit, const LinkModel& model,
                                        double harmless) {
  constexpr int kSweeps = 30;
  const std::vector<graph::Link> links = log_weights(fit, model);
  const std::vector<double>& amplitudes = fit.scatter.amplitudes;
  const std::size_t nodes = amplitudes.size();
  const double variance = sum_over(links.size(), [&](std::size_t i) {
    return std::pow(links[i].weight, 2) / static_cast<double>(links.size());
  });
  const double shared = shared_variance(links, nodes, variance);
  if (shared <= harmless) return {};

  // Ridge regression of the log weights on the logarithms of the noises, by damped Jacobi sweeps.
  const double own = std::max(variance - 2 * shared, tuning::kLeastOwnWeightVariance * variance);
  const double ridge = own / (4 * shared);
  std::vector<double> noises = fit.scatter.noises;
  noises.resize(nodes, 1);
  const auto rate = [&](int node) { return noises[node] * amplitudes[node] * amplitudes[node]; };
  std::vector<double> logs(nodes);
  for (int sweep = 0; sweep < kSweeps; ++sweep) {
    std::vector<double> slopes(nodes);
    std::vector<double> curvatures(nodes, ridge);
    for (const auto& [i, j, weight] : links) {
      const double share = rate(i) / (rate(i) + rate(j));
      const double misfit = weight + std::lerp(logs[j], logs[i], share);
      for (const auto& [node, part] : {std::pair(i, share), std::pair(j, 1 - share)}) {
        slopes[node] += part * misfit;
        curvatures[node] += part;
      }
    }
    for (std::size_t i = 0; i < nodes; ++i) {
      logs[i] -= (slopes[i] + ridge * logs[i]) / curvatures[i];
    }
  }
  for (std::size_t i = 0; i < nodes; ++i) noises[i] *= std::exp(logs[i]);
  const double mean = mean_of(noises);
  for (double& noise : noises) noise /= mean;
  return noises;
}

}  // namespace noise2net::inference
