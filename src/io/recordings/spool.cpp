#include <sys/mman.h>
#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <filesystem>

#include "io/visibility.hpp"
#include "noise2net/io/recording.hpp"
#include "noise2net/parallel/error.hpp"
#include "parallel/process/limits.hpp"

namespace noise2net::io {
namespace {

std::string temporary_folder() {
  const char* const named = std::getenv("TMPDIR");
  return named != nullptr && *named != '\0' ? named : "/tmp";
}

Error no_room() {
  const int error = errno;
  const bool is_capped = error == EFBIG || error == EMFILE;  // which no other folder would mend
  return file_failure("cannot keep the samples in {} on host {}: {}{}", temporary_folder(),
                      host_name(), parallel::system_reason(error),
                      is_capped ? "" : "; set TMPDIR to a folder with room");
}

}  // namespace

Spool Spool::without_room() {
  Spool spool;
  spool.may_have_room_ = false;
  return spool;
}

Spool Spool::in_memory() {
  Spool spool;
  spool.file_.reset(fdopen(memfd_create("noise2net", MFD_CLOEXEC), "w+"));
  return spool;  // if that failed, `append` falls back on a temporary file
}

bool Spool::has_room(double bytes) const {
  std::error_code error;
  const auto free = std::filesystem::space(temporary_folder(), error).available;
  return may_have_room_ && !error && access(temporary_folder().c_str(), W_OK) == 0 &&
         2 * bytes + static_cast<double>(bytes_) < static_cast<double>(free) &&
         bytes + static_cast<double>(bytes_) <= parallel::file_size_cap();
}

void Spool::append(std::span<const std::byte> data) {
  if (!file_) {
    std::string path = temporary_folder() + "/noise2net-XXXXXX";
    const int descriptor = mkstemp(path.data());
    if (descriptor < 0) throw no_room();
    unlink(path.c_str());
    file_.reset(fdopen(descriptor, "w+"));
  }
  if (!file_ || std::fwrite(data.data(), 1, data.size(), file_.get()) != data.size()) {
    throw no_room();
  }
  bytes_ += std::ssize(data);
}

int Spool::descriptor() {
  if (!file_ || std::fflush(file_.get()) != 0) throw no_room();
  return fileno(file_.get());
}

}  // namespace noise2net::io
