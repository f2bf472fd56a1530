#include "cli/process.hpp"

#include <fcntl.h>
#include <malloc.h>
#include <unistd.h>

#include <cerrno>
#include <cmath>
#include <csignal>
#include <cstdio>

#include "linalg/blas_memory.hpp"
#include "parallel/process/limits.hpp"

namespace noise2net::cli {

void prepare_process() {
  linalg::restore_cores();
  // A write then fails with a reason, and the partial file is removed.
  std::signal(SIGXFSZ, SIG_IGN);
  std::signal(SIGPIPE, SIG_IGN);
  // Otherwise a file would take the place of a closed stream, and get what is printed.
  for (const int stream : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO}) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", O_RDONLY);
  }
#ifdef M_ARENA_MAX
  // Each thread that allocates, such as those of MPI, would map 64 MB for itself.
  if (!std::isinf(parallel::memory_cap())) mallopt(M_ARENA_MAX, 1);
#endif
}

void print_output(const std::string& text) {
  if (std::fputs(text.c_str(), stdout) >= 0 && std::fflush(stdout) == 0) return;
  throw file_failure(
      "cannot write to standard output: {}; the work is done, and any files are saved",
      parallel::system_reason(errno));
}

}  // namespace noise2net::cli
