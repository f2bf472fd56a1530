#pragma once

#include <random>
#include <set>

#include "support/support.hpp"

namespace noise2net::test {

/// Random samples, with a few gaps between them.
struct BrokenSeries {
  BrokenSeries(int times, int nodes, int gap_count, std::mt19937& random)
      : samples(zeros(times, nodes)) {
    for (auto& sample : samples) {
      for (double& value : sample) value = std::normal_distribution(1.0, 1.0)(random);
    }
    for (int i = 0; i < gap_count; ++i) gaps.insert(static_cast<int>(random() % times));
  }

  template <class Accumulator>
  void add_panel(Accumulator& accumulator, std::span<const int> owned, int first, int times) const {
    std::vector<double> values;
    for (const int node : owned) {
      for (int t = 0; t < times; ++t) values.push_back(samples[first + t][node]);
    }
    std::vector<int> within;
    for (const int gap : gaps) {
      if (gap >= first && gap < first + times) within.push_back(gap - first);
    }
    accumulator.add({values, times}, within);
  }

  Dense samples;  ///< [time][node]
  std::set<int> gaps;
};

}  // namespace noise2net::test
