#include "inference/estimators/regression/blocks.hpp"

namespace noise2net::inference::regression {

Blocks::Blocks(const Replay& replay)
    : source_(on_one_team(replay.source)),
      window_(replay.window),
      period_(replay.preparation.conditioning.period),
      chain_(Replay{replay.grid, *source_, replay.preparation, window_}.surveyed({.sink = this})) {}

void Blocks::for_each(std::string_view task, const Take& take) {
  take_ = &take;
  segments_ = run_ = first_segment_ = 0;
  source_->for_each({task, window_},
                    [&](const parallel::Stretch& stretch) { chain_.add_stretch(stretch); });
  chain_.next_pass();
  flush();
}

void Blocks::add(const parallel::Panel& panel, std::span<const int> gaps) {
  const std::size_t owned = ownership().owned.size();
  const std::size_t segments = panel.segments;
  const std::size_t capacity = std::max<std::size_t>(1, parallel::kSamplesInPanel / segments);
  if (panel.segments != segments_) {
    flush();
    segments_ = panel.segments;
    width_ = (Block::kLead + capacity) * segments;
    values_.assign(owned * width_, 0);
  }
  const double to_radians = period_ ? kTurn / *period_ : 1;
  for (int time = 0; time < panel.times; ++time) {
    if (std::ranges::binary_search(gaps, time)) run_ = 0;
    const std::size_t place = (Block::kLead + runs_.size()) * segments;
    for (std::size_t node = 0; node < owned; ++node) {
      for (std::size_t segment = 0; segment < segments; ++segment) {
        const std::size_t baseline = (first_segment_ + segment) * owned + node;
        values_[node * width_ + place + segment] =
            to_radians * panel.row(node)[time * segments + segment] -
            (baseline < baselines_.size() ? baselines_[baseline] : 0);
      }
    }
    runs_.push_back(run_);
    firsts_.push_back(first_segment_);
    run_ = std::min(run_ + 1, Block::kLead);
    if (runs_.size() == capacity) flush();
  }
}

void Blocks::end_segment() {
  run_ = 0;
  first_segment_ += segments_;
}

void Blocks::flush() {
  if (runs_.empty()) return;
  const Block block{values_, width_, segments_, runs_, firsts_};
  (*take_)(block);
  for (double* row = values_.data(); row != values_.data() + values_.size(); row += width_) {
    std::copy(row + block.samples(), row + block.samples() + block.start(0), row);
  }
  runs_.clear();
  firsts_.clear();
}

}  // namespace noise2net::inference::regression
