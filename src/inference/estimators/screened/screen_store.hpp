#pragma once

#include <optional>

#include "inference/estimators/pairs/pair_list.hpp"

namespace noise2net::inference {

/// All that the next screen needs to know of those before it.
struct ScreenState {
  int screens = 0;                     ///< how many are done
  std::vector<PairList::Place> pairs;  ///< the pairs to fit next; any rank may hold any of them
};

/// Keeps the state after the last screen of a record with so many `samples`. Collective.
class ScreenStore {
 public:
  virtual ~ScreenStore() = default;
  virtual std::optional<ScreenState> load(std::int64_t samples) = 0;
  virtual void save(std::int64_t samples, const ScreenState& state) = 0;
};

}  // namespace noise2net::inference
