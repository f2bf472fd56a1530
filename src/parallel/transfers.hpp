#pragma once

#include <cstdint>
#include <span>
#include <vector>

#include "noise2net/parallel/communicator.hpp"

namespace noise2net::parallel {

inline MPI_Datatype mpi_type_of(double /*value*/) {
  return MPI_DOUBLE;
}
inline MPI_Datatype mpi_type_of(float /*value*/) {
  return MPI_FLOAT;
}
inline MPI_Datatype mpi_type_of(char /*value*/) {
  return MPI_CHAR;
}
inline MPI_Datatype mpi_type_of(std::int16_t /*value*/) {
  return MPI_INT16_T;
}
inline MPI_Datatype mpi_type_of(std::uint16_t /*value*/) {
  return MPI_UINT16_T;
}

/// A set of non-blocking messages, which travel while a rank computes. Sends and receives between
/// two ranks match in the order of the calls. Their buffers must be left alone until `finish`.
class Transfers {
 public:
  /// `comm` must outlive the object, and carry no other point-to-point messages meanwhile.
  explicit Transfers(const Communicator& comm) : comm_(&comm) {}

  template <class T>
  void receive(std::span<T> values, int peer) {
    MPI_Irecv(values.data(), static_cast<int>(values.size()), mpi_type_of(T{}), peer, 0,
              comm_->handle(), &requests_.emplace_back());
  }

  template <class T>
  void send(std::span<T> values, int peer) {
    MPI_Isend(values.data(), static_cast<int>(values.size()), mpi_type_of(T{}), peer, 0,
              comm_->handle(), &requests_.emplace_back());
  }

  /// Lets MPI answer handshakes, which most networks do only within one of its calls.
  void advance() {
    int done = 0;
    if (requests_.empty()) return;
    MPI_Testall(static_cast<int>(requests_.size()), requests_.data(), &done, MPI_STATUSES_IGNORE);
  }

  void finish() {
    if (requests_.empty()) return;
    MPI_Waitall(static_cast<int>(requests_.size()), requests_.data(), MPI_STATUSES_IGNORE);
    requests_.clear();
  }

 private:
  const Communicator* comm_;
  std::vector<MPI_Request> requests_;
};

}  // namespace noise2net::parallel
