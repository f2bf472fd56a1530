#pragma once

#include <functional>

#include "noise2net/parallel/communicator.hpp"

namespace noise2net::parallel {

/// For its lifetime, the work of the thread that made it can be stopped. Once `is_wanted` returns
/// true on any rank, the next `agree` throws an `Error` of the kind `kStopped` on all of its ranks.
/// It must stay true from then on, as those may be only some. All ranks need such an object.
class Interruption {
 public:
  explicit Interruption(std::function<bool()> is_wanted);
  Interruption(const Interruption&) = delete;
  Interruption& operator=(const Interruption&) = delete;
  ~Interruption();

  /// Throws on this rank alone, so it belongs inside `agree`.
  static void throw_if_wanted();
  /// For long loops that have no `agree`. It costs nothing without such an object. Collective.
  static void allow(const Communicator& comm);
};

}  // namespace noise2net::parallel
