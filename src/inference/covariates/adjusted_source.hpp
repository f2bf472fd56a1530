#pragma once

#include "inference/samples/part.hpp"

namespace noise2net::inference {

/// Returns the samples of `source` less the effects of the `covariates`, which are as
/// `CovariateTerms` takes them. Each of the `groups` of whole segments has effects of its own. A
/// sample becomes missing if a covariate is, or if its group is too short for the fit. Collective.
std::unique_ptr<SampleSource> without_effects_of(std::vector<std::vector<double>> covariates,
                                                 std::span<const std::int64_t> lengths,
                                                 std::unique_ptr<SampleSource> source,
                                                 std::span<const Part> groups);

}  // namespace noise2net::inference
