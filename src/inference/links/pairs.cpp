#include "noise2net/inference/pairs.hpp"

#include "parallel/deliver.hpp"

namespace noise2net::inference {

void share_out(const parallel::Communicator& comm, std::vector<graph::Link> pairs,
               Candidates& candidates) {
  for (graph::Link& pair : pairs) {
    if (pair.source > pair.target) std::swap(pair.source, pair.target);
  }
  pairs = parallel::deliver(comm, std::move(pairs), [&](const graph::Link& pair) {
    return (pair.source + pair.target) % comm.size();
  });
  std::ranges::sort(pairs, {}, graph::ends_of);
  for (const auto& [i, j, weight] : pairs) {
    if (!candidates.ends.empty() && candidates.ends.back() == std::array{i, j}) continue;
    candidates.ends.push_back({i, j});
    candidates.entries.push_back(-weight);
  }
}

}  // namespace noise2net::inference
