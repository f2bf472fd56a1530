#pragma once

#include <mpi.h>

#include <span>
#include <string>
#include <utility>

namespace noise2net::parallel {

/// Owns an MPI info object: keys and values that advise the MPI library.
class Info {
 public:
  using Entry = std::pair<std::string, std::string>;

  /// Tells whether the key and the value have valid lengths. MPI aborts on any that do not.
  static bool accepts(const Entry& entry) {
    const auto& [key, value] = entry;
    return !key.empty() && key.size() < MPI_MAX_INFO_KEY && !value.empty() &&
           value.size() < MPI_MAX_INFO_VAL;
  }

  explicit Info(std::span<const Entry> entries) {
    MPI_Info_create(&handle_);
    for (const auto& [key, value] : entries) MPI_Info_set(handle_, key.c_str(), value.c_str());
  }
  Info(const Info&) = delete;
  Info& operator=(const Info&) = delete;
  ~Info() { MPI_Info_free(&handle_); }

  MPI_Info handle() const { return handle_; }

 private:
  MPI_Info handle_ = MPI_INFO_NULL;
};

}  // namespace noise2net::parallel
