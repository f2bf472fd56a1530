#include "inference/estimators/regression/selection.hpp"

#include "inference/tuning/regression.hpp"

namespace noise2net::inference::regression {
namespace {

/// Terms to add or to drop, and by how much that lowers the criterion.
struct Move {
  Columns columns{};
  double benefit = 1e-6;  ///< a smaller one could be a rounding error, and be undone for ever

  void consider(const Columns& other, double its_benefit) {
    if (its_benefit > benefit) *this = {other, its_benefit};
  }
};

Columns without(Columns columns, const Columns& some) {
  std::erase_if(columns, [&](int column) { return std::ranges::count(some, column) > 0; });
  return columns;
}

double cost_of(const Problem& problem, const Columns& columns) {
  const Library& library = problem.library;
  double cost = library.source_cost() * static_cast<double>(problem.sources_in(columns).size());
  for (const int column : columns) {
    cost += library[column].cost < HUGE_VAL ? library[column].cost : 0;
  }
  return cost;
}

Move best_removal(const Problem& problem, const LeastSquares& model) {
  const Columns optional = without(model.columns(), problem.library.given());
  const double cost = cost_of(problem, optional);
  Move best;
  const auto consider = [&](const Columns& some) {
    best.consider(some,
                  cost - cost_of(problem, without(optional, some)) - model.loss_without(some));
  };
  for (const int column : optional) consider({column});
  for (const int source : problem.sources_in(optional)) {
    consider(problem.split(optional, source).first);
  }
  return best;
}

Move best_addition(const Problem& problem, const LeastSquares& model) {
  const Library& library = problem.library;
  const std::vector<int> sources = problem.sources_in(model.columns());
  Move best;
  for (const auto& [columns, prior] : library.groups()) {
    double benefit = model.with(columns).gain;
    if (benefit < best.benefit) continue;
    for (const int column : columns) benefit -= model.has(column) ? 0 : library[column].cost;
    for (const int source : library[columns.front()].sources) {
      benefit -= std::ranges::binary_search(sources, source) ? 0 : library.source_cost();
    }
    best.consider(columns, benefit);
  }
  return best;
}

LeastSquares search_from(const Problem& problem, const Columns& start) {
  constexpr int kMostMoves = 4 * tuning::kMostSelectedTerms;
  const double most_terms =
      std::min<double>(tuning::kMostSelectedTerms, problem.samples / tuning::kSamplesPerTerm);
  LeastSquares model = problem.fit(start);
  for (int move = 0; move < kMostMoves; ++move) {
    if (const Columns dropped = best_removal(problem, model).columns; !dropped.empty()) {
      model = problem.fit(without(model.columns(), dropped));
      continue;
    }
    const std::size_t before = model.columns().size();
    if (static_cast<double>(before) >= most_terms) break;
    for (const int column : best_addition(problem, model).columns) model.add(column);
    if (model.columns().size() == before) break;
  }
  return model;
}

}  // namespace

std::vector<int> Problem::sources_in(const Columns& columns) const {
  std::vector<int> sources;
  for (const int column : columns) {
    sources.insert(sources.end(), library[column].sources.begin(), library[column].sources.end());
  }
  std::ranges::sort(sources);
  sources.erase(std::unique(sources.begin(), sources.end()), sources.end());
  return sources;
}

std::pair<Columns, Columns> Problem::split(const Columns& columns, int source) const {
  std::pair<Columns, Columns> parts;
  for (const int column : columns) {
    const bool names_it = std::ranges::count(library[column].sources, source) > 0;
    (names_it ? parts.first : parts.second).push_back(column);
  }
  return parts;
}

// A greedy search can get stuck among terms that only imitated one that is on offer now, so a
// second search starts afresh.
LeastSquares select_terms(const Problem& problem, const Columns& first_guess) {
  LeastSquares fresh = search_from(problem, problem.library.given());
  if (first_guess == problem.library.given()) return fresh;
  LeastSquares continued = search_from(problem, first_guess);
  const auto criterion = [&](const LeastSquares& model) {
    return problem.samples * std::log(model.residual_squares()) + cost_of(problem, model.columns());
  };
  return criterion(fresh) < criterion(continued) - Move{}.benefit ? fresh : continued;
}

}  // namespace noise2net::inference::regression
