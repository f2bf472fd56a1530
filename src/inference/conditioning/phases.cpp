#include "noise2net/inference/phases.hpp"

#include <algorithm>
#include <array>
#include <cstdint>
#include <vector>

#include "inference/conditioning/stage.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {
namespace {

constexpr int kArcs = 32;

/// Returns x minus the nearest integer. Adding `kRounder` rounds without a call of std::round.
double centred_fraction(double x) {
  constexpr double kRounder = 0x1.8p52;
  return x - ((x + kRounder) - kRounder);
}

/// Returns the middle, in turns, of the least crowded arc, given the nodes in each. A node counts
/// four times less for each arc of distance. The sums are integers, so that all ranks agree.
double emptiest_arc(std::span<const int> counts) {
  std::array<std::int64_t, kArcs> crowding{};
  std::int64_t from_below = 0;
  std::int64_t from_above = 0;
  for (int step = kArcs / 2; step < 2 * kArcs; ++step) {
    const int up = step % kArcs;
    const int down = kArcs - 1 - up;
    from_below = (from_below >> 2) + (std::int64_t{counts[up]} << 36);
    from_above = (from_above >> 2) + (std::int64_t{counts[down]} << 36);
    if (step < kArcs) continue;
    crowding[up] += from_below;
    crowding[down] += from_above;
  }
  const auto arc = std::ranges::min_element(crowding) - crowding.begin();
  return (static_cast<double>(arc) + 0.5) / kArcs - 0.5;
}

}  // namespace

void cut_circle(const parallel::Communicator& comm, const parallel::Panel& panel) {
  const std::size_t samples = panel.samples();
  if (samples == 0) return;
  const std::size_t nodes = panel.values.size() / samples;
  std::vector<int> counts(samples * kArcs);
  for (std::size_t node = 0; node < nodes; ++node) {
    const std::span<double> row = panel.row(node);
    for (double& phase : row) phase = centred_fraction(phase * (1 / kTurn));
    for (std::size_t at = 0; at < samples; ++at) {
      ++counts[at * kArcs + (static_cast<int>((row[at] + 0.5) * kArcs) & (kArcs - 1))];
    }
  }
  parallel::reduce(comm, counts, parallel::Reduction::kSum);
  std::vector<double> centres(samples);
  for (std::size_t at = 0; at < samples; ++at) {
    centres[at] = emptiest_arc(std::span(counts).subspan(at * kArcs, kArcs)) + 0.5;
  }
  for (std::size_t node = 0; node < nodes; ++node) {
    const std::span<double> row = panel.row(node);
    for (std::size_t at = 0; at < samples; ++at) {
      row[at] = kTurn * centred_fraction(row[at] - centres[at]);
    }
  }
}

Stage phases_stage() {
  const auto apply = [](const CleanPanel& piece) {
    if (const double to_radians = kTurn / *piece.conditioning.period; to_radians != 1) {
      for (double& phase : piece.panel.values) phase *= to_radians;
    }
    cut_circle(piece.comm, piece.panel);
  };
  return {[](const Conditioning& c) { return c.period.has_value(); }, Stage::Needs::kNothing,
          apply};
}

}  // namespace noise2net::inference
