#include "noise2net/inference/lag_survey.hpp"

#include <algorithm>
#include <cmath>

#include "inference/moments/across_teams.hpp"
#include "inference/statistics.hpp"
#include "inference/tuning/samples.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {

LagSurvey::LagSurvey(const parallel::Communicator& comm, int nodes, std::size_t owned)
    : comm_(&comm), nodes_(nodes), history_(1 << (kOctaves - 1), owned), squares_(owned) {}

void LagSurvey::add(const parallel::Panel& panel, std::span<const int> gaps) {
  const int times = std::min(panel.times, kTimes - times_seen_);
  if (times == 0) return;
  times_seen_ += times;
  history_.advance(panel, gaps);
  const std::size_t width = static_cast<std::size_t>(times) * panel.segments;
  for (int octave = 0; octave < kOctaves; ++octave) {
    const int lag = 1 << octave;
    std::vector<double> mean(width);
    std::vector<double> counted(width);
    for (std::size_t at = 0; at < width; ++at) {
      counted[at] = history_.reaches(static_cast<int>(at / panel.segments), lag) ? 1 : 0;
      counts_[octave] += counted[at];
    }
    for (std::size_t node = 0; node < squares_.size(); ++node) {
      const auto later = history_.row(node, 0);
      const auto earlier = history_.row(node, lag);
      for (std::size_t at = 0; at < width; ++at) mean[at] += later[at] - earlier[at];
    }
    parallel::reduce(*comm_, mean, parallel::Reduction::kSum);
    for (double& value : mean) value /= nodes_;
    for (std::size_t node = 0; node < squares_.size(); ++node) {
      const auto later = history_.row(node, 0);
      const auto earlier = history_.row(node, lag);
      squares_[node][octave] += sum_over(width, [&](std::size_t at) {
        return counted[at] * std::pow(later[at] - earlier[at] - mean[at], 2);
      });
    }
  }
}

void LagSurvey::close_segments() {
  history_.restart();
  times_seen_ = 0;
}

void LagSurvey::join(const parallel::Communicator& all, std::span<const int> owned) {
  std::vector<double> mine(owned.size());
  for (int octave = 0; octave < kOctaves; ++octave) {
    for (std::size_t node = 0; node < owned.size(); ++node) mine[node] = squares_[node][octave];
    const std::vector<double> sums = sum_by_node(all, nodes_, owned, mine);
    for (std::size_t node = 0; node < owned.size(); ++node) {
      squares_[node][octave] = sums[owned[node]];
    }
    counts_[octave] = sum_over_teams(all, *comm_, counts_[octave]);
  }
}

int LagSurvey::lag() const {
  int chosen = 1;
  for (int octave = 0; octave + 2 < kOctaves && counts_[octave + 2] > 0; ++octave) {
    const double error = std::sqrt((4 << octave) / counts_[octave + 2]);
    std::array<double, 3> sums{};
    auto& [too_fast, flat, surplus] = sums;
    for (const auto& squares : squares_) {
      const auto relative = [&](int at) {
        return squares[at] / counts_[at] / (squares[octave + 2] / counts_[octave + 2]);
      };
      const double early = relative(octave + 1) - relative(octave);
      const double late = 1 - relative(octave + 1);
      const double margin = late - tuning::kLagLeastGrowthOfAnyNode * early;
      if (margin < -tuning::kLagShortfallErrors * error) ++too_fast;
      if (!(early + late > tuning::kLagGrowthErrors * error)) ++flat;
      surplus += late - tuning::kLagLeastMeanGrowth * early;
    }
    parallel::reduce(*comm_, sums, parallel::Reduction::kSum);
    if (too_fast > 0) break;
    // A node may look flat because it is too fast, or because at a short lag all is measurement
    // noise; only a longer lag can tell.
    if (flat == 0 && !(surplus > 0)) break;
    if (flat == 0) chosen = 1 << octave;
  }
  return chosen;
}

}  // namespace noise2net::inference
