#pragma once

#include "inference/samples/chain.hpp"
#include "inference/samples/source.hpp"

namespace noise2net::inference {

/// A window of a source's samples, and how they are prepared for summing. Members are collective.
struct Replay {
  const linalg::Grid& grid;
  SampleSource& source;
  const Preparation& preparation;
  parallel::Window window{};

  /// Returns a chain that has done all passes but the last. All ranks do those as one team, because
  /// a survey costs little and must see each channel whole.
  SampleChain surveyed(SumsRequest request) const;
  /// Takes the chain through its present pass, on the source's teams.
  void feed(SampleChain& chain) const;
  /// Does all passes, and returns the sums.
  Correlation moments(SumsRequest request) const;
};

/// Surveys the channels of a source, before any conditioning. Collective.
std::vector<ChannelFacts> survey_of(SampleSource& source);

}  // namespace noise2net::inference
