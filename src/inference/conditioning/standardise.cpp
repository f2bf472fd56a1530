#include <cmath>

#include "inference/conditioning/stage.hpp"

namespace noise2net::inference {

double standardising_factor(const ChannelFacts& node, const Conditioning& conditioning) {
  const double variance = node.variance - (conditioning.detrend ? node.trend_variance : 0);
  return conditioning.standardise && variance > 0 ? 1 / std::sqrt(variance) : 1;
}

Stage standardise_stage() {
  const auto apply = [](const CleanPanel& piece) {
    for (std::size_t node = 0; node < piece.facts.size(); ++node) {
      const double factor = standardising_factor(piece.facts[node], piece.conditioning);
      for (double& value : piece.panel.row(node)) value *= factor;
    }
  };
  return {[](const Conditioning& c) { return c.standardise; }, Stage::Needs::kFacts, apply};
}

}  // namespace noise2net::inference
