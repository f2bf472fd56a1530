#pragma once

#include "study/observation/observation.hpp"

namespace noise2net::study {

/// Returns `source`, which has some channels of the stream, less the effects of the stream's
/// covariates. Replaces the `facts` of those channels, and tells the report what was done.
/// Collective.
std::unique_ptr<inference::SampleSource> without_covariates(
    const io::SampleStream& stream, std::unique_ptr<inference::SampleSource> source,
    std::vector<inference::ChannelFacts>& facts, InputReport& report);

}  // namespace noise2net::study
