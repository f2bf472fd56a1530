#pragma once

#include <mpi.h>

#include <utility>

namespace noise2net::parallel {

/// Owns an MPI communicator. Making one is collective over the ranks that it is made from.
class Communicator {
 public:
  /// Duplicates `handle`, so that the library's messages never match the caller's. An error of
  /// MPI on the duplicate ends all ranks, whatever handler `handle` has.
  static Communicator duplicate(MPI_Comm handle);
  /// Returns a communicator of this rank alone.
  static Communicator alone() { return duplicate(MPI_COMM_SELF); }

  Communicator(Communicator&& other) noexcept
      : handle_(std::exchange(other.handle_, MPI_COMM_NULL)),
        rank_(other.rank_),
        size_(other.size_) {}
  Communicator& operator=(Communicator&&) = delete;
  ~Communicator();

  Communicator duplicate() const { return duplicate(handle_); }
  /// Returns a communicator of the ranks that pass the same `group`, in their present order.
  Communicator split(int group) const;
  /// Returns a communicator of the ranks that share memory with this one.
  Communicator split_by_host() const;

  int rank() const { return rank_; }
  int size() const { return size_; }
  bool is_root() const { return rank_ == 0; }
  MPI_Comm handle() const { return handle_; }

 private:
  explicit Communicator(MPI_Comm owned);

  MPI_Comm handle_;
  int rank_ = 0;
  int size_ = 0;
};

}  // namespace noise2net::parallel
