// Records calls whose effect shows in no result. These are the events:
//
//     read BYTES       from a file with "recording" in its name
//     dataset 0        is opened
//     striping COUNT   the hint that MPI-IO got with a file that it was to make
//     abort ALLOWED    1 if the level of thread support allows the call of MPI_Abort
//     inversion 0      by pdgesvd, which inject.cpp notes
#include <fcntl.h>
#include <mpi.h>

#include <cstdint>

#include "faults/preload.hpp"

namespace noise2net::test {

void trace(const char* event, long number) {
  static const char* const path = std::getenv("TRACE");
  if (path == nullptr) return;
  static const int file = open(path, O_WRONLY | O_CREAT | O_APPEND, 0644);
  dprintf(file, "%d %s %ld\n", this_rank(), event, number);
}

// NOLINTBEGIN(readability-identifier-naming, readability-inconsistent-declaration-parameter-name)
extern "C" {

ssize_t pread(int descriptor, void* data, size_t bytes, off_t offset) {
  static const auto real = hidden_by(pread, "pread");
  if (path_contains(descriptor, "/recording")) trace("read", static_cast<long>(bytes));
  return real(descriptor, data, bytes, offset);
}

ssize_t pread64(int descriptor, void* data, size_t bytes, off64_t offset) {
  return pread(descriptor, data, bytes, offset);
}

std::int64_t H5Dopen2(std::int64_t file, const char* name, std::int64_t access) {
  trace("dataset", 0);
  return hidden_by(H5Dopen2, "H5Dopen2")(file, name, access);
}

int MPI_Abort(MPI_Comm comm, int status) {
  int level = 0;
  int is_main = 0;
  MPI_Query_thread(&level);
  MPI_Is_thread_main(&is_main);
  trace("abort", level == MPI_THREAD_MULTIPLE || is_main != 0 ? 1 : 0);
  return PMPI_Abort(comm, status);
}

int MPI_File_open(MPI_Comm comm, const char* path, int mode, MPI_Info info, MPI_File* file) {
  std::array<char, 32> value{};
  int found = 0;
  if (info != MPI_INFO_NULL && (mode & MPI_MODE_CREATE) != 0) {
    MPI_Info_get(info, "striping_factor", value.size() - 1, value.data(), &found);
  }
  if (found != 0) trace("striping", std::atol(value.data()));
  return PMPI_File_open(comm, path, mode, info, file);
}
}
// NOLINTEND(readability-identifier-naming, readability-inconsistent-declaration-parameter-name)

}  // namespace noise2net::test
