// A *clock* is a column that counts or times the samples rather than measures a node.
#include <fmt/format.h>

#include <algorithm>
#include <cmath>
#include <numeric>

#include "io/recordings/channels.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

/// Whether the name's first word is one of `words`: "Time (s)" is "time", but "T7" is not "t".
bool begins_with_one_of(std::string_view name, std::initializer_list<std::string_view> words) {
  const std::string lower = text::lower_case(name);
  return std::ranges::count(words,
                            std::string_view(lower).substr(0, lower.find_first_of(" _-.:/(["))) > 0;
}

bool names_a_time(std::string_view name) {
  return begins_with_one_of(
      name, {"",      "t",       "time", "times",   "timestamp", "timestamps", "date",  "datetime",
             "index", "idx",     "id",   "unnamed", "sample",    "samples",    "frame", "step",
             "row",   "seconds", "sec",  "ms",      "elapsed",   "zeit",       "temps", "tiempo"});
}

/// These start again all the time, without beginning a segment.
bool names_a_calendar_part(std::string_view name) {
  return begins_with_one_of(name, {"year", "month", "day", "hour", "minute"});
}

/// How a column moves at the start of the file.
struct Course {
  double usual = 0;   ///< the median step
  double onward = 0;  ///< the share of steps that do not go the other way
  double even = 0;    ///< the share of steps that equal the usual one, if that is not zero
  double still = 0;   ///< the share of steps that are zero
};

Course course_of(std::span<const double> rows, std::size_t width, std::size_t column) {
  std::vector<double> steps;
  for (std::size_t at = column; at + width < rows.size(); at += width) {
    const double step = rows[at + width] - rows[at];
    if (std::isfinite(step)) steps.push_back(step);
  }
  if (steps.empty()) return {};
  const auto share = [&](auto condition) {
    return static_cast<double>(std::ranges::count_if(steps, condition)) /
           static_cast<double>(steps.size());
  };
  std::ranges::nth_element(steps, steps.begin() + std::ssize(steps) / 2);
  const double usual = steps[steps.size() / 2];
  const double direction = usual < 0 ? -1 : 1;
  return {usual, share([&](double step) { return step * direction >= 0; }),
          share([&](double step) { return std::abs(step - usual) < 1e-4 * std::abs(usual); }),
          share([](double step) { return step == 0; })};
}

/// A time starts again when it falls back by more than half of the way it has come, which jitter
/// does not do; a trial number, whenever it changes.
void add_restarts(Recording& recording, int column, double usual_step, bool is_trial) {
  constexpr double kJump = 1.75;  // usual steps
  const double direction = usual_step < 0 ? -1 : 1;
  const std::int64_t batch = (4096 / recording.grain.samples + 1) * recording.grain.samples;
  double start = std::nan("");
  double previous = start;
  for (std::int64_t first = 0; first < recording.samples; first += batch) {
    std::vector<double> values(std::min(batch, recording.samples - first));
    recording.read({first, first + std::ssize(values)}, {column, column + 1}, values);
    for (std::int64_t i = 0; i < std::ssize(values); ++i) {
      const double value = values[i] * direction;
      if (!std::isfinite(value)) continue;
      if (std::isnan(start)) start = previous = value;
      if (is_trial ? value != previous : value < std::midpoint(start, previous)) {
        recording.segment_starts.push_back(first + i);
        start = value;
      } else if (usual_step != 0 && value - previous > kJump * std::abs(usual_step)) {
        recording.jumps.push_back(first + i);
      }
      previous = value;
    }
  }
}

std::vector<Course> courses_of(const Recording& recording) {
  constexpr std::int64_t kValuesToJudgeBy = 1'000'000;
  const std::int64_t width = std::ssize(recording.names);
  const std::int64_t samples =
      std::min(recording.samples, std::clamp<std::int64_t>(kValuesToJudgeBy / width, 20, 1000));
  std::vector<double> rows(samples * width);
  recording.read({0, samples}, {0, width}, rows);
  std::vector<Course> courses(width);
  for (std::int64_t column = 0; column < width; ++column) {
    courses[column] = course_of(rows, width, column);
  }
  return courses;
}

}  // namespace

bool names_a_trial(std::string_view name) {
  return begins_with_one_of(name,
                            {"trial", "run", "subject", "session", "segment", "replica", "epoch"});
}

void find_channels(Recording& recording) {
  constexpr std::int64_t kFewestToJudgeByCourse = 5;
  const std::vector<Course> courses = courses_of(recording);
  const auto only_rises = [](const Course& course) {
    return course.onward > 0.97 && course.still < 0.9;
  };
  // Unwrapped phases only rise too, but then all do.
  const bool few_rise = 2 * std::ranges::count_if(courses, only_rises) < std::ssize(courses);
  std::vector<std::string> aside;
  for (int column = 0; column < std::ssize(courses); ++column) {
    const Course& course = courses[column];
    const std::string& name = recording.names[column];
    const bool is_text = std::ranges::count(recording.text_columns, column) > 0;
    const bool is_trial = recording.named && names_a_trial(name) && course.still > 0.5;
    const bool is_clock =
        (recording.named && names_a_time(name) && course.onward > 0.75 &&
         (column == 0 || course.still < 1)) ||
        (recording.samples >= kFewestToJudgeByCourse && course.even > 0.75 &&
         (few_rise || course.onward < 0.97)) ||
        (recording.channels.empty() && recording.samples >= 20 && only_rises(course) && few_rise);
    const bool is_calendar = recording.named && names_a_calendar_part(name);
    if ((is_trial || is_clock) && !is_calendar) {
      add_restarts(recording, column, course.usual, is_trial);
    }
    if (is_trial || is_clock || is_text || is_calendar) {
      aside.push_back(recording.named && !name.empty() ? name
                                                       : fmt::format("column {}", column + 1));
    } else {
      recording.channels.push_back(column);
    }
  }
  for (auto* samples : {&recording.segment_starts, &recording.jumps}) {
    std::ranges::sort(*samples);
    samples->erase(std::unique(samples->begin(), samples->end()), samples->end());
  }

  if (!recording.named) std::ranges::fill(recording.names, "");
  for (int i = 0; i < std::ssize(recording.channels); ++i) {
    std::string& name = recording.names[recording.channels[i]];
    if (name.empty()) name = std::to_string(i);
  }
  if (!aside.empty()) {
    recording.notes.push_back("set aside as time, index or text: " + text::first_few(aside));
  }
}

}  // namespace noise2net::io::recordings
