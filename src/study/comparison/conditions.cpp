#include "study/comparison/conditions.hpp"

#include <map>
#include <set>

#include "inference/answers/yardstick.hpp"
#include "inference/statistics.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::study {
namespace {

/// The members of one condition, and the pooled results whose parts they may be.
struct Side {
  std::vector<Member> members{};
  std::vector<Member> wholes{};
};

void refuse_overlaps(std::vector<Member> members) {
  std::ranges::sort(members, {},
                    [](const Member& one) { return std::tie(one.record, one.samples.begin); });
  const auto overlap =
      std::ranges::adjacent_find(members, [](const Member& one, const Member& next) {
        return one.record == next.record && next.samples.begin < one.samples.end;
      });
  if (overlap == members.end()) return;
  throw bad_input(
      "the windows {} and {} overlap, and the members of a group must be independent; take only "
      "windows that are a whole length apart",
      overlap->label, std::next(overlap)->label);
}

Side side_of(std::span<const std::string> paths) {
  Side side;
  for (const std::string& path : paths) {
    auto [whole, subjects] = members_in(path);
    if (subjects.empty() || paths.size() > 1) subjects = {whole};
    side.members.insert(side.members.end(), subjects.begin(), subjects.end());
    if (paths.size() == 1) side.wholes.push_back(std::move(whole));
  }
  refuse_overlaps(side.members);
  return side;
}

void require_comparable(const Member& member, const Member& first) {
  const auto sorted = [](const Member& of) { return std::set(of.names.begin(), of.names.end()); };
  if (sorted(member) != sorted(first)) {
    throw bad_input(
        "{} and {} have different nodes, and a node that is left out changes its neighbours' "
        "links; analyse both with the same `columns`",
        first.title(), member.title());
  }
  if (member.directed != first.directed || member.quantity != first.quantity) {
    const auto words = [](const Member& of) {
      return (of.directed ? "directed " : "") + of.quantity;
    };
    throw bad_input(
        "the weights of {} are {}, and those of {} are {}; analyse both with one `estimator`, such "
        "as {}, or together with `each`",
        first.title(), words(first), member.title(), words(member),
        first.directed && member.directed ? "regression" : "fit or spectral");
  }
  const bool has_own_scale = member.units != "relative" && member.units == first.units;
  for (const Member* each : {&first, &member}) {
    const bool has_scale = has_own_scale || each->yardstick.factor >= 0;
    if (has_scale && (each->has_errors || each->has_estimate)) continue;
    throw bad_input(
        "{} is from a release that did not keep the scale and the errors of its weights; "
        "analyse its recording again",
        each->title());
  }
}

/// Orders the subjects of B as those of A, by their labels if those are the same.
void match_subjects(const Side& a, Side& b) {
  if (a.members.size() != b.members.size() || a.members.size() < 2) {
    throw bad_option("`paired` needs two groups of one size, and these have {} and {} members",
                     a.members.size(), b.members.size());
  }
  std::map<std::string, Member> by_label;
  for (const Member& member : b.members) by_label.emplace(member.label, member);
  std::vector<Member> matched;
  for (const Member& member : a.members) {
    if (auto found = by_label.extract(member.label)) matched.push_back(std::move(found.mapped()));
  }
  if (matched.size() == b.members.size()) b.members = std::move(matched);
}

std::vector<graph::Link> renumbered(std::vector<graph::Link> links, const Member& from,
                                    const Member& to) {
  std::map<std::string_view, int> place_of;
  for (int place = 0; const std::string& name : to.names) place_of.emplace(name, place++);
  for (graph::Link& link : links) {
    link = {place_of.at(from.names[link.source]), place_of.at(from.names[link.target]),
            link.weight};
    if (!to.directed && link.source > link.target) std::swap(link.source, link.target);
  }
  return links;
}

/// Returns the pooled links, and those that a third of the members have.
std::vector<graph::Link> links_of_side(const Side& side, const Member& first) {
  std::map<std::pair<int, int>, std::size_t> votes;
  for (const auto& [list, vote] :
       {std::pair(&side.members, std::size_t{3}), {&side.wholes, side.members.size()}}) {
    for (const Member& member : *list) {
      for (const graph::Link& link : renumbered(member.links, member, first)) {
        votes[ends_of(link)] += vote;
      }
    }
  }
  std::vector<graph::Link> links;
  for (const auto& [ends, count] : votes) {
    if (count >= side.members.size()) links.push_back({ends.first, ends.second});
  }
  return links;
}

Notes warnings_about_members(std::span<const Member> members) {
  Notes warnings;
  if (const auto failed = std::ranges::find_if(members, &Member::failed); failed != members.end()) {
    const auto count = std::ranges::count_if(members, &Member::failed);
    // One subject among many fails by chance.
    if (members.size() == 2 || 4 * count > std::ssize(members)) {
      warnings.add(
          {NoteKind::kModelFailed,
           "{} of the {} records compared {} not fit the model, so a link may differ for other "
           "reasons than a change of the coupling",
           count, members.size(), count == 1 ? "does" : "do"});
    }
  }
  const auto has_only_links = [](const Member& one) {
    return !one.has_estimate && !one.has_readings;
  };
  if (const auto bare = std::ranges::find_if(members, has_only_links); bare != members.end()) {
    warnings.add({NoteKind::kStandardErrors,
                  "{} was written with `matrices false`, so its other pairs count as 0 with wide "
                  "errors, and fewer changes are found",
                  bare->title()});
  }
  return warnings;
}

/// Absolute weights are in units of each record's own coupling.
inference::Conversion conversion_by_units(const Member& from, const Member& to) {
  return {from.units == "absolute" && from.coupling && to.coupling ? *from.coupling / *to.coupling
                                                                   : 1};
}

/// With both intervals known, the noise and the rates count per unit of time.
inference::Conversion conversion_between(const Member& from, const Member& to) {
  inference::Yardstick own = from.yardstick;
  const double longer = from.interval && to.interval ? *from.interval / *to.interval : 1;
  own.noise /= longer;
  if (from.quantity == "couplings from lags") own.factor *= longer;
  return inference::conversion_by_noise(own, to.yardstick);
}

}  // namespace

Conditions::Conditions(std::span<const std::string> paths, const Options& options) {
  const std::optional<int> split = options.differences.split;
  if (split ? *split >= std::ssize(paths) : paths.size() != 2) {
    throw bad_option("compare needs two results, or two groups of them with `split`, and got {}",
                     text::counted(std::ssize(paths), "file"));
  }
  Side a = side_of(paths.first(split.value_or(1)));
  Side b = side_of(paths.subspan(split.value_or(1)));
  if ((a.members.size() == 1) != (b.members.size() == 1)) {
    Side& group = a.members.size() == 1 ? b : a;
    if (group.wholes.empty()) {
      throw bad_option("a group of results can be compared only with another group");
    }
    group.members = std::exchange(group.wholes, {});
    warnings.add(
        {NoteKind::kParts,
         "only {} has subjects, so its pooled network was compared, and differences between "
         "subjects do not enter the errors",
         group.members.front().path});
  }
  if (options.sweep.paired) match_subjects(a, b);
  members = a.members;
  of_a = members.size();
  members.insert(members.end(), b.members.begin(), b.members.end());
  const Member& first = members.front();
  for (const Member& member : std::span(members).subspan(1)) require_comparable(member, first);
  warnings.add_all(warnings_about_members(members));

  std::set<std::string> idle;
  for (const Member& member : members) {
    for (std::size_t node = 0; node < member.names.size(); ++node) {
      if (!(member.amplitudes[node] > 0)) idle.insert(member.names[node]);
    }
  }
  const std::vector<graph::Link> in_a = links_of_side(a, first);
  const std::vector<graph::Link> in_b = links_of_side(b, first);
  pairs = inference::either_of(in_a, in_b);
  const std::size_t dropped = std::erase_if(pairs, [&](const graph::Link& pair) {
    return idle.contains(first.names[pair.source]) || idle.contains(first.names[pair.target]);
  });
  if (dropped > 0) {
    warnings.add({NoteKind::kUnusableChannels,
                  "left out the links of {}, which took no part in some record; that also changes "
                  "the links among its neighbours",
                  text::first_few(std::vector(idle.begin(), idle.end()))});
  }
  for (const graph::Link& pair : pairs) {
    is_in_both.push_back(inference::place_in(in_a, pair) && inference::place_in(in_b, pair));
  }
}

std::vector<graph::Link> Conditions::pairs_for(const Member& member) const {
  return renumbered(pairs, members.front(), member);
}

void Conditions::put_on_one_scale(inference::ReadingTable& readings,
                                  ComparisonReport& report) const {
  const Member& first = members.front();
  const auto all = [&](auto condition) { return std::ranges::all_of(members, condition); };
  const bool by_units =
      first.units != "relative" && all([&](const Member& one) { return one.units == first.units; });
  const bool by_noise = all([](const Member& one) { return one.yardstick.noise > 0; });
  report.scale_from = by_units                                  ? "units"
                      : first.yardstick.factor == 0             ? "links"
                      : first.quantity == "couplings from lags" ? "rates"
                      : by_noise                                ? "noise"
                                                                : "equal noise";
  const bool has_shared_links = std::ranges::count(is_in_both, true) > 0;
  const auto of_shared_links = [&](std::span<const inference::Reading> row) {
    std::vector<inference::Reading> shared;
    for (std::size_t at = 0; at < row.size(); ++at) {
      if (is_in_both[at] || !has_shared_links) shared.push_back(row[at]);
    }
    return shared;
  };
  std::array<std::vector<double>, 2> log_noises;
  for (std::size_t index = 0; index < members.size(); ++index) {
    const Member& member = members[index];
    const auto conversion = [&]() -> inference::Conversion {
      if (index == 0 || (!first.record.empty() && member.record == first.record)) return {};
      if (by_units) return conversion_by_units(member, first);
      if (first.yardstick.factor != 0) return conversion_between(member, first);
      return conversion_by_links(of_shared_links(readings[index]), of_shared_links(readings[0]));
    }();
    for (inference::Reading& reading : readings[index]) reading = conversion.of(reading);
    if (by_noise) log_noises[index < of_a ? 0 : 1].push_back(std::log(member.yardstick.noise));
  }
  if (report.scale_from == "noise") {
    report.noise_ratio =
        std::exp(inference::mean_of(log_noises[1]) - inference::mean_of(log_noises[0]));
  } else if (report.scale_from == "equal noise") {
    report.warnings.add(
        {NoteKind::kWeightScale,
         "the noise cannot be measured in all records, as when samples are far apart, so it "
         "was taken to be the same; a higher gain or more noise would look like weaker links"});
  } else if (report.scale_from == "links") {
    report.warnings.add(
        {NoteKind::kWeightScale,
         "the weights are {} without a physical scale, so a link changes only relative "
         "to the others, and may do so because its neighbours do",
         first.quantity});
  }
}

void Conditions::warn_of_intervals(ComparisonReport& report) const {
  if (report.scale_from != "noise" && report.scale_from != "rates") return;
  const auto known =
      std::ranges::count_if(members, [](const Member& one) { return one.interval.has_value(); });
  double surplus = 0;
  for (const inference::Contrast& link : report.contrasts) {
    surplus += link.changed ? std::copysign(1.0, link.difference()) : 0;
  }
  const bool are_alike = std::abs(surplus) > 0.8 * static_cast<double>(pairs.size());
  if (known == std::ssize(members) || (known == 0 && !are_alike)) return;
  report.warnings.add(
      {NoteKind::kWeightScale,
       "the records were taken to have the same sampling interval, and a longer one "
       "would make all links look stronger; if they differ, give infer each `interval`"});
}

}  // namespace noise2net::study
