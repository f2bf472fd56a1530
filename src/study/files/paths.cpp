#include "study/files/result_file.hpp"

#include <filesystem>
#include <map>

#include "io/memory_file.hpp"
#include "io/visibility.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::study {
namespace {

void refuse_collisions(const Outputs& outputs, std::span<const std::string> inputs) {
  const auto identity = [](const std::string& path) {
    std::error_code error;
    const auto file = std::filesystem::weakly_canonical(std::filesystem::absolute(path), error);
    return error ? path : file.string();
  };
  std::map<std::string, std::string> role_of;
  for (const std::string& input : inputs) {
    if (!input.empty() && !graph::is_generator(input)) role_of[identity(input)] = "an input";
  }
  for (const auto& [option, path] : {std::pair{"output", outputs.result},
                                     {"edges", outputs.edges},
                                     {"table", outputs.table},
                                     {"checkpoint", outputs.checkpoint.path}}) {
    if (path.empty()) continue;
    const auto [entry, is_new] = role_of.emplace(identity(path), worded("`{}`", option));
    if (is_new) continue;
    throw bad_option("{} and `{}` both name {}; give each its own file", entry->second, option,
                     path);
  }
}

void check_checkpoint_disk(const parallel::Communicator& comm, const std::string& path,
                           const Observer& observer) {
  if (path.empty()) return;
  const io::Visibility saved = io::visibility_of(comm, path);
  if (!saved.exists && saved.host_with_another) {
    throw bad_file(
        "checkpoint {} is on host {}, but the first rank runs on {}; move it to a shared disk to "
        "go on, or delete it to start afresh",
        path, *saved.host_with_another, saved.root_host);
  }
  if (io::visibility_of_new(comm, path).ranks == comm.size()) return;
  observer.send_warning(
      {NoteKind::kLocalDisk,
       "checkpoint {} is not on a shared disk, so only a job whose first rank runs on "
       "host {} can go on from it",
       path, saved.root_host});
}

}  // namespace

void check_paths(const parallel::Communicator& comm, const Outputs& outputs,
                 std::span<const std::string> inputs, const Observer& observer) {
  parallel::on_root(comm, [&] { refuse_collisions(outputs, inputs); });
  if (outputs.result.ends_with(".csv")) {
    observer.send_warning({NoteKind::kUnusedOption,
                           "`output` writes HDF5, although {} is named like a table; `edges` "
                           "writes the links as CSV, and `table` the runs of a sweep",
                           outputs.result});
  }
  if (comm.size() == 1) return;
  for (const std::string& path : {outputs.result, outputs.edges, outputs.table}) {
    if (path.empty() || io::MemoryFile::exists(path)) continue;
    const io::Visibility visibility = io::visibility_of_new(comm, path);
    if (visibility.ranks == comm.size()) continue;
    observer.send_note({NoteKind::kLocalDisk,
                        "{} is not on a shared disk, so the first rank writes it on host {}", path,
                        visibility.root_host});
  }
  check_checkpoint_disk(comm, outputs.checkpoint.path, observer);
}

}  // namespace noise2net::study
