#include "study/files/paths.hpp"

#include <filesystem>
#include <map>

#include "io/visibility.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::study {
namespace {

void refuse_collisions(const Options& options, std::span<const std::string> inputs) {
  const auto identity = [](const std::string& path) {
    std::error_code error;
    const auto file = std::filesystem::weakly_canonical(std::filesystem::absolute(path), error);
    return error ? path : file.string();
  };
  std::map<std::string, std::string_view> role_of;
  for (const std::string& input : inputs) {
    if (!input.empty() && !graph::is_generator(input)) role_of[identity(input)] = "an input";
  }
  for (const auto& [option, path] : {std::pair{"--output", options.output},
                                     {"--edges", options.edges},
                                     {"--table", options.table},
                                     {"--checkpoint", options.checkpoint.path}}) {
    if (path.empty()) continue;
    if (const auto [entry, is_new] = role_of.emplace(identity(path), option); !is_new) {
      throw bad_input("{} and {} both name {}; give each its own file", entry->second, option,
                      path);
    }
  }
}

void check_checkpoint_disk(const parallel::Communicator& comm, const std::string& path,
                           const Observer& observer) {
  const io::Visibility saved = io::visibility_of(comm, path);
  if (!saved.exists && saved.host_with_another) {
    throw bad_input(
        "checkpoint {} is on host {}, but the first rank runs on {}; move it to a shared disk to "
        "go on, or delete it to start afresh",
        path, *saved.host_with_another, saved.root_host);
  }
  if (io::visibility_of_new(comm, path).ranks == comm.size()) return;
  observer.warn(
      fmt::format("checkpoint {} is not on a shared disk, so only a job whose first rank runs on "
                  "host {} can go on from it",
                  path, saved.root_host));
}

}  // namespace

void check_paths(const parallel::Communicator& comm, const Options& options,
                 std::span<const std::string> inputs, const Observer& observer) {
  if (options.checkpoint.time_limit && options.checkpoint.path.empty()) {
    throw bad_input("--time-limit needs a --checkpoint FILE to save in");
  }
  io::parse_hints(options.io_hints);
  parallel::on_root(comm, [&] { refuse_collisions(options, inputs); });
  if (comm.size() == 1) return;
  for (const std::string& path : {options.output, options.edges, options.table}) {
    if (path.empty()) continue;
    const io::Visibility visibility = io::visibility_of_new(comm, path);
    if (visibility.ranks == comm.size()) continue;
    observer.note(fmt::format("{} is not on a shared disk, so the first rank writes it on host {}",
                              path, visibility.root_host));
  }
  if (!options.checkpoint.path.empty()) {
    check_checkpoint_disk(comm, options.checkpoint.path, observer);
  }
}

}  // namespace noise2net::study
