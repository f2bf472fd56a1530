#pragma once

#include <algorithm>

#include "inference/answers/compare.hpp"
#include "inference/estimators/costs.hpp"
#include "inference/samples/replay.hpp"
#include "linalg/solvers/solvers.hpp"

namespace noise2net::inference {

struct Task;

/// What follows if a recording fails the check of the model.
enum class OnFailure {
  kAdvise,         ///< the user is told of `auto`, and spared further passes over the samples
  kCompareHalves,  ///< the estimator assumes little, so only its repeatability is measured
  kRemedy,         ///< the remedies are tried, and then the halves are compared
};

/// A row of the table of estimators: all that the rest of the program knows of one.
struct Estimator {
  std::string_view name;
  Answer (*estimate)(const Task&);
  /// Gives its line in the summary. It is null if the answers bear the name of another estimator.
  std::string (*summary)(const EstimateInfo&) = nullptr;
  /// The options that it reads, among those that are left to estimators. With "solver" it is taken
  /// to invert the covariance matrix, and so to need more samples than nodes.
  std::vector<std::string_view> options{};
  bool is_offered = true;  ///< if not, users cannot name it, and only remedies use it

  bool uses_lags = false;      ///< it needs the increments summed, besides the covariance matrix
  bool uses_bands = false;     ///< it needs the frequency bands summed
  bool keeps_samples = false;  ///< it needs the samples kept, in place of all sums
  bool replays = false;        ///< it goes over the samples itself, through `Task::replay`
  bool saves_screens = false;  ///< it saves its progress in `Task::screens`

  bool directed = false;
  bool assumes_locking = true;      ///< it takes phases to stay near each other
  bool assumes_attraction = false;  ///< it cannot give a link a negative weight
  Units units = Units::kOfNoise;
  bool has_unconstrained = false;  ///< its estimates have that matrix, so its results do too
  bool gives_laplacian = true;     ///< if not, the check tests the answer of `auto` in its place
  OnFailure on_failure = OnFailure::kAdvise;

  int matrices = 1;                      ///< how many of N x N it holds at once, besides the sums
  double bytes_per_node = 0;             ///< its other memory, which the ranks share
  double bytes_per_node_everywhere = 0;  ///< its memory that every rank holds
  double (*flops)(double nodes) = [](double) { return 0.0; };  ///< besides those of the solver
  const Costs* costs = &matrix_costs;

  bool reads(std::string_view option) const { return std::ranges::count(options, option) > 0; }
  bool inverts() const { return reads("solver"); }
};

/// Lists the estimators that users can name.
std::span<const Estimator> estimators();
/// Returns one of those. Any other name gives an `Error`.
const Estimator& estimator_called(std::string_view name);
std::vector<std::string_view> precision_names();

/// A `Method` whose names have been looked up.
struct Plan {
  /// An unknown name, or a lag out of range, gives an `Error`.
  explicit Plan(const Method& given);
  /// Returns this plan with any other estimator of the table. `directed` stays as it is.
  Plan with_estimator(std::string_view name) const;

  /// Returns the cheapest plan for an estimate that is only compared, and never shown.
  Plan for_comparison() const;

  int lags() const { return !estimator->uses_lags ? 0 : method.two_lags ? 2 : 1; }
  int bands() const { return estimator->uses_bands ? kBands : 0; }
  /// Counts the N x N sums.
  int summed() const { return estimator->keeps_samples ? 0 : 1 + lags() + bands(); }
  /// Counts the N x N matrices that are held at once, the sums included.
  int matrices() const {
    return summed() + std::max(estimator->matrices, estimator->inverts() ? solver->matrices : 0);
  }
  SumsRequest sums() const;
  /// Tells whether `correlation` has all that the estimator needs summed or kept.
  bool is_served_by(const Correlation& correlation) const;

  const Costs& costs() const { return *estimator->costs; }
  double memory_bytes(const Workload& work) const { return costs().memory_bytes(*this, work); }
  void check_rule_for(int nodes) const { check_rule(method.threshold, nodes, directed); }

  Method method;
  const Estimator* estimator;
  const linalg::Solver* solver;
  linalg::Precision precision;
  bool directed;           ///< whether the user has asked for directions
  bool may_repel = false;  ///< whether the estimator "separated" may give links negative weights
  std::shared_ptr<const Prior> prior{};  ///< on the nodes that take part; it may be null
  bool is_rough = false;                 ///< whether the fit may stop at statistical accuracy
};

}  // namespace noise2net::inference
