#pragma once

#include "inference/estimators/screened/screen.hpp"
#include "inference/estimators/task.hpp"

namespace noise2net::inference {

/// One fit of a list of pairs, and one screen of all pairs.
struct Round {
  std::vector<double> unknowns;
  Answer answer;
  Screen screen;
  bool sees_unequal_noise;
};

/// `number` counts the rounds from 1. Collective.
Round run_round(const Task& task, const PairList& list, int number, Statistic statistic);

}  // namespace noise2net::inference
