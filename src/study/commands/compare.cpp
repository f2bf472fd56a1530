#include "noise2net/study/compare.hpp"

#include <fmt/ranges.h>

#include "inference/differences/contrast.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "study/comparison/conditions.hpp"
#include "study/files/result_file.hpp"

namespace noise2net::study {
namespace {

using inference::Contrast;

ComparisonReport report_on_conditions(const Conditions& conditions,
                                      inference::ReadingTable readings, const Options& options) {
  const Member& first = conditions.members.front();
  ComparisonReport report{{first.names, conditions.pairs, first.directed}, {}};
  report.warnings = conditions.warnings;
  conditions.put_on_one_scale(readings, report);
  const auto middle = readings.begin() + static_cast<std::ptrdiff_t>(conditions.of_a);
  const inference::Group a{{readings.begin(), middle}, first.error_freedom};
  const inference::Group b{{middle, readings.end()}, conditions.members.back().error_freedom};
  report.members = {static_cast<int>(a.members.size()), static_cast<int>(b.members.size())};
  const auto all_pairs =
      static_cast<double>(inference::pairs_among(report.pairs.nodes(), first.directed));
  report.contrasts =
      contrasts_of(a, b, options.sweep.paired, all_pairs, options.differences.false_discovery_rate);
  for (std::size_t at = 0; at < report.contrasts.size(); ++at) {
    report.pairs.links[at].weight = report.contrasts[at].difference();
  }
  conditions.warn_of_intervals(report);
  return report;
}

std::vector<graph::LinkColumn> columns_of(std::span<const Contrast> contrasts) {
  const auto column = [&](std::string_view name, auto member) {
    graph::LinkColumn made{name, std::vector<double>(contrasts.size())};
    std::ranges::transform(contrasts, made.values.begin(), member);
    return made;
  };
  return {column("weight_a", &Contrast::weight_a),
          column("weight_b", &Contrast::weight_b),
          column("difference", &Contrast::difference),
          column("standard_error", &Contrast::standard_error),
          column("p_value", &Contrast::p_value),
          column("changed", &Contrast::changed)};
}

}  // namespace

ComparisonReport compare(const parallel::Communicator& comm, std::span<const std::string> paths,
                         const Options& options, const Observer& observer) {
  const Outputs outputs = outputs_of(options);
  check_paths(comm, outputs, paths, observer);
  ResultFiles files(comm, outputs);
  std::optional<Conditions> conditions;
  const std::size_t count =
      parallel::from_root(comm, [&] { return conditions.emplace(paths, options).members.size(); });

  const linalg::Grid grid(comm);
  inference::ReadingTable readings(count);
  for (std::size_t index = 0; index < count; ++index) {
    observer.progress("reading", static_cast<double>(index) / static_cast<double>(count));
    const Member member = conditions ? conditions->members[index] : Member{};
    readings[index] = read_pairs_of(
        grid, member, conditions ? conditions->pairs_for(member) : std::vector<graph::Link>{});
  }
  ComparisonReport report;
  parallel::on_root(
      comm, [&] { report = report_on_conditions(*conditions, std::move(readings), options); });
  parallel::broadcast_each(comm, report.pairs, report.contrasts, report.members, report.scale_from,
                           report.noise_ratio, report.warnings);
  for (const Note& warning : report.warnings.items()) observer.send_warning(warning);

  const std::vector<graph::LinkColumn> columns = columns_of(report.contrasts);
  const auto write = [&](io::Hdf5File& file) {
    file.write(provenance("comparison", comm, {}));
    file.write({{"files", fmt::format("{}", fmt::join(paths, "\n"))},
                {"fdr", options.differences.false_discovery_rate},
                {"paired", std::int64_t{options.sweep.paired}},
                {"members_a", report.members[0]},
                {"members_b", report.members[1]},
                {"units", conditions->members.front().units},
                {"scale_from", report.scale_from},
                {"edges_directed", std::int64_t{report.pairs.directed}}});
    if (report.noise_ratio > 0) file.write({{"noise_ratio", report.noise_ratio}});
    file.write("node_names", report.pairs.names);
    write_ends(file, "edges", report.pairs.links);
    for (const auto& [name, values] : columns) file.write(std::string(name), values);
    write_notes(file, "warning", report.warnings);
  };
  files.finish(write, report.pairs, columns);
  return report;
}

}  // namespace noise2net::study
