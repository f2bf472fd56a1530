#pragma once

#include "noise2net/inference/readings.hpp"
#include "noise2net/inference/threshold.hpp"

namespace noise2net::inference {

/// Returns for each link an error such that 1.96 of them about its reported weight reach the true
/// one in 95% of records. `automatic` has the links that set a relative scale. Collective.
std::vector<double> standard_errors_of(const Answer& answer, std::span<const graph::Link> links,
                                       const LinkSelection& automatic);

/// Returns the factor by which an inverse covariance matrix, or the rates from a logarithm, are too
/// large on average; 1 for any other estimate. `diagonal` is the estimate's.
double inflation_of(const Estimate& estimate, std::span<const double> diagonal);

/// Returns the sorted union of two lists of pairs, with the weights of the first where both have
/// one.
std::vector<graph::Link> either_of(std::vector<graph::Link> first,
                                   std::span<const graph::Link> second);

/// Returns the place of a pair in a sorted list.
std::optional<std::size_t> place_in(std::span<const graph::Link> sorted, const graph::Link& pair);

/// Returns the standard error that the model gives a pair if it is not linked.
double unlinked_error_by_model(const Answer& answer, const graph::Link& pair);

}  // namespace noise2net::inference
