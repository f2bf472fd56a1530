#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "cli/console.hpp"
#include "cli/summary.hpp"
#include "noise2net/text/fields.hpp"
#include "study/sweep/sweep_columns.hpp"

namespace noise2net::cli {
namespace {

using Cells = std::vector<std::string>;

std::string mean_and_error(std::span<const study::Row* const> rows, std::string_view column) {
  if (rows.empty()) return "-";
  std::vector<double> values;
  for (const study::Row* row : rows) {
    values.push_back(text::parse_number(study::cell(*row, column)).value_or(std::nan("")));
  }
  const auto count = static_cast<double>(values.size());
  const double mean = std::accumulate(values.begin(), values.end(), 0.0) / count;
  if (values.size() == 1) return fmt::format("{:.4f}", never_rounded_up(mean, 4));
  double squares = 0;
  for (const double value : values) squares += (value - mean) * (value - mean);
  return fmt::format("{:.4f} +- {:.4f}", never_rounded_up(mean, 4),
                     std::sqrt(squares / (count - 1) / count));
}

/// Formats the mean number of samples that the runs chose, after a ">" if it is a lower bound.
std::string samples_needed(std::span<const study::Row* const> rows) {
  if (rows.empty()) return "-";
  double sum = 0;
  bool is_bound = false;
  for (const study::Row* row : rows) {
    sum += std::stod(study::cell(*row, "samples"));
    is_bound = is_bound || study::cell(*row, "target_reached") == "0";
  }
  return fmt::format("{}{:.0f}", is_bound ? ">" : "", sum / static_cast<double>(rows.size()));
}

Cells describe_point(const study::SweepTable& table, std::vector<const study::Row*> rows,
                     bool with_samples) {
  Cells cells;
  for (const std::string& axis : table.axes) {
    const std::string value = study::value_in(*rows.front(), axis);
    const auto number = text::parse_number(value);
    cells.push_back(number ? fmt::format("{:.7g}", *number) : value);
  }
  const auto failed =
      std::erase_if(rows, [](auto row) { return study::cell(*row, "status") != "ok"; });
  cells.insert(cells.end(), {std::to_string(rows.size()), std::to_string(failed)});
  for (const char* column : {"srel", "srnl", "f1"}) cells.push_back(mean_and_error(rows, column));
  cells.push_back(fmt::format("{}", std::ranges::count_if(rows, [](auto row) {
                                return study::cell(*row, "model_check") == "failed";
                              })));
  if (with_samples) cells.push_back(samples_needed(rows));
  return cells;
}

std::string aligned(const std::vector<Cells>& lines) {
  std::vector<std::size_t> widths(lines.front().size());
  for (const Cells& cells : lines) {
    for (std::size_t i = 0; i < cells.size(); ++i) widths[i] = std::max(widths[i], cells[i].size());
  }
  std::string text;
  for (const Cells& cells : lines) {
    for (std::size_t i = 0; i < cells.size(); ++i) {
      text += fmt::format("{:<{}}  ", cells[i], widths[i]);
    }
    text.erase(text.find_last_not_of(' ') + 1);
    text += '\n';
  }
  return text;
}

std::string labelled(std::string_view label, const std::string& text) {
  return fmt::format("{:<10}{}\n", label, text);
}

std::string describe_doubts(const study::SweepTable& table) {
  std::map<std::string, int> runs_with;
  std::int64_t warned = 0;
  bool has_misfit = false;
  for (const auto& [run, row] : table.rows) {
    const std::vector<std::string> warnings = study::warnings_in(row);
    for (const std::string& warning : warnings) ++runs_with[warning];
    warned += warnings.empty() ? 0 : 1;
    has_misfit = has_misfit || study::cell(row, "model_check") == "failed";
  }
  std::string text;
  if (has_misfit) text += labelled("Misfit", "counts the runs that failed the check of the model");
  if (warned == 0) return text;
  const auto commonest =
      std::ranges::max_element(runs_with, {}, [](const auto& entry) { return entry.second; });
  return text +
         labelled("Remarks", fmt::format("the column warnings of --table has an entry for {}",
                                         text::counted(warned, "run"))) +
         labelled("", fmt::format("{} of them: {}", commonest->second, commonest->first));
}

std::string in_shard(study::Shard shard) {
  return shard.count > 1 ? fmt::format(" in shard {} of {}", shard.index, shard.count) : "";
}

}  // namespace

std::string summarise(const study::SweepTable& table, const study::Options& options) {
  std::map<std::int64_t, std::vector<const study::Row*>> points;
  for (const auto& [run, row] : table.rows) {
    points[std::stoll(study::cell(row, "point"))].push_back(&row);
  }
  std::vector<Cells> lines{table.axes};
  lines.front().insert(lines.front().end(), {"ok", "failed", "SREL", "SRNL", "F1", "misfit"});
  const bool with_samples = std::ranges::any_of(table.rows, [](const auto& entry) {
    return !study::cell(entry.second, "target_reached").empty();
  });
  if (with_samples) lines.front().emplace_back("samples");
  for (const auto& [point, rows] : points) {
    lines.push_back(describe_point(table, rows, with_samples));
  }
  const auto missing = std::ssize(table.missing_runs());
  std::string remarks = describe_doubts(table);
  if (missing > 0) remarks += labelled("Missing", text::counted(missing, "run"));
  return fmt::format("{} at {}{}: mean and standard error\n\n{}\n{}{}",
                     text::counted(std::ssize(table.rows), "run"),
                     text::counted(std::ssize(points), "point"), in_shard(table.shard),
                     aligned(lines), remarks, describe_files(options));
}

std::string summarise(const study::SweepForecast& forecast, const study::Options& options) {
  using text::counted;
  const auto roughly = [](double seconds) {
    return seconds < 1 ? "under 1 s" : "about " + duration(seconds);
  };
  std::string text = labelled(
      "Dry run", fmt::format("{} at {}, with up to {} nodes", counted(forecast.runs, "run"),
                             counted(forecast.points, "point"), forecast.most_nodes));
  if (forecast.runs_to_do < forecast.runs) {
    text += labelled("To do", counted(forecast.runs_to_do, "run") + in_shard(options.sweep.shard));
  }
  text += labelled("Memory", text::in_bytes(forecast.bytes_per_rank) + " per rank at most");
  if (forecast.trials > 0) {
    text += labelled("Time", fmt::format("{} on {}", roughly(*forecast.seconds),
                                         counted(forecast.ranks, "rank")));
    if (forecast.ranks > 1) text += labelled("", roughly(*forecast.core_seconds) + " on one core");
    text += labelled("", fmt::format("scaled from {} on this machine; allow for twice as long",
                                     counted(forecast.trials, "short trial")));
    if (forecast.may_need_remedies) {
      text += labelled("", "a run that fails the check of the model takes several times as long");
    }
    if (options.stops_by_itself()) {
      text +=
          labelled("", worded("for the usual samples; `samples auto` may take far fewer, or more"));
    }
  } else if (forecast.runs_to_do > 0 && !forecast.refusal) {
    text += labelled("Time", "unknown, as the runs that were tried failed");
  }
  return forecast.refusal ? text + labelled("Refused", *forecast.refusal) : text;
}

}  // namespace noise2net::cli
