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

/// How a column moves at the start of the file.
struct Course {
  double tick = 0;    ///< the median of the steps that are not zero
  double onward = 0;  ///< the share of steps that do not go the other way
  double still = 0;   ///< the share of steps that are zero
  double even = 0;    ///< the share of the other steps that equal the tick, if there are a few
  double cyclic = 0;  ///< the share of values that are followed by the same one as last time
  bool whole = false;
  double start = std::nan("");  ///< the first value, if there are two or more
};

struct Table {
  static constexpr int kNone = -1;

  Recording& recording;
  RecordingOptions options;
  Spool& spool;
  std::vector<Course> courses{};
  std::vector<int> clocks{};
  int time = kNone;
  std::vector<int> keys{};
  std::vector<int> aside{};  ///< columns that a rule has used up
  bool is_pivoted = false;

  void look_at_start();
  std::vector<double> first_rows(std::int64_t& count) const;
  /// By its name, or else by values that are Unix times.
  Meaning meaning(int column) const;
  bool is_date(int column) const;
  /// Whether the time stays the same for some rows, as it does if they belong to different series.
  bool time_repeats() const;
  /// Its name, or else its place.
  std::string title(int column) const;
  std::string titles(std::span<const int> columns) const;
  /// The column that an option's `item` names or numbers, or an `Error`.
  int column_for(std::string_view option, const std::string& item) const;
  std::vector<int> channels() const;
  /// Tells the user how the file was understood.
  template <class... Args>
  void note(fmt::format_string<Args...> format, Args&&... args) const {
    recording.notes.add({NoteKind::kFileLayout, format, std::forward<Args>(args)...});
  }
};

/// Tells where a clock starts again: where it falls back by more than half of the way that it has
/// come, which jitter does not do.
class ClockWatch {
 public:
  explicit ClockWatch(const Course& course) : direction_(course.tick < 0 ? -1 : 1) {}

  bool restarts_at(double value);
  /// The last step, counted forwards; NaN if there was none.
  double step() const { return step_; }

 private:
  double direction_;
  std::optional<double> start_;
  double previous_ = 0;
  double step_ = 0;
};

// The rules.
void join_calendar(Table& table);
void find_clocks(Table& table);
void find_keys(Table& table);
void pivot_long_table(Table& table);
void put_rows_in_order(Table& table);
void find_segments(Table& table);

}  // namespace noise2net::io::recordings
