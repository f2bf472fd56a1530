#pragma once

#include <array>
#include <span>
#include <vector>

#include "noise2net/parallel/ownership.hpp"

namespace noise2net::inference {

/// Returns at most `most` of the nodes, evenly spaced.
std::vector<int> spread_over(int nodes, int most);

/// Some columns of the covariance matrix of the steps y(t + lag) - y(t), where y is each node's
/// value less the mean over the nodes.
struct StepCovariances {
  static constexpr std::array kLags{1, 2, 4, 8, 16, 32};

  /// Returns how many of the `nodes` are probes, at most.
  static int columns_for(int nodes);

  struct AtLag {
    int lag;
    double count;                 ///< of the steps, which may overlap
    std::vector<double> columns;  ///< [node][probe]
    std::vector<double> squares;  ///< [N] the diagonal
    double square_of_mean;        ///< the same for the mean over the nodes
  };

  std::vector<int> probes{};  ///< the nodes that have a column
  std::vector<AtLag> lags{};  ///< from 1 on, for as long as the gaps leave enough steps
};

/// Sums `StepCovariances`. Each panel is taken by itself.
class StepAccumulator {
 public:
  /// `team` and `ownership` must outlive the accumulator.
  StepAccumulator(const parallel::Communicator& team, const parallel::Ownership& ownership);

  /// Takes y as [owned node][time], and the mean as [time]. No step reaches back from one of the
  /// times in `gaps`. Collective over the team.
  void add(std::span<const double> values, std::span<const double> means,
           std::span<const int> gaps);
  /// Collective over `all` ranks of all teams.
  StepCovariances finish(const parallel::Communicator& all) const;

 private:
  const parallel::Communicator* team_;
  const parallel::Ownership* ownership_;
  StepCovariances sums_;  ///< of the owned nodes
  std::vector<double> steps_;
};

}  // namespace noise2net::inference
