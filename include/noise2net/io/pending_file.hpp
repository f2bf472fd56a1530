#pragma once

#include <functional>
#include <ostream>
#include <string>

#include "noise2net/parallel/communicator.hpp"

namespace noise2net::io {

/// An output file that is written under a temporary name and renamed once it is complete, so that a
/// failure never leaves half a file nor harms an old one.
class PendingFile {
 public:
  /// Throws an `Error` now if `bytes` bytes could not be written to `path` later, or if it exists
  /// and `replace` is false. `comm` must outlive the object. Collective.
  PendingFile(const parallel::Communicator& comm, const std::string& path, bool replace,
              double bytes = 0);
  PendingFile(const PendingFile&) = delete;
  PendingFile& operator=(const PendingFile&) = delete;
  ~PendingFile();

  const std::string& path() const { return path_; }
  const std::string& temporary() const { return temporary_; }

  /// Fills the temporary file, from this rank alone.
  void write_text(const std::function<void(std::ostream&)>& write) const;
  /// Flushes the temporary file to the disk and renames it. Collective.
  void commit();

 private:
  const parallel::Communicator* comm_;
  std::string path_;
  std::string target_;  ///< `path_`, with symbolic links followed; only the root has it
  std::string temporary_;
  bool replace_;
};

/// Deletes the temporary files for `path` that killed programs have left behind.
void remove_partial_files(const std::string& path);

/// Allocates a sparse file's blocks, so that one rank detects a full disk before any data is sent.
void claim_disk_space(const std::string& path);

}  // namespace noise2net::io
