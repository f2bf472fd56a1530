#include "inference/check/tests.hpp"

#include "inference/estimators/common_inputs.hpp"
#include "inference/estimators/registry.hpp"
#include "inference/statistics.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {
namespace {

constexpr double kTrifle = 0.08;  // of the median link; nonlinearity leaves such entries

/// In standard errors. Among the pairs of thousands of nodes, chance reaches further.
double clear_for(const Estimate& estimate) {
  const auto pairs = static_cast<double>(pairs_among(estimate.nodes(), false));
  const double largest_by_chance = std::sqrt(2 * std::log(pairs));
  return std::max(5.5, largest_by_chance + 0.4);
}

double few_beside(const LinkSelection& links) {
  return 2.5 + 0.01 * static_cast<double>(links.links.size());
}

/// Counts the pairs that clearly have some weight, and yet were not taken for links.
double count_leftovers(const Answer& answer, const LinkSelection& links, double spread) {
  const Estimate& estimate = answer.estimate;
  // A few very strong links are no measure for all others.
  const bool are_few = 2 * std::ssize(links.links) < estimate.nodes();
  const double trifle = are_few ? 0 : kTrifle * median_weight(links);
  const double limit = clear_for(estimate);
  double count = 0;
  estimate.pairs_of_evidence().for_each([&](const graph::Link& pair) {
    if (pair.weight > trifle &&
        pair.weight > limit * spread * estimate.scatter.of(pair.source, pair.target) &&
        !answer.model.exceeds(pair, 1.0 / 3)) {
      ++count;
    }
  });
  return parallel::reduced(estimate.laplacian.comm(), count, parallel::Reduction::kSum);
}

/// A node's entries add up to its leak, which cannot be negative.
double gain_score(const Estimate& estimate) {
  const std::vector<double> diagonal = linalg::diagonal(estimate.laplacian);
  const std::vector<double> means = linalg::row_means(estimate.laplacian);
  const double nodes = estimate.laplacian.size();
  const double leak = std::max(0.0, nodes * mean_of(means));
  double negative = 0;
  for (int node = 0; node < nodes; ++node) {
    const double error =
        estimate.scatter.of(node, node) * std::sqrt(1 + nodes * leak / diagonal[node]);
    negative += -nodes * means[node] > 0.1 * diagonal[node] + 4 * error ? 1 : 0;
  }
  return negative / (1.5 + 0.03 * nodes);
}

double common_input_score(const Estimate& inverse, const Answer& answer,
                          const LinkSelection& links) {
  constexpr int kFewestNodes = 10;
  const Estimate& estimate = answer.estimate;
  if (estimate.laplacian.size() < kFewestNodes) return 0;
  std::vector<double> clearness{0};  // of the links, in standard errors
  for (const graph::Link& link : links.links) {
    clearness.push_back(link.weight / estimate.scatter.of(link.source, link.target));
  }
  CommonInput input = strongest_common_input(inverse.laplacian, inverse.scatter,
                                             std::max(3.0, median_of(clearness) / 2));
  const auto positive = std::ranges::count_if(input.w, [](double w) { return w > 0; });
  const bool is_even = std::abs(2 * positive - std::ssize(input.w)) > 0.8 * std::ssize(input.w);
  if (estimate.workings.has_baseline && is_even) return 0;
  // Links that are lost in the noise add up to such a term.
  const auto faint = std::ranges::count_if(clearness, [](double errors) { return errors < 4; });
  const double missed = links.expected_missed_links;
  input.noise += 0.2 + (missed + static_cast<double>(faint - 1)) /
                           (missed + static_cast<double>(clearness.size()));
  return input.score();
}

}  // namespace

WrongSigns count_wrong_signs(const Estimate& estimate, const LinkSelection& links) {
  constexpr double kMeanOfHalfNormal = 0.8;
  const Pairs pairs = estimate.pairs_of_evidence();
  const double link = median_weight(links);
  std::array<double, 2> sum_and_count{};
  const double limit = clear_for(estimate);
  std::vector<Cell> clear;
  const auto take = [&](const Cell& cell) {
    const double errors = -cell.weight / cell.scatter;
    if (errors > limit && -cell.weight > kTrifle * link) return clear.push_back(cell);
    sum_and_count[0] += cell.count * std::min(errors, limit);
    sum_and_count[1] += cell.count;
  };
  pairs.for_each([&](const graph::Link& pair) {
    if (pair.weight < 0) take({pair.weight, estimate.scatter.of(pair.source, pair.target), 1});
  });
  for (const Tally& tally : pairs.own_tallies()) {
    if (tally.weight() < 0) take({tally.weight(), tally.scatter, static_cast<double>(tally.count)});
  }
  parallel::reduce(pairs.comm(), sum_and_count, parallel::Reduction::kSum);
  const double spread = (sum_and_count[0] / kMeanOfHalfNormal + 10) / (sum_and_count[1] + 10);
  std::array<double, 2> counts{};
  for (const auto& [weight, scatter, count] : clear) {
    if (-weight / scatter > limit * spread) counts[-weight > link / 2 ? 0 : 1] += count;
  }
  parallel::reduce(pairs.comm(), counts, parallel::Reduction::kSum);
  return {counts[0], counts[1], spread};
}

Tests test_entries(const Answer& answer, const LinkSelection& links) {
  const Estimate& estimate = answer.estimate;
  const WrongSigns wrong = count_wrong_signs(estimate, links);
  Tests tests{{"signs", std::max(2 * wrong.strong, wrong.weak / few_beside(links))}};
  if (!estimate.workings.has_baseline) {
    const double leftovers = count_leftovers(answer, links, std::max(wrong.spread, 1.0));
    tests.push_back({"leftovers", leftovers / few_beside(links)});
  }
  return tests;
}

Tests test_inverse(const Correlation& correlation, const Answer& answer, const LinkSelection& links,
                   const RecordingInfo& known) {
  constexpr int kFewestSamplesPerNode = 8;
  if (correlation.kept || (correlation.samples > 0 &&
                           correlation.samples < kFewestSamplesPerNode * correlation.nodes())) {
    return {};
  }
  std::optional<Estimate> own;
  if (answer.estimate.unconstrained) {
    own =
        if_data_allows([&] { return estimate_laplacian(correlation, "cholesky", known.inverse); });
    if (!own) return {};
  }
  const Estimate& inverse = own ? *own : answer.estimate;
  Tests tests{{"gains", gain_score(inverse)},
              {"inputs", common_input_score(inverse, answer, links)}};
  // The offset that a subtracted mean gives all pairs has a known form only if the gains are equal.
  const double errors = answer.model.outlook().errors;
  if (inverse.workings.common_mode == CommonMode::kRemoved && errors >= kCleanErrors) {
    if (!own) own = Estimate{inverse.laplacian.clone(), inverse.scatter, inverse.workings};
    const bool has_term = take_out_common_input(*own).has_value();
    const LinkModel model(*own);
    tests.push_back({"reference", has_term && model.sees_links()
                                      ? errors / (2 + 2 * model.outlook().errors)
                                      : 0});
  }
  return tests;
}

}  // namespace noise2net::inference
