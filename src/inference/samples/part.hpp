#pragma once

#include <string>

#include "inference/samples/source.hpp"

namespace noise2net::inference {

/// Some times of one segment.
struct Piece {
  std::int64_t segment;
  parallel::Range times;
};

/// A window of a record, or a subject, trial or file.
struct Part {
  std::string label;
  std::int64_t first_sample;  ///< counted through all segments of the record
  std::vector<Piece> pieces{};

  Extent extent() const {
    Extent extent{0, std::ssize(pieces)};
    for (const Piece& piece : pieces) extent.samples += piece.times.size();
    return extent;
  }
};

/// A part as a record of its own, whose segments are its pieces. Its passes are many and short, so
/// they show no progress.
class PartSource : public SampleSource {
 public:
  /// `part` must outlive the source.
  PartSource(std::shared_ptr<SampleSource> whole, const Part& part)
      : whole_(std::move(whole)), part_(part) {}

  Extent extent() const override { return part_.extent(); }
  const parallel::Teams& teams() const override { return whole_->teams(); }
  const parallel::Ownership& ownership() const override { return whole_->ownership(); }
  std::unique_ptr<SampleSource> on_teams(int count) const override {
    return std::make_unique<PartSource>(whole_->on_teams(count), part_);
  }

  void for_each(const Pass& pass, const Take& take) override {
    const parallel::Range wanted = pass.window.segments.below(std::ssize(part_.pieces));
    for (std::int64_t index = wanted.begin; index < wanted.end; ++index) {
      const auto& [segment, all_times] = part_.pieces[index];
      const parallel::Range times = pass.window.times.below(all_times.size());
      if (times.size() == 0) continue;
      const parallel::Window window{{segment, segment + 1},
                                    {all_times.begin + times.begin, all_times.begin + times.end}};
      whole_->for_each({"", window, pass.lead_in}, [&](parallel::Stretch stretch) {
        stretch.segment = index - wanted.begin;
        take(stretch);
      });
    }
  }

 private:
  std::shared_ptr<SampleSource> whole_;
  const Part& part_;
};

}  // namespace noise2net::inference
