#pragma once

#include <functional>
#include <span>
#include <string>
#include <vector>

#include "noise2net/io/recording.hpp"
#include "noise2net/parallel/panel.hpp"

namespace noise2net::parallel {
class Teams;
}

namespace noise2net::io {

class PanelReader;

/// Reads the recordings of one experiment as a stream of panels, any number of times.
///
/// The ranks share the reading of NumPy and HDF5 files that they all see. The root reads any other
/// file, and its spool, alone, but all ranks parse text. The constructor and `for_each_stretch` are
/// collective.
class SampleStream {
 public:
  /// Opens the files and matches channels by name, or else by position. `comm` must outlive it.
  SampleStream(const parallel::Communicator& comm, std::span<const std::string> paths,
               const RecordingOptions& options);
  SampleStream(const SampleStream&) = delete;
  SampleStream& operator=(const SampleStream&) = delete;

  const parallel::Communicator& comm() const { return *comm_; }
  /// Returns the names of the channels that `options.columns` chose, in the first file's order.
  const std::vector<std::string>& names() const { return names_; }
  /// Returns the names of all the first file's channels, chosen or not.
  const std::vector<std::string>& all_names() const { return all_names_; }
  /// Returns the names of `options.covariates`. As channels, they are numbered on after `names()`.
  const std::vector<std::string>& covariate_names() const { return covariate_names_; }
  /// Tells whether the first file names its channels; if not, the names are numbers.
  bool named() const { return named_; }
  std::int64_t samples() const { return samples_; }
  std::int64_t segments() const { return segments_; }
  std::vector<std::int64_t> segment_lengths() const;
  /// Returns for each segment the label of its part; empty without `options.each`.
  const std::vector<std::string>& part_labels() const { return part_labels_; }
  /// Returns the time between samples, if the files tell it and agree on it.
  std::optional<double> interval() const { return interval_; }
  /// Returns notes for the user on how the files were interpreted.
  const Notes& notes() const { return notes_; }

  /// Passes all samples to `take`, in order. `channels` holds indices into `names()`, and each rank
  /// gets the rows of a consecutive part of them.
  void for_each_stretch(std::span<const int> channels,
                        const std::function<void(const parallel::Stretch&)>& take) const;

  /// Tells whether every rank can read every recording, as teams need to.
  bool all_ranks_read() const;
  /// The same as above, but each team gets its share of the time. Short segments go to the teams in
  /// turn. A long one is cut into a part for each, which begins with `lead_in` samples or more of
  /// the part before, and ends with an empty stretch that all teams get together.
  void for_each_stretch(parallel::Teams& teams, std::span<const int> channels, std::int64_t lead_in,
                        const std::function<void(const parallel::Stretch&)>& take) const {
    for_each_stretch(teams, channels, lead_in, {}, take);
  }
  /// The same for a `window`, outside which nothing is read. The stretches keep their places in the
  /// whole record, and a segment ends where the window does.
  void for_each_stretch(parallel::Teams& teams, std::span<const int> channels, std::int64_t lead_in,
                        parallel::Window window,
                        const std::function<void(const parallel::Stretch&)>& take) const;
  /// The same with a `reader` for the team and the channels, which may serve many calls.
  void for_each_stretch(parallel::Teams& teams, PanelReader& reader, std::int64_t lead_in,
                        parallel::Window window,
                        const std::function<void(const parallel::Stretch&)>& take) const;

 private:
  void open_all(std::span<const std::string> paths, const RecordingOptions& options);
  /// Broadcasts the metadata of the root's recording, and returns how many ranks can read it.
  int share(Recording& recording, const std::string& path, const RecordingOptions& options);

  const parallel::Communicator* comm_;
  Spool spool_;
  std::vector<Recording> recordings_;  ///< with their channels in the order of `names_`
  std::vector<int> readers_;           ///< number of ranks that read each recording
  std::vector<std::string> names_;
  std::vector<std::string> all_names_;
  Notes notes_;
  bool named_ = false;
  std::int64_t samples_ = 0;
  std::int64_t segments_ = 0;
  std::optional<double> interval_;
  std::vector<double> missing_;
  std::vector<std::string> covariate_names_;
  std::vector<std::string> part_labels_;
};

}  // namespace noise2net::io
