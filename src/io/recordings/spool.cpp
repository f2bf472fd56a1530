#include <unistd.h>

#include <cerrno>
#include <cstdlib>
#include <cstring>

#include "noise2net/io/recording.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::io {
namespace {

std::string temporary_folder() {
  const char* const named = std::getenv("TMPDIR");
  return named != nullptr && *named != '\0' ? named : "/tmp";
}

Error no_room() {
  return failure("cannot keep the samples in {}: {}; set TMPDIR to a folder with room",
                 temporary_folder(), std::strerror(errno));
}

}  // namespace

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
