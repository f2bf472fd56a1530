#pragma once

#include <optional>
#include <string>

#include "noise2net/parallel/communicator.hpp"

/// On a cluster, a path may lead to each host's local disk. A path always means the file that the
/// root sees. The other ranks touch that file only if all of them see it too.
namespace noise2net::io {

enum class Access { kRead, kWrite };

struct Visibility {
  bool exists;  ///< the root can open the file
  /// The number of ranks that read or write the file: all of them, or 1 for the root alone.
  int ranks;
  std::string root_host;
  /// A host on which the path leads to a file that is not the root's, nor a copy of it.
  std::optional<std::string> host_with_another;
};

/// Finds out which ranks see the file, or a copy with the same modification time. Collective.
Visibility visibility_of(const parallel::Communicator& comm, const std::string& path,
                         Access access = Access::kRead);

/// Finds out which ranks would see a new file. Throws if the root cannot write it. Collective.
Visibility visibility_of_new(const parallel::Communicator& comm, const std::string& path);

std::string host_name();

}  // namespace noise2net::io
