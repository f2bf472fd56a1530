#pragma once

#include <utility>
#include <vector>

namespace noise2net::linalg {

/// Restores the BLAS's number of threads on destruction, for other code that uses the same BLAS.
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
