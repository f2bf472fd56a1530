#pragma once

#include "noise2net/inference/readings.hpp"

/// How the readings of the same pairs spread over several records. Nothing here communicates.
namespace noise2net::inference {

/// Readings as [record][pair].
using ReadingTable = std::vector<std::vector<Reading>>;

/// Returns a pair's weighted squared deviations from its mean, per degree of freedom. That is 1 on
/// average if the records differ only as their errors say.
double dispersion_of(const ReadingTable& table, std::size_t pair);

/// Returns the mean dispersion of the pairs that all records have read, or nothing if there is
/// none.
std::optional<double> mean_dispersion(const ReadingTable& table);

/// Dispersions that have been drawn towards each other, by as much as they differ only by chance.
struct Moderated {
  std::vector<double> dispersions;
  double freedom;  ///< that of each, with what it has borrowed from the others
};
Moderated moderated_dispersions(const ReadingTable& table);

/// Marks the `p_values` that are discoveries at the false discovery `rate` (Benjamini and Hochberg,
/// 1995), with 1 and 0.
std::vector<std::int64_t> discoveries(std::span<const double> p_values, double rate);

/// Returns the chance that a chi-squared variable, divided by its degrees of freedom, exceeds
/// `ratio`.
double chance_of_ratio(double ratio, double freedom);

}  // namespace noise2net::inference
