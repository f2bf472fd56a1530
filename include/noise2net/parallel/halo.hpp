#pragma once

#include <cstddef>
#include <span>
#include <vector>

#include "noise2net/parallel/communicator.hpp"
#include "noise2net/parallel/ownership.hpp"

namespace noise2net::parallel {

/// A plan, built once, for copying nodes' values from their owners to the ranks that need them.
///
/// A *ghost* is a node that this rank needs and another rank owns. A *slot* is a node's row in an
/// array that holds the owned nodes first and the ghosts after them. A *peer* is a rank that owns
/// one of our ghosts or needs one of our nodes; messages go to peers only.
class Halo {
 public:
  /// Plans the exchange of the `needed` nodes, which may repeat or be owned. Collective.
  Halo(const Communicator& comm, const Ownership& ownership, std::span<const int> needed);

  int owned() const { return owned_; }
  int slots() const { return slots_; }
  /// Returns the slot of `node`, which must be owned or needed.
  int slot(int node) const { return slot_of_node_[node]; }
  /// Returns the number of rows that this rank sends in one exchange.
  int rows_sent() const { return static_cast<int>(slots_to_send_.size()); }

  /// Says whether the caller changes its own rows during an exchange. If not, a copy may be saved.
  enum class OwnedRows { kMayChange, kStay };

  /// Begins to fill the ghost rows of `rows`, which has `width` values in each of `slots()` rows.
  /// Until `finish`, the ghost rows must be left alone. Collective among peers.
  void start(std::span<double> rows, std::size_t width,
             OwnedRows owned_rows = OwnedRows::kMayChange);
  /// Does the same in single precision, with `OwnedRows::kStay`.
  void start_floats(std::span<float> rows, std::size_t width);
  /// Waits until the exchange that `start` began is complete.
  void finish();

 private:
  struct Transfer {
    int peer;
    int first_row;
    int rows;
  };

  template <class T>
  void exchange(std::span<T> rows, std::size_t width, OwnedRows owned_rows, std::vector<T>& packed);

  Communicator comm_;
  int owned_;
  int slots_;
  std::vector<int> slot_of_node_;
  std::vector<int> slots_to_send_;
  std::vector<Transfer> receives_;
  std::vector<Transfer> sends_;
  std::vector<double> packed_;
  std::vector<float> packed_floats_;
  std::vector<MPI_Request> requests_;
};

}  // namespace noise2net::parallel
