#include "inference/conditioning/stage.hpp"

namespace noise2net::inference {

Stage detrend_stage() {
  const auto apply = [](const CleanPanel& piece) {
    for (std::size_t node = 0; node < piece.slopes.size(); ++node) {
      const double* time = piece.times.data();
      for (double& value : piece.panel.row(node)) value -= piece.slopes[node] * *time++;
    }
  };
  return {[](const Conditioning& c) { return c.detrend; }, Stage::Needs::kFactsAndSlopes, apply};
}

}  // namespace noise2net::inference
