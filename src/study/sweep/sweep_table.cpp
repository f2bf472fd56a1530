#include "noise2net/study/sweep_table.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "noise2net/text/fields.hpp"
#include "study/files/definition.hpp"

namespace noise2net::study {
namespace {

constexpr std::array<std::string_view, 3> kScoredRules{"auto", "analytic", "gap"};

/// Lists the names and values of the columns that each threshold rule has.
std::vector<std::pair<std::string, double>> measures_of(const inference::LinkSelection& cut,
                                                        const inference::Score& score) {
  return {{"srel", score.srel()},
          {"srnl", score.srnl()},
          {"precision", score.precision()},
          {"f1", score.f1()},
          {"links", cut.links.size()},
          {"false_links", score.false_links},
          {"missed_links", score.missed_links},
          {"expected_false_links", cut.expected_false_links},
          {"expected_missed_links", cut.expected_missed_links},
          {"threshold", cut.threshold}};
}

std::vector<Column> make_columns() {
  std::vector<Column> columns{
      {"run", Type::kWhole}, {"point", Type::kWhole}, {"realization", Type::kWhole}};
  std::vector<Column> last;  // so that the columns of the first release keep their places
  for (const Option& option : option_table()) {
    if (std::ranges::count(kComputationTopics, option.topic) == 0) continue;
    (option.reader == Reader::kStopping ? last : columns)
        .push_back({option.attribute_name(), option.type});
  }
  columns.insert(columns.end(), {{"status", Type::kText},
                                 {"reason", Type::kText},
                                 {"estimator_used", Type::kText},
                                 {"seconds", Type::kReal},
                                 {"true_links", Type::kReal}});
  const auto add_measures = [&](const std::string& prefix) {
    for (const auto& measure : measures_of({}, {})) {
      columns.push_back({prefix + measure.first, Type::kReal});
    }
  };
  add_measures("");
  for (const std::string_view rule : kScoredRules) add_measures(fmt::format("{}_", rule));
  columns.insert(columns.end(), last.begin(), last.end());
  columns.push_back({"target_reached", Type::kWhole});
  return columns;
}

std::size_t index_of(std::string_view column) {
  return std::ranges::find(sweep_columns(), column, &Column::name) - sweep_columns().begin();
}

void set(Row& row, std::string_view column, const io::Value& value) {
  row.at(index_of(column)) = to_text(value);
}

Row start_row(const SweepPlan& plan, std::int64_t run, const Options& options) {
  Row row(sweep_columns().size());
  set(row, "run", run);
  set(row, "point", run / plan.base().sweep.realizations);
  set(row, "realization", run % plan.base().sweep.realizations);
  for (const auto& [name, value] : attributes_of(options, kComputationTopics)) {
    set(row, name, value);
  }
  return row;
}

void write_cells(io::Hdf5File& file, const Column& column, const std::vector<std::string>& cells) {
  const std::string name = "sweep/" + column.name;
  if (column.type == Type::kText) return file.write(name, cells);
  std::vector<std::int64_t> integers;
  std::vector<double> reals;
  for (const std::string& text : cells) {
    if (const auto integer = text::parse_integer(text)) integers.push_back(*integer);
    reals.push_back(text::parse_number(text).value_or(std::nan("")));
  }
  if (column.type == Type::kWhole && integers.size() == cells.size()) {
    return file.write(name, integers);
  }
  file.write(name, reals);
}

/// Whole numbers are read as reals too: all that a row can hold are below 2^53.
std::vector<std::string> read_cells(const io::Hdf5File& file, const Column& column) {
  const std::string name = "sweep/" + column.name;
  if (!file.has(name)) return {};  // a file from an earlier release may lack a column
  if (column.type == Type::kText) return file.read<std::string>(name);
  std::vector<std::string> cells;
  for (const double value : file.read<double>(name)) {
    cells.push_back(std::isnan(value) ? "" : to_text(value));
  }
  return cells;
}

}  // namespace

std::span<const Column> sweep_columns() {
  static const std::vector<Column> columns = make_columns();
  return columns;
}

const std::string& cell(const Row& row, std::string_view column) {
  return row.at(index_of(column));
}

Row row_of(const SweepPlan& plan, std::int64_t run, const RunReport& report) {
  Row row = start_row(plan, run, report.experiment.options);
  set(row, "status", "ok");
  set(row, "seconds", total_seconds(report.times));
  if (report.target_reached) set(row, "target_reached", std::int64_t{*report.target_reached});
  const Analysis& analysis = report.analysis;
  set(row, "estimator_used", analysis.workings.estimator);
  set(row, "true_links", analysis.scores[0].right_links + analysis.scores[0].missed_links);
  for (std::size_t i = 0; i < analysis.scores.size(); ++i) {
    const inference::LinkSelection& cut = analysis.findings.cuts[i];
    for (const auto& [name, value] : measures_of(cut, analysis.scores[i])) {
      if (i == 0) set(row, name, value);
      if (std::ranges::count(kScoredRules, cut.rule) > 0) set(row, cut.rule + '_' + name, value);
    }
  }
  return row;
}

Row row_of_failure(const SweepPlan& plan, std::int64_t run, const std::string& reason) {
  Row row = start_row(plan, run, plan.options_of(run));
  set(row, "status", "failed");
  set(row, "reason", reason);
  if (!graph::is_generator(cell(row, "network"))) {
    for (const char* unknown : {"nodes", "mean_degree"}) set(row, unknown, "");
  }
  return row;
}

void write_table(io::Hdf5File& file, const SweepTable& table) {
  for (const Column& column : sweep_columns()) {
    const std::size_t index = index_of(column.name);
    std::vector<std::string> cells;
    cells.reserve(table.rows.size());
    for (const auto& [run, row] : table.rows) cells.push_back(row[index]);
    write_cells(file, column, cells);
  }
  file.write("axes", table.axes);
  write_definition(file, table.definition);
  file.write({{"runs", table.runs}, {"shard", table.shard.index}, {"shards", table.shard.count}});
}

SweepTable read_table(const io::Hdf5File& file) {
  SweepTable table{
      read_definition(file),
      file.read<std::string>("axes"),
      file.integer("runs"),
      {static_cast<int>(file.integer("shard")), static_cast<int>(file.integer("shards"))},
      {}};
  const std::vector<std::int64_t> runs = file.read<std::int64_t>("sweep/run");
  for (const Column& column : sweep_columns()) {
    std::vector<std::string> cells = read_cells(file, column);
    cells.resize(runs.size());
    for (std::size_t i = 0; i < runs.size(); ++i) table.rows[runs[i]].push_back(cells[i]);
  }
  return table;
}

void write_csv(std::ostream& out, const SweepTable& table) {
  const std::span<const Column> columns = sweep_columns();
  const auto ending = [&](std::size_t i) { return i + 1 < columns.size() ? ',' : '\n'; };
  for (std::size_t i = 0; i < columns.size(); ++i) out << columns[i].name << ending(i);
  for (const auto& [run, row] : table.rows) {
    for (std::size_t i = 0; i < columns.size(); ++i) out << text::csv_field(row[i]) << ending(i);
  }
}

}  // namespace noise2net::study
