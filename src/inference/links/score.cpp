#include "noise2net/inference/score.hpp"

#include <algorithm>

#include "inference/links/ranking.hpp"
#include "noise2net/inference/pairs.hpp"

namespace noise2net::inference {
namespace {

double share(std::int64_t part, std::int64_t whole) {
  return whole == 0 ? 1 : static_cast<double>(part) / static_cast<double>(whole);
}

}  // namespace

double Score::srel() const {
  return share(right_links, right_links + missed_links);
}

double Score::srnl() const {
  return share(unlinked_pairs - false_links, unlinked_pairs);
}

double Score::precision() const {
  return share(right_links, right_links + false_links);
}

double Score::f1() const {
  return share(2 * right_links, 2 * right_links + false_links + missed_links);
}

Score score(std::span<const graph::Link> found, const graph::Graph& truth, bool directed) {
  const std::vector<graph::Link> links = links_to_find(truth, directed);
  const std::int64_t right = std::ranges::count_if(found, [&](const graph::Link& link) {
    return std::ranges::binary_search(links, graph::ends_of(link), {}, graph::ends_of);
  });

  return {right, std::ssize(found) - right, std::ssize(links) - right,
          pairs_among(truth.nodes(), directed) - std::ssize(links)};
}

}  // namespace noise2net::inference
