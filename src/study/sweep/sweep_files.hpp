#pragma once

#include <optional>

#include "noise2net/io/pending_file.hpp"
#include "noise2net/study/observer.hpp"
#include "noise2net/study/sweep_table.hpp"

namespace noise2net::study {

/// The files that `--output` and `--table` ask for. All members are collective.
class SweepFiles {
 public:
  /// Finds out now whether they can be written, and that none is one of the `inputs`.
  SweepFiles(const parallel::Communicator& comm, const Options& options,
             std::span<const std::string> inputs, const Observer& observer = {});

  /// Writes the root's table.
  void write(const SweepTable& table, std::span<const PhaseTime> times);

 private:
  const parallel::Communicator* comm_;
  std::optional<io::PendingFile> result_;
  std::optional<io::PendingFile> csv_;
};

}  // namespace noise2net::study
