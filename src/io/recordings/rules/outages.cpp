#include "io/recordings/rules/outages.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "noise2net/parallel/collectives.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::io::recordings {
namespace {

constexpr std::int64_t kShortestHold = 10;
constexpr std::size_t kMostHolds = 1000;  // more in one channel are normal behaviour, not outages

}  // namespace

void Outages::blank_out(const parallel::Stretch& stretch, std::span<const int> channels) const {
  const std::int64_t first = stretch.first_time;
  const std::int64_t end = first + stretch.panel.times;
  for (std::size_t i = 0; stretch.panel.times > 0 && i < channels.size(); ++i) {
    const std::span<double> row = stretch.panel.row(i);
    for (auto sentinel = std::ranges::lower_bound(sentinels, channels[i], {}, &Sentinel::channel);
         sentinel != sentinels.end() && sentinel->channel == channels[i]; ++sentinel) {
      std::ranges::replace(row, sentinel->value, std::nan(""));
    }
    for (auto hold = std::upper_bound(holds.begin(), holds.end(),
                                      Hold{channels[i], stretch.segment, first, first});
         hold != holds.end() && hold->channel == channels[i] && hold->segment == stretch.segment &&
         hold->begin < end;
         ++hold) {
      std::fill(row.begin() + std::max(hold->begin, first) - first,
                row.begin() + (std::min(hold->end, end) - first), std::nan(""));
    }
  }
}

std::int64_t Outages::samples_held() const {
  std::vector<Hold> by_time = holds;
  std::ranges::sort(by_time, {},
                    [](const Hold& hold) { return std::pair(hold.segment, hold.begin); });
  std::int64_t samples = 0;
  Hold covered{};
  for (const Hold& hold : by_time) {
    if (hold.segment != covered.segment) covered = {0, hold.segment, 0, 0};
    samples += std::max<std::int64_t>(hold.end - std::max(hold.begin, covered.end), 0);
    covered.end = std::max(covered.end, hold.end);
  }
  return samples;
}

Notes Outages::warnings(std::span<const std::string> names) const {
  Notes warnings;
  std::map<double, std::vector<std::string>> by_value;
  for (const Sentinel& sentinel : sentinels) {
    by_value[sentinel.value].push_back(names[sentinel.channel]);
  }
  std::vector<std::string> items;
  items.reserve(by_value.size());
  for (const auto& [value, channels] : by_value) {
    items.push_back(fmt::format("{:g} in {}", value, text::first_few(channels)));
  }
  if (!items.empty()) {
    warnings.add({NoteKind::kMissingValues,
                  "took as missing a value that recurs far outside a channel's range: {}; "
                  "`missing none` keeps it",
                  text::first_few(items, 3)});
  }
  std::map<int, std::int64_t> held;
  for (const Hold& hold : holds) held[hold.channel] += hold.end - hold.begin;
  items.clear();
  for (const auto& [channel, samples] : held) {
    items.push_back(fmt::format("{} ({})", names[channel], samples));
  }
  if (!items.empty()) {
    warnings.add({NoteKind::kMissingValues,
                  "took as missing the values where a channel stands still, as in an outage: {}; "
                  "`missing none` keeps them",
                  text::first_few(items)});
  }
  return warnings;
}

OutageSearch::OutageSearch(std::span<const int> channels) {
  channels_.reserve(channels.size());
  for (const int channel : channels) channels_.push_back({channel});
}

void OutageSearch::Extreme::add(double other) {
  if (other >= next) return;
  if (other < value) *this = {other, value, 0};
  if (other > value) next = other;
  count += other == value ? 1 : 0;
}

void OutageSearch::Channel::end_run(std::int64_t segment, std::int64_t time, double step) {
  ++runs;
  medium_runs += repeats + 1 >= kShortestHold / 2 && repeats + 1 < kShortestHold ? 1 : 0;
  if (repeats + 1 >= kShortestHold && long_runs.size() <= kMostHolds) {
    long_runs.push_back(
        {{number, segment, time, time - repeats - 1}, latest, std::max(latest_step, step)});
  }
  repeats = 0;
}

void OutageSearch::add(const parallel::Stretch& stretch) {
  for (std::size_t index = 0; index < channels_.size(); ++index) {
    Channel channel = std::move(channels_[index]);  // so that it can stay in registers
    std::int64_t time = stretch.first_time;
    for (const double value : stretch.panel.row(index)) {
      if (value == channel.latest) {
        ++channel.repeats;
      } else {
        const double step = std::abs(value - channel.latest);
        if (channel.repeats > 0) channel.end_run(stretch.segment, time, step);
        channel.least_step = std::min(channel.least_step, step);
        channel.latest = value;
        channel.latest_step = step;
        ++channel.values;
      }
      if (std::isfinite(value)) {
        channel.least.add(value);
        channel.most.add(-value);
      }
      ++time;
    }
    if (stretch.ends_segment) {
      if (channel.repeats > 0) channel.end_run(stretch.segment, time, std::nan(""));
      channel.latest = std::nan("");
    }
    channels_[index] = std::move(channel);
  }
}

void OutageSearch::Channel::find_holds(std::vector<Outages::Hold>& holds) const {
  constexpr double kMostRepeating = 0.25;
  constexpr double kChance = 1e-4;
  const double repeating = static_cast<double>(runs) / static_cast<double>(values);
  if (repeating > kMostRepeating || long_runs.size() > kMostHolds) return;
  // Repeats that are independent give runs of geometric lengths. Runs of medium length show a
  // heavier tail, such as 1 / length^2, in which one run in a hundred is ten times as long.
  const double longest_by_chance =
      std::max(1 + std::log(kChance / static_cast<double>(values)) / std::log(repeating),
               5 * kShortestHold * std::sqrt(static_cast<double>(medium_runs)));
  // Counts and rainfall stay at a limit such as zero, but also take values close to that limit.
  const auto is_limit = [&](const Extreme& end, double value) {
    return value == end.value && end.next - end.value <= 3 * least_step;
  };
  for (const auto& [hold, value, edge] : long_runs) {
    // A slow signal that is rounded enters and leaves a run by its smallest step.
    const bool is_natural =
        edge < 2.5 * least_step || is_limit(least, value) || is_limit(most, -value);
    if (!is_natural && static_cast<double>(hold.end - hold.begin) > longest_by_chance) {
      holds.push_back(hold);
    }
  }
}

Outages OutageSearch::finish(const parallel::Communicator& comm,
                             std::span<const double> far) const {
  struct Suspect {
    Outages::Sentinel sentinel;
    std::int64_t count;
  };
  std::vector<Suspect> suspects;
  std::vector<Outages::Hold> holds;
  for (const Channel& channel : channels_) {
    for (const auto& [extreme, sign] : {std::pair{channel.least, 1}, {channel.most, -1}}) {
      const bool is_far =
          extreme.next - extreme.value > far[channel.number] && extreme.next < HUGE_VAL;
      if (is_far) suspects.push_back({{channel.number, sign * extreme.value}, extreme.count});
    }
    channel.find_holds(holds);
  }
  suspects = parallel::all_gather(comm, suspects);
  std::map<double, std::int64_t> counts;
  for (const Suspect& suspect : suspects) counts[suspect.sentinel.value] += suspect.count;
  Outages found{{}, parallel::all_gather(comm, holds)};
  for (const Suspect& suspect : suspects) {
    if (counts[suspect.sentinel.value] > 1) found.sentinels.push_back(suspect.sentinel);
  }
  return found;
}

}  // namespace noise2net::io::recordings
