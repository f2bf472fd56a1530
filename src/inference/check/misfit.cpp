#include "inference/check/misfit.hpp"

#include <set>

#include "inference/answers/relaxation.hpp"
#include "inference/statistics.hpp"
#include "inference/tuning/check.hpp"
#include "inference/tuning/choice.hpp"

namespace noise2net::inference {
namespace {

using Values = std::vector<double>;

/// A probe and another node.
struct ProbedPair {
  int node;
  int probe;
  std::size_t column;
  double strength;  ///< their partial correlation
  bool is_link;
};

/// The steps over one lag, as they were found and as the model has them.
struct Confrontation {
  const StepCovariances& steps;
  const StepCovariances::AtLag& found;
  const Values& predicted;  ///< [node][probe, and then the mean]
  double samples_per_node;

  std::size_t width() const { return steps.probes.size() + 1; }
  double predicted_square(std::size_t column) const {
    return predicted[steps.probes[column] * width() + column];
  }
  /// Returns over how many samples a node's steps keep growing, which they take to be independent.
  double memory(int node) const {
    return std::clamp(found.squares[node] / steps.lags.front().squares[node], 1.0,
                      static_cast<double>(found.lag));
  }
  /// Returns the standard error of a correlation between steps.
  double error(double memory) const {
    return std::sqrt(std::max(1 / found.count, memory / steps.lags.front().count));
  }
  /// The inverse of a short record makes the nodes seem to relax too fast, by about this share.
  double bias(double memory) const { return memory / samples_per_node; }

  /// Scores how far the probes' own steps are from their predicted size.
  double score_of_nodes() const {
    const auto probes = static_cast<double>(steps.probes.size());
    const double widening = 1 + 3 / probes;  // the mean of a few squares scatters more
    double sum = 0;
    for (std::size_t column = 0; column < steps.probes.size(); ++column) {
      const int node = steps.probes[column];
      const double allowed =
          widening * tuning::kMisfitOfNodes(error(memory(node))) + bias(memory(node));
      sum += std::pow(std::log(found.squares[node] / predicted_square(column)) / allowed, 2);
    }
    return std::sqrt(sum / probes);
  }

  /// Does the same for the mean over the nodes, with a sign.
  double score_of_mean() const {
    double square = 0;
    for (std::size_t at = width() - 1; at < predicted.size(); at += width()) {
      square += predicted[at];
    }
    square /= static_cast<double>(found.squares.size());
    return std::log(found.square_of_mean / square) /
           (tuning::kMisfitOfMean(error(found.lag)) + bias(found.lag));
  }

  /// Returns by how much a pair's steps correlate more than predicted, and its standard error. The
  /// probe's misfit stands in for the other node's, whose square step is not predicted.
  std::pair<double, double> excess(const ProbedPair& pair) const {
    const double square = found.squares[pair.probe];
    const double covariance = found.columns[pair.node * steps.probes.size() + pair.column];
    const double expected =
        predicted[pair.node * width() + pair.column] * square / predicted_square(pair.column);
    return {(covariance - expected) / std::sqrt(square * found.squares[pair.node]),
            error(std::sqrt(memory(pair.node) * memory(pair.probe)))};
  }

  /// Scores, with a sign, the share of the links' strength that their steps contradict.
  double score_of_links(std::span<const ProbedPair> pairs) const {
    double sum = 0;
    double variance = 0;
    double biases = 0;
    double total = 0;
    for (const ProbedPair& pair : pairs) {
      if (!pair.is_link) continue;
      const auto [value, error] = excess(pair);
      sum += value * pair.strength;
      variance += std::pow(error * pair.strength, 2);
      biases += bias(memory(pair.probe)) * pair.strength * pair.strength;
      total += pair.strength * pair.strength;
    }
    if (total == 0) return 0;
    return sum / (total * tuning::kMisfitOfLinks(std::sqrt(variance) / total) + biases);
  }

  /// Scores the number of single pairs that are far off, on the scale of a `usual` link.
  double score_of_pairs(std::span<const ProbedPair> pairs, double usual) const {
    const auto odd = std::ranges::count_if(pairs, [&](const ProbedPair& pair) {
      const auto [value, error] = excess(pair);
      const double share = tuning::kHarmlessShareOfPair + bias(memory(pair.probe));
      return std::abs(value) >
             share * std::max(std::abs(pair.strength), usual) + tuning::kErrorsOfOddPair * error;
    });
    return static_cast<double>(odd) / tuning::kOddPairs(static_cast<double>(pairs.size()));
  }
};

/// Returns [node][probe, and then the mean]: the weights with which the nodes make up each.
Values probe_vectors(int nodes, std::span<const int> probes, double share_of_mean) {
  const std::size_t width = probes.size() + 1;
  Values vectors(nodes * width, -share_of_mean / nodes);
  for (std::size_t at = probes.size(); at < vectors.size(); at += width) vectors[at] = 1.0 / nodes;
  for (std::size_t column = 0; column < probes.size(); ++column) {
    vectors[probes[column] * width + column] += 1;
  }
  return vectors;
}

/// Subtracts from each probe's column its mean over the nodes.
void centre_probes(Values& vectors, std::size_t width) {
  const std::size_t nodes = vectors.size() / width;
  Values means(width);
  for (std::size_t at = 0; at < vectors.size(); ++at) means[at % width] += vectors[at];
  means.back() = 0;
  for (std::size_t at = 0; at < vectors.size(); ++at) {
    vectors[at] -= means[at % width] / static_cast<double>(nodes);
  }
}

/// Returns the median share of its own value that a probe has left after one sample, whatever the
/// model. `entries` are the probes' columns of the inverse.
double retained_share(const StepCovariances& steps, const Values& entries) {
  const StepCovariances::AtLag& first = steps.lags.front();
  const std::size_t probes = steps.probes.size();
  const std::size_t nodes = first.squares.size();
  Values shares(probes, 1);
  for (std::size_t at = 0; at < first.columns.size(); ++at) {
    shares[at % probes] -= entries[at + at / probes] * first.columns[at] / 2 *
                           static_cast<double>(nodes) / static_cast<double>(nodes - 1);
  }
  return median_of(shares);
}

std::vector<ProbedPair> pairs_of_probes(std::span<const int> probes, const Values& entries,
                                        const Values& precisions, const LinkSelection& links) {
  const auto is_probe = [&](int node) { return std::ranges::binary_search(probes, node); };
  std::set<std::pair<int, int>> linked;
  for (const graph::Link& link : links.links) {
    if (is_probe(link.source)) linked.emplace(link.source, link.target);
    if (is_probe(link.target)) linked.emplace(link.target, link.source);
  }
  std::vector<ProbedPair> pairs;
  for (int node = 0; node < std::ssize(precisions); ++node) {
    for (std::size_t column = 0; column < probes.size(); ++column) {
      const int probe = probes[column];
      if (node <= probe && is_probe(node)) continue;
      const double entry = entries[node * (probes.size() + 1) + column];
      pairs.push_back({node, probe, column,
                       -entry / std::sqrt(precisions[node] * precisions[probe]),
                       linked.contains({probe, node})});
    }
  }
  return pairs;
}

double usual_strength(std::span<const ProbedPair> pairs) {
  Values strengths;
  for (const ProbedPair& pair : pairs) {
    if (pair.is_link) strengths.push_back(std::abs(pair.strength));
  }
  return strengths.empty() ? tuning::kStrengthWithoutLinks : median_of(strengths);
}

/// Returns [lag][node][probe, and then the mean]. The nodes' noise is found only roughly, which
/// matters if they are few or fast. So the probes' own first steps serve to correct it.
std::vector<Values> predictions(const linalg::Matrix& inverse, const StepCovariances& steps,
                                Decay decay) {
  constexpr int kMostRounds = 4;
  const std::size_t width = steps.probes.size() + 1;
  const Values& found = steps.lags.front().squares;
  Values squares = found;
  for (int round = 1;; ++round) {
    std::vector<Values> predicted =
        predict_steps(inverse, noise_from_steps(inverse, squares, decay), decay,
                      std::span(StepCovariances::kLags).first(steps.lags.size()),
                      probe_vectors(inverse.size(), steps.probes, 1));
    for (Values& at_lag : predicted) centre_probes(at_lag, width);
    Values lacks;
    for (const int probe : steps.probes) {
      lacks.push_back(std::log(found[probe] / predicted[0][probe * width + lacks.size()]));
    }
    const double lack = std::sqrt(dot(lacks, lacks) / static_cast<double>(lacks.size()));
    const bool is_worth_correcting = lack > tuning::kHarmlessErrorOfSteps && lack < 1;
    if (round == kMostRounds || !parallel::any(inverse.comm(), is_worth_correcting)) {
      return predicted;
    }
    Values of_nodes(squares.size(), mean_of(lacks));
    for (std::size_t at = 0; at < lacks.size(); ++at) of_nodes[steps.probes[at]] = lacks[at];
    for (std::size_t node = 0; node < squares.size(); ++node) {
      squares[node] *= std::exp(of_nodes[node]);
    }
  }
}

/// Lists the decays that a record may have, with the likeliest first, since each costs a
/// prediction.
std::vector<Decay> decays_to_try(const StepCovariances& steps, const Values& precisions) {
  Values shares;
  Values growths;
  for (std::size_t node = 0; node < precisions.size(); ++node) {
    const double square = steps.lags.front().squares[node];
    shares.push_back(square * precisions[node] / 2);
    growths.push_back(steps.lags.size() > 1 ? steps.lags[1].squares[node] / square : 0);
  }
  const double share = median_of(shares);
  const double growth = median_of(growths);
  std::vector<Decay> decays;
  decays.reserve(tuning::kStepsOfScheme.size());
  for (const int scheme_steps : tuning::kStepsOfScheme) decays.push_back({scheme_steps});
  std::ranges::stable_sort(
      decays, {}, [&](Decay decay) { return std::abs(decay.growth_of_step(share) - growth); });
  return decays;
}

/// An estimate has the user's units. This gives the steps those in which it is the inverse.
StepCovariances in_units_of(const Estimate& inverse, const Correlation& correlation,
                            StepCovariances steps) {
  double trace = sum_of(linalg::row_products(inverse.laplacian, correlation.matrix));
  if (inverse.workings.common_mode == CommonMode::kHeld) {
    const Values means = linalg::row_means(inverse.laplacian);
    trace += inverse.nodes() * (2 * dot(means, correlation.mean_covariances) +
                                sum_of(means) * correlation.mean_variance);
  }
  const double factor = inverse.workings.rank / trace;
  for (StepCovariances::AtLag& found : steps.lags) {
    for (double& value : found.columns) value *= factor;
    for (double& value : found.squares) value *= factor;
    found.square_of_mean *= factor;
  }
  return steps;
}

}  // namespace

std::optional<Misfit> misfit_of(const Correlation& correlation, const Estimate& inverse,
                                const StepCovariances& found, const LinkSelection& links) {
  const StepCovariances steps = in_units_of(inverse, correlation, found);
  const linalg::Matrix& matrix = inverse.laplacian;
  const int nodes = matrix.size();
  const Values precisions = linalg::diagonal(matrix);
  const Values entries = linalg::multiply_transposed(matrix, probe_vectors(nodes, steps.probes, 0));
  const double retained = retained_share(steps, entries);
  const bool forgets =
      retained > tuning::kRetainedShareOfSwings && retained < tuning::kLeastRetainedShare;
  const bool can_judge = !forgets && std::ranges::min(precisions) > 0 &&
                         std::ranges::min(steps.lags.front().squares) > 0;
  if (parallel::any(matrix.comm(), !can_judge)) return std::nullopt;

  const std::vector<ProbedPair> pairs = pairs_of_probes(steps.probes, entries, precisions, links);
  const double usual = usual_strength(pairs);
  // A signal that all nodes share does no harm to a sparse network, but it looks like a dense one.
  const bool tests_mean = inverse.workings.common_mode != CommonMode::kRemoved &&
                          !correlation.mean_covariances.empty() &&
                          static_cast<double>(links.links.size()) >
                              tuning::kDenseShare * static_cast<double>(pairs_among(nodes, false));
  std::vector<Decay> decays = decays_to_try(steps, precisions);
  parallel::broadcast(matrix.comm(), decays);
  Misfit least{HUGE_VAL};
  for (const Decay decay : decays) {
    const std::vector<Values> predicted = predictions(matrix, steps, decay);
    Misfit misfit;
    for (std::size_t lag = 0; lag < predicted.size(); ++lag) {
      const Confrontation both{steps, steps.lags[lag], predicted[lag],
                               static_cast<double>(correlation.samples) / nodes};
      const double of_links = both.score_of_links(pairs);
      const double of_mean = tests_mean ? both.score_of_mean() : 0;
      if (lag == 0) misfit.simultaneous = std::max(of_links, of_mean);
      for (const double score :
           {both.score_of_nodes(), of_links, of_mean, both.score_of_pairs(pairs, usual)}) {
        misfit.worst = std::isnan(score) ? HUGE_VAL : std::max(misfit.worst, std::abs(score));
      }
    }
    parallel::broadcast(matrix.comm(), misfit);  // hosts may have rounded differently
    if (misfit.worst <= 1) return misfit;
    least.worst = std::min(least.worst, misfit.worst);
    // The cause of a failure is read from the decay of a real system.
    if (decay.scheme_steps == 0) least.simultaneous = misfit.simultaneous;
  }
  return least;
}

}  // namespace noise2net::inference
