#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <string>

#include "noise2net/parallel/error.hpp"
#include "noise2net/study/observer.hpp"
#include "noise2net/study/options.hpp"

namespace noise2net::study {

/// When to save and when to stop, and a sealed file that is replaced in one step.
class CheckpointFile {
 public:
  /// Finds out whether the file can be written and, if it exists, whether it is whole and has this
  /// kind and definition, or throws. `comm` and `observer` must outlive the object. Collective.
  CheckpointFile(const parallel::Communicator& comm, const CheckpointOptions& options,
                 std::string kind, io::Attributes definition, double bytes,
                 const Observer& observer);

  const std::string& path() const { return options_.path; }
  const io::Attributes& definition() const { return definition_; }
  bool exists() const { return exists_; }
  /// Since this object was made.
  bool has_saved() const { return has_saved_; }
  /// For progress that was saved beside the file.
  void note_progress() { has_saved_ = true; }

  /// These two go by this rank's own clock and signals.
  bool save_is_due() const { return seconds_since(last_save_) >= interval_; }
  bool stop_is_due() const;

  /// `write` makes an HDF5 file that holds the definition, at the given path. Collective.
  void save(const std::function<void(const std::string& path)>& write);

  /// What to throw after saving in order to stop.
  Error stopped(std::string_view how_far) const;

 private:
  using Clock = std::chrono::steady_clock;

  static double seconds_since(Clock::time_point then) {
    return std::chrono::duration<double>(Clock::now() - then).count();
  }

  const parallel::Communicator* comm_;
  const Observer* observer_;
  CheckpointOptions options_;
  double interval_;  ///< that of the options, or longer if saves are slow
  std::string kind_;
  io::Attributes definition_;
  bool exists_ = false;
  std::atomic<bool> has_saved_ = false;  ///< another thread watches it
  bool has_told_of_interval_ = false;
  Clock::time_point start_ = Clock::now();
  Clock::time_point last_save_ = start_;
};

}  // namespace noise2net::study
