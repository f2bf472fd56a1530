#include "study/paths.hpp"

#include <filesystem>
#include <map>

#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"

namespace noise2net::study {

void check_paths(const parallel::Communicator& comm, const Options& options,
                 std::span<const std::string> inputs) {
  if (options.checkpoint.time_limit && options.checkpoint.path.empty()) {
    throw bad_input("--time-limit needs a --checkpoint FILE to save in");
  }
  parallel::on_root(comm, [&] {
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
  });
}

}  // namespace noise2net::study
