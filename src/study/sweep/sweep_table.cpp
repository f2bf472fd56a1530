#include "noise2net/study/sweep_table.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <array>
#include <cmath>

#include "noise2net/text/fields.hpp"
#include "study/files/definition.hpp"
#include "study/options/assignment.hpp"
#include "study/sweep/sweep_columns.hpp"

namespace noise2net::study {
namespace {

constexpr std::array<std::string_view, 3> kScoredRules{"auto", "analytic", "gap"};
constexpr std::string_view kParameterPrefix = "set_";
constexpr std::string_view kBetweenSentences = " | ";

// Released columns keep their places, so these options are listed, and any others come last.
constexpr std::string_view kFirstOptions =
    "network network_format nodes mean_degree rewire directed weighted dynamics coupling noise "
    "noise_max measurement_noise frequency_min frequency_max rossler_a rossler_b rossler_c samples "
    "replicas interval dt burn_in scheme seed estimator lag two_lags equal_noise arithmetic solver "
    "threshold_rule";
constexpr std::string_view kStoppingOptions = "target_errors max_samples";

bool is_among(std::string_view words, std::string_view word) {
  return fmt::format(" {} ", words).find(fmt::format(" {} ", word)) != std::string::npos;
}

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
  const auto add_options = [&](const auto& is_wanted) {
    for (const Option& option : option_table()) {
      if (std::ranges::count(kComputationTopics, option.topic) == 0) continue;
      const std::string name = option.attribute_name();
      if (is_wanted(name)) columns.push_back({name, option.type});
    }
  };
  add_options([](const std::string& name) { return is_among(kFirstOptions, name); });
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
  add_options([](const std::string& name) { return is_among(kStoppingOptions, name); });
  columns.insert(columns.end(), {{"target_reached", Type::kWhole},
                                 {"auroc", Type::kReal},
                                 {"average_precision", Type::kReal},
                                 {"weight_error", Type::kReal},
                                 {"warnings", Type::kText},
                                 {kNetworkPattern, Type::kText},
                                 {"paired", Type::kWhole}});
  add_options(is_later_option);
  columns.insert(columns.end(), {{"model_check", Type::kText}, {"causes", Type::kText}});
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
  number_row(row, plan, run);
  set(row, kNetworkPattern, plan.options_at(plan.point_of(run)).network);
  set(row, "paired", std::int64_t{plan.base().sweep.paired});
  for (const auto& [name, value] : attributes_of(options, kComputationTopics)) {
    if (name != kEquations) set(row, name, value);
  }
  return row;
}

/// Lists all the columns of a table's files. A parameter's is text if it has a distribution.
std::vector<Column> columns_of(const SweepTable& table) {
  std::vector<Column> columns(sweep_columns().begin(), sweep_columns().end());
  for (const auto& [attribute, lists] : table.definition) {
    if (attribute != "set") continue;
    for (const auto& [name, list] : parse_assignments(to_text(lists))) {
      const bool is_numeric = std::ranges::all_of(items_of(list), [](const std::string& item) {
        return text::parse_number(item).has_value();
      });
      columns.push_back(
          {std::string(kParameterPrefix) + name, is_numeric ? Type::kReal : Type::kText});
    }
  }
  return columns;
}

/// Returns the cell in column number `index` of `columns_of`.
std::string cell_at(const Row& row, std::span<const Column> columns, std::size_t index) {
  return index < row.size() ? row[index] : value_in(row, columns[index].name);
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

/// Stands in for a column that a file from an earlier release lacks: an option had its default.
std::vector<std::string> implied_cells(const io::Hdf5File& file, const Column& column) {
  if (column.name == kNetworkPattern) return file.read<std::string>("sweep/network");
  for (const Option& option : option_table()) {
    if (option.attribute_name() != column.name) continue;
    return {file.shape("sweep/run").at(0), to_text(option.get({}).value_or(""))};
  }
  return {};
}

/// Whole numbers are read as reals too: all that a row can hold are below 2^53.
std::vector<std::string> read_cells(const io::Hdf5File& file, const Column& column) {
  const std::string name = "sweep/" + column.name;
  if (!file.has(name)) return implied_cells(file, column);
  if (column.type == Type::kText) return file.read<std::string>(name);
  std::vector<std::string> cells;
  for (const double value : file.read<double>(name)) {
    cells.push_back(std::isnan(value) ? "" : to_text(value));
  }
  return cells;
}

void write_patterns(io::Hdf5File& file, const Patterns& patterns) {
  if (patterns.empty()) return;
  std::vector<std::string> names;
  std::vector<std::string> files;
  for (const auto& [pattern, matches] : patterns) {
    names.insert(names.end(), matches.size(), pattern);
    files.insert(files.end(), matches.begin(), matches.end());
  }
  file.write("patterns/pattern", names);
  file.write("patterns/file", files);
}

Patterns read_patterns(const io::Hdf5File& file) {
  if (!file.has("patterns")) return {};
  const std::vector<std::string> files = file.read<std::string>("patterns/file");
  std::vector<std::string> names = file.read<std::string>("patterns/pattern");
  names.resize(files.size());
  Patterns patterns;
  for (std::size_t i = 0; i < files.size(); ++i) patterns[names[i]].push_back(files[i]);
  return patterns;
}

}  // namespace

bool is_later_option(std::string_view attribute) {
  return !is_among(kFirstOptions, attribute) && !is_among(kStoppingOptions, attribute);
}

void number_row(Row& row, const SweepPlan& plan, std::int64_t run) {
  set(row, "run", run);
  set(row, "point", plan.point_of(run));
  set(row, "realization", plan.realization_of(run));
}

void set_warnings(Row& row, std::span<const std::string> warnings) {
  set(row, "warnings", fmt::format("{}", fmt::join(warnings, kBetweenSentences)));
}

std::vector<std::string> warnings_in(const Row& row) {
  const std::string joined = cell(row, "warnings");
  std::vector<std::string> warnings;
  for (std::size_t first = 0; first < joined.size();) {
    warnings.push_back(joined.substr(first, joined.find(kBetweenSentences, first) - first));
    first += warnings.back().size() + kBetweenSentences.size();
  }
  return warnings;
}

std::span<const Column> sweep_columns() {
  static const std::vector<Column> columns = make_columns();
  return columns;
}

const std::string& cell(const Row& row, std::string_view column) {
  return row.at(index_of(column));
}

std::string value_in(const Row& row, std::string_view column) {
  if (!column.starts_with(kParameterPrefix)) return cell(row, column);
  if (cell(row, "set").empty()) return {};
  for (const auto& [name, value] : parse_assignments(cell(row, "set"))) {
    if (name == column.substr(kParameterPrefix.size())) return value;
  }
  return {};
}

std::vector<std::int64_t> SweepTable::missing_runs() const {
  std::vector<std::int64_t> missing;
  for (std::int64_t run = shard.index; run < runs; run += shard.count) {
    if (!rows.contains(run)) missing.push_back(run);
  }
  return missing;
}

Row row_of(const SweepPlan& plan, std::int64_t run, const RunReport& report) {
  Row row = start_row(plan, run, report.experiment.options);
  set(row, "status", "ok");
  set(row, "seconds", total_seconds(report.times));
  if (report.target_reached) set(row, "target_reached", std::int64_t{*report.target_reached});
  const Analysis& analysis = report.analysis;
  set(row, "estimator_used", analysis.workings.estimator);
  set(row, "model_check", std::string(name_of(analysis.check.verdict)));
  set(row, "causes", fmt::format("{}", fmt::join(analysis.check.causes, kBetweenSentences)));
  set_warnings(row, analysis.findings.warnings);
  const inference::Ranking& ranking = analysis.ranking;
  if (ranking.auroc) set(row, "auroc", *ranking.auroc);
  if (ranking.average_precision) set(row, "average_precision", *ranking.average_precision);
  if (ranking.weight_error) set(row, "weight_error", *ranking.weight_error);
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
  const std::vector<Column> columns = columns_of(table);
  for (std::size_t i = 0; i < columns.size(); ++i) {
    std::vector<std::string> cells;
    cells.reserve(table.rows.size());
    for (const auto& [run, row] : table.rows) cells.push_back(cell_at(row, columns, i));
    write_cells(file, columns[i], cells);
  }
  write_patterns(file, table.patterns);
  if (const std::vector<std::int64_t> missing = table.missing_runs(); !missing.empty()) {
    file.write("missing_runs", missing);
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
      {},
      read_patterns(file)};
  const std::vector<std::int64_t> runs = file.read<std::int64_t>("sweep/run");
  const auto is_run = [&](std::int64_t run) { return run >= 0 && run < table.runs; };
  if (table.runs > SweepPlan::kMaxRuns || table.shard.index < 0 ||
      table.shard.index >= table.shard.count || !std::ranges::all_of(runs, is_run)) {
    throw bad_file("a sweep's file is damaged: its runs do not fit its shard or its size");
  }
  for (const Column& column : sweep_columns()) {
    std::vector<std::string> cells = read_cells(file, column);
    cells.resize(runs.size());
    for (std::size_t i = 0; i < runs.size(); ++i) table.rows[runs[i]].push_back(cells[i]);
  }
  return table;
}

void write_csv(std::ostream& out, const SweepTable& table) {
  const std::vector<Column> columns = columns_of(table);
  const auto ending = [&](std::size_t i) { return i + 1 < columns.size() ? ',' : '\n'; };
  for (std::size_t i = 0; i < columns.size(); ++i) out << columns[i].name << ending(i);
  for (const auto& [run, row] : table.rows) {
    for (std::size_t i = 0; i < columns.size(); ++i) {
      out << text::csv_field(cell_at(row, columns, i)) << ending(i);
    }
  }
}

}  // namespace noise2net::study
