#pragma once

#include <cstdint>
#include <map>
#include <ostream>
#include <span>
#include <string>
#include <vector>

#include "noise2net/study/run.hpp"
#include "noise2net/study/sweep_plan.hpp"

namespace noise2net::study {

struct Column {
  std::string name;
  Type type;
};

/// Returns the columns of every sweep's table: a run's number, options, status and scores. Files
/// also have a column such as "set_a" for each name in the column "set".
std::span<const Column> sweep_columns();

/// The results of one run, as text for each of `sweep_columns()`; empty where it has no value.
using Row = std::vector<std::string>;

/// Returns the row's cell in the named column, which must exist.
const std::string& cell(const Row& row, std::string_view column);
/// Does the same, also for a column such as "set_a".
std::string value_in(const Row& row, std::string_view column);

/// These build the row of run number `run`, from its report or from the reason that it failed.
Row row_of(const SweepPlan& plan, std::int64_t run, const RunReport& report);
Row row_of_failure(const SweepPlan& plan, std::int64_t run, const std::string& reason);

/// The results of a sweep, or of one shard of it.
struct SweepTable {
  /// Identifies the sweep by every option of the computation, with lists as text.
  io::Attributes definition;
  std::vector<std::string> axes;  ///< names of the columns that vary
  std::int64_t runs = 0;          ///< number of runs in the whole sweep; `rows` may hold fewer
  Shard shard;
  std::map<std::int64_t, Row> rows;  ///< by run number
  Patterns patterns{};

  bool is_in_shard(std::int64_t run) const { return run % shard.count == shard.index; }
  std::int64_t runs_in_shard() const {
    return (runs - shard.index + shard.count - 1) / shard.count;
  }
  /// Lists the runs of its shard that have no row.
  std::vector<std::int64_t> missing_runs() const;
};

/// These write and read a table on one rank: as HDF5, with a dataset per column, or as CSV.
void write_table(io::Hdf5File& file, const SweepTable& table);
SweepTable read_table(const io::Hdf5File& file);
void write_csv(std::ostream& out, const SweepTable& table);

}  // namespace noise2net::study
