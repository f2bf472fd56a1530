// What the summaries say of the parts of a record, and of a comparison.
#include <fmt/ranges.h>

#include <algorithm>
#include <map>
#include <numeric>

#include "cli/summary.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::cli {
namespace {

std::string link_in_words(const graph::Link& link, std::span<const std::string> names,
                          bool directed) {
  return fmt::format("{} {} {}", names[link.source], directed ? "->" : "--", names[link.target]);
}

/// Returns the places of the marked items, from the lowest `p_value` up.
std::vector<std::size_t> clearest_first(std::size_t count, auto is_marked, auto p_value) {
  std::vector<std::size_t> places(count);
  std::iota(places.begin(), places.end(), 0);
  std::erase_if(places, std::not_fn(is_marked));
  std::ranges::stable_sort(places, {}, p_value);
  return places;
}

std::string explain_scale(const study::ComparisonReport& report) {
  if (report.scale_from == "noise") {
    return fmt::format("that of A, by the noise, which is {:.3g} times as strong in B",
                       report.noise_ratio);
  }
  const std::map<std::string, std::string> words{
      {"units", "the units that both results have"},
      {"rates", "that of A, by the rates at which the nodes act on each other"},
      {"equal noise", "that of A, if both have the same noise and gain"},
      {"links", "that of A, by the sum of the links that both have"}};
  return words.at(report.scale_from);
}

}  // namespace

std::string describe_parts(const study::InferReport& report, const study::Options& options) {
  const auto& [parts, variation] = report.by_part;
  if (parts.empty()) return "";
  const auto links_in = [](const study::PartReport& part) {
    return part.analysis.findings.chosen().links.size();
  };
  const auto [fewest, most] = std::ranges::minmax_element(parts, {}, links_in);
  const study::Analysis& first = parts.front().analysis;
  const std::optional<std::int64_t> window = options.differences.window;
  std::string text = line(
      "Parts", "{} {}, all by {}; {} to {} links; {} failed the check", parts.size(),
      window ? fmt::format("windows of {} samples", *window) : "by " + options.infer.recording.each,
      first.workings.estimator, links_in(*fewest), links_in(*most),
      std::ranges::count_if(parts, [](const auto& part) { return part.analysis.check.failed(); }));
  const inference::Variation& found = variation;
  std::vector<std::string> varying;
  for (const std::size_t at : clearest_first(
           found.pairs.size(), [&](std::size_t pair) { return found.varies[pair] != 0; },
           [&](std::size_t pair) { return found.p_values[pair]; })) {
    varying.push_back(link_in_words(found.pairs[at], report.input.names, first.scatter.directed()));
  }
  text += line("Varying", "{} at a false discovery rate of {:g}{}{}",
               text::counted(std::ssize(varying), "link"), options.differences.false_discovery_rate,
               varying.empty() ? "" : ": ", text::first_few(varying, 3));
  if (!window) return text;
  if (found.changes.empty()) {
    return text + line("Changes", "no time was found at which the network changed");
  }
  return text + line("Changes", "near sample {}", fmt::join(found.changes, ", "));
}

std::string summarise(const study::ComparisonReport& report, const study::Options& options) {
  constexpr std::size_t kRowsShown = 10;
  const auto& contrasts = report.contrasts;
  const graph::Graph& pairs = report.pairs;
  std::vector<std::size_t> changed = clearest_first(
      contrasts.size(), [&](std::size_t at) { return contrasts[at].changed; },
      [&](std::size_t at) {
        return -std::abs(contrasts[at].difference()) / contrasts[at].standard_error;
      });
  const auto stronger = std::ranges::count_if(changed, [&](std::size_t at) {
    return std::abs(contrasts[at].weight_b) > std::abs(contrasts[at].weight_a);
  });
  std::string text =
      line("Nodes", "{}: {}", pairs.nodes(), text::first_few(pairs.names)) +
      (report.members[0] == 1
           ? line("Compared", "two records, by their standard errors")
           : line("Compared", "{} with {} subjects, {}", report.members[0], report.members[1],
                  options.sweep.paired ? "in pairs" : "as independent groups")) +
      line("Scale", "{}", explain_scale(report)) +
      line("Changed", "{} of {}, at a false discovery rate of {:g}; {} stronger in B, {} weaker",
           changed.size(), text::counted(std::ssize(contrasts), "link"),
           options.differences.false_discovery_rate, stronger, std::ssize(changed) - stronger);
  if (changed.empty()) return text + describe_files(options);
  text += fmt::format("\n{:>10}{:>10}{:>12}{:>10}  {}\n", "A", "B", "difference", "error", "link");
  changed.resize(std::min(changed.size(), kRowsShown));
  for (const std::size_t at : changed) {
    const inference::Contrast& row = contrasts[at];
    text += fmt::format("{:>10.3g}{:>10.3g}{:>12.3g}{:>10.2g}  {}\n", row.weight_a, row.weight_b,
                        row.difference(), row.standard_error,
                        link_in_words(pairs.links[at], pairs.names, pairs.directed));
  }
  return text + '\n' + describe_files(options);
}

}  // namespace noise2net::cli
