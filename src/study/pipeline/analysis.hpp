#pragma once

#include "inference/procedure/solve.hpp"
#include "noise2net/study/run.hpp"
#include "study/pipeline/embedding.hpp"

namespace noise2net::study {

/// Calls `inference::solve` with the memory that the ranks have, and tells if another solver had to
/// take over. Collective.
inference::Solution solve(const inference::Task& task, inference::SolveSettings settings,
                          const Observer& observer, std::optional<inference::Answer> first = {});

/// Selects the links. Row i of the matrices is node `embedding.places[i]`; the others get no links.
/// Without places, it is node i. `names` are needed only with a prior. `truth`, which may be null,
/// is used only to score the finished answer. Collective.
Analysis analyse(const inference::Correlation& correlation, const inference::Answer& answer,
                 const std::string& rule, std::optional<inference::Scale> scale,
                 io::Embedding embedding, std::span<const std::string> names,
                 const graph::Graph* truth, const Observer& observer);

}  // namespace noise2net::study
