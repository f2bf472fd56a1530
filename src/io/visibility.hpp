#pragma once

#include <optional>
#include <string>

#include "noise2net/parallel/communicator.hpp"

/// On a cluster, a path may lead to a disk of each host's own. It always means the file that the
/// root sees. The other ranks touch that file only if all of them see it too.
namespace noise2net::io {

enum class Access { kRead, kWrite };

struct Visibility {
  bool exists;  ///< for the root
  /// The first this many ranks read or write the file: all of them, or the root alone.
  int ranks;
  std::string root_host;
  /// A host on which the path leads to a file that is not the root's, nor a copy of it.
  std::optional<std::string> host_with_another;
};

/// A copy counts as the file itself if it has kept the time of its last change. Collective.
Visibility visibility_of(const parallel::Communicator& comm, const std::string& path,
                         Access access = Access::kRead);

/// That of a new file at `path`, or an `Error` if the root cannot write one. Collective.
Visibility visibility_of_new(const parallel::Communicator& comm, const std::string& path);

std::string host_name();

}  // namespace noise2net::io
