#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "noise2net/inference/estimator.hpp"

namespace noise2net::inference {

/// A pair's weight without the estimator's bias, and the standard error of that. Weights are
/// compared by their readings, since the bias depends on the estimator and the record's length.
struct Reading {
  double weight = 0;
  double error = 0;  ///< 0 if a node of the pair took no part

  double variance() const { return error * error; }
};

/// Returns the readings of pairs that all ranks name alike, with source < target unless the
/// estimate is directed. A pair that is no candidate of a screen reads as in `unseen`. Collective.
std::vector<Reading> readings_of(const Answer& answer, std::span<const graph::Link> pairs);

/// Returns the reading of a pair of which it is known only that it did not stand out from its
/// standard `error`. It may be a faint link, so its error is larger.
Reading unseen(double error);

/// Tells how the links differ between the parts of a record.
struct Variation {
  std::vector<graph::Link> pairs{};  ///< those that were followed; sorted, with their mean weights
  std::vector<Reading> readings{};   ///< [part][pair], on one scale
  std::vector<double> p_values{};    ///< [pair] the chance of such differences under one weight
  std::vector<std::int64_t> varies{};   ///< [pair] 1 or 0, at the false discovery rate asked for
  std::vector<std::int64_t> changes{};  ///< the samples at which the network changed, ascending
};

}  // namespace noise2net::inference
