#include "inference/estimators/registry.hpp"

namespace noise2net::inference {
namespace {

/// Returns the rows and the columns that one of so many ranks holds of an N x N matrix.
std::pair<double, double> local_shape(double nodes, int ranks) {
  const linalg::GridShape shape = linalg::squarest_shape(ranks);
  return {std::ceil(nodes / shape.rows), std::ceil(nodes / shape.columns)};
}

/// Returns the size of the past samples that lags or bands need, at all nodes of one segment.
double history_bytes(const Plan& plan, int nodes) {
  constexpr int kLongestSurveyedLag = 256;
  const double depth = std::max(kLongestSurveyedLag, 2 * plan.method.lag.value_or(0));
  const double of_bands = plan.bands() > 0 ? kBandReach : 0;
  return sizeof(double) * (plan.lags() > 0 ? depth : of_bands) * nodes;
}

}  // namespace

double Workload::matrix_bytes() const {
  const auto [rows, columns] = local_shape(nodes, ranks);
  return sizeof(double) * rows * columns;
}

double Costs::memory_bytes(const Plan& plan, const Workload& work) const {
  const auto [tile_rows, tile_columns] = local_shape(work.nodes, work.ranks / work.teams);
  const double sums = plan.summed();
  const double tiles = sums + (plan.precision == linalg::Precision::kMixed ? 0.5 : 0);
  // Each tile has a pair of panels that travel, and a pair that are multiplied.
  const double per_tile =
      tile_rows * tile_columns + 4 * (tile_rows + tile_columns) * parallel::kSamplesInPanel;
  const double while_summing = sums * work.matrix_bytes() + sizeof(double) * tiles * per_tile;
  const double while_estimating =
      (plan.matrices() + (work.keeps_sums ? sums : 0)) * work.matrix_bytes();
  // The history slides through a window of its own size, and a checkpoint has a copy and slabs.
  const double history = history_bytes(plan, work.nodes) * std::max(work.segments, work.teams);
  const double copies = work.teams > 1 ? 3 : 2;
  return std::max(while_summing, while_estimating) +
         plan.estimator->bytes_per_node_everywhere * work.nodes +
         (plan.estimator->bytes_per_node * work.nodes + 2 * history) / work.ranks +
         (work.saves ? copies * history / work.ranks + std::min(kCheckpointSlabBytes, history) : 0);
}

double Costs::checkpoint_bytes(const Plan& plan, const Workload& work) const {
  return static_cast<double>(plan.summed()) * sizeof(double) * work.nodes * work.nodes +
         history_bytes(plan, work.nodes) * work.segments;
}

double Costs::estimate_bytes(const Plan& plan, double nodes) const {
  return sizeof(double) * (plan.estimator->has_unconstrained ? 3 : 2) * nodes * nodes;
}

// The product for a lag is not symmetric, and so costs twice as much.
int Costs::products(const Plan& plan) const {
  return plan.summed() + plan.lags();
}

double Costs::estimating_flops(const Plan& plan, double nodes, double /*samples*/) const {
  const double inversion = plan.estimator->inverts() ? plan.solver->flops : 0;
  return plan.estimator->flops(nodes) + inversion * std::pow(nodes, 3);
}

std::string Costs::describe_work(const Plan& plan, double summing, double estimating) const {
  return fmt::format("{:.2g} flops for the correlation, {:.2g} for estimator {} with solver {}",
                     summing, estimating, plan.estimator->name, plan.solver->name);
}

Error Costs::refusal(const std::string& lack) const {
  return too_large(
      "{}, or `solver cholesky` `estimator pinv`, which need the least with a matrix, or for a "
      "sparse "
      "network `estimator screened`, which needs none",
      lack);
}

// Summing 20 N samples costs about as much as three estimates. Large networks need hardly more
// samples than small ones, so there the first stage is the usual need, or the cost of one estimate.
double Costs::first_stage(double nodes) const {
  constexpr double kFewestSamples = 8000;
  constexpr double kUsualNeed = 50'000;
  return std::clamp(20 * nodes, kFewestSamples, std::max(kUsualNeed, 6 * nodes));
}

}  // namespace noise2net::inference
