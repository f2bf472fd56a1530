#pragma once

#include <atomic>
#include <chrono>
#include <functional>
#include <string>

#include "noise2net/parallel/error.hpp"
#include "noise2net/study/observer.hpp"
#include "noise2net/study/options.hpp"

namespace noise2net::study {

/// Throws unless the file is an undamaged checkpoint of this kind. Collective.
void check_intact(const parallel::Communicator& comm, const std::string& path,
                  std::string_view kind);

/// A checkpoint's sealed file, which is replaced atomically. It also says when to save and to stop.
class CheckpointFile {
 public:
  /// Throws unless the file can be written and, if it exists, is intact and has this kind and
  /// definition. Without a definition, the caller judges the file. `comm` and `observer` must
  /// outlive the object. Collective.
  CheckpointFile(const parallel::Communicator& comm, const CheckpointOptions& options,
                 std::string kind, io::Attributes definition, double bytes,
                 const Observer& observer);

  const std::string& path() const { return options_.path; }
  const io::Attributes& definition() const { return definition_; }
  bool exists() const { return exists_; }
  /// Tells whether any progress was saved since this object was made.
  bool has_saved() const { return has_saved_; }
  /// Records that progress was saved in another file.
  void note_progress() { has_saved_ = true; }

  /// These two use this rank's own clock and signals, so ranks may disagree.
  bool save_is_due() const { return seconds_since(last_save_) >= interval_; }
  bool stop_is_due() const;

  /// `write` makes an HDF5 file that holds the definition, at the given path. Collective.
  void save(const std::function<void(const std::string& path)>& write);

  /// Returns the error that stops the job after a save.
  Error stopped(std::string_view how_far) const;

 private:
  using Clock = std::chrono::steady_clock;

  static double seconds_since(Clock::time_point then) {
    return std::chrono::duration<double>(Clock::now() - then).count();
  }

  const parallel::Communicator* comm_;
  const Observer* observer_;
  CheckpointOptions options_;
  double interval_;  ///< seconds between saves: `checkpoint-every`, or more if saves are slow
  std::string kind_;
  io::Attributes definition_;
  bool exists_ = false;
  std::atomic<bool> has_saved_ = false;  ///< another thread watches it
  bool has_told_of_interval_ = false;
  Clock::time_point start_ = Clock::now();
  Clock::time_point last_save_ = start_;
};

}  // namespace noise2net::study
