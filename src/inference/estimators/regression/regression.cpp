// Regresses each node's next value on its own past and on the pasts of the nodes that act on it.
#include "inference/tuning/regression.hpp"
#include "inference/estimators/regression/character.hpp"
#include "inference/estimators/regression/regression_costs.hpp"
#include "inference/estimators/regression/support.hpp"
#include "inference/estimators/task.hpp"
#include "inference/moments/across_teams.hpp"
#include "inference/statistics.hpp"
#include "noise2net/linalg/functions.hpp"

namespace noise2net::inference {
namespace {

using regression::NodeFit;
using regression::NodeModel;

template <class Value>
linalg::Matrix matrix_of(const linalg::Grid& grid, int nodes, std::span<const NodeFit> fits,
                         Value value) {
  std::vector<linalg::Entry> entries;
  entries.reserve(fits.size() * nodes);
  for (const NodeFit& fit : fits) {
    for (int source = 0; source < nodes; ++source) {
      if (source == fit.model.node) continue;
      entries.push_back({fit.model.node, source, value(fit.evidence[source])});
    }
  }
  linalg::Matrix matrix(grid, nodes);
  linalg::set_entries(matrix, entries);
  return matrix;
}

Answer by_regression(const Task& task) {
  regression::Blocks blocks(*task.replay);
  const regression::Record record = survey_record(blocks);
  const std::vector<int>& owned = blocks.ownership().owned;
  regression::Rounds rounds(blocks, record, owned, task.plan.prior.get());
  regression::CharacterSurvey survey;
  bool goes_on = rounds.advance(&survey);
  while (goes_on && rounds.count() < tuning::kMostRounds) goes_on = rounds.advance();
  limit_scores_by_support(blocks, record, rounds.fits());

  const int nodes = record.nodes();
  const double error = 1 / std::sqrt(record.samples);
  std::vector<double> best;
  std::vector<double> noise;
  for (const NodeFit& fit : rounds.fits()) {
    const NodeModel& model = fit.model;
    double& strongest = best.emplace_back();
    for (const int source : model.sources) {
      strongest = std::max<double>(strongest, std::abs(fit.evidence[source].score));
    }
    const double scale = record.channels[model.node].scale;
    noise.push_back(scale > 0 ? model.residual_variance / (scale * scale) : 0);
  }
  best = sum_by_node(blocks.comm(), nodes, owned, best);
  noise = sum_by_node(blocks.comm(), nodes, owned, noise);
  const double mean_noise = mean_of(noise);
  for (double& value : noise) value /= mean_noise;

  StandardErrors scatter{{}, std::vector(nodes, 1.0), std::vector(nodes, 1.0)};
  for (const double score : best) {
    scatter.amplitudes.push_back(error * std::hypot(1, tuning::kEchoOfStrongestLink * score));
  }
  const linalg::Grid& grid = task.replay->grid;
  linalg::Matrix laplacian =
      matrix_of(grid, nodes, rounds.fits(), [&](const auto& pair) { return -error * pair.score; });
  const std::vector<double> means = linalg::row_means(laplacian);
  laplacian.for_each([&](int i, int j, double& value) {
    if (i == j) value = -means[i] * nodes;
  });
  Estimate estimate{
      std::move(laplacian),
      std::move(scatter),
      {.iterations = rounds.count(), .lags = {1}, .has_repulsion = true, .form = "regression"},
      std::nullopt,
      std::move(noise)};
  estimate.delays = matrix_of(grid, nodes, rounds.fits(),
                              [](const auto& pair) { return static_cast<double>(pair.delay); });
  if (survey.finish(blocks.comm()).blurs_paths()) {
    estimate.warnings.add({NoteKind::kSampling,
                           "the samples are too slow to show directions: nodes act on each other "
                           "mostly within one sample, where the regression cannot see it; "
                           "`estimator lagged` reports such links as pairs"});
  }
  return with_link_model(std::move(estimate));
}

}  // namespace

Estimator regression_estimator() {
  static const RegressionCosts costs;
  return {.name = "regression",
          .estimate = by_regression,
          .summary = [](const EstimateInfo&) -> std::string {
            return "each node's next value, predicted from its own past and that of its sources";
          },
          .replays = true,
          .directed = true,
          .assumes_locking = false,
          .units = Units::kRelative,
          .gives_laplacian = false,
          .on_failure = OnFailure::kCompareHalves,
          .costs = &costs};
}

}  // namespace noise2net::inference
