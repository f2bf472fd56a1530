#pragma once

#include <utility>
#include <vector>

namespace noise2net::linalg {

/// Puts the BLAS's number of threads back to what it was when the object was made. That is for a
/// process in which other code may use the same BLAS.
class BlasThreadsRestorer {
 public:
  BlasThreadsRestorer();
  BlasThreadsRestorer(const BlasThreadsRestorer&) = delete;
  BlasThreadsRestorer& operator=(const BlasThreadsRestorer&) = delete;
  ~BlasThreadsRestorer();

 private:
  std::vector<std::pair<void (*)(int), int>> setters_and_counts_;
};

}  // namespace noise2net::linalg
