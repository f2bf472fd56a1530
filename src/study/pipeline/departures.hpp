#pragma once

#include <optional>
#include <vector>

#include "noise2net/inference/estimator.hpp"
#include "noise2net/study/options.hpp"

/// The ways in which a simulation may *depart* from the paper's model, and what follows for the
/// inference. Nothing here communicates.
namespace noise2net::study {

/// Tells whether the samples must be treated like a recording, which is checked and may have a leak
/// term. The `options` must hold their equations.
bool departs_from_model(const Options& options);

/// Tells whether a run gets the check of the model. In the paper's model, the estimators that work
/// without the inverse do not: programs rely on their verdict being "unknown".
bool is_checked(const Options& options);

/// Tells the estimator of the links' signs by the options alone, since it must not see the network.
inference::Signs signs_of(const Options& options);

/// Returns the coupling and the noise that give the weights their units, or nothing if the inverse
/// covariance of such dynamics need not be in those units.
std::optional<inference::Scale> scale_of(const dynamics::Settings& settings);

/// Returns a warning for each departure that can make false links and yet pass the check. They are
/// needless if that has failed.
Notes blind_spots_of(const Options& options);

/// Returns the warning for an answer from lags, of samples from the Leimkuhler–Matthews scheme.
Note distorted_lags_warning();

/// Returns the note for a directed network that no estimator in use finds the directions of.
Note directions_note();

/// Names the dataset that lists the hidden nodes, in a result and in a series.
inline constexpr const char* kHiddenNodes = "hidden_nodes";

/// Returns how many of the `nodes` are hidden. Leaving fewer than two gives an `Error`.
int count_hidden(const Options& options, int nodes);

/// The nodes of a network, by whether they are observed. Both lists ascend.
struct NodeSplit {
  /// Draws the hidden nodes from the seed, so that a larger share hides the same ones and more.
  NodeSplit(const Options& options, int nodes);

  /// Returns the observed nodes, numbered from 0, with the links among them.
  graph::Graph observed_part(const graph::Graph& network) const;

  std::vector<int> observed;
  std::vector<int> hidden;
  std::vector<int> places;  ///< [N] each node's place in `observed`, or -1
};

}  // namespace noise2net::study
