#pragma once

#include <optional>
#include <string>

#include "noise2net/parallel/communicator.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::parallel {

/// Initialises and finalises MPI. It is for `main`: the library itself never starts or ends MPI.
class Environment {
 public:
  /// Says which threads may call MPI. A sweep needs `kAnyThread`, which costs a lock per message.
  enum class Callers { kMainThread, kAnyThread };

  Environment(int& argc, char**& argv, Callers callers = Callers::kMainThread);
  Environment(const Environment&) = delete;
  Environment& operator=(const Environment&) = delete;
  ~Environment();

  /// Returns a duplicate of MPI_COMM_WORLD. Collective.
  static Communicator world();

  /// Tells whether a launcher started other tasks beside this one, even ones unknown to MPI.
  bool has_other_tasks() const { return sign_of_other_tasks_.has_value(); }
  /// Throws an `Error` if there are such tasks and the world has one rank, as under the launcher of
  /// another MPI. NOISE2NET_INDEPENDENT=1 in the environment allows that.
  void check_launch() const;

  /// Tells whether MPI, whoever started it, accepts calls from several threads at once.
  static bool any_thread_may_call();

  /// Ends every rank from this one: the last resort, for a fault that the others cannot learn of.
  /// From a thread that may not call MPI, it ends this rank, and the launcher must end the others.
  [[noreturn]] static void abort(ExitStatus status);

 private:
  std::optional<std::string> sign_of_other_tasks_;
};

}  // namespace noise2net::parallel
