#pragma once

#include <optional>

#include "noise2net/graph/network_file.hpp"
#include "noise2net/io/matrix_file.hpp"
#include "noise2net/io/pending_file.hpp"
#include "noise2net/study/infer.hpp"
#include "noise2net/study/sweep_table.hpp"
#include "study/files/analysis_file.hpp"
#include "study/options/settings.hpp"

namespace noise2net::study {

inline constexpr std::int64_t kFormatVersion = 1;

/// Returns what every file says of itself: its `kind`, format and program versions, ranks and phase
/// times.
io::Attributes provenance(std::string_view kind, const parallel::Communicator& comm,
                          std::span<const PhaseTime> times);

/// Writes an HDF5 result, and the links or the table as text. All members are collective.
class ResultFiles {
 public:
  /// Checks at once that the files can be written.
  ResultFiles(const parallel::Communicator& comm, const Outputs& outputs, const Plan& plan,
              int nodes);
  /// Does so for the files of a sweep or a comparison, which have no matrices.
  ResultFiles(const parallel::Communicator& comm, const Outputs& outputs);

  void write_matrices(const inference::Correlation& correlation,
                      const inference::Estimate& estimate, io::Embedding embedding = {});
  /// Adds all the rest, and gives the files their names. `truth` may be null. `describe` runs on
  /// the root, and writes what is particular to the command.
  void finish(const Analysis& analysis, const std::vector<std::string>& names,
              const graph::Graph* truth, const InputReport& input,
              const std::function<void(io::Hdf5File&)>& describe, const PartsReport& by_part = {});
  /// Writes the root's table.
  void finish(const SweepTable& table, std::span<const PhaseTime> times);
  /// Has the root write a result without matrices, and a table of the `links`.
  void finish(const std::function<void(io::Hdf5File&)>& write, const graph::Graph& links,
              std::span<const graph::LinkColumn> columns);

 private:
  /// Has the root write whichever files are wanted, and gives them their names.
  void commit(const std::function<void()>& write_result,
              const std::function<void(std::ostream&)>& write_text);

  const parallel::Communicator* comm_;
  bool matrices_ = false;
  io::Hints hints_;
  std::optional<io::PendingFile> result_;
  std::optional<io::PendingFile> text_;
};

/// Gives an `Error` if two outputs, or an output and an input, are one file, or if the checkpoint
/// is on a host other than the root's. Tells of outputs on a disk that is not shared. Generators
/// among the `inputs` do not count. Collective.
void check_paths(const parallel::Communicator& comm, const Outputs& outputs,
                 std::span<const std::string> inputs, const Observer& observer);

}  // namespace noise2net::study
