#pragma once

#include <stdexcept>
#include <string>
#include <system_error>
#include <utility>

#include "noise2net/parallel/error.hpp"

/// The *caps* that `ulimit` or a scheduler has put on this process. Sizes are in bytes, and are
/// infinite without a cap. Nothing here needs MPI.
namespace noise2net::parallel {

/// Returns the lower of the caps on the address space and on data. It needs no library's
/// constructor to have run.
double memory_cap();
/// Returns what those caps leave. They count mapped memory, even if it was never touched.
double memory_left_under_caps();
double file_size_cap();
/// Returns the cap on the number of the user's threads. It too needs no constructor to have run.
double thread_cap();

/// Returns words for a message, such as " (ulimit -v is 300000)", or nothing without a cap.
std::string mention_of_memory_cap();
Error out_of_memory();
/// Throws an `Error` if a cap leaves too little memory or too few files for starting MPI, which
/// would crash.
void check_room_for_mpi();

/// Describes a value of `errno`, and names the cap behind it, if there is one.
std::string system_reason(int error);

/// Starts a std::thread or std::jthread. A failure is this rank's alone, so it is no `Error`.
template <class Thread, class... Args>
Thread start_thread(Args&&... args) try {
  return Thread(std::forward<Args>(args)...);
} catch (const std::system_error& error) {
  throw std::runtime_error(fmt::format("cannot start a thread: {}; ulimit -u or -v may be too low",
                                       error.code().message()));
}

}  // namespace noise2net::parallel
