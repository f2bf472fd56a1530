#include <fmt/ranges.h>

#include <algorithm>
#include <filesystem>
#include <set>
#include <tuple>

#include "io/memory_file.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/study/sweep.hpp"
#include "noise2net/text/fields.hpp"
#include "study/files/definition.hpp"
#include "study/files/result_file.hpp"
#include "study/options/usage.hpp"
#include "study/sweep/sweep_history.hpp"

namespace noise2net::study {
namespace {

/// Lists ascending numbers, as in "1, 4-7, 9".
std::string in_ranges(std::span<const std::int64_t> numbers) {
  constexpr std::size_t kMostRanges = 20;
  std::vector<std::string> ranges;
  std::size_t next = 0;
  while (next < numbers.size() && ranges.size() < kMostRanges) {
    const std::int64_t first = numbers[next];
    std::int64_t last = first;
    while (++next < numbers.size() && numbers[next] == last + 1) ++last;
    ranges.push_back(last > first ? fmt::format("{}-{}", first, last) : std::to_string(first));
  }
  const std::string rest =
      next < numbers.size() ? fmt::format(" and {} more", numbers.size() - next) : "";
  return fmt::format("{}{}", fmt::join(ranges, ", "), rest);
}

/// The shards of one sweep that have been read so far.
class Joiner {
 public:
  /// Adds a shard's result, or the checkpoint of one, which may hold the same runs.
  void add(SweepTable part, const std::string& path, bool is_checkpoint) {
    if (!whole_) {
      whole_ = {part.definition, part.axes, part.runs, {}, {}, part.patterns};
      shards_ = part.shard.count;
      first_path_ = path;
    }
    std::optional<std::string> difference = first_difference(part.definition, whole_->definition);
    if (part.shard.count != shards_) {
      difference = fmt::format("it has {} shards, not {}", part.shard.count, shards_);
    }
    if (difference) {
      throw bad_input("{} is from another sweep than {}: {}", path, first_path_, *difference);
    }
    if (!is_checkpoint) {
      if (const auto [entry, is_new] = results_.emplace(part.shard.index, path); !is_new) {
        throw bad_input("shard {} is doubled, in {} and {}; leave one out", entry->first,
                        entry->second, path);
      }
    }
    whole_->rows.merge(part.rows);
  }

  SweepTable finish(bool may_be_partial, Notes& warnings) && {
    if (!whole_) throw bad_file("none of the files is a shard, or a shard's checkpoint");
    const std::vector<std::int64_t> runs = whole_->missing_runs();
    if (!may_be_partial) {
      check_complete(runs);
    } else if (!runs.empty()) {
      std::set<std::int64_t> shards;
      for (const std::int64_t run : runs) shards.insert(run % shards_);
      warnings.add({NoteKind::kRunsMissing,
                    "{} of {} missing: {}; to get them, finish {} of {}: {}",
                    text::counted(std::ssize(runs), "run"), whole_->runs, in_ranges(runs),
                    text::counted(std::ssize(shards), "shard"), shards_,
                    in_ranges(std::vector(shards.begin(), shards.end()))});
    }
    return std::move(*whole_);
  }

 private:
  void check_complete(std::span<const std::int64_t> missing_runs) const {
    std::vector<std::int64_t> missing;
    for (int index = 0; index < std::min<std::int64_t>(shards_, SweepPlan::kMaxRuns); ++index) {
      if (!results_.contains(index)) missing.push_back(index);
    }
    if (!missing.empty()) {
      throw bad_input("{} of {} missing: {}; run each with `shard I/{}`, or pass `partial`",
                      text::counted(std::ssize(missing), "shard"), shards_, in_ranges(missing),
                      shards_);
    }
    if (missing_runs.empty()) return;
    throw bad_file(
        "the shards hold {} of the {} runs, so one is damaged or partial; pass `partial` to go on",
        whole_->rows.size(), whole_->runs);
  }

  std::optional<SweepTable> whole_;
  int shards_ = 1;
  std::string first_path_;
  std::map<int, std::string> results_;  ///< the path of each shard's result
};

/// Adds the files that a job array leaves behind. While it grows, some hold a smaller sweep.
void add_what_there_is(const parallel::Communicator& alone, std::span<const std::string> paths,
                       Joiner& joiner, Notes& warnings) {
  std::vector<std::tuple<SweepTable, std::string, bool>> parts;
  std::int64_t most_runs = 0;
  for (const std::string& path : paths) {
    std::error_code ignored;
    if (!io::MemoryFile::exists(path) && !std::filesystem::exists(path, ignored)) {
      warnings.add({NoteKind::kRunsMissing, "{} does not exist, and is left out", path});
      continue;
    }
    const std::string kind =
        to_text(io::Hdf5File::open_to_read(path).attribute("kind").value_or(""));
    if (kind == "run-checkpoint" || kind == "screen-checkpoint") continue;  // it has no row yet
    const bool is_checkpoint = kind == kSweepCheckpoint;
    SweepTable part = is_checkpoint ? read_sweep_checkpoint(alone, path) : read_sweep_result(path);
    most_runs = std::max(most_runs, part.runs);
    parts.emplace_back(std::move(part), path, is_checkpoint);
  }
  for (auto& [part, path, is_checkpoint] : parts) {
    if (part.runs == most_runs) {
      joiner.add(std::move(part), path, is_checkpoint);
    } else {
      warnings.add({NoteKind::kRunsMissing,
                    "{} is from a sweep of {} runs, not {}, and is left out", path, part.runs,
                    most_runs});
    }
  }
}

}  // namespace

SweepTable merge(const parallel::Communicator& comm, std::span<const std::string> paths,
                 const Options& options, const Observer& observer) {
  if (paths.empty()) throw bad_option("merge needs the shards' files; name them all");
  const Outputs outputs = outputs_of(options);
  check_paths(comm, outputs, paths, observer);
  ResultFiles files(comm, outputs);
  Usage(kMergeScope).add(options, Input::kResult).warn(observer);
  const parallel::Communicator alone = parallel::Communicator::alone();
  SweepTable table;
  Notes warnings;
  parallel::on_root(comm, [&] {
    Joiner joiner;
    if (options.sweep.partial) {
      add_what_there_is(alone, paths, joiner, warnings);
    } else {
      for (const std::string& path : paths) {
        joiner.add(read_sweep_result(path), path, /*is_checkpoint=*/false);
      }
    }
    table = std::move(joiner).finish(options.sweep.partial, warnings);
  });
  parallel::broadcast(comm, warnings);
  for (const Note& warning : warnings.items()) observer.send_warning(warning);
  files.finish(table, {});
  return table;
}

}  // namespace noise2net::study
