#include "inference/estimators/regression/evidence.hpp"

#include "inference/estimators/regression/significance.hpp"
#include "inference/tuning/regression.hpp"

namespace noise2net::inference::regression {
namespace {

/// Returns the first lag at which the term reads the source, or the middle of its window.
int delay_of(const Term& term, int source) {
  const Lags lags = std::ranges::find(term, source, &Factor::node)->lags;
  return (lags.first + lags.last) / 2;
}

/// A link's effect often goes on after it has set in, and later terms may correct earlier ones. So
/// the earliest term that matters gives the delay and the sign, and a linear one goes first.
PairEvidence onset_of(const Problem& problem, LeastSquares model, const Columns& terms,
                      int source) {
  for (const int column : terms) model.add(column);
  const std::vector<double> coefficients = model.coefficients();
  const auto losses_of = [&](int column) {
    return model.has(column) ? model.loss_without({column}) : -1;
  };
  double largest = 0;
  for (const int column : terms) largest = std::max(largest, losses_of(column));
  std::pair earliest(INT_MAX, true);
  PairEvidence onset{1, 1};
  for (std::size_t index = 0; index < coefficients.size(); ++index) {
    const int column = model.columns()[index];
    if (std::ranges::count(terms, column) == 0) continue;
    const std::pair order(delay_of(problem.library[column].term, source),
                          !problem.library.is_linear(column));
    if (order >= earliest || losses_of(column) < tuning::kShareOfOnset * largest) continue;
    earliest = order;
    onset = {coefficients[index] < 0 ? -1.0F : 1.0F, order.first};
  }
  return onset;
}

}  // namespace

SourceTest test_source(const Problem& problem, const LeastSquares& model, int source) {
  const Library& library = problem.library;
  const auto [selected, others] = problem.split(model.columns(), source);
  const LeastSquares rest = selected.empty() ? model : problem.fit(others);
  const std::vector<int> known = problem.sources_in(model.columns());
  const auto is_new = [&](int node) {
    return node != source && !std::ranges::binary_search(known, node);
  };

  Significance significance;
  Columns best;
  const auto test = [&](const Columns& columns, double prior) {
    const LeastSquares::Trial trial = rest.with(columns);
    if (significance.add(trial.gain, trial.freedom, prior)) best = columns;
  };
  for (const auto& [columns, prior] : library.groups()) {
    const std::vector<int>& named = library[columns.front()].sources;
    if (std::ranges::count(named, source) > 0 && std::ranges::none_of(named, is_new)) {
      test(columns, prior);
    }
  }
  if (selected.size() > 1) {
    // The search has picked these from many combinations.
    double prior = 1;
    for (const int column : selected) prior *= library.prior_of({column}) / 2;
    test(selected, prior);
  }
  if (!selected.empty()) best = selected;
  PairEvidence evidence = onset_of(problem, rest, best, source);
  evidence.score *= static_cast<float>(significance.score());
  return {evidence, std::move(best)};
}

}  // namespace noise2net::inference::regression
