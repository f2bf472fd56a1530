#pragma once

#include <algorithm>

#include "inference/estimators/fit/parts.hpp"
#include "linalg/solvers/solvers.hpp"
#include "noise2net/inference/estimator.hpp"
#include "noise2net/inference/threshold.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::inference {

struct Task;

/// Above this expected F1 score, links and unlinked pairs count as two distinct peaks.
inline constexpr double kDistinctPeaks = 0.95;
/// A phase with a larger variance is not locked. Phases spread evenly have pi^2 / 3.
inline constexpr double kUnlockedVariance = 1;

/// What an estimator's weights are measured in, before they get the user's units.
enum class Units {
  kOfNoise,   ///< divided by sigma^2 / 2c
  kRates,     ///< per sample, as is `node_noise`
  kRelative,  ///< they have no physical scale
};

/// All that the rest of the program knows of an estimator.
struct Estimator {
  std::string_view name;
  Answer (*estimate)(const Task&);
  /// Its line in the summary; null if it only chooses among other estimators.
  std::string (*summary)(const EstimateInfo&) = nullptr;
  /// Those that it reads, of the options that are left to estimators. With "solver" it is taken to
  /// invert the covariance matrix, and so to need more samples than nodes.
  std::vector<std::string_view> options{};
  bool uses_lags = false;      ///< it needs the increments summed, besides the covariance matrix
  bool uses_bands = false;     ///< likewise the frequency bands
  bool keeps_samples = false;  ///< in place of all sums; its estimates have candidates
  bool directed = false;
  bool adapts = false;  ///< it turns to other methods if a recording fails the check of the model
  Units units = Units::kOfNoise;
  int matrices = 1;                ///< N x N, at once, besides the sums
  bool has_unconstrained = false;  ///< its estimates have that matrix, so files do too
  double bytes_per_node = 0;       ///< besides, which the ranks share
  double (*flops)(double nodes) = [](double) { return 0.0; };  ///< besides the solver's

  bool reads(std::string_view option) const { return std::ranges::count(options, option) > 0; }
  bool inverts() const { return reads("solver"); }
};

std::span<const Estimator> estimators();
/// An unknown name gives an `Error`.
const Estimator& estimator_called(std::string_view name);
std::vector<std::string_view> precision_names();

/// All that the next screen needs of those before it.
struct Milestone {
  int screens = 0;
  std::vector<PairList::Place> pairs;  ///< to be fitted; any rank may hold any
};

/// Where a run keeps its last milestone, for a record of so many `samples`. Collective.
class Milestones {
 public:
  virtual ~Milestones() = default;
  virtual std::optional<Milestone> last(std::int64_t samples) = 0;
  virtual void reach(std::int64_t samples, const Milestone& milestone) = 0;
};

/// A `Method` whose names have been looked up.
struct Plan {
  /// An unknown name, or a lag out of range, gives an `Error`.
  explicit Plan(const Method& given);

  int lags() const { return !estimator->uses_lags ? 0 : method.two_lags ? 2 : 1; }
  int bands() const { return estimator->uses_bands ? kBands : 0; }
  /// Counts the N x N sums.
  int summed() const { return estimator->keeps_samples ? 0 : 1 + lags() + bands(); }
  /// What they cost, in symmetric products: one that is not symmetric costs twice as much.
  int products() const { return summed() + lags(); }
  /// Of N x N, at once, the sums included.
  int matrices() const {
    return summed() + std::max(estimator->matrices, estimator->inverts() ? solver->matrices : 0);
  }
  MomentRequest sums(const std::function<int()>& choose_lag) const;
  /// Gives an `Error` if the estimator cannot take so many.
  void check_samples(double samples) const;
  void check_rule_for(int n) const { check_rule(method.threshold, n, estimator->directed); }

  Method method;
  const Estimator* estimator;
  const linalg::Solver* solver;
  linalg::Precision precision;
  Milestones* milestones = nullptr;
};

/// What an estimator starts from.
struct Task {
  const Correlation& correlation;
  const Plan& plan;
  const RecordingInfo& circumstances;
  const Progress& progress;
  bool unlocked;  ///< phases that spread round the whole circle

  void mark_baseline(EstimateInfo& workings) const {
    if (workings.common_mode != CommonMode::kFree) return;
    workings.has_baseline = unlocked || circumstances.measurement_noise;
  }
};

struct ModelledFit {
  SpreadFit fit;
  LinkModel model;
};

// These are collective. The first is as the public one, and the others are parts for estimators.
Answer estimate_network(const Correlation& correlation, const Plan& plan,
                        const RecordingInfo& circumstances, const Progress& progress);
Answer with_link_model(Estimate estimate);
/// The links that the rule "auto" chooses.
LinkSelection links_of(const Answer& answer);
Answer in_units(Answer answer, Units units, const RecordingInfo& known);
Estimate inverse_of(const Task& task);
/// Nothing, if the fit would have more than `most_weights`.
std::optional<ModelledFit> fit_of(const Task& task, double most_weights);
Answer as_answer(ModelledFit fitted);
Estimator fit_estimator();

/// Whatever their signs; 0 if there is no link.
double median_weight(const LinkSelection& cut);

/// The rank that an inverse should have.
inline int full_rank(const Estimate& inverse) {
  return inverse.laplacian.size() - (inverse.workings.common_mode == CommonMode::kHeld ? 0 : 1);
}

inline bool is_degenerate(const Estimate& inverse) {
  return inverse.workings.rank < full_rank(inverse) || !inverse.dependent_nodes.empty();
}

/// A sparse network leaves the fit about 30 weights for each node. With many more, the sign
/// constraint does little and costs much.
inline double most_sparse_weights(double nodes) {
  constexpr double kWeightsPerNode = 60;
  constexpr double kAlwaysCheap = 50'000;
  return std::max(kAlwaysCheap, kWeightsPerNode * nodes);
}

}  // namespace noise2net::inference
