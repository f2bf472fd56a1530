#include "noise2net/io/pending_file.hpp"

#include <fcntl.h>
#include <unistd.h>

#include <cerrno>
#include <cstdio>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <memory>
#include <random>
#include <utility>

#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io {
namespace {

namespace fs = std::filesystem;

constexpr const char* kPartial = ".partial-";

std::unique_ptr<std::FILE, int (*)(std::FILE*)> open_file(const std::string& path,
                                                          const char* mode) {
  return {std::fopen(path.c_str(), mode), &std::fclose};
}

void check_target(const std::string& path, bool replace) {
  std::error_code ignored;
  const fs::file_status status = fs::status(path, ignored);
  if (fs::is_directory(status) || !fs::path(path).has_filename()) {
    throw bad_input("cannot write {}: it is a folder; name a file in it", path);
  }
  if (!fs::exists(status)) return;
  if (!fs::is_regular_file(status)) throw bad_input("cannot write {}: not a regular file", path);
  if (!replace) {
    throw bad_input("{} exists; pass --force to replace it, or choose another name", path);
  }
}

}  // namespace

PendingFile::PendingFile(const parallel::Communicator& comm, const std::string& path, bool replace,
                         double bytes)
    : comm_(&comm), path_(path), replace_(replace) {
  parallel::on_root(comm, [&] {
    check_target(path, replace);
    std::error_code error;
    target_ = fs::weakly_canonical(fs::absolute(path), error);
    if (error) throw bad_input("cannot write {}: {}", path, error.message());
    temporary_ = fmt::format("{}{}{:08x}", target_, kPartial, std::random_device{}());
    if (!open_file(temporary_, "wx")) {
      throw bad_input("cannot write {}: {}; choose a folder that exists and is writable", path,
                      std::strerror(errno));
    }
    const auto available = static_cast<double>(fs::space(temporary_, error).available);
    fs::remove(temporary_, error);
    if (bytes > available) {
      throw bad_input("cannot write {}: it needs {}, and the disk has {} free", path,
                      text::in_bytes(bytes), text::in_bytes(available));
    }
  });
  parallel::broadcast(comm, temporary_);
}

PendingFile::~PendingFile() {
  if (comm_->is_root() && !temporary_.empty()) std::remove(temporary_.c_str());
}

void PendingFile::write_text(const std::function<void(std::ostream&)>& write) const {
  std::ofstream out(temporary_);
  write(out);
  out.close();
  if (!out) throw failure("cannot write {}: {}", path_, std::strerror(errno));
}

void PendingFile::commit() {
  parallel::on_root(*comm_, [&] {
    // Unflushed, a crash could leave the new name on an empty file.
    const auto file = open_file(temporary_, "r+");
    if (!file || (fsync(fileno(file.get())) != 0 && errno != EINVAL)) {
      throw failure("cannot write {}: {}", path_, std::strerror(errno));
    }
    if (!replace_ && fs::exists(target_)) {
      throw failure("{} has appeared in the meantime, so this result is in {}", path_,
                    std::exchange(temporary_, ""));
    }
    if (std::rename(temporary_.c_str(), target_.c_str()) != 0) {
      throw failure("cannot write {}: {}", path_, std::strerror(errno));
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
  const auto file = open_file(path, "r+");
  const auto size = static_cast<off_t>(fs::file_size(path));
  // Not posix_fallocate, which would write every block where the file system has no quick way.
  if (!file || (fallocate(fileno(file.get()), 0, 0, size) != 0 && errno != EOPNOTSUPP)) {
    throw failure("cannot write {}: {}", path, std::strerror(errno));
  }
}

}  // namespace noise2net::io
