#include "study/comparison/member.hpp"

#include "inference/answers/readings.hpp"
#include "io/memory_file.hpp"
#include "study/files/candidates_file.hpp"
#include "study/files/definition.hpp"
#include "study/files/parts_file.hpp"
#include "study/files/saved_result.hpp"
#include "study/pipeline/embedding.hpp"
#include "text/input_file.hpp"

namespace noise2net::study {
namespace {

using inference::Reading;

std::string quantity_in(const io::Hdf5File& file, const inference::Yardstick& yardstick) {
  const std::string form = text_in(file, "lagged_form");
  const std::string estimator = text_in(file, "estimator_used");
  if (form == "regression") return "scores of the regression";
  if (form == "coherence" || estimator == "spectral") return "partial coherences";
  if (yardstick.factor == 0) return "couplings between rescaled channels";
  return form.empty() ? "couplings from covariances" : "couplings from lags";
}

Member member_in(const io::Hdf5File& whole, const std::string& path, const std::string& group) {
  const io::Hdf5File file = whole.group(group);
  Member member{path, group, text_in(file, "label"), file.read<std::string>("node_names")};
  member.links = read_links(file, path, "edges", "edge_weights", member.names.size());
  member.amplitudes = file.read<double>("scatter/amplitude");
  if (member.amplitudes.size() != member.names.size()) throw inconsistent(path);
  member.directed = file.integer("edges_directed") != 0;
  member.has_errors = file.has("edge_standard_error");
  member.yardstick = read_yardstick(file);
  member.quantity = quantity_in(file, member.yardstick);
  member.units = text_in(file, "units");
  if (number_in(file, "interval") > 0) member.interval = number_in(file, "interval");
  if (number_in(file, "coupling") > 0) member.coupling = number_in(file, "coupling");
  member.record = text_in(file, "record");
  if (!member.record.empty() && file.attribute("window")) {
    member.samples = {file.integer("first_sample"),
                      file.integer("first_sample") + file.integer("window")};
  }
  member.error_freedom = read_error_freedom(file);
  member.failed = text_in(file, "model_check") == "failed";
  member.has_estimate = file.has("laplacian") || file.has(kCandidatesGroup);
  member.has_readings = file.has("readings");
  if (text_in(file, "threshold_rule") == "all") {
    throw bad_input("{} lists all pairs as links; threshold it again first", path);
  }
  return member;
}

/// Without a matrix, a pair has the reading that was kept for it, or else its weight as a link.
std::vector<Reading> listed_readings(const Member& member, std::span<const graph::Link> pairs) {
  const io::Hdf5File whole = io::Hdf5File::open_to_read(member.path);
  const io::Hdf5File file = whole.group(member.group);
  const auto by_node = [&](const char* name) {
    std::vector<double> values = file.has(name) ? file.read<double>(name) : std::vector<double>{};
    if (!values.empty() && values.size() != member.names.size()) throw inconsistent(member.path);
    return values;
  };
  const inference::StandardErrors scatter{member.amplitudes, by_node("scatter/memory"),
                                          by_node("scatter/source_amplitude"),
                                          by_node("scatter/noise")};
  if (scatter.memories.empty()) throw inconsistent(member.path);
  const double factor = number_in(file, "block_factor").value_or(1);
  std::vector<Reading> readings(pairs.size());
  std::ranges::transform(pairs, readings.begin(), [&](const graph::Link& pair) {
    return inference::unseen(factor * scatter.of(pair.source, pair.target));
  });
  const auto take = [&](const char* ends, const char* weights, const char* errors_name) {
    const std::vector<graph::Link> links =
        read_links(file, member.path, ends, weights, member.names.size());
    const std::vector<double> errors = file.read<double>(errors_name);
    if (errors.size() != links.size()) throw inconsistent(member.path);
    for (std::size_t at = 0; at < pairs.size(); ++at) {
      const std::optional<std::size_t> place = inference::place_in(links, pairs[at]);
      if (place) readings[at] = {links[*place].weight, errors[*place]};
    }
  };
  take("edges", "edge_weights", "edge_standard_error");
  if (member.has_readings) take("readings/edges", "readings/weights", "readings/standard_errors");
  return readings;
}

}  // namespace

MembersOfFile members_in(const std::string& path) {
  const Error foreign = bad_file(
      "{} is not a result of infer or run; compare takes what they save with `output`", path);
  if (!io::MemoryFile::exists(path)) text::start_of(path, 1);  // which says why it cannot be read
  if (!io::Hdf5File::is_hdf5(path)) throw Error(foreign);
  const io::Hdf5File file = io::Hdf5File::open_to_read(path);
  const std::string kind = text_in(file, "kind");
  if (kind != "infer" && kind != "run") throw Error(foreign);
  check_kind(file, path, kind);
  MembersOfFile members{member_in(file, path, "."), {}};
  if (!file.has(kPartsGroup) || text_in(file, "each").empty()) return members;
  const std::size_t count = file.shape(fmt::format("{}/labels", kVariationGroup)).at(0);
  for (std::size_t part = 0; part < count; ++part) {
    members.subjects.push_back(member_in(file, path, fmt::format("{}/{}", kPartsGroup, part)));
  }
  return members;
}

std::vector<Reading> read_pairs_of(const linalg::Grid& grid, const Member& member,
                                   std::vector<graph::Link> pairs) {
  bool has_estimate = member.has_estimate;
  std::string path = member.path;
  parallel::broadcast_each(grid.comm(), has_estimate, path, pairs);
  if (!has_estimate) {
    return parallel::from_root(grid.comm(), [&] { return listed_readings(member, pairs); });
  }
  SavedResult saved = read_result(grid, path);
  pairs = links_among(pairs, saved.observation.embedding());
  return readings_of(inference::with_link_model(std::move(saved.estimate)), pairs);
}

}  // namespace noise2net::study
