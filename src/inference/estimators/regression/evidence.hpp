#pragma once

#include "inference/estimators/regression/selection.hpp"

namespace noise2net::inference::regression {

/// What speaks for a link from one source to a node.
struct PairEvidence {
  float score = 0;  ///< a `Significance`, with the sign of the effect
  int delay = 1;    ///< in samples
};

struct SourceTest {
  PairEvidence evidence;
  Columns terms;  ///< the source's selected terms or, if it has none, its best ones
};

/// Tests what the source's terms add to the rest of the model.
SourceTest test_source(const Problem& problem, const LeastSquares& model, int source);

}  // namespace noise2net::inference::regression
