#pragma once

#include <array>
#include <vector>

#include "inference/moments/extent.hpp"
#include "inference/moments/step_covariances.hpp"
#include "noise2net/inference/channel_survey.hpp"
#include "noise2net/parallel/ownership.hpp"

namespace noise2net::inference {

/// What the check of the model needs to know of the samples beyond their covariance matrix. The
/// values y have had the mean over the nodes, and each node's mean over a panel, subtracted.
struct CheckStatistics {
  static constexpr std::array kLags{1, 2, 3, 4, 5, 6, 7};

  /// Returns the memory that every rank needs while they are put together and tested.
  static double bytes_for(double nodes);

  /// The mean square step of one node over each of the lags.
  struct StepVariances {
    double variance;
    std::array<double, kLags.size()> square_steps;  ///< <(y(t + lag) - y(t))^2>
  };

  /// The moments of a node j with a *probe* m: one of a few nodes that are paired with all others.
  struct Pair {
    double covariance;
    double lead;                   ///< <y_j(t) (y_m(t + 1) - y_m(t - 1))>
    std::array<double, 2> halves;  ///< their correlation in each half of the record; 0 if empty
  };

  double samples = 0;  ///< how many samples were used; if none, all but `facts` is empty
  double panel_length = 0;
  bool has_halves = false;
  std::vector<StepVariances> followed{};
  std::vector<double> variances{};  ///< [N]
  std::vector<int> probes{};
  std::vector<Pair> pairs{};          ///< [node][probe]
  std::vector<ChannelFacts> facts{};  ///< [N], or empty if there was no survey
  StepCovariances steps{};

  /// Returns the node and the probe of an entry of `pairs`.
  std::pair<int, int> ends_of(std::size_t pair) const {
    return {static_cast<int>(pair / probes.size()), probes[pair % probes.size()]};
  }
};

/// Gathers `CheckStatistics` in time that grows with N and not N^2. Each panel is taken by itself,
/// so the result does not depend on which team sees it.
class Probe {
 public:
  /// `team` and `ownership` must outlive the probe.
  Probe(const parallel::Communicator& team, const parallel::Ownership& ownership, Extent extent);

  /// Takes the conditioned `panel` that was made from a `stretch` of the segment with this
  /// `number`. `gaps` lists its times that follow missing samples. Collective over the team.
  void add(const parallel::Panel& panel, const parallel::Stretch& stretch, std::size_t number,
           std::span<const int> gaps = {});
  /// Collective over `all` ranks of all teams.
  CheckStatistics finish(const parallel::Communicator& all) const;

 private:
  /// Returns the mean over the nodes at each time.
  std::vector<double> centre(const parallel::Panel& panel);
  void add_pairs(std::size_t times, std::size_t half);

  const parallel::Communicator* team_;
  const parallel::Ownership* ownership_;
  Extent extent_;
  std::vector<int> probes_;
  std::vector<int> watched_;  ///< the nodes that get `StepVariances`
  std::array<double, 2> samples_{};
  double panels_ = 0;
  std::vector<double> centred_;                  ///< [owned node][time]
  std::vector<double> square_steps_;             ///< [owned node][lag]
  std::array<std::vector<double>, 2> squares_;   ///< [half][owned node]
  std::array<std::vector<double>, 2> products_;  ///< [half][owned node][value, lead][probe]
  StepAccumulator steps_;
};

}  // namespace noise2net::inference
