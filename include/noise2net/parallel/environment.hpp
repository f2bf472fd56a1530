#pragma once

#include "noise2net/parallel/communicator.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::parallel {

/// Keeps MPI alive. It is for `main`: the library itself never starts or ends MPI.
class Environment {
 public:
  Environment(int& argc, char**& argv);
  Environment(const Environment&) = delete;
  Environment& operator=(const Environment&) = delete;
  ~Environment();

  /// All ranks of the launch. Collective.
  static Communicator world();

  /// Ends every rank from this one: the last resort, for a fault that the others cannot learn of.
  [[noreturn]] static void abort(ExitStatus status);
};

}  // namespace noise2net::parallel
