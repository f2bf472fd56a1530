#pragma once

#include "inference/estimators/screened/screen.hpp"
#include "inference/estimators/task.hpp"

namespace noise2net::inference {

/// One fit of a list of pairs, and one screen of all pairs.
struct Round {
  std::vector<double> unknowns;
  Estimate estimate;  ///< `answer_of` adds its candidates
  Screen screen;
  bool sees_unequal_noise;
};

/// `number` counts the rounds from 1. Collective.
Round run_round(const Task& task, const PairList& list, int number, Statistic statistic);

/// Makes candidates of the listed pairs and the newcomers, and tallies of all others. Collective.
Answer answer_of(Estimate estimate, const Screen& screen);

}  // namespace noise2net::inference
