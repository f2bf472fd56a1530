#pragma once

#include <optional>

#include "inference/covariates/terms.hpp"
#include "inference/samples/source.hpp"

namespace noise2net::inference {

/// What the covariates add to each node.
struct Effects {
  std::size_t terms = 0;               ///< the first so many are used
  std::vector<double> coefficients{};  ///< [node][term], on all ranks
};

/// Regresses the nodes on as many tiers of terms as the data calls for. The source has one team,
/// and its segments are those of `covariates` with the numbers `segments`. Returns nothing if it
/// has too few samples for one tier. Collective.
std::optional<Effects> fit_effects(SampleSource& source, const CovariateTerms& covariates,
                                   std::span<const std::int64_t> segments);

}  // namespace noise2net::inference
