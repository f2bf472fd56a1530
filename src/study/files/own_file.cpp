#include "study/files/own_file.hpp"

#include <algorithm>
#include <filesystem>

#include "io/memory_file.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "study/files/definition.hpp"
#include "study/pipeline/departures.hpp"

namespace noise2net::study {
namespace {

graph::Graph read_truth(const io::Hdf5File& file, const std::string& path) {
  std::vector<std::string> names = file.read<std::string>("node_names");
  std::vector<graph::Link> links =
      read_links(file, path, "true_edges", "true_weights", names.size());
  return graph::make_graph(std::move(names), std::move(links),
                           file.integer("true_edges_directed") != 0);
}

/// Reads the options that set the scale, or that depart from the model. Missing ones are zero.
Options departures_in(const io::Hdf5File& file) {
  const auto number = [&](const char* name) { return number_in(file, name).value_or(0); };
  Options options;
  options.hidden = number("hidden");
  options.repulsion.share = number("repulsive");
  dynamics::Settings& settings = options.dynamics;
  settings.coupling = number("coupling");
  settings.noise = number("noise");
  if (settings.noise > 0) settings.noise_max = number_in(file, "noise_max");
  settings.noise_time = number("noise_time");
  settings.common_noise = number("common_noise");
  settings.delay = number("delay");
  settings.equations = text_in(file, kEquations);
  return options;
}

OwnFile inspect_file(const parallel::Communicator& comm, const std::string& path) {
  OwnFile own;
  graph::Graph truth;
  parallel::on_root(comm, [&] {
    std::error_code ignored;
    if (!std::filesystem::is_regular_file(path, ignored) && !io::MemoryFile::exists(path)) return;
    if (!io::Hdf5File::is_hdf5(path)) return;
    const io::Hdf5File file = io::Hdf5File::open_to_read(path);
    if (!file.attribute("format_version") || !file.attribute("ranks")) return;
    const std::string kind = text_in(file, "kind");
    own.is_result = kind == "run" || kind == "infer";
    own.is_series = !own.is_result;
    check_kind(file, path, own.is_result ? kind : "series");
    own.phases = number_in(file, "phases") == 1;
    own.measurement_noise = number_in(file, "measurement_noise") > 0;
    const Options options = departures_in(file);
    own.scale = scale_of(options.dynamics);
    if (number_in(file, "interval") > 0) own.interval = number_in(file, "interval");
    own.blurs_lags = text_in(file, "scheme") == "leimkuhler-matthews";
    if (file.has("true_edges")) truth = read_truth(file, path);
    own.is_typed = !options.dynamics.equations.empty();
    own.signs = signs_of(options);
    own.blind_spots = blind_spots_of(options);
    if (file.has(kHiddenNodes)) own.hidden_nodes = file.read<std::string>(kHiddenNodes);
  });
  parallel::broadcast_each(comm, own.is_series, own.is_result, own.phases, own.measurement_noise,
                           own.is_typed, own.signs, own.blurs_lags, own.scale, own.interval,
                           own.hidden_nodes, own.blind_spots, truth);
  if (truth.nodes() > 0) own.truth = std::move(truth);
  return own;
}

}  // namespace

std::string text_in(const io::Hdf5File& file, const std::string& attribute) {
  return to_text(file.attribute(attribute).value_or(""));
}

std::optional<double> number_in(const io::Hdf5File& file, const std::string& attribute) {
  return text::parse_number(text_in(file, attribute));
}

std::vector<graph::Link> read_links(const io::Hdf5File& file, const std::string& path,
                                    const std::string& ends_name, const std::string& weights_name,
                                    std::size_t nodes) {
  const std::vector<std::int64_t> ends = file.read<std::int64_t>(ends_name);
  const std::vector<double> weights =
      weights_name.empty() ? std::vector(ends.size() / 2, 1.0) : file.read<double>(weights_name);
  const auto is_node = [&](std::int64_t end) { return end >= 0 && std::cmp_less(end, nodes); };
  if (ends.size() != 2 * weights.size() || !std::ranges::all_of(ends, is_node)) {
    throw inconsistent(path);
  }
  std::vector<graph::Link> links(weights.size());
  for (std::size_t i = 0; i < weights.size(); ++i) {
    links[i] = {static_cast<int>(ends[2 * i]), static_cast<int>(ends[2 * i + 1]), weights[i]};
  }
  return links;
}

Error inconsistent(const std::string& path) {
  return bad_file("{} is damaged: its arrays do not fit each other", path);
}

OwnFile inspect_files(const parallel::Communicator& comm, std::span<const std::string> paths,
                      const std::string& dataset, const Estimator& estimator) {
  if (!dataset.empty() && !dataset.ends_with("series")) return {};
  OwnFile all = inspect_file(comm, paths.front());
  for (const std::string& path : paths.subspan(1)) {
    const OwnFile next = inspect_file(comm, path);
    if (all.is_result || next.is_result) {
      throw bad_input("{} is a result, which cannot be pooled with other files",
                      all.is_result ? paths.front() : path);
    }
    const auto refuse = [&](std::string_view what) {
      return bad_input("{} and {} differ in their {}, so they cannot be pooled", paths.front(),
                       path, what);
    };
    if (all.truth && next.truth && all.truth->links != next.truth->links) throw refuse("networks");
    if (all.is_series && next.is_series && all.phases != next.phases) throw refuse("dynamics");
    if (all.interval != next.interval) {
      if (all.interval && next.interval && reads_time_order(estimator)) throw refuse("intervals");
      all.interval.reset();
    }
    if (all.scale != next.scale) all.scale.reset();
    all.measurement_noise = all.measurement_noise || next.measurement_noise;
    all.is_typed = all.is_typed || next.is_typed;
    all.signs = std::max(all.signs, next.signs);
    all.blurs_lags = all.blurs_lags || next.blurs_lags;
  }
  return all;
}

}  // namespace noise2net::study
