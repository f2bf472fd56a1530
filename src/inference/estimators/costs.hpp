#pragma once

#include "noise2net/parallel/error.hpp"

namespace noise2net::inference {

struct Plan;

/// The size of a job, and how its samples are summed.
struct Workload {
  int nodes = 0;
  int ranks = 1;
  double samples = 0;
  int teams = 1;
  int segments = 1;         ///< how many run side by side
  bool saves = false;       ///< whether the sums are saved in a checkpoint
  bool keeps_sums = false;  ///< whether summing goes on, so that the estimator works on a copy

  /// Returns the bytes that one rank holds of an N x N matrix.
  double matrix_bytes() const;
};

/// Forecasts what an estimator needs. These members hold for those that sum N x N matrices, and an
/// estimator that works otherwise overrides them.
class Costs {
 public:
  virtual ~Costs() = default;

  /// Returns the most memory that one rank takes, while summing or while estimating.
  virtual double memory_bytes(const Plan& plan, const Workload& work) const;
  virtual double checkpoint_bytes(const Plan& plan, const Workload& work) const;
  /// Returns the size in a result of the datasets that the option `matrices` keeps.
  virtual double estimate_bytes(const Plan& plan, double nodes) const;
  /// Counts the symmetric products of all pairs that each sample takes part in.
  virtual int products(const Plan& plan) const;
  /// Counts the operations that follow the sums.
  virtual double estimating_flops(const Plan& plan, double nodes, double samples) const;
  virtual std::string describe_work(const Plan& plan, double summing, double estimating) const;
  /// Makes the error that adds, to the words for a `lack` of memory, how this estimator can save
  /// it.
  virtual Error refusal(const std::string& lack) const;

  /// Returns the fewest nodes on a rank whose work outweighs its messages.
  virtual double nodes_per_rank() const { return 100; }
  /// Returns how many samples `samples auto` takes before it first looks at the answer.
  virtual double first_stage(double nodes) const;
  /// Throws an `Error` if the estimator cannot take so many samples.
  virtual void check_samples(double /*samples*/) const {}
  virtual bool allows_teams() const { return true; }
};

inline const Costs matrix_costs;

/// The buffer through which a checkpoint is written, in bytes.
inline constexpr double kCheckpointSlabBytes = 20e6;

}  // namespace noise2net::inference
