#pragma once

#include "inference/links/prior.hpp"
#include "noise2net/graph/network_file.hpp"
#include "noise2net/study/run.hpp"
#include "study/pipeline/embedding.hpp"

/// Takes what the user knows of the links from files to the estimator, and on to the result.
namespace noise2net::study {

using SharedPrior = std::shared_ptr<const inference::Prior>;

/// Reads the networks as `load_given_network` does. Returns null if there is none. Collective.
SharedPrior load_prior(const parallel::Communicator& comm, const PriorOptions& files,
                       const graph::ReadOptions& reading, const std::vector<std::string>& all_names,
                       const std::vector<std::string>& names, const Observer& observer);

/// Returns the prior on the nodes that take part.
SharedPrior prior_among(const SharedPrior& prior, io::Embedding embedding);

/// Records the prior in an analysis, and warns if its findings contradict it.
void add_prior(const inference::Prior& prior, io::Embedding embedding,
               std::span<const std::string> names, Analysis& analysis);

}  // namespace noise2net::study
