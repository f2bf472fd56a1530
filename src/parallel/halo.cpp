#include "noise2net/parallel/halo.hpp"

#include <algorithm>
#include <cassert>
#include <utility>

#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/short_copy.hpp"
#include "parallel/transfers.hpp"

namespace noise2net::parallel {
namespace {

/// Lists the ghosts, grouped by owner so that each peer's message lands in place.
Parcels<int> ghosts_by_owner(const Communicator& comm, const Ownership& ownership,
                             std::span<const int> needed) {
  const std::vector<int>& owner = ownership.owner;
  Parcels<int> ghosts{{needed.begin(), needed.end()}, std::vector<int>(comm.size())};
  std::vector<int>& nodes = ghosts.items;
  std::erase_if(nodes, [&](int node) { return owner[node] == comm.rank(); });
  std::ranges::sort(nodes, {}, [&](int node) { return std::pair(owner[node], node); });
  nodes.erase(std::unique(nodes.begin(), nodes.end()), nodes.end());
  for (const int node : nodes) ++ghosts.counts[owner[node]];
  return ghosts;
}

}  // namespace

Halo::Halo(const Communicator& comm, const Ownership& ownership, std::span<const int> needed)
    : comm_(comm.duplicate()),
      owned_(static_cast<int>(ownership.owned.size())),
      slots_(0),
      slot_of_node_(ownership.nodes(), -1) {
  for (const int node : ownership.owned) slot_of_node_[node] = slots_++;
  // Each owner sorts the requested nodes by its own slots, so that it reads contiguous rows.
  Parcels<int> asked = all_to_all(comm_, ghosts_by_owner(comm_, ownership, needed));
  auto first = asked.items.begin();
  for (const int count : asked.counts) {
    std::ranges::sort(first, first + count, {}, [&](int node) { return slot(node); });
    first += count;
  }
  for (const int node : asked.items) slots_to_send_.push_back(slot(node));
  const Parcels<int> ghosts = all_to_all(comm_, asked);
  for (const int node : ghosts.items) slot_of_node_[node] = slots_++;

  const auto transfers = [](const std::vector<int>& counts, int first_row) {
    std::vector<Transfer> result;
    for (int peer = 0; peer < std::ssize(counts); ++peer) {
      if (counts[peer] > 0) result.push_back({peer, first_row, counts[peer]});
      first_row += counts[peer];
    }
    return result;
  };
  receives_ = transfers(ghosts.counts, owned_);
  sends_ = transfers(asked.counts, 0);
  requests_.resize(receives_.size() + sends_.size(), MPI_REQUEST_NULL);
}

template <class T>
void Halo::exchange(std::span<T> rows, std::size_t width, OwnedRows owned_rows,
                    std::vector<T>& packed) {
  assert(rows.size() >= slots_ * width);
  MPI_Request* request = requests_.data();
  for (const Transfer& receive : receives_) {
    MPI_Irecv(&rows[receive.first_row * width], static_cast<int>(receive.rows * width),
              mpi_type_of(T{}), receive.peer, 0, comm_.handle(), request++);
  }
  packed.resize(slots_to_send_.size() * width);
  for (const Transfer& send : sends_) {
    const auto slots = std::span(slots_to_send_).subspan(send.first_row, send.rows);
    const bool in_place =
        owned_rows == OwnedRows::kStay && slots.back() - slots.front() < send.rows;
    T* const message = in_place ? &rows[slots.front() * width] : &packed[send.first_row * width];
    for (int row = 0; !in_place && row < send.rows; ++row) {
      if constexpr (std::is_same_v<T, double>) {
        copy_row(&rows[slots[row] * width], width, message + row * width);
      } else {
        std::copy_n(&rows[slots[row] * width], width, message + row * width);
      }
    }
    MPI_Isend(message, static_cast<int>(send.rows * width), mpi_type_of(T{}), send.peer, 0,
              comm_.handle(), request++);
  }
}

void Halo::start(std::span<double> rows, std::size_t width, OwnedRows owned_rows) {
  exchange(rows, width, owned_rows, packed_);
}

void Halo::start_floats(std::span<float> rows, std::size_t width) {
  exchange(rows, width, OwnedRows::kStay, packed_floats_);
}

void Halo::finish() {
  if (requests_.empty()) return;
  MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
}

}  // namespace noise2net::parallel
