#pragma once

#include <optional>

#include "noise2net/io/matrix_file.hpp"
#include "noise2net/io/pending_file.hpp"
#include "noise2net/study/run.hpp"

namespace noise2net::study {

inline constexpr std::int64_t kFormatVersion = 1;

/// What every file says of itself: its `kind`, format and program versions, ranks and phase times.
io::Attributes provenance(std::string_view kind, const parallel::Communicator& comm,
                          std::span<const PhaseTime> times);

/// `/true_edges` and `/true_weights`.
void write_truth(io::Hdf5File& file, const graph::Graph& truth);

/// The files that `--output` and `--edges` ask for. All members are collective.
class ResultFiles {
 public:
  /// Finds out now whether they can be written.
  ResultFiles(const parallel::Communicator& comm, const Options& options, int nodes);

  void write_matrices(const linalg::Matrix& correlation, const inference::Estimate& estimate,
                      io::Embedding embedding = {});
  /// Adds all the rest, and gives the files their names. `truth` may be null.
  void finish(
      const Analysis& analysis, const std::vector<std::string>& names, const graph::Graph* truth,
      const io::Attributes& attributes, std::span<const std::string> input_warnings = {},
      const std::function<void(io::Hdf5File&)>& add_more = [](io::Hdf5File&) {});

 private:
  const parallel::Communicator* comm_;
  bool matrices_;
  io::Hints hints_;
  std::optional<io::PendingFile> result_;
  std::optional<io::PendingFile> edges_;
};

}  // namespace noise2net::study
