#pragma once

#include <optional>
#include <span>

#include "noise2net/io/matrix_file.hpp"
#include "noise2net/study/run.hpp"

/// The steps after the correlation matrix, which `run` and `infer` share. All are collective.
namespace noise2net::study {

inference::Answer estimate(const inference::Correlation& correlation,
                           const inference::Method& method,
                           const inference::Circumstances& circumstances, const Observer& observer);

/// Row i of the matrices is node `embedding.places[i]`; the others get no links. `truth`, which may
/// be null, is used only to score the finished answer.
Analysis analyse(const inference::Correlation& correlation, const inference::Answer& answer,
                 const std::string& rule, std::optional<inference::Scale> scale,
                 io::Embedding embedding, const graph::Graph* truth, const Observer& observer);

}  // namespace noise2net::study
