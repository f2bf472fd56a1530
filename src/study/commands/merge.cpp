#include <algorithm>

#include "noise2net/parallel/collectives.hpp"
#include "noise2net/study/sweep.hpp"
#include "noise2net/text/fields.hpp"
#include "study/files/definition.hpp"
#include "study/files/result_file.hpp"
#include "study/options/usage.hpp"

namespace noise2net::study {
namespace {

SweepTable read_shard(const std::string& path) {
  const io::Hdf5File file = io::Hdf5File::open_to_read(path);
  check_kind(file, path, "sweep");
  return read_table(file);
}

SweepTable join_shards(std::span<const std::string> paths) {
  SweepTable whole = read_shard(paths.front());
  std::map<int, std::string> path_of_shard{{whole.shard.index, paths.front()}};
  for (const std::string& path : paths.subspan(1)) {
    SweepTable part = read_shard(path);
    std::optional<std::string> difference = first_difference(part.definition, whole.definition);
    if (part.shard.count != whole.shard.count) {
      difference = fmt::format("it has {} shards, not {}", part.shard.count, whole.shard.count);
    }
    if (difference) {
      throw bad_input("{} is from another sweep than {}: {}", path, paths.front(), *difference);
    }
    if (const auto [entry, is_new] = path_of_shard.emplace(part.shard.index, path); !is_new) {
      throw bad_input("shard {} is doubled, in {} and {}; leave one out", entry->first,
                      entry->second, path);
    }
    whole.rows.merge(part.rows);
  }
  std::vector<std::string> missing;
  for (int index = 0; index < std::min<std::int64_t>(whole.shard.count, SweepPlan::kMaxRuns);
       ++index) {
    if (!path_of_shard.contains(index)) missing.push_back(std::to_string(index));
  }
  if (!missing.empty()) {
    throw bad_input("{} of {} missing: {}; run each with `shard I/{}`",
                    text::counted(std::ssize(missing), "shard"), whole.shard.count,
                    text::first_few(missing), whole.shard.count);
  }
  if (std::ssize(whole.rows) != whole.runs) {
    throw bad_file("the shards hold {} of the {} runs, so one is damaged", whole.rows.size(),
                   whole.runs);
  }
  whole.shard = {};
  return whole;
}

}  // namespace

SweepTable merge(const parallel::Communicator& comm, std::span<const std::string> paths,
                 const Options& options, const Observer& observer) {
  if (paths.empty()) throw bad_option("merge needs the shards' files; name them all");
  const Outputs outputs = outputs_of(options);
  check_paths(comm, outputs, paths, observer);
  ResultFiles files(comm, outputs);
  Usage(kMergeScope).add(options, Input::kResult).warn(observer);
  SweepTable table;
  parallel::on_root(comm, [&] { table = join_shards(paths); });
  files.finish(table, {});
  return table;
}

}  // namespace noise2net::study
