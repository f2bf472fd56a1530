#include "parallel/teams.hpp"

#include <utility>
#include <vector>

#include "noise2net/parallel/collectives.hpp"
#include "parallel/interruption.hpp"

namespace noise2net::parallel {
namespace {

/// Sorts the ranks by host before it splits them, as a launcher may place them round-robin.
int team_of_this_rank(const Communicator& all, int count) {
  if (count == 1) return 0;
  const int host = reduced(all.split_by_host(), all.rank(), Reduction::kMin);
  const std::vector<int> hosts = all_gather(all, std::vector{host});
  int place = 0;
  for (int rank = 0; rank < all.size(); ++rank) {
    if (std::pair(hosts[rank], rank) < std::pair(host, all.rank())) ++place;
  }
  int team = 0;
  while (place >= even_share(all.size(), team, count).end) ++team;
  return team;
}

}  // namespace

Teams::Teams(const Communicator& all, int count)
    : all_(&all), count_(count), index_(team_of_this_rank(all, count)), team_(all.split(index_)) {}

void Teams::attempt(const std::function<void()>& work) {
  if (count_ == 1) return work();
  try {
    if (!fault_) work();
  } catch (const Error& error) {
    fault_ = error;
  }
}

void Teams::meet() {
  if (count_ == 1) return Interruption::allow(*all_);
  const std::optional<Error> fault = std::exchange(fault_, std::nullopt);
  agree(*all_, [&] {
    if (fault) throw Error(*fault);
  });
}

}  // namespace noise2net::parallel
