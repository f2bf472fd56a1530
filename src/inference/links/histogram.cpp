#include "noise2net/inference/histogram.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/ownership.hpp"

namespace noise2net::inference {
namespace {

using parallel::Reduction;

struct Bins {
  double low;
  double high;
  int count;

  int of(double value) const {
    const double place = high > low ? (value - low) / (high - low) * count : 0;
    return static_cast<int>(std::clamp(place, 0.0, count - 1.0));
  }
  double edge(int index) const { return std::lerp(low, high, static_cast<double>(index) / count); }
};

/// Calls `visit(entry, count)`. Pairs that are only counted are spread evenly over their range.
template <class Visit>
void for_each_entry(const Pairs& pairs, Visit visit) {
  constexpr int kParts = 64;
  pairs.for_each([&](const graph::Link& pair) { visit(-pair.weight, 1); });
  for (const Tally& tally : pairs.own_tallies()) {
    const auto parts = static_cast<int>(std::min<std::int64_t>(tally.count, kParts));
    for (int part = 0; part < parts; ++part) {
      visit(-std::lerp(tally.low, tally.high, (part + 0.5) / parts),
            parallel::even_share(tally.count, part, parts).size());
    }
  }
}

Bins bins_over(const Pairs& pairs, int count) {
  Bins bins{0, 0, count};
  for_each_entry(pairs, [&](double value, std::int64_t /*count*/) {
    bins.low = std::min(bins.low, value);
    bins.high = std::max(bins.high, value);
  });
  bins.low = parallel::reduced(pairs.comm(), bins.low, Reduction::kMin);
  bins.high = parallel::reduced(pairs.comm(), bins.high, Reduction::kMax);
  return bins;
}

/// The entry beyond which lies half of the sum of all entries. Unlinked pairs cancel in that sum,
/// so this is a place within the peak of the links, however few they are.
double middle_of_link_peak(const Pairs& pairs, int resolution) {
  const Bins bins = bins_over(pairs, resolution);
  std::vector<double> sums(bins.count);
  // A screen's candidates do not cancel, so they count by their squares, which favours the links.
  pairs.for_each([&](const graph::Link& pair) {
    const double factor = pairs.candidates != nullptr ? std::abs(pair.weight) : 1;
    sums[bins.of(-pair.weight)] -= factor * pair.weight;
  });
  parallel::reduce(pairs.comm(), sums, Reduction::kSum);
  std::partial_sum(sums.begin(), sums.end(), sums.begin());
  const auto half = std::ranges::find_if(sums, [&](double sum) { return sum <= sums.back() / 2; });
  double middle = bins.edge(half == sums.end() ? 0 : static_cast<int>(half - sums.begin()));
  parallel::broadcast(pairs.comm(), middle);
  return middle;
}

}  // namespace

Histogram histogram_of_pairs(const Pairs& pairs, int bins) {
  const Bins range = bins_over(pairs, bins);
  Histogram histogram{{}, std::vector<std::int64_t>(bins)};
  for (int edge = 0; edge <= bins; ++edge) histogram.edges.push_back(range.edge(edge));
  for_each_entry(
      pairs, [&](double value, std::int64_t count) { histogram.counts[range.of(value)] += count; });
  parallel::reduce(pairs.comm(), histogram.counts, Reduction::kSum);
  return histogram;
}

// A gap that is wider than a bin lies between the largest entry of one bin and the least of a later
// one, so those two for each bin are all that has to travel.
double widest_gap(const Pairs& pairs) {
  constexpr int kResolution = 4096;
  const Bins bins{middle_of_link_peak(pairs, kResolution), 0, kResolution};
  std::vector<double> least(bins.count, HUGE_VAL);
  std::vector<double> largest(bins.count, -HUGE_VAL);
  const auto include = [&](double value) {
    if (value < bins.low || value > 0) return;
    const int bin = bins.of(value);
    least[bin] = std::min(least[bin], value);
    largest[bin] = std::max(largest[bin], value);
  };
  include(0);
  for_each_entry(pairs, [&](double value, std::int64_t /*count*/) { include(value); });
  parallel::reduce(pairs.comm(), least, Reduction::kMin);
  parallel::reduce(pairs.comm(), largest, Reduction::kMax);

  double widest = 0;
  double middle = bins.low;
  double previous = HUGE_VAL;
  for (int bin = 0; bin < bins.count; ++bin) {
    if (least[bin] == HUGE_VAL) continue;
    if (least[bin] - previous > widest) {
      widest = least[bin] - previous;
      middle = std::midpoint(previous, least[bin]);
    }
    previous = largest[bin];
  }
  return middle;
}

}  // namespace noise2net::inference
