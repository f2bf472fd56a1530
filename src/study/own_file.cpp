#include "study/own_file.hpp"

#include <algorithm>
#include <filesystem>

#include "noise2net/io/matrix_file.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "study/definition.hpp"

namespace noise2net::study {
namespace {

std::optional<double> number_in(const io::Hdf5File& file, const std::string& attribute) {
  return text::parse_number(to_text(file.attribute(attribute).value_or("")));
}

Error inconsistent(const std::string& path) {
  return bad_input("{} is damaged: its arrays do not fit each other", path);
}

graph::Graph read_truth(const io::Hdf5File& file, const std::string& path) {
  std::vector<std::string> names = file.read<std::string>("node_names");
  const std::vector<std::int64_t> ends = file.read<std::int64_t>("true_edges");
  const std::vector<double> weights = file.read<double>("true_weights");
  const auto is_node = [&](std::int64_t end) { return end >= 0 && end < std::ssize(names); };
  if (ends.size() != 2 * weights.size() || !std::ranges::all_of(ends, is_node))
    throw inconsistent(path);
  std::vector<graph::Link> links;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    links.push_back({static_cast<int>(ends[2 * i]), static_cast<int>(ends[2 * i + 1]), weights[i]});
  }
  return graph::make_graph(std::move(names), std::move(links),
                           file.integer("true_edges_directed") != 0);
}

}  // namespace

OwnFile inspect_file(const parallel::Communicator& comm, const std::string& path) {
  OwnFile own;
  graph::Graph truth;
  parallel::on_root(comm, [&] {
    std::error_code ignored;
    if (!std::filesystem::is_regular_file(path, ignored) || !io::Hdf5File::is_hdf5(path)) return;
    const io::Hdf5File file = io::Hdf5File::open_to_read(path);
    if (!file.attribute("format_version") || !file.attribute("ranks")) return;
    const std::string kind = to_text(file.attribute("kind").value_or(""));
    own.is_result = kind == "run" || kind == "infer";
    own.is_series = !own.is_result;
    check_kind(file, path, own.is_result ? kind : "series");
    own.phases = number_in(file, "phases") == 1;
    own.measurement_noise = number_in(file, "measurement_noise") > 0;
    const auto noise = number_in(file, "noise");
    const auto coupling = number_in(file, "coupling");
    if (noise > 0 && coupling > 0) own.scale = Scale{*coupling, *noise};
    if (file.has("true_edges")) truth = read_truth(file, path);
  });
  for (bool* flag : {&own.is_series, &own.is_result, &own.phases, &own.measurement_noise})
    parallel::broadcast(comm, *flag);
  parallel::broadcast(comm, own.scale);
  graph::broadcast(comm, truth);
  if (truth.nodes() > 0) own.truth = std::move(truth);
  return own;
}

SavedResult read_result(const linalg::Grid& grid, const std::string& path) {
  InputReport report;
  std::vector<int> nodes;
  inference::Scatter scatter;
  io::Attributes attributes;
  std::optional<io::Hdf5File> file;
  parallel::agree(grid.comm(), [&] {
    file.emplace(io::Hdf5File::open_to_read(path));
    report.names = file->read<std::string>("node_names");
    report.warnings = file->read<std::string>("input_warnings");
    const std::vector<double> amplitudes = file->read<double>("scatter/amplitude");
    const std::vector<double> memories = file->read<double>("scatter/memory");
    const std::size_t size = report.names.size();
    for (std::size_t node = 0; node < std::min({size, amplitudes.size(), memories.size()});
         ++node) {
      if (!(amplitudes[node] > 0)) continue;
      nodes.push_back(static_cast<int>(node));
      scatter.amplitudes.push_back(amplitudes[node]);
      scatter.memories.push_back(memories[node]);
    }
    if (nodes.size() < 2 || file->shape("laplacian") != io::Shape{size, size})
      throw inconsistent(path);
    report.samples = file->integer("samples");
    report.segments = file->integer(file->attribute("segments") ? "segments" : "replicas");
    for (const Option& option : option_table()) {
      const std::string name = option.attribute_name();
      if (const auto value = file->attribute(name); value && option.name != "threshold")
        attributes.emplace_back(name, *value);
    }
  });
  report.notes.emplace_back("a saved result, thresholded again");
  check_inference(grid.comm(), {.solver = "cholesky"}, static_cast<int>(nodes.size()));
  const auto read = [&](const char* name) {
    linalg::Matrix matrix(grid, static_cast<int>(nodes.size()));
    io::read_matrix(path, name, matrix, nodes);
    return matrix;
  };
  inference::Correlation correlation{read("correlation"), {}, report.samples, report.segments};
  inference::Estimate estimate{
      read("laplacian"),
      std::move(scatter),
      static_cast<int>(file->integer("matrix_rank")),
      number_in(*file, "residual").value_or(0),
      to_text(file->attribute("solver_used").value_or("")),
      inference::common_mode_called(to_text(file->attribute("common_mode").value_or(""))),
      file->integer("has_baseline") != 0};
  return {{std::move(report), std::move(nodes), std::move(correlation)},
          std::move(estimate),
          std::move(attributes)};
}

}  // namespace noise2net::study
