#include "inference/estimators/regression/rounds.hpp"

#include "inference/estimators/regression/source_screen.hpp"
#include "inference/statistics.hpp"
#include "inference/tuning/regression.hpp"
#include "linalg/local_product.hpp"

namespace noise2net::inference::regression {
namespace {

/// Returns those of the nodes with the highest scores, from the highest down.
std::vector<int> strongest(const NodeFit& fit, std::vector<int> nodes, std::size_t count) {
  const auto end = nodes.begin() + static_cast<std::ptrdiff_t>(std::min(count, nodes.size()));
  std::ranges::partial_sort(nodes, end, {}, [&](int node) {
    return std::pair(-std::abs(fit.evidence[node].score), node);
  });
  nodes.erase(end, nodes.end());
  return nodes;
}

/// Tells whether chance would seldom give any of the nodes such a score.
bool stands_out(const PairEvidence& evidence, int nodes) {
  return 2 * normal_tail(std::abs(evidence.score)) * nodes < tuning::kChanceOfNewSource;
}

/// Returns the nodes outside the model that are most worth trying, from the best down.
std::vector<int> newcomers_of(const NodeFit& fit, int round, const Prior* prior) {
  const auto nodes = static_cast<int>(fit.evidence.size());
  std::vector<int> known;
  std::vector<int> outside;
  int promising = 0;
  for (int node = 0; node < nodes; ++node) {
    if (node == fit.model.node || std::ranges::count(fit.model.sources, node) > 0) continue;
    if (!is_allowed(prior, {node, fit.model.node}, true)) continue;
    (is_known(prior, {node, fit.model.node}, true) ? known : outside).push_back(node);
    promising += stands_out(fit.evidence[node], nodes) ? 1 : 0;
  }
  const int count = round == 1 ? tuning::kMostNewSources : promising + tuning::kSpareNewSources;
  outside = strongest(fit, std::move(outside), std::min(count, tuning::kMostNewSources));
  outside.insert(outside.begin(), known.begin(), known.end());
  return outside;
}

/// One node's library, while its sums are gathered.
struct Summation {
  NodeFit* fit;
  Library library;
  Columns first_guess;
  std::optional<Gram> gram{};
  double weights = 0;
  double weighted_squares = 0;  ///< of the last model's residuals
  double square_pulls = 0;      ///< of the weighted residuals

  /// Weights make an outlier's pull on the fit smaller than its share of the sum of squares, which
  /// would understate every gain.
  double informative_share() const {
    return square_pulls > 0 ? weighted_squares / square_pulls : 1;
  }
};

// The order is that of importance, since a node with many sources fills its library.
Summation summation_for(const Record& record, NodeFit& fit, int round, const Prior* prior,
                        bool watches_next_values) {
  const NodeModel& model = fit.model;
  Summation summation{&fit, Library(record, model.node), {}};
  Library& library = summation.library;
  summation.first_guess = library.given();
  for (const Library::Entry& entry : model.terms) {
    if (entry.cost < HUGE_VAL) summation.first_guess.push_back(*library.keep(entry));
  }
  const std::vector<int> newcomers = newcomers_of(fit, round, prior);
  fit.examined = model.sources;
  for (const int source : newcomers) {
    if (library.size() + tuning::kTermsOfSource > kMostTerms) break;
    library.offer_source(source);
    if (watches_next_values) library.watch_next_value(source);
    fit.examined.push_back(source);
  }
  for (const int source : model.sources) library.offer_source(source);
  for (const Term& term : fit.leads) {
    if (std::ranges::count(fit.examined, term[0].node) > 0) library.offer_single_lags(term);
  }
  std::vector<int> all(fit.evidence.size());
  std::iota(all.begin(), all.end(), 0);
  std::erase_if(all, [&](int node) {
    return node == model.node || !is_allowed(prior, {node, model.node}, true);
  });
  for (const int source : strongest(fit, model.sources, tuning::kSourcesInProducts)) {
    for (const int other : strongest(fit, all, tuning::kMostNewSources)) {
      const int before = library.size();
      library.offer_product(source, other);
      const bool is_examined = std::ranges::count(fit.examined, other) > 0;
      if (library.size() > before && !is_examined) fit.examined.push_back(other);
    }
  }
  summation.gram.emplace(library.size());
  return summation;
}

/// Adds one block to the nodes' sums, with buffers that all nodes share.
class BlockSummer {
 public:
  void add(Signals& signals, Summation& to) {
    const std::size_t samples = signals.samples();
    to.fit->model.weigh(signals, residuals_, weights_);
    for (std::size_t at = 0; at < samples; ++at) {
      const double pull = weights_[at] * residuals_[at];
      to.weights += weights_[at];
      to.weighted_squares += pull * residuals_[at];
      to.square_pulls += pull * pull;
      weights_[at] = std::sqrt(weights_[at]);
    }
    const std::size_t terms = to.library.size();
    rows_.resize(terms * samples);
    for (int column = 0; column < to.library.size(); ++column) {
      const std::span<double> row = std::span(rows_).subspan(column * samples, samples);
      std::ranges::copy(weights_, row.begin());
      signals.multiply(row, to.library[column].term, to.library.target());
    }
    products_.resize(terms * terms);
    linalg::products_among_rows(rows_, samples, products_);
    to.gram->add(products_);
  }

 private:
  std::vector<double> residuals_;
  std::vector<double> weights_;
  std::vector<double> rows_;
  std::vector<double> products_;
};

void adopt(const Problem& problem, const LeastSquares& selected, double weights, NodeFit& fit) {
  fit.leads.clear();
  for (const int source : fit.examined) {
    const auto [evidence, terms] = test_source(problem, selected, source);
    fit.evidence[source] = evidence;
    if (std::abs(evidence.score) < tuning::kScoreOfLead) continue;
    for (const int column : terms) fit.leads.push_back(problem.library[column].term);
  }
  NodeModel& model = fit.model;
  const std::vector<int> sources = problem.sources_in(selected.columns());
  fit.has_new_terms = !std::ranges::is_permutation(sources, model.sources);
  model.sources = strongest(fit, sources, sources.size());
  model.terms.clear();
  model.means.clear();
  for (const int column : selected.columns()) {
    model.terms.push_back(problem.library[column]);
    model.means.push_back(problem.gram(column, problem.library.given().front()) / weights);
  }
  model.coefficients = selected.coefficients();
  model.residual_variance = selected.residual_squares() / weights;
}

}  // namespace

Rounds::Rounds(Blocks& blocks, const Record& record, std::span<const int> targets,
               const Prior* prior)
    : blocks_(&blocks), record_(&record), prior_(prior) {
  for (const int node : targets) fits_.push_back({{node}});
  refit(nullptr);
}

bool Rounds::advance(CharacterSurvey* survey) {
  ++count_;
  screen();
  if (!parallel::any(blocks_->comm(), std::ranges::any_of(fits_, &NodeFit::is_open))) return false;
  refit(survey);
  return true;
}

void Rounds::screen() {
  std::vector<const NodeModel*> models;
  for (const NodeFit& fit : fits_) {
    if (fit.is_open) models.push_back(&fit.model);
  }
  auto rows =
      screen_sources(*blocks_, *record_, models, fmt::format("regression {}, screening", count_));
  auto row = rows.begin();
  for (NodeFit& fit : fits_) {
    if (!fit.is_open) continue;
    for (const int source : fit.examined) (*row)[source] = {};
    const auto is_new = [&](const PairEvidence& pair) {
      return stands_out(pair, record_->nodes());
    };
    fit.is_open = count_ == 1 || fit.has_new_terms || std::ranges::any_of(*row, is_new);
    for (const int source : fit.examined) (*row)[source] = fit.evidence[source];
    fit.evidence = std::move(*row++);
  }
}

void Rounds::refit(CharacterSurvey* survey) {
  std::vector<NodeFit*> batch;
  auto next = fits_.begin();
  while (true) {
    batch.clear();
    for (; next != fits_.end() && batch.size() < kNodesInBatch; ++next) {
      if (next->is_open) batch.push_back(&*next);
    }
    if (!parallel::any(blocks_->comm(), !batch.empty())) return;
    refit_batch(batch, survey);
  }
}

void Rounds::refit_batch(std::span<NodeFit* const> batch, CharacterSurvey* survey) {
  std::vector<Summation> summations;
  std::vector<int> needed;
  for (NodeFit* fit : batch) {
    summations.push_back(summation_for(*record_, *fit, count_, prior_, survey != nullptr));
    needed.push_back(fit->model.node);
    needed.insert(needed.end(), fit->examined.begin(), fit->examined.end());
  }
  Signals signals(*blocks_, *record_, needed);
  BlockSummer summer;
  blocks_->for_each(fmt::format("regression {}, summing", count_), [&](const Block& block) {
    signals.load(block);
    for (Summation& summation : summations) summer.add(signals, summation);
  });
  for (const Summation& summation : summations) {
    const double samples = record_->samples * summation.informative_share();
    const Problem problem{summation.library, *summation.gram, samples};
    const LeastSquares selected = select_terms(problem, summation.first_guess);
    adopt(problem, selected, summation.weights, *summation.fit);
    if (survey != nullptr) survey->add(problem, selected);
  }
}

}  // namespace noise2net::inference::regression
