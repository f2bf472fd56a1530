#include "inference/replay.hpp"

namespace noise2net::inference {
namespace {

/// Gives the part of a stretch that lies in a range of times, as if that were its whole segment.
void take_within(const parallel::Stretch& stretch, parallel::Range range,
                 const Replay::Take& take) {
  const parallel::Panel& panel = stretch.panel;
  const std::int64_t begin = std::max<std::int64_t>(range.begin - stretch.first_time, 0);
  const std::int64_t end = std::min<std::int64_t>(range.end - stretch.first_time, panel.times);
  if (begin >= end) return;
  std::vector<double> values;
  for (auto row = panel.values.begin(); row != panel.values.end(); row += panel.times) {
    values.insert(values.end(), row + begin, row + end);
  }
  std::vector<int> jumps;
  for (const int jump : stretch.jumps) {
    if (jump >= begin && jump < end) jumps.push_back(static_cast<int>(jump - begin));
  }
  take({{values, static_cast<int>(end - begin)},
        stretch.first_time + begin - range.begin,
        stretch.first_time + end == range.end,
        jumps});
}

}  // namespace

void Replay::for_each(Span span, std::string_view task, const Take& take) const {
  if (span == Span::kWhole) return read(task, take);
  const bool second = span == Span::kSecondHalf;
  read(task, [&](parallel::Stretch stretch) {
    if (extent.segments == 1) {
      return take_within(stretch, parallel::even_share(extent.samples, second ? 1 : 0, 2), take);
    }
    if (extent.is_in_second_half(stretch.segment, 0) != second) return;
    stretch.segment -= second ? extent.segments / 2 : 0;
    take(stretch);
  });
}

Correlation Replay::moments(const Plan& plan, Span span) const {
  SampleChain chain(*grid, grid->comm(), ownership, plan, conditioning,
                    /*keeps_mean=*/!conditioning.period, facts);
  do {
    for_each(span, chain.task(), [&](const auto& stretch) { chain.add_stretch(stretch); });
  } while (chain.next_pass());
  return std::move(*chain.sums()).finish();
}

}  // namespace noise2net::inference
