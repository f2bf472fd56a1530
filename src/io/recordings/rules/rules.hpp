#pragma once

#include <cmath>

#include "io/recordings/rules/vocabulary.hpp"
#include "noise2net/io/recording.hpp"

/// The guesses that turn the columns of a file, whatever its format, into channels and segments.
///
/// A *clock* is a column that counts or times the samples, and the *time* is the best of them. A
/// *key* is a column of labels, which say what trial, subject or node a row belongs to.
namespace noise2net::io::recordings {

/// Applies the rules in their order. Each leaves a note of what it did, and of the option that
/// overrides it. Returns what is left of `options.columns` for choosing among the channels.
std::string apply_rules(Recording& recording, const RecordingOptions& options, Spool& spool);

/// Tells whether this value of `each` may stand for files or segments, if no column is called so.
bool names_kind_of_part(std::string_view each);

/// Statistics of a column's steps from row to row, at the start of the file.
struct ColumnTrend {
  double tick = 0;     ///< the median of the steps that are not zero
  double onward = 0;   ///< the share of steps that are zero or have the tick's sign
  double still = 0;    ///< the share of steps that are zero
  double even = 0;     ///< the share of nonzero steps that equal the tick; 0 if there are too few
  double cyclic = 0;   ///< the share of recurring values that have the same successor as last time
  bool whole = false;  ///< all values are integers
  double start = std::nan("");  ///< the first value, if there are two or more
  double sum = 0;

  bool operator==(const ColumnTrend&) const = default;
};

/// A recording, with what the rules have found out about its columns.
struct Table {
  static constexpr int kNone = -1;

  Recording& recording;
  RecordingOptions options;
  Spool& spool;
  std::vector<ColumnTrend> trends{};
  std::vector<int> clocks{};
  int time = kNone;
  std::vector<int> keys{};
  std::size_t given_keys = 0;  ///< this many of the first keys come from `segment-by`
  std::vector<int> aside{};    ///< further columns that are not channels
  bool is_pivoted = false;
  int part_key = kNone;  ///< the key that `each` names
  /// Its label for each series of a long table, whose own column is gone once it is pivoted.
  std::map<double, std::string> part_names{};

  void measure_trends();
  std::vector<double> first_rows() const;
  /// Returns the mean square by which the channels change in the `lag` samples up to the rows
  /// `ends`, in units of that for single steps up to the rows `usual`. `rows` are the `first_rows`.
  double movement(std::span<const double> rows, std::span<const std::size_t> ends, std::size_t lag,
                  std::span<const std::size_t> usual, int ignored = kNone) const;
  /// Returns what the column's name says it is, or `kTime` if its values are Unix times.
  Meaning meaning(int column) const;
  bool is_date(int column) const;
  /// Tells whether the format says that the column is a channel, or the user that it is a
  /// covariate, so that no rule may claim it.
  bool is_declared_channel(int column) const;
  /// Returns the column's name for messages, or "column N" if it has none.
  std::string title(int column) const;
  /// Returns the text that a column's value stands for.
  std::string label(int column, double value) const;
  std::string titles(std::span<const int> columns) const;
  /// Returns the column that an option's `item` names or numbers, or throws an `Error`.
  int column_for(std::string_view option, const std::string& item) const;
  std::vector<int> channels() const;
  /// Tells the user how the file was understood.
  template <class... Args>
  void note(fmt::format_string<Args...> format, Args&&... args) const {
    recording.notes.add({NoteKind::kFileLayout, format, std::forward<Args>(args)...});
  }
};

/// Detects where a clock restarts. A restart falls back by more than half of the clock's progress
/// since its last start, which jitter does not do.
class ClockTracker {
 public:
  explicit ClockTracker(const ColumnTrend& trend) : direction_(trend.tick < 0 ? -1 : 1) {}

  bool restarts_at(double value);
  /// Returns the last step, positive in the clock's usual direction; NaN if there was none.
  double step() const { return step_; }

 private:
  double direction_;
  std::optional<double> start_;
  double previous_ = 0;
  double step_ = 0;
};

// The rules.
void reserve_covariates(Table& table);
void match_matrix_labels(Table& table);
void join_calendar(Table& table);
void find_clocks(Table& table);
void find_keys(Table& table);
void pivot_long_table(Table& table);
void require_covariates(Table& table);
void put_rows_in_order(Table& table);
void find_segments(Table& table);
void label_parts(Table& table);
void warn_of_doubts(const Table& table);

}  // namespace noise2net::io::recordings
