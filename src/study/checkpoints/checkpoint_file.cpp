#include "study/checkpoints/checkpoint_file.hpp"

#include <algorithm>
#include <filesystem>
#include <utility>

#include "noise2net/io/seal.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "study/files/definition.hpp"
#include "study/files/result_file.hpp"

namespace noise2net::study {

void check_intact(const parallel::Communicator& comm, const std::string& path,
                  std::string_view kind) {
  if (!io::has_intact_seal(comm, path)) {
    throw bad_file(
        "checkpoint {} is damaged, or is no checkpoint; restore it, or delete it or name "
        "another to start afresh",
        path);
  }
  parallel::on_root(comm, [&] { check_kind(io::Hdf5File::open_to_read(path), path, kind); });
}

CheckpointFile::CheckpointFile(const parallel::Communicator& comm, const CheckpointOptions& options,
                               std::string kind, io::Attributes definition, double bytes,
                               const Observer& observer)
    : comm_(&comm),
      observer_(&observer),
      options_(options),
      interval_(options.every),
      kind_(std::move(kind)),
      definition_(std::move(definition)) {
  parallel::on_root(comm, [&] { io::remove_partial_files(path()); });
  const io::PendingFile trial(comm, path(), /*replace=*/true, bytes);
  exists_ = parallel::from_root(comm, [&] { return std::filesystem::exists(path()); });
  if (!exists_ || definition_.empty()) return;
  check_intact(comm, path(), kind_);
  parallel::on_root(comm, [&] {
    const io::Hdf5File file = io::Hdf5File::open_to_read(path());
    if (const auto difference = first_difference(read_definition(file), definition_)) {
      throw bad_file(
          "checkpoint {} comes from other options: {}; use those, or another `checkpoint`", path(),
          *difference);
    }
  });
}

bool CheckpointFile::stop_is_due() const {
  return observer_->stop_requested() ||
         (options_.time_limit && seconds_since(start_) >= *options_.time_limit);
}

void CheckpointFile::save(const std::function<void(const std::string&)>& write) {
  constexpr double kWorkPerSave = 9;  // so that saving takes a tenth of the time at most
  const Clock::time_point began = Clock::now();
  io::PendingFile pending(*comm_, path(), /*replace=*/true);
  write(pending.temporary());
  parallel::on_root(*comm_, [&] {
    io::Hdf5File file = io::Hdf5File::open_to_write(pending.temporary());
    file.write(provenance(kind_, *comm_, {}));
    file.close();
  });
  io::seal(*comm_, pending.temporary());
  pending.commit();
  exists_ = has_saved_ = true;
  last_save_ = Clock::now();
  const double cost = seconds_since(began);
  interval_ = std::max(options_.every, kWorkPerSave * cost);
  if (interval_ > options_.every && !std::exchange(has_told_of_interval_, true)) {
    observer_->send_note(
        {NoteKind::kCheckpoint,
         "a save takes {:.3g} s, so saves are {:.3g} s apart rather than `checkpoint-every {:g}`",
         cost, interval_, options_.every});
  }
}

Error CheckpointFile::stopped(std::string_view how_far) const {
  return {ExitStatus::kStopped,
          fmt::format("{} and saved in {}; the same command goes on from there", how_far, path())};
}

}  // namespace noise2net::study
