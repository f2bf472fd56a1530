#include "study/sweep/sweep_history.hpp"

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <set>
#include <sstream>

#include "noise2net/text/fields.hpp"
#include "study/checkpoints/checkpoint_file.hpp"
#include "study/files/definition.hpp"
#include "study/sweep/growth.hpp"
#include "study/sweep/sweep_columns.hpp"

namespace noise2net::study {
namespace {

bool is_file(const std::string& path) {
  std::error_code ignored;
  return std::filesystem::is_regular_file(path, ignored);
}

/// Returns a saved sweep's rows under the numbers that their runs have in `plan`.
std::map<std::int64_t, Row> rows_for(const SweepPlan& plan, SweepTable saved,
                                     const Kinship& kinship) {
  if (!kinship.has_grown()) return std::move(saved.rows);
  std::map<std::int64_t, Row> rows;
  for (auto& [earlier, row] : saved.rows) {
    const std::int64_t run = kinship.numbers[earlier];
    number_row(row, plan, run);
    rows[run] = std::move(row);
  }
  return rows;
}

/// Lets a stage's runs keep their labels, and gives the other runs the next ones.
std::vector<std::int64_t> labels_after(const Kinship& kinship, std::int64_t runs,
                                       const std::vector<std::int64_t>& earlier) {
  if (!kinship.has_grown()) return earlier;
  std::vector<std::int64_t> labels(runs, -1);
  std::int64_t next = 0;
  for (const std::int64_t run : kinship.numbers) {
    labels[run] = earlier.empty() ? next : earlier.at(next);
    ++next;
  }
  for (std::int64_t& label : labels) {
    if (label < 0) label = next++;
  }
  return labels;
}

void add_checkpoint(const parallel::Communicator& alone, const Survey& survey, History& history) {
  const std::string& path = survey.plan.base().checkpoint.path;
  SweepTable saved = read_sweep_checkpoint(alone, path);
  const Kinship kinship = kinship_of(saved, survey);
  if (kinship.difference) {
    throw bad_file(
        "checkpoint {} comes from other options: {}; use those, to which a sweep may add values "
        "and realizations, or another `checkpoint`",
        path, *kinship.difference);
  }
  if (saved.shard != history.table.shard) {
    throw bad_option("checkpoint {} is that of `shard {}/{}`; give each shard its own", path,
                     saved.shard.index, saved.shard.count);
  }
  const io::Hdf5File file = io::Hdf5File::open_to_read(path);
  if (file.has(kRunLabels)) history.labels = file.read<std::int64_t>(kRunLabels);
  history.labels = labels_after(kinship, survey.plan.runs(), history.labels);
  history.table.rows.merge(rows_for(survey.plan, std::move(saved), kinship));
  history.has_checkpoint = true;
  // A stage's result stays until the sweep ends, so only the checkpoint tells if it has just grown.
  history.has_grown = kinship.has_grown();
}

Error output_in_the_way(const std::string& path, const std::string& reason) {
  return bad_file("{} exists{}; pass `force` to replace it, or choose another name", path, reason);
}

void add_result(const Survey& survey, History& history) {
  const Options& options = survey.plan.base();
  const std::string& path = options.output;
  SweepTable saved;
  try {
    saved = read_sweep_result(path);
  } catch (const Error&) {
    throw output_in_the_way(path, "");
  }
  const Kinship kinship = kinship_of(saved, survey);
  if (kinship.difference) {
    throw output_in_the_way(path,
                            fmt::format(", and is from another sweep: {}", *kinship.difference));
  }
  if (saved.shard != history.table.shard) {
    throw output_in_the_way(
        path, worded(", and is that of `shard {}/{}`", saved.shard.index, saved.shard.count));
  }
  const bool is_finished = !kinship.has_grown() && saved.missing_runs().empty();
  if (!is_finished && options.checkpoint.path.empty()) {
    throw bad_file(
        "{} exists, and holds a part of this sweep; add `checkpoint FILE` to keep its runs and do "
        "the rest, or pass `force` to start afresh",
        path);
  }
  history.result = is_finished ? History::Output::kFinished : History::Output::kOutgrown;
  history.has_grown = kinship.has_grown();
  history.table.rows = rows_for(survey.plan, std::move(saved), kinship);
}

/// Guesses the paths of another shard's file, by putting its index in place of this shard's.
std::set<std::string> paths_for_shard(const std::string& path, int own, int other) {
  constexpr const char* kDigits = "0123456789";
  std::set<std::string> paths;
  for (std::size_t start = path.find_first_of(kDigits); start != std::string::npos;) {
    const std::size_t end = std::min(path.find_first_not_of(kDigits, start), path.size());
    if (text::parse_integer(path.substr(start, end - start)) == own) {
      for (const std::size_t width : {std::size_t{1}, end - start}) {
        paths.insert(
            fmt::format("{}{:0{}}{}", path.substr(0, start), other, width, path.substr(end)));
      }
    }
    start = path.find_first_of(kDigits, end);
  }
  return paths;
}

/// Growth renumbers the runs, and so moves finished ones between shards. This fetches them from the
/// other shards' files. A file that is not found or does not fit costs only the time to redo them.
void add_other_shards(const parallel::Communicator& alone, const Survey& survey,
                      SweepTable& table) {
  const Options& options = survey.plan.base();
  const auto add_from = [&](const std::string& own_path, int other, const auto& read) {
    for (const std::string& path : paths_for_shard(own_path, table.shard.index, other)) {
      if (!is_file(path)) continue;
      try {
        SweepTable saved = read(path);
        const Kinship kinship = kinship_of(saved, survey);
        if (kinship.difference) continue;
        for (auto& [run, row] : rows_for(survey.plan, std::move(saved), kinship)) {
          if (table.is_in_shard(run)) table.rows.try_emplace(run, std::move(row));
        }
      } catch (const Error&) {
        continue;
      }
    }
  };
  for (int other = 0; other < table.shard.count; ++other) {
    if (other == table.shard.index) continue;
    // A shard saves its checkpoint before it replaces its result, so this order misses no row.
    add_from(options.output, other, read_sweep_result);
    add_from(options.checkpoint.path, other,
             [&](const std::string& path) { return read_sweep_checkpoint(alone, path); });
  }
}

/// A CSV file has no definition, so its runs are recognised by their seeds and exact durations.
History::Output state_of_csv(const std::string& path, const SweepTable& table) {
  std::ostringstream own_header;
  write_csv(own_header, {table.definition, {}, 0, {}, {}});
  std::ifstream in(path);
  std::string line;
  if (!std::getline(in, line) || !own_header.str().starts_with(line) ||
      line.find("seconds") == std::string::npos) {
    throw output_in_the_way(path, "");
  }
  const auto mark_of = [](const Row& row) {
    return cell(row, "seed") + ' ' + cell(row, "seconds");
  };
  std::set<std::string> known;
  for (const auto& [run, row] : table.rows) known.insert(mark_of(row));
  std::int64_t in_place = 0;
  std::int64_t lines = 0;
  for (; std::getline(in, line); ++lines) {
    Row row = text::split_fields(line, ',');
    row.resize(sweep_columns().size());
    if (!known.contains(mark_of(row))) throw output_in_the_way(path, "");
    const auto own = table.rows.find(text::parse_integer(cell(row, "run")).value_or(-1));
    if (own != table.rows.end() && mark_of(own->second) == mark_of(row)) ++in_place;
  }
  if (table.rows.empty() && !table.missing_runs().empty()) throw output_in_the_way(path, "");
  const bool is_finished = in_place == lines && lines == table.runs_in_shard();
  return is_finished ? History::Output::kFinished : History::Output::kOutgrown;
}

}  // namespace

SweepTable read_sweep_result(const std::string& path) {
  const io::Hdf5File file = io::Hdf5File::open_to_read(path);
  check_kind(file, path, "sweep");
  return read_table(file);
}

SweepTable read_sweep_checkpoint(const parallel::Communicator& alone, const std::string& path) {
  check_intact(alone, path, kSweepCheckpoint);
  return read_table(io::Hdf5File::open_to_read(path));
}

History read_history(const parallel::Communicator& alone, const Survey& survey,
                     const Observer& observer) {
  const Options& options = survey.plan.base();
  History history{survey.table};
  SweepTable& table = history.table;
  if (!options.force && is_file(options.output)) add_result(survey, history);
  const bool is_finished = history.result == History::Output::kFinished;
  if (!is_finished && is_file(options.checkpoint.path)) add_checkpoint(alone, survey, history);
  if (history.has_grown) add_other_shards(alone, survey, table);
  if (!options.force && is_file(options.table)) history.csv = state_of_csv(options.table, table);

  const std::int64_t runs = table.runs_in_shard();
  const std::string done = text::counted(runs - std::ssize(table.missing_runs()), "run");
  const std::string& source = history.has_checkpoint ? options.checkpoint.path : options.output;
  if (is_finished) {
    observer.send_note({NoteKind::kResumed,
                        "{} already holds this sweep, and is left as it is; `force` writes it anew",
                        source});
  } else if (history.has_checkpoint || history.result == History::Output::kOutgrown) {
    observer.send_note(
        {NoteKind::kResumed, "going on from {}, with {} done{}", source, done,
         history.has_grown ? fmt::format(" of the {} that it has grown to", runs) : ""});
  }
  return history;
}

}  // namespace noise2net::study
