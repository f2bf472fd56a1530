#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "noise2net/io/recording.hpp"
#include "noise2net/parallel/panel.hpp"

namespace noise2net::io {

/// The recordings of one experiment as a source of panels, which can be read again and again.
///
/// The ranks share the reading of NumPy and HDF5 files that they all see. The root reads any other
/// file, and its spool, alone. All members are collective.
class SampleStream {
 public:
  /// Files whose channels have names are matched by name. `comm` must outlive the stream.
  SampleStream(const parallel::Communicator& comm, std::span<const std::string> paths,
               const RecordingOptions& options);
  SampleStream(const SampleStream&) = delete;
  SampleStream& operator=(const SampleStream&) = delete;

  const parallel::Communicator& comm() const { return *comm_; }
  /// Of the chosen channels, in the first file's order.
  const std::vector<std::string>& names() const { return names_; }
  /// Of the first file's channels, chosen or not.
  const std::vector<std::string>& all_names() const { return all_names_; }
  bool named() const { return named_; }
  std::int64_t samples() const { return samples_; }
  std::int64_t segments() const { return segments_; }
  /// What was understood of the files.
  const std::vector<std::string>& notes() const { return notes_; }

  /// Passes all samples to `take`, with `channels` shared among the ranks in consecutive parts.
  void for_each_stretch(std::span<const int> channels,
                        const std::function<void(const parallel::Stretch&)>& take) const;

 private:
  void open_all(std::span<const std::string> paths, const RecordingOptions& options);
  /// Tells all ranks of the root's recording, and returns how many of them can read it.
  int share(Recording& recording, const std::string& path, const RecordingOptions& options);

  const parallel::Communicator* comm_;
  Spool spool_;
  std::vector<Recording> recordings_;  ///< with their channels in the order of `names_`
  std::vector<int> readers_;           ///< of each
  std::vector<std::string> names_;
  std::vector<std::string> all_names_;
  std::vector<std::string> notes_;
  bool named_ = false;
  std::int64_t samples_ = 0;
  std::int64_t segments_ = 0;
};

}  // namespace noise2net::io
