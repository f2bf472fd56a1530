#include "study/pipeline/parts.hpp"

#include <map>

#include "inference/tuning/differences.hpp"
#include "noise2net/text/fields.hpp"
#include "study/pipeline/room.hpp"

namespace noise2net::study {
namespace {

using inference::Part;

constexpr std::int64_t kMostParts = 100'000;

/// Windows run on from one segment into the next, as the record's samples do.
std::vector<Part> windows_in(std::span<const std::int64_t> lengths, std::int64_t count,
                             std::int64_t window, std::int64_t step) {
  std::vector<Part> windows;
  windows.reserve(count);
  std::int64_t segment = 0;
  std::int64_t start = 0;
  for (std::int64_t first = 0; first < count * step; first += step) {
    while (start + lengths[segment] <= first) start += lengths[segment++];
    Part part{fmt::format("{}-{}", first, first + window - 1), first};
    for (std::int64_t next = segment, at = start; at < first + window; at += lengths[next++]) {
      const parallel::Range times{std::max(first, at) - at,
                                  std::min(first + window - at, lengths[next])};
      if (times.size() > 1) part.pieces.push_back({next, times});
    }
    windows.push_back(std::move(part));
  }
  return windows;
}

void warn_of_parts(const PartsReport& report, std::span<const std::string> left_out,
                   const std::string& reason, const inference::Estimate& pooled, Notes& warnings) {
  if (!left_out.empty()) {
    warnings.add({NoteKind::kParts, "left out {} ({}), as in the first {}",
                  text::counted(std::ssize(left_out), "part"), text::first_few(left_out), reason});
  }
  const auto count = [&](auto condition) { return std::ranges::count_if(report.parts, condition); };
  const auto failed = count([](const PartReport& part) { return part.analysis.check.failed(); });
  if (2 * failed >= std::ssize(report.parts)) {
    warnings.add({NoteKind::kModelFailed,
                  "{} of the {} parts do not fit the model, so their links may vary for other "
                  "reasons than a change of the coupling",
                  failed, report.parts.size()});
  } else if (pooled.check.failed()) {
    warnings.add(
        {NoteKind::kParts,
         "most parts fit the model one by one, so the whole may fail the check because they "
         "differ, or because they are too short to show why"});
  }
  const auto are_short = count([&](const PartReport& part) {
    return static_cast<double>(part.samples) <
           inference::tuning::kSamplesPerNodeInBlock * pooled.nodes();
  });
  if (2 * are_short > std::ssize(report.parts)) {
    warnings.add(
        {NoteKind::kShortRecord,
         "most parts have under {:g} samples for each node, so their errors are rough, and "
         "chance may pass for variation or a change; take longer parts",
         inference::tuning::kSamplesPerNodeInBlock});
  }
  const Analysis& first = report.parts.front().analysis;
  if (first.workings.units != "relative") return;
  if (first.yardstick.factor == 0) {
    warnings.add({NoteKind::kWeightScale,
                  "the parts' weights are scores without a physical scale, so a link varies only "
                  "relative to the others, and may do so because its neighbours do"});
  } else if (first.yardstick.noise == 0 && first.workings.lags.empty()) {
    warnings.add(
        {NoteKind::kWeightScale,
         "the samples are too far apart to show the noise, so the parts were taken to have "
         "the same; a higher gain or more noise would look like weaker links"});
  }
}

}  // namespace

void check_parts(const Options& options) {
  const DifferenceOptions& given = options.differences;
  if (given.step && !given.window) throw bad_option("`step` needs a `window`");
  if (given.window && !options.infer.recording.each.empty()) {
    throw bad_option(
        "`window` and `each` are two ways to cut a record; give one, or analyse each subject's "
        "windows in a call of its own");
  }
}

std::vector<Part> groups_in(const io::SampleStream& stream) {
  std::vector<Part> groups;
  std::map<std::string, std::size_t> group_of;
  std::int64_t first = 0;
  for (std::int64_t segment = 0; const std::int64_t length : stream.segment_lengths()) {
    const std::string label = stream.part_labels().empty() ? "" : stream.part_labels()[segment];
    const auto [entry, is_new] = group_of.emplace(label, groups.size());
    if (is_new) groups.push_back({label, first});
    groups[entry->second].pieces.push_back({segment++, {0, length}});
    first += length;
  }
  return groups;
}

inference::Division division_of(const io::SampleStream& stream, const Options& options,
                                const Plan& plan, Notes& notes) {
  const auto& [window, step, rate, split] = options.differences;
  const std::string& each = options.infer.recording.each;
  inference::Division division{{}, window.value_or(0), step.value_or(window.value_or(0)), rate};
  if (!window && each.empty()) return division;
  std::int64_t count = 0;
  if (window) {
    if (2 * *window > stream.samples() || *window + division.step > stream.samples()) {
      throw bad_option("the {} samples do not hold two separate windows; lower `window` or `step`",
                       stream.samples());
    }
    count = (stream.samples() - *window) / division.step + 1;
    if (count <= kMostParts) {
      division.parts = windows_in(stream.segment_lengths(), count, *window, division.step);
    }
    if (const std::int64_t rest = (stream.samples() - *window) % division.step; rest > 0) {
      notes.add({NoteKind::kParts, "no window has the last {}", text::counted(rest, "sample")});
    }
  } else {
    division.parts = groups_in(stream);
    count = std::ssize(division.parts);
  }
  const char* const option = window ? "window" : "each";
  if (count < 2) {
    throw bad_option("`each {}` gives only one part, so there is nothing to compare", each);
  }
  if (count > kMostParts) {
    throw too_large("`{}` gives {} parts, and the limit is {}", option, count, kMostParts);
  }
  std::int64_t longest = 0;
  for (const Part& part : division.parts) {
    longest = std::max(longest, part.extent().samples - part.extent().segments);
  }
  // `auto` turns to the fit by itself.
  const bool needs_inverse = plan.estimator->inverts() && plan.estimator->name != "auto";
  const std::int64_t fewest = needs_inverse ? std::ssize(stream.names()) : kFewestWithoutInverse;
  if (longest < fewest) {
    throw bad_option("`{}` gives parts of at most {} samples, and `estimator {}` needs over {}",
                     option, longest + 1, plan.estimator->name, fewest);
  }
  return division;
}

PartsReport analyse_parts(const inference::Task& task, const Observation& observation,
                          const inference::Solution& pooled, const inference::Division& division,
                          const std::function<Analysis(const inference::SolvedPart&)>& analyse_part,
                          Notes& warnings) {
  PartsReport report;
  std::vector<std::string> left_out;
  std::string reason;
  const inference::PartListener listener{
      [&](const Part& part, const inference::SolvedPart& solved) {
        report.parts.push_back({part.label, part.first_sample, solved.sums.samples,
                                solved.sums.segments, analyse_part(solved)});
      },
      [&](const Part& part, const Error& error) {
        if (left_out.empty()) reason = error.what();
        left_out.push_back(part.label);
      }};
  const double bytes = bytes_for_inference(task.correlation.comm(), task.correlation.nodes());
  report.variation =
      follow_parts(task, {observation.statistics, bytes}, pooled, division, listener);
  if (report.parts.size() < 2) {
    throw bad_input("fewer than two parts can be analysed; in the part {}, {}", left_out.front(),
                    reason);
  }
  embed(report.variation.pairs, observation.embedding());
  warn_of_parts(report, left_out, reason, pooled.estimate, warnings);
  return report;
}

}  // namespace noise2net::study
