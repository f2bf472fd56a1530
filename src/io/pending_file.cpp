#include "noise2net/io/pending_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <random>
#include <utility>

#include "io/memory_file.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/parallel/memory.hpp"
#include "noise2net/text/fields.hpp"
#include "parallel/process/limits.hpp"
#include "text/input_file.hpp"

namespace noise2net::io {
namespace {

namespace fs = std::filesystem;

constexpr const char* kPartial = ".partial-";

void check_target(const std::string& path, bool replace) {
  std::error_code ignored;
  const fs::file_status status = fs::status(path, ignored);
  if (fs::is_directory(status) || !fs::path(path).has_filename()) {
    throw bad_file("cannot write {}: it is a folder; name a file in it", path);
  }
  if (!fs::exists(status)) return;
  if (!fs::is_regular_file(status)) throw bad_file("cannot write {}: not a regular file", path);
  if (!replace) {
    throw bad_file("{} exists; pass `force` to replace it, or choose another name", path);
  }
}

/// File systems report an unsupported call with various codes (Lustre has used 524), so only a lack
/// of space counts as a failure.
bool is_lack_of_space(int error) {
  return error == ENOSPC || error == EDQUOT || error == EFBIG;
}

}  // namespace

PendingFile::PendingFile(const parallel::Communicator& comm, const std::string& path, bool replace,
                         double bytes)
    : comm_(&comm), path_(path), replace_(replace) {
  if (MemoryFile::exists(path)) {
    const double needed = 2 * bytes;  // the output is copied when the caller takes it
    if (const double available = parallel::memory_per_rank(comm); needed > available) {
      throw too_large("the output needs {} of memory, and there are {}; pass `output FILE.h5`",
                      text::in_bytes(needed), text::in_bytes(available));
    }
    temporary_ = path;
    return;
  }
  parallel::on_root(comm, [&] {
    check_target(path, replace);
    std::error_code error;
    target_ = fs::weakly_canonical(fs::absolute(path), error);
    if (error) throw bad_file("cannot write {}: {}", path, error.message());
    temporary_ = fmt::format("{}{}{:08x}", target_, kPartial, std::random_device{}());
    if (!text::open_file(temporary_, "wx")) {
      throw bad_file("cannot write {}: {}; choose a folder that exists and is writable", path,
                     parallel::system_reason(errno));
    }
    const fs::space_info disk = fs::space(temporary_, error);
    const auto available = static_cast<double>(disk.available);
    fs::remove(temporary_, error);
    // A file system that does not know its size reports a capacity of zero.
    if (disk.capacity > 0 && bytes > available) {
      throw bad_file("cannot write {}: it needs {}, and the disk has {} free", path,
                     text::in_bytes(bytes), text::in_bytes(available));
    }
    if (bytes > parallel::file_size_cap()) {
      throw bad_file("cannot write {}: it needs {}, and ulimit -f allows {}", path,
                     text::in_bytes(bytes), text::in_bytes(parallel::file_size_cap()));
    }
  });
  parallel::broadcast(comm, temporary_);
}

PendingFile::~PendingFile() {
  if (!target_.empty() && !temporary_.empty()) std::remove(temporary_.c_str());
}

void PendingFile::write_text(const std::function<void(std::ostream&)>& write) const {
  std::ofstream out(temporary_);
  write(out);
  out.close();
  if (!out) throw file_failure("cannot write {}: {}", path_, parallel::system_reason(errno));
}

void PendingFile::commit() {
  if (MemoryFile::exists(path_)) return;
  parallel::on_root(*comm_, [&] {
    // Without a flush, a crash after the renaming could leave an empty file.
    const auto file = text::open_file(temporary_, "r+");
    if (!file || (fsync(fileno(file.get())) != 0 && (errno == EIO || is_lack_of_space(errno)))) {
      throw file_failure("cannot write {}: {}", path_, parallel::system_reason(errno));
    }
    const auto set_aside = [&] {
      // The next job would delete the result if it kept the name of a partial file.
      std::string kept = temporary_;
      kept.replace(target_.size(), std::strlen(kPartial), ".kept-");
      const std::string whole = std::exchange(temporary_, "");
      return std::rename(whole.c_str(), kept.c_str()) == 0 ? kept : whole;
    };
    if (!replace_ && fs::exists(target_)) {
      throw file_failure("{} has appeared in the meantime, so this result is in {}", path_,
                         set_aside());
    }
    if (std::rename(temporary_.c_str(), target_.c_str()) != 0) {
      const std::string reason = parallel::system_reason(errno);
      throw file_failure("cannot write {}: {}; so this result is in {}", path_, reason,
                         set_aside());
    }
  });
}

void remove_partial_files(const std::string& path) {
  std::error_code ignored;
  const fs::path target = fs::weakly_canonical(fs::absolute(path), ignored);
  for (const fs::directory_entry& entry : fs::directory_iterator(target.parent_path(), ignored)) {
    if (entry.path().string().starts_with(target.string() + kPartial)) fs::remove(entry, ignored);
  }
}

void claim_disk_space(const std::string& path) {
  if (MemoryFile::exists(path)) return;
  const auto file = text::open_file(path, "r+");
  const auto size = static_cast<off_t>(fs::file_size(path));
  // Not posix_fallocate, which would write every block where the file system has no quick way.
  if (!file || (fallocate(fileno(file.get()), 0, 0, size) != 0 && is_lack_of_space(errno))) {
    throw file_failure("cannot write {}: {}", path, parallel::system_reason(errno));
  }
}

}  // namespace noise2net::io
