#include "inference/estimators/pairs/pair_list.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>

#include "parallel/deliver.hpp"

namespace noise2net::inference {

PairList::PairList(const parallel::Communicator& comm, const parallel::Ownership& ownership,
                   std::span<const Place> pairs)
    : comm_(&comm), ownership_(&ownership), counts_(comm.size()) {
  const std::vector<int>& owner = ownership.owner;
  places_.reserve(2 * pairs.size());
  for (const auto& [i, j] : pairs) places_.insert(places_.end(), {{i, j}, {j, i}});
  places_ = parallel::deliver(comm, std::move(places_), [&](Place p) { return owner[p.node]; });

  std::vector<int> slot_of(ownership.nodes());
  for (int slot = 0; const int node : ownership.owned) {
    slot_of[node] = slot++;
    places_.push_back({node, node});
  }
  const auto order = [&](Place p) {
    return std::pair(slot_of[p.node], p.is_pair() ? p.partner : -1);
  };
  std::ranges::sort(places_, {}, order);
  const auto are_same = [&](Place a, Place b) { return order(a) == order(b); };
  places_.erase(std::unique(places_.begin(), places_.end(), are_same), places_.end());
  places_.shrink_to_fit();
  for (std::size_t at = 0; at < size(); ++at) {
    if (!places_[at].is_pair()) starts_.push_back(at);
    ++counts_[owner[places_[at].partner]];
  }
  starts_.push_back(size());

  leaving_.resize(size());
  std::iota(leaving_.begin(), leaving_.end(), 0);
  arriving_ = leaving_;
  std::ranges::sort(leaving_, {}, [&](int at) {
    return std::tuple(owner[places_[at].partner], places_[at].partner, places_[at].node);
  });
  std::ranges::sort(arriving_, {}, [&](int at) {
    return std::tuple(owner[places_[at].partner], places_[at].node, places_[at].partner);
  });
}

std::int64_t PairList::count_pairs() const {
  const std::int64_t mine = std::ssize(places_) - std::ssize(ownership_->owned);
  return parallel::reduced(*comm_, mine, parallel::Reduction::kSum) / 2;
}

std::vector<double> PairList::mirrored(std::span<const double> values) const {
  std::vector<double> outgoing(size());
  std::vector<double> incoming(size());
  for (std::size_t i = 0; i < size(); ++i) outgoing[i] = values[leaving_[i]];
  parallel::detail::all_to_all_items(*comm_, outgoing.data(), counts_, incoming.data(), counts_,
                                     sizeof(double));
  for (std::size_t i = 0; i < size(); ++i) outgoing[arriving_[i]] = incoming[i];
  return outgoing;
}

std::vector<double> PairList::by_node(std::span<const double> values) const {
  std::vector<double> all(ownership_->nodes());
  for (std::size_t slot = 0; slot < ownership_->owned.size(); ++slot) {
    all[ownership_->owned[slot]] = values[starts_[slot]];
  }
  parallel::reduce(*comm_, all, parallel::Reduction::kSum);
  return all;
}

std::vector<double> PairList::carried_over(const PairList& earlier,
                                           std::span<const double> values) const {
  std::vector<double> carried(size());
  for (std::size_t slot = 0; slot < ownership_->owned.size(); ++slot) {
    std::size_t from = earlier.start(slot);
    carried[start(slot)] = values[from++];
    const std::size_t end = earlier.start(slot + 1);
    for (std::size_t to = start(slot) + 1; to < start(slot + 1); ++to) {
      while (from < end && earlier.places_[from].partner < places_[to].partner) ++from;
      if (from < end && earlier.places_[from].partner == places_[to].partner) {
        carried[to] = values[from];
      }
    }
  }
  return carried;
}

}  // namespace noise2net::inference
