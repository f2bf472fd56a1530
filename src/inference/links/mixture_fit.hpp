#pragma once

#include <optional>

#include "noise2net/inference/mixture.hpp"

namespace noise2net::inference {

/// Like `fit_mixture`, for counts near zero that are those of a sample of pairs times `scaled_up`.
Mixture fit_scaled_up_mixture(std::span<const Cell> cells, double scaled_up);

/// Fits scores of either sign, whose null peak is at least as wide as their standard errors say.
Mixture fit_mixture_of_scores(std::span<const Cell> cells);

/// See `EstimateInfo` for `has_plain_edge`.
Mixture mixture_for_merged_peaks(std::span<const Cell> cells, bool has_plain_edge);

/// Returns the group of nodes whose links are all too weak for the `usual` mixture, if there is
/// one.
std::optional<WeakGroup> fit_weak_group(std::span<const Cell> cells, const Mixture& usual);

}  // namespace noise2net::inference
