#pragma once

#include <algorithm>

#include "linalg/solvers/solvers.hpp"
#include "noise2net/inference/estimator.hpp"
#include "noise2net/inference/fit.hpp"
#include "noise2net/inference/threshold.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::inference {

struct Task;

/// All that the rest of the program knows of an estimator.
struct Estimator {
  std::string_view name;
  Answer (*estimate)(const Task&);
  /// Its line in the summary; null if it only chooses among other estimators.
  std::string (*summary)(const Workings&) = nullptr;
  /// Those that it reads, of the options that are left to estimators. With "solver" it is taken to
  /// invert the covariance matrix, and so to need more samples than nodes.
  std::vector<std::string_view> options{};
  bool uses_lags = false;  ///< it needs the increments summed, besides the covariance matrix
  bool directed = false;
  bool gives_rates = false;        ///< weights and `node_noise` are per sample, not in sigma^2 / 2c
  int matrices = 1;                ///< N x N, at once, besides the sums
  bool has_unconstrained = false;  ///< its estimates have that matrix, so files do too
  double bytes_per_node = 0;       ///< that every rank needs, however many there are
  double (*flops)(double nodes) = [](double) { return 0.0; };  ///< besides the solver's

  bool reads(std::string_view option) const { return std::ranges::count(options, option) > 0; }
  bool inverts() const { return reads("solver"); }
};

std::span<const Estimator> estimators();
/// An unknown name gives an `Error`.
const Estimator& estimator_called(std::string_view name);
std::vector<std::string_view> precision_names();

/// A `Method` whose names have been looked up.
struct Plan {
  /// An unknown name, or a lag out of range, gives an `Error`.
  explicit Plan(const Method& given);

  int lags() const { return !estimator->uses_lags ? 0 : method.two_lags ? 2 : 1; }
  /// Of N x N, at once, the sums included.
  int matrices() const {
    return 1 + lags() + std::max(estimator->matrices, estimator->inverts() ? solver->matrices : 0);
  }
  Wanted sums(const std::function<int()>& choose_lag) const;
  void check_rule_for(int n) const { check_rule(method.threshold, n, estimator->directed); }

  Method method;
  const Estimator* estimator;
  const linalg::Solver* solver;
  linalg::Precision precision;
};

/// What an estimator starts from.
struct Task {
  const Correlation& correlation;
  const Plan& plan;
  const Circumstances& circumstances;
  const Progress& progress;
  bool unlocked;  ///< phases that spread round the whole circle

  void mark_baseline(Workings& workings) const {
    if (workings.common_mode != CommonMode::kFree) return;
    workings.has_baseline = unlocked || circumstances.measurement_noise;
  }
};

// These are collective. The first is as the public one, and the others are parts for estimators.
Answer estimate_network(const Correlation& correlation, const Plan& plan,
                        const Circumstances& circumstances, const Progress& progress);
Answer with_link_model(Estimate estimate);
Estimate inverse_of(const Task& task);
/// Nothing, if the fit would have more than `most_weights`.
std::optional<Fit> fit_of(const Task& task, double most_weights);
Estimator fit_estimator();

/// The rank that an inverse should have.
inline int full_rank(const Estimate& inverse) {
  return inverse.laplacian.size() - (inverse.workings.common_mode == CommonMode::kHeld ? 0 : 1);
}

}  // namespace noise2net::inference
