#pragma once

#include <functional>
#include <utility>

#include "noise2net/parallel/collectives.hpp"

namespace noise2net::parallel {

/// While this object lives, the work of the thread that made it can be stopped. Once `is_wanted`
/// returns true on any rank, the next `agree` throws an `Error` of the kind `kStopped`. That may be
/// on a team only, so `is_wanted` must stay true. Either all ranks have such an object, or none.
class Interruption {
 public:
  explicit Interruption(std::function<bool()> is_wanted) { is_wanted_ = std::move(is_wanted); }
  Interruption(const Interruption&) = delete;
  Interruption& operator=(const Interruption&) = delete;
  ~Interruption() { is_wanted_ = nullptr; }

  /// Throws on this rank alone, so it belongs inside `agree`.
  static void throw_if_wanted() {
    if (is_wanted_ && is_wanted_()) throw Error(ExitStatus::kStopped, "the work was interrupted");
  }
  /// Lets a long loop without an `agree` be stopped. Collective, but free if no such object lives.
  static void allow(const Communicator& comm) {
    if (is_wanted_) agree(comm, [] {});
  }

 private:
  static inline thread_local std::function<bool()> is_wanted_;
};

}  // namespace noise2net::parallel
