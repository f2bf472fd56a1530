#include "study/checkpoints/screen_checkpoint.hpp"

#include <filesystem>

#include "study/checkpoints/saved_pairs.hpp"
#include "study/files/definition.hpp"

namespace noise2net::study {
namespace {

void remove_file(const parallel::Communicator& comm, const std::string& path) {
  std::error_code ignored;
  parallel::on_root(comm, [&] { std::filesystem::remove(path, ignored); });
}

}  // namespace

ScreenCheckpoint::ScreenCheckpoint(const parallel::Communicator& comm, CheckpointFile& of_run,
                                   const Observer& observer)
    : comm_(&comm), of_run_(&of_run), observer_(&observer) {
  CheckpointOptions options;
  options.path = of_run.path() + ".screen";
  if (!of_run.exists()) remove_file(comm, options.path);  // of a run that was given up
  file_.emplace(comm, options, "screen-checkpoint", of_run.definition(), 0, observer);
}

std::optional<inference::ScreenState> ScreenCheckpoint::load(std::int64_t samples) {
  if (!file_->exists()) return std::nullopt;
  inference::ScreenState state;
  parallel::on_root(*comm_, [&] {
    const io::Hdf5File file = io::Hdf5File::open_to_read(file_->path());
    if (file.integer("screened_samples") != samples) return;
    state.screens = static_cast<int>(file.integer("screens"));
    read_pairs(file, "pairs", state.pairs);
  });
  parallel::broadcast(*comm_, state.screens);
  if (state.screens == 0) return std::nullopt;
  observer_->send_note({NoteKind::kResumed, "going on after screen {}", state.screens});
  return state;
}

void ScreenCheckpoint::save(std::int64_t samples, const inference::ScreenState& state) {
  if (!of_run_->exists()) return;
  const std::vector<std::int64_t> ends = ends_on_root(*comm_, state.pairs);
  file_->save([&](const std::string& path) {
    parallel::on_root(*comm_, [&] {
      io::Hdf5File file = io::Hdf5File::create(path);
      write_definition(file, file_->definition());
      file.write({{"screened_samples", samples}, {"screens", state.screens}});
      file.write("pairs", ends, {ends.size() / 2, 2});
      file.close();
    });
  });
  of_run_->note_progress();
  if (parallel::any(*comm_, of_run_->stop_is_due())) {
    throw of_run_->stopped(fmt::format("screen {} is done", state.screens));
  }
}

void ScreenCheckpoint::remove() {
  remove_file(*comm_, file_->path());
}

}  // namespace noise2net::study
