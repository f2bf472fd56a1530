#include "inference/estimators/regression/record.hpp"

#include <complex>
#include <numeric>

#include "inference/moments/across_teams.hpp"
#include "inference/tuning/regression.hpp"

namespace noise2net::inference::regression {
namespace {

/// The running mean of a node in one segment, and its sum of squares about that (Welford, 1962).
struct SegmentSums {
  double count = 0;
  double mean = 0;
  double squares = 0;

  void add(double value) {
    const double distance = value - mean;
    mean += distance / ++count;
    squares += distance * (value - mean);
  }
};

struct NodeSums {
  std::vector<SegmentSums> segments;
  std::array<double, 2> square_steps{};  ///< over one sample and two
  std::complex<double> turn;             ///< of a phase's steps
};

/// [n] the number of samples that have at least n samples before them without a gap.
using RunCounts = std::array<double, Block::kLead + 1>;

void add_block(const Block& block, std::size_t node, bool has_phases, NodeSums& sums) {
  const std::ptrdiff_t back = block.segments;
  const double* value = &block.values[node * block.width + block.start(0)];
  sums.segments.resize(block.firsts.back() + block.segments);
  for (std::size_t time = 0; time < block.runs.size(); ++time) {
    for (int segment = 0; segment < block.segments; ++segment, ++value) {
      sums.segments[block.firsts[time] + segment].add(*value);
      for (int lag = 1; lag <= std::min(2, block.runs[time]); ++lag) {
        sums.square_steps[lag - 1] += std::pow(*value - value[-lag * back], 2);
      }
      if (has_phases && block.runs[time] > 0) sums.turn += std::polar(1.0, *value - value[-back]);
    }
  }
}

/// Returns the channel, and leaves each segment's baseline as its `mean`. Segments share one unless
/// they clearly differ, because the chance error of a segment's mean would distort a nonlinear law.
Channel channel_of(NodeSums& sums, const RunCounts& counts) {
  double mean = 0;
  double within = 0;
  double between = 0;
  for (const SegmentSums& part : sums.segments) mean += part.count / counts[0] * part.mean;
  for (const SegmentSums& part : sums.segments) {
    within += part.squares / counts[0];
    between += part.count / counts[0] * std::pow(part.mean - mean, 2);
  }
  const auto memory_at = [&](int lag, double variance) {
    const double square_step = sums.square_steps[lag - 1] / std::max(counts[lag], 1.0);
    return std::clamp(variance > 0 ? 1 - square_step / (2 * variance) : 0, -1 + 1e-9, 1 - 1e-9);
  };
  const double memory_within = std::max(memory_at(1, within), 0.0);
  const double by_chance = within * (1 + memory_within) / (1 - memory_within) *
                           static_cast<double>(sums.segments.size()) / counts[0];
  const bool shares_baseline = between <= tuning::kBaselinesOverChance * by_chance;
  for (SegmentSums& part : sums.segments) part.mean = shares_baseline ? mean : part.mean;

  const double variance = within + (shares_baseline ? between : 0);
  const double memory = memory_at(1, variance);
  const double partial = (memory_at(2, variance) - memory * memory) / (1 - memory * memory);
  return {0, variance > 0 ? 1 / std::sqrt(variance) : 0, memory, std::clamp(partial, -1.0, 1.0)};
}

std::span<const Lags> windows_for(std::span<const double> counts) {
  std::size_t windows = 1;
  for (; windows < kWindows.size(); ++windows) {
    const double least =
        windows < kSingleLags ? tuning::kShareKeptForNearPast : tuning::kShareKeptForFarPast;
    if (counts[kWindows[windows].last] < least * counts[1]) break;
  }
  return std::span(kWindows).first(windows);
}

}  // namespace

Record survey_record(Blocks& blocks) {
  const parallel::Ownership& ownership = blocks.ownership();
  const bool has_phases = blocks.has_phases();
  std::vector<NodeSums> sums(ownership.owned.size());
  RunCounts counts{};
  blocks.for_each("surveying for the regression", [&](const Block& block) {
    for (const int run : block.runs) counts[run] += block.segments;
    for (std::size_t node = 0; node < sums.size(); ++node) {
      add_block(block, node, has_phases, sums[node]);
    }
  });
  std::partial_sum(counts.rbegin(), counts.rend(), counts.rbegin());

  const auto usable = std::span(counts).subspan(has_phases ? 1 : 0);
  const std::span<const Lags> windows = windows_for(usable);
  const double samples = usable[windows.back().last];
  if (samples < tuning::kFewestRegressedSamples) {
    throw bad_input(
        "the regression needs at least {} samples that follow others without a gap, and has {}",
        tuning::kFewestRegressedSamples, samples);
  }

  std::vector<Channel> mine;
  std::vector<double> baselines;
  for (std::size_t node = 0; node < sums.size(); ++node) {
    mine.push_back(has_phases ? Channel{std::arg(sums[node].turn)}
                              : channel_of(sums[node], counts));
    baselines.resize(has_phases ? 0 : sums[node].segments.size() * sums.size());
    for (std::size_t at = node; at < baselines.size(); at += sums.size()) {
      baselines[at] = sums[node].segments[at / sums.size()].mean;
    }
  }
  blocks.subtract(std::move(baselines));
  const std::vector<int> order = parallel::all_gather(blocks.comm(), ownership.owned);
  const std::vector<Channel> all = parallel::all_gather(blocks.comm(), mine);
  std::vector<Channel> channels(all.size());
  for (std::size_t at = 0; at < all.size(); ++at) channels[order[at]] = all[at];
  return {has_phases, std::move(channels), windows, samples};
}

}  // namespace noise2net::inference::regression
