#pragma once

#include "inference/samples/replay.hpp"

namespace noise2net::inference::regression {

/// The longest delay, in samples, at which one node's past is tried on another.
inline constexpr int kLongestDelay = 45;

/// Conditioned samples of the owned nodes, preceded by the `kLead` earlier times that terms need.
struct Block {
  static constexpr int kLead = kLongestDelay + 3;

  std::span<const double> values;  ///< [owned node][lead and then time][segment]
  std::size_t width;               ///< of a node's row, which the last block does not fill
  int segments;                    ///< how many run side by side
  std::span<const int> runs;       ///< [time] how many samples precede it without a gap
  std::span<const int> firsts;     ///< [time] the number in the record of the first of its segments

  std::size_t samples() const { return runs.size() * segments; }
  /// Returns the position in a row of the value `lag` times before the first sample.
  std::size_t start(int lag) const { return static_cast<std::size_t>(kLead - lag) * segments; }
};

/// Goes over the samples of a replay any number of times, on all ranks as one team. The blocks have
/// one size, however the source cuts its panels and however short the segments are.
class Blocks final : SampleSink {
 public:
  using Take = std::function<void(const Block&)>;

  /// Collective.
  explicit Blocks(const Replay& replay);
  Blocks(const Blocks&) = delete;
  Blocks& operator=(const Blocks&) = delete;

  const parallel::Communicator& comm() const { return source_->teams().team(); }
  const parallel::Ownership& ownership() const { return source_->ownership(); }
  /// Phases come in radians, wrapped or not.
  bool has_phases() const { return period_.has_value(); }
  /// Makes later passes subtract these [segment][owned node] values.
  void subtract(std::vector<double> baselines) { baselines_ = std::move(baselines); }

  /// `task` is shown with the progress. Collective.
  void for_each(std::string_view task, const Take& take);

 private:
  void add(const parallel::Panel& panel, std::span<const int> gaps) override;
  void end_segment() override;
  void flush();

  std::shared_ptr<SampleSource> source_;
  parallel::Window window_;
  std::optional<double> period_;
  SampleChain chain_;
  std::vector<double> baselines_;

  const Take* take_ = nullptr;
  std::vector<double> values_;
  std::size_t width_ = 0;
  int segments_ = 0;
  std::vector<int> runs_;
  std::vector<int> firsts_;
  int run_ = 0;
  int first_segment_ = 0;
};

}  // namespace noise2net::inference::regression
