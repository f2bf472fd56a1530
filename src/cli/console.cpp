#include "cli/console.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <cstdio>
#include <utility>

namespace noise2net::cli {
namespace {

/// Ignores failures, as a closed standard error must not end the run.
void write(const std::string& text) {
  std::fputs(text.c_str(), stderr);
}

}  // namespace

std::string duration(double seconds) {
  if (seconds < 100) return fmt::format("{:.0f} s", seconds);
  if (seconds < 6000) return fmt::format("{:.0f} min", seconds / 60);
  return fmt::format("{:.1f} h", seconds / 3600);
}

Console::Console(bool speaks) : speaks_(speaks), on_terminal_(isatty(STDERR_FILENO) != 0) {}

void Console::clear() {
  const std::scoped_lock lock(mutex_);
  if (std::exchange(line_open_, false)) write("\r\033[K");
}

void Console::say(std::string_view label, std::string_view message) {
  if (speaks_) say_alone(label, message);
}

void Console::say_alone(std::string_view label, std::string_view message) {
  const std::scoped_lock lock(mutex_);
  clear();
  write(fmt::format("noise2net: {}: {}\n", label, message));
}

void Console::progress(std::string_view task, double fraction) {
  if (!speaks_) return;
  const std::scoped_lock lock(mutex_);
  const Clock::time_point now = Clock::now();
  const auto since = [&](auto then) { return std::chrono::duration<double>(now - then).count(); };
  std::string line;
  if (task != task_) {
    task_ = task;
    task_start_ = now;
    first_fraction_ = fraction;
    line = fmt::format("{}...", task);
  } else {
    const double waited = since(last_shown_);
    const bool due = on_terminal_
                         ? waited > 0.2
                         : waited > 300 || (waited > 1 && fraction >= last_fraction_ + 0.1);
    if (!due || fraction <= first_fraction_) return;
    const double left = since(task_start_) * (1 - fraction) / (fraction - first_fraction_);
    line = fmt::format("{}: {:.0f}%, about {} left", task, 100 * fraction, duration(left));
  }
  last_shown_ = now;
  last_fraction_ = fraction;
  clear();
  write(on_terminal_ ? line : line + '\n');
  line_open_ = on_terminal_;
}

study::Observer Console::observer() {
  return {[this](const std::string& message) { say("note", message); },
          [this](const std::string& message) { say("warning", message); },
          [this](std::string_view task, double fraction) { progress(task, fraction); }};
}

}  // namespace noise2net::cli
