#include <fmt/format.h>

#include <algorithm>
#include <numeric>
#include <unordered_map>
#include <utility>

#include "io/recordings/joining.hpp"
#include "io/recordings/rules/rules.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

double share_with_same_successor(std::span<const double> values) {
  std::unordered_map<double, double> successor;
  double predicted = 0;
  double seen = 0;
  for (std::size_t i = 1; i < values.size(); ++i) {
    const auto [entry, is_new] = successor.emplace(values[i - 1], values[i]);
    seen += is_new ? 0 : 1;
    predicted += !is_new && std::exchange(entry->second, values[i]) == values[i] ? 1 : 0;
  }
  return 2 * seen < static_cast<double>(values.size()) ? 0 : predicted / seen;
}

ColumnTrend trend_of(std::span<const double> rows, std::size_t width, std::size_t column) {
  constexpr std::size_t kFewMoves = 4;
  std::vector<double> values;
  std::vector<double> moves;
  for (std::size_t at = column; at < rows.size(); at += width) {
    if (!std::isfinite(rows[at])) continue;
    if (!values.empty() && rows[at] != values.back()) moves.push_back(rows[at] - values.back());
    values.push_back(rows[at]);
  }
  if (values.size() < 2) return {};
  const auto steps = static_cast<double>(values.size() - 1);
  const auto count = [&](auto condition) {
    return static_cast<double>(std::ranges::count_if(moves, condition));
  };
  ColumnTrend trend{.start = values.front(), .sum = std::reduce(values.begin(), values.end())};
  std::ranges::nth_element(moves, moves.begin() + std::ssize(moves) / 2);
  const double tick = trend.tick = moves.empty() ? 0 : moves[moves.size() / 2];
  trend.onward = 1 - count([&](double step) { return (step < 0) != (tick < 0); }) / steps;
  trend.still = 1 - static_cast<double>(moves.size()) / steps;
  if (moves.size() >= kFewMoves) {
    trend.even = count([&](double step) { return std::abs(step - tick) < 1e-4 * std::abs(tick); }) /
                 static_cast<double>(moves.size());
  }
  trend.whole =
      std::ranges::all_of(values, [](double value) { return value == std::trunc(value); });
  if (trend.whole) trend.cyclic = share_with_same_successor(values);
  return trend;
}

}  // namespace

std::vector<double> Table::first_rows() const {
  constexpr std::int64_t kValuesToJudgeBy = 1'000'000;
  const std::int64_t width = std::ssize(recording.names);
  const std::int64_t count =
      std::min(recording.samples, std::clamp<std::int64_t>(kValuesToJudgeBy / width, 20, 1000));
  std::vector<double> rows(count * width);
  recording.read({0, count}, {0, width}, rows);
  return rows;
}

void Table::measure_trends() {
  const std::vector<double> rows = first_rows();
  trends.resize(recording.names.size());
  for (std::size_t column = 0; column < trends.size(); ++column) {
    trends[column] = trend_of(rows, trends.size(), column);
  }
}

double Table::movement(std::span<const double> rows, std::span<const std::size_t> ends,
                       std::size_t lag, std::span<const std::size_t> usual, int ignored) const {
  constexpr std::size_t kEnoughChannels = 32;
  const std::size_t width = trends.size();
  const auto mean_square = [&](int column, std::span<const std::size_t> at, std::size_t back) {
    double sum = 0;
    double count = 0;
    for (const std::size_t row : at) {
      if (row < back) continue;
      const double step = rows[row * width + column] - rows[(row - back) * width + column];
      sum += std::isfinite(step) ? step * step : 0;
      count += std::isfinite(step) ? 1 : 0;
    }
    return sum / count;
  };
  std::vector<double> ratios;
  for (const int column : channels()) {
    const double ratio = mean_square(column, ends, lag) / mean_square(column, usual, 1);
    if (column != ignored && !std::isnan(ratio)) ratios.push_back(ratio);
    if (ratios.size() == kEnoughChannels) break;
  }
  return std::reduce(ratios.begin(), ratios.end()) / static_cast<double>(ratios.size());
}

Meaning Table::meaning(int column) const {
  const std::string& name = recording.names[column];
  const Meaning by_name = recording.named || !name.empty() ? meaning_of(name) : Meaning::kNone;
  // A Unix time from 1980 to 2070, in seconds, milliseconds, microseconds and so on.
  const ColumnTrend& trend = trends[column];
  const double exponent = std::log10(trend.start) - 8.5;
  const bool is_unix_time = exponent > 0 && std::fmod(exponent, 3) < 1 && trend.onward > 0.97 &&
                            trend.still < 0.9 && std::abs(trend.tick) < 1e-3 * trend.start;
  return is_unix_time && trend.even > 0.75 && by_name != Meaning::kId ? Meaning::kTime : by_name;
}

bool Table::is_declared_channel(int column) const {
  return std::ranges::count(recording.covariates, column) > 0 ||
         (recording.declares_channels && std::ranges::count(recording.text_columns, column) == 0);
}

bool Table::is_date(int column) const {
  return std::ranges::count(recording.date_columns, column) > 0;
}

std::string Table::title(int column) const {
  const std::string& name = recording.names[column];
  return name.empty() ? fmt::format("column {}", column) : name;
}

std::string Table::label(int column, double value) const {
  const auto texts = recording.labels.find(column);
  if (texts == recording.labels.end()) return fmt::format("{}", value);
  return texts->second[static_cast<std::size_t>(value)];
}

std::string Table::titles(std::span<const int> columns) const {
  std::vector<std::string> list(columns.size());
  std::ranges::transform(columns, list.begin(), [&](int column) { return title(column); });
  return text::first_few(list);
}

int Table::column_for(std::string_view option, const std::string& item) const {
  const std::vector<std::string>& names = recording.names;
  const auto named = std::ranges::find(names, item);
  const auto column =
      named != names.end() ? named - names.begin() : text::parse_integer(item).value_or(-1);
  if (column >= 0 && column < std::ssize(names)) return static_cast<int>(column);
  throw bad_option("`{}`: {} has no column '{}'; it has {}0-{} by number", option, recording.source,
                   item, recording.named ? text::first_few(names) + ", or " : "", names.size() - 1);
}

std::vector<int> Table::channels() const {
  std::vector<bool> is_taken(recording.names.size());
  for (const auto* columns : std::initializer_list<const std::vector<int>*>{
           &recording.text_columns, &recording.covariates, &clocks, &keys, &aside}) {
    for (const int column : *columns) is_taken[column] = true;
  }
  std::vector<int> rest = all_columns(recording);
  std::erase_if(rest, [&](int column) { return is_taken[column]; });
  return rest;
}

bool ClockTracker::restarts_at(double value) {
  step_ = std::nan("");
  if (!std::isfinite(value)) return false;
  value *= direction_;
  const bool restarts = start_ && value < std::midpoint(*start_, previous_);
  if (start_ && !restarts) {
    step_ = value - previous_;
  } else {
    start_ = value;
  }
  previous_ = value;
  return restarts;
}

}  // namespace noise2net::io::recordings
