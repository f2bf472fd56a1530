#pragma once

#include <optional>
#include <span>

#include "noise2net/study/run.hpp"

/// The steps after the correlation matrix, which `run` and `infer` share. All are collective.
namespace noise2net::study {

/// What is known of how the samples came about. None of it is about the network.
struct Circumstances {
  bool phases = false;
  bool measurement_noise = false;
  inference::Inverse inverse = inference::Inverse::kPseudo;
};

inference::Estimate invert(const inference::Correlation& correlation, double unit,
                           const std::string& solver, Circumstances circumstances,
                           const Observer& observer);

/// Row i of the matrices is node `nodes[i]` of `all_nodes`; the others get no links. `truth`, which
/// may be null, is used only to score the finished answer.
Analysis analyse(const inference::Correlation& correlation, const inference::Estimate& estimate,
                 const std::string& rule, std::optional<double> unit, std::span<const int> nodes,
                 int all_nodes, const graph::Graph* truth, const Observer& observer);

}  // namespace noise2net::study
