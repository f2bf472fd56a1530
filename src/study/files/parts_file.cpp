#include "study/files/parts_file.hpp"

#include "study/files/analysis_file.hpp"
#include "study/files/digest.hpp"

namespace noise2net::study {
namespace {

using inference::Reading;

void write_part(io::Hdf5File& group, const io::Hdf5File& pooled, const PartReport& part,
                std::span<const Reading> readings) {
  for (const char* name :
       {"format_version", "kind", "version", "ranks", "nodes", "files", "interval", "coupling",
        "window", "threshold_rule", "estimator", "true_edges_directed"}) {
    if (const auto value = pooled.attribute(name)) group.write({{name, *value}});
  }
  group.write({{"label", part.label},
               {"first_sample", part.first_sample},
               {"samples", part.samples},
               {"segments", part.segments}});
  for (const char* name : {"node_names", "true_edges", "true_weights"}) {
    if (pooled.has(name)) group.link(name, fmt::format("/{}", name));
  }
  write_analysis(group, part.analysis);
  write_column(group, "readings/weights", readings, &Reading::weight);
  write_column(group, "readings/standard_errors", readings, &Reading::error);
  group.link("readings/edges", fmt::format("/{}/edges", kVariationGroup));
}

}  // namespace

void write_parts(io::Hdf5File& file, const PartsReport& report) {
  const auto& [parts, variation] = report;
  const std::size_t pairs = variation.pairs.size();
  io::Hdf5File of_all = file.group(kVariationGroup);
  write_links(of_all, "edges", "mean_weights", variation.pairs);
  write_column(of_all, "weights", variation.readings, &Reading::weight, {parts.size(), pairs});
  write_column(of_all, "standard_errors", variation.readings, &Reading::error,
               {parts.size(), pairs});
  of_all.write("p_values", variation.p_values);
  of_all.write("varies", variation.varies);
  of_all.write("changes", variation.changes);
  write_column(of_all, "labels", parts, &PartReport::label);
  write_column(of_all, "first_samples", parts, &PartReport::first_sample);
  Digest record;
  record.add(graph::Graph{{}, variation.pairs});
  const io::Hdf5File groups = file.group(kPartsGroup);
  for (std::size_t index = 0; index < parts.size(); ++index) {
    io::Hdf5File group = groups.group(std::to_string(index));
    group.write({{"record", record.value()}});
    write_part(group, file, parts[index],
               std::span(variation.readings).subspan(index * pairs, pairs));
  }
}

}  // namespace noise2net::study
