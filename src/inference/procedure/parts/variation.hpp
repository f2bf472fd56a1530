#pragma once

#include "inference/procedure/parts/part_solver.hpp"

namespace noise2net::inference {

/// A record, cut into parts.
struct Division {
  std::vector<Part> parts{};
  std::int64_t window = 0;  ///< in samples; 0 unless the parts are windows
  std::int64_t step = 0;
  double false_discovery_rate = 0;
};

/// What is told of each part as soon as it is solved, since no part's matrices are kept.
struct PartListener {
  std::function<void(const Part&, const SolvedPart&)> solved;
  std::function<void(const Part&, const Error&)> left_out;
};

/// Solves each part, and finds which links vary between them, and when. Collective.
Variation follow_parts(const Task& task, const SolveSettings& settings, const Solution& pooled,
                       const Division& division, const PartListener& listener);

}  // namespace noise2net::inference
