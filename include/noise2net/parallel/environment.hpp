#pragma once

#include <optional>
#include <string>

#include "noise2net/parallel/communicator.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::parallel {

/// Keeps MPI alive. It is for `main`: the library itself never starts or ends MPI.
class Environment {
 public:
  /// Which threads may call MPI. A sweep needs any, which makes every message cost a lock.
  enum class Callers { kMainThread, kAnyThread };

  Environment(int& argc, char**& argv, Callers callers = Callers::kMainThread);
  Environment(const Environment&) = delete;
  Environment& operator=(const Environment&) = delete;
  ~Environment();

  /// All ranks of the launch. Collective.
  static Communicator world();

  /// Whether a launcher started other tasks beside this one, even if MPI does not know of them.
  bool has_other_tasks() const { return sign_of_other_tasks_.has_value(); }
  /// Gives an `Error` if there are such tasks and the world has one rank, as under the launcher of
  /// another MPI. NOISE2NET_INDEPENDENT=1 in the environment allows that.
  void check_launch() const;

  /// Whether MPI, whoever started it, takes calls from several threads at once.
  static bool any_thread_may_call();

  /// Ends every rank from this one: the last resort, for a fault that the others cannot learn of.
  [[noreturn]] static void abort(ExitStatus status);

 private:
  std::optional<std::string> sign_of_other_tasks_;
};

}  // namespace noise2net::parallel
