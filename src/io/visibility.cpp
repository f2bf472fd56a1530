#include "io/visibility.hpp"

#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <boost/crc.hpp>
#include <filesystem>

#include "noise2net/io/pending_file.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "text/input_file.hpp"

namespace noise2net::io {
namespace {

/// Identifies a file across hosts. Device and inode numbers differ between a server's clients.
struct Fingerprint {
  std::int64_t bytes = -1;   ///< negative if there is no file that can be opened
  std::int64_t content = 0;  ///< a checksum of a few pieces
  std::int64_t changed = 0;  ///< time of the last modification, in nanoseconds

  bool exists() const { return bytes >= 0; }
  bool operator==(const Fingerprint&) const = default;
};

Fingerprint fingerprint_of(const std::string& path, Access access) {
  constexpr std::int64_t kPieces = 4;
  // Opening a pipe could take data from its reader.
  std::error_code ignored;
  if (!std::filesystem::is_regular_file(path, ignored)) return {};
  const text::File file = text::open_file(path, access == Access::kWrite ? "r+" : "r");
  // NFS guarantees current attributes only once the file is open.
  struct stat status {};
  if (!file || fstat(fileno(file.get()), &status) != 0) return {};
  std::array<char, 4096> piece{};
  const std::int64_t last_start = std::max<std::int64_t>(status.st_size - std::ssize(piece), 0);
  boost::crc_32_type crc;
  for (std::int64_t i = 0; i < kPieces; ++i) {
    const ssize_t count =
        pread(fileno(file.get()), piece.data(), piece.size(), last_start * i / (kPieces - 1));
    if (count < 0) return {};
    crc.process_bytes(piece.data(), count);
  }
  return {status.st_size, crc.checksum(),
          status.st_mtim.tv_sec * std::int64_t{1'000'000'000} + status.st_mtim.tv_nsec};
}

std::string host_of(const parallel::Communicator& comm, int rank) {
  std::string name = host_name();
  parallel::broadcast(comm, name, rank);
  return name;
}

}  // namespace

Visibility visibility_of(const parallel::Communicator& comm, const std::string& path,
                         Access access) {
  // The other ranks wait for the root, which may still be creating the file.
  Fingerprint roots = comm.is_root() ? fingerprint_of(path, access) : Fingerprint{};
  parallel::broadcast(comm, roots);
  const Fingerprint mine = comm.is_root() ? roots : fingerprint_of(path, access);
  const bool has_another =
      mine.exists() && (mine.bytes != roots.bytes || mine.content != roots.content);
  const int first_with_another =
      parallel::reduced(comm, has_another ? comm.rank() : comm.size(), parallel::Reduction::kMin);
  const bool is_shared = !parallel::any(comm, !mine.exists() || mine != roots);
  Visibility visibility{roots.exists(), is_shared ? comm.size() : 1, host_of(comm, 0), {}};
  if (first_with_another < comm.size()) {
    visibility.host_with_another = host_of(comm, first_with_another);
  }
  return visibility;
}

Visibility visibility_of_new(const parallel::Communicator& comm, const std::string& path) {
  const PendingFile trial(comm, path, /*replace=*/true);
  parallel::on_root(comm, [&] { trial.write_text([](std::ostream&) {}); });
  return visibility_of(comm, trial.temporary(), Access::kWrite);
}

std::string host_name() {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  return name.data();
}

}  // namespace noise2net::io
