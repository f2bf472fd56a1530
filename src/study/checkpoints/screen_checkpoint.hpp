#pragma once

#include "inference/estimators/screened/screen_store.hpp"
#include "study/checkpoints/checkpoint_file.hpp"

namespace noise2net::study {

/// Keeps the pairs that the screens have found so far. They have a small file beside the run's
/// checkpoint, so that the samples need not be written again. All members are collective.
class ScreenCheckpoint : public inference::ScreenStore {
 public:
  /// All arguments must outlive the object.
  ScreenCheckpoint(const parallel::Communicator& comm, CheckpointFile& of_run,
                   const Observer& observer);

  std::optional<inference::ScreenState> load(std::int64_t samples) override;
  /// Throws the `Error` that stops the run if that was asked for.
  void save(std::int64_t samples, const inference::ScreenState& state) override;
  /// Deletes the file, once the run has its answer.
  void remove();

 private:
  const parallel::Communicator* comm_;
  CheckpointFile* of_run_;
  const Observer* observer_;
  std::optional<CheckpointFile> file_;
};

}  // namespace noise2net::study
