#include <cmath>

#include "inference/conditioning/stage.hpp"

namespace noise2net::inference {

Stage standardise_stage() {
  const auto apply = [](const Piece& piece) {
    for (std::size_t node = 0; node < piece.facts.size(); ++node) {
      const double trend = piece.conditioning.detrend ? piece.facts[node].trend_variance : 0;
      const double variance = piece.facts[node].variance - trend;
      const double factor = variance > 0 ? 1 / std::sqrt(variance) : 1;
      for (double& value : piece.panel.row(node)) value *= factor;
    }
  };
  return {[](const Conditioning& c) { return c.standardise; }, Stage::Needs::kFacts, apply};
}

}  // namespace noise2net::inference
