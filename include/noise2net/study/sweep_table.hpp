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

std::span<const Column> sweep_columns();

/// A cell of text for each of `sweep_columns()`; empty where a failed run has no value.
using Row = std::vector<std::string>;

/// Requires a column of that name.
const std::string& cell(const Row& row, std::string_view column);

Row row_of(const SweepPlan& plan, std::int64_t run, const RunReport& report);
Row row_of_failure(const SweepPlan& plan, std::int64_t run, const std::string& reason);

struct SweepTable {
  /// Tells one sweep from another: every option of the computation, with lists as text.
  io::Attributes definition;
  std::vector<std::string> axes;  ///< the columns that vary
  std::int64_t runs = 0;          ///< of the whole sweep, where `rows` may hold a part
  Shard shard;
  std::map<std::int64_t, Row> rows;
};

void write_table(io::Hdf5File& file, const SweepTable& table);
SweepTable read_table(const io::Hdf5File& file);
void write_csv(std::ostream& out, const SweepTable& table);

}  // namespace noise2net::study
