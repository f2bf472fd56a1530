#include "study/files/own_file.hpp"

#include <algorithm>
#include <filesystem>

#include "io/memory_file.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/text/fields.hpp"
#include "study/files/candidates_file.hpp"
#include "study/files/definition.hpp"
#include "study/pipeline/departures.hpp"
#include "study/pipeline/room.hpp"

namespace noise2net::study {
namespace {

std::string text_in(const io::Hdf5File& file, const std::string& attribute) {
  return to_text(file.attribute(attribute).value_or(""));
}

std::optional<double> number_in(const io::Hdf5File& file, const std::string& attribute) {
  return text::parse_number(text_in(file, attribute));
}

/// Reads a list of notes, with their kinds unless the file is from release 0.1.
Notes read_notes(const io::Hdf5File& file, const std::string& singular) {
  std::vector<std::string> kinds;
  if (file.has(singular + "_kinds")) kinds = file.read<std::string>(singular + "_kinds");
  return {file.read<std::string>(singular + "s"), kinds};
}

inference::EstimateInfo read_workings(const io::Hdf5File& file) {
  const auto whole = [&](const char* name) { return static_cast<int>(file.integer(name)); };
  inference::EstimateInfo workings{text_in(file, "estimator_used"), text_in(file, "solver_used"),
                                   whole("matrix_rank"), number_in(file, "residual").value_or(0)};
  workings.common_mode = inference::common_mode_called(text_in(file, "common_mode"));
  workings.has_baseline = whole("has_baseline") != 0;
  workings.iterations = whole("iterations");
  workings.units = text_in(file, "units");
  workings.has_repulsion = number_in(file, "has_repulsion") == 1;
  workings.fits_repulsion = number_in(file, "fits_repulsion") == 1;
  workings.peaks_merge = number_in(file, "peaks_merge") == 1;
  workings.has_plain_edge = number_in(file, "has_plain_edge").value_or(1) == 1;
  workings.form = text_in(file, "lagged_form");
  for (int multiple = 1; multiple <= std::min(whole("lags_used"), 2); ++multiple) {
    workings.lags.push_back(multiple * whole("lag_used"));
  }
  return workings;
}

void broadcast_workings(const parallel::Communicator& comm, inference::EstimateInfo& workings) {
  // Unpacked, so that a new member cannot be forgotten here.
  auto& [estimator, solver, rank, residual, common_mode, has_baseline, iterations, lags, units,
         has_repulsion, peaks_merge, form, fits_repulsion, has_plain_edge] = workings;
  parallel::broadcast_each(comm, estimator, solver, rank, residual, common_mode, has_baseline,
                           iterations, lags, units, has_repulsion, peaks_merge, form,
                           fits_repulsion, has_plain_edge);
}

/// Reads the check of the model. `nodes` lists which of all `size` nodes took part. Collective.
inference::ModelCheck read_check(const parallel::Communicator& comm, const std::string& path,
                                 std::span<const int> nodes, std::size_t size) {
  inference::ModelCheck check;
  std::vector<std::string> names;
  std::vector<double> scores;
  std::vector<double> loads;
  parallel::on_root(comm, [&] {
    const io::Hdf5File file = io::Hdf5File::open_to_read(path);
    if (!file.has("check")) return;
    check = {inference::verdict_called(text_in(file, "model_check")),
             {},
             file.read<std::string>("check/causes"),
             text_in(file, "remedy"),
             number_in(file, "repeatability")};
    check.untested = text_in(file, "untested");
    names = file.read<std::string>("check/name");
    scores = file.read<double>("check/score");
    if (file.has("common_inputs")) loads = file.read<double>("common_inputs");
    if (names.size() != scores.size() || loads.size() % size != 0) throw inconsistent(path);
  });
  parallel::broadcast_each(comm, check.verdict, check.causes, check.remedy, check.repeatability,
                           check.untested, names, scores, loads);
  for (std::size_t i = 0; i < names.size(); ++i) check.tests.push_back({names[i], scores[i]});
  for (std::size_t first = 0; first < loads.size(); first += size) {
    check.common_inputs.push_back(picked(std::vector(&loads[first], &loads[first] + size), nodes));
  }
  return check;
}

graph::Graph read_truth(const io::Hdf5File& file, const std::string& path) {
  std::vector<std::string> names = file.read<std::string>("node_names");
  const std::vector<std::int64_t> ends = file.read<std::int64_t>("true_edges");
  const std::vector<double> weights = file.read<double>("true_weights");
  const auto is_node = [&](std::int64_t end) { return end >= 0 && end < std::ssize(names); };
  if (ends.size() != 2 * weights.size() || !std::ranges::all_of(ends, is_node)) {
    throw inconsistent(path);
  }
  std::vector<graph::Link> links;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    links.push_back({static_cast<int>(ends[2 * i]), static_cast<int>(ends[2 * i + 1]), weights[i]});
  }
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

SavedResult read_result(const linalg::Grid& grid, const std::string& path) {
  InputReport report;
  std::vector<int> nodes;  // that took part
  // An empty matrix still tells which ranks hold the estimate.
  inference::Estimate estimate{linalg::Matrix(grid, 0), {}, {}, std::nullopt, {}};
  inference::StandardErrors& scatter = estimate.scatter;
  io::Attributes attributes;
  bool has_delays = false;
  const parallel::Communicator& comm = grid.comm();
  parallel::on_root(comm, [&] {
    const io::Hdf5File file = io::Hdf5File::open_to_read(path);
    if (!file.has("laplacian") && !file.has(kCandidatesGroup)) {
      throw bad_input("{} was written with `matrices false`, so it cannot be thresholded again",
                      path);
    }
    report.names = file.read<std::string>("node_names");
    report.warnings = read_notes(file, "input_warning");
    const std::size_t size = report.names.size();
    const auto of_all_nodes = [&](const char* name) {
      std::vector<double> values = file.read<double>(name);
      if (values.size() != size) throw inconsistent(path);
      return values;
    };
    const auto by_node = [&](const char* name) { return picked(of_all_nodes(name), nodes); };
    const std::vector<double> amplitudes = of_all_nodes("scatter/amplitude");
    for (std::size_t node = 0; node < size; ++node) {
      if (amplitudes[node] > 0) nodes.push_back(static_cast<int>(node));
    }
    const auto is_misshapen = [&](const char* name) {
      return file.has(name) && file.shape(name) != io::Shape{size, size};
    };
    if (nodes.size() < 2 || is_misshapen("laplacian") || is_misshapen("delays")) {
      throw inconsistent(path);
    }
    has_delays = file.has("delays");
    scatter = {picked(amplitudes, nodes), by_node("scatter/memory")};
    if (file.integer("edges_directed") != 0) {
      scatter.source_amplitudes = by_node("scatter/source_amplitude");
    }
    if (file.has("scatter/noise")) scatter.noises = by_node("scatter/noise");
    if (file.has("node_noise")) estimate.node_noise = by_node("node_noise");
    estimate.workings = read_workings(file);
    estimate.warnings = read_notes(file, "estimator_warning");
    report.samples = file.integer("samples");
    report.segments = file.integer(file.attribute("segments") ? "segments" : "replicas");
    for (const Option& option : option_table()) {
      if (option.name == "threshold" || option.topic == Topic::kPlanning) continue;
      const std::string name = option.attribute_name();
      if (const auto value = file.attribute(name)) attributes.emplace_back(name, *value);
    }
    for (const char* name : {"files", "target_reached", kEquations}) {
      if (const auto value = file.attribute(name)) attributes.emplace_back(name, *value);
    }
  });
  parallel::broadcast_each(comm, report.names, report.warnings, report.samples, report.segments,
                           nodes, scatter.amplitudes, scatter.memories, scatter.source_amplitudes,
                           scatter.noises, estimate.node_noise, estimate.warnings, has_delays);
  broadcast_workings(comm, estimate.workings);
  report.notes.add({NoteKind::kFileLayout, "a saved result, thresholded again"});
  const Estimator& estimator = inference::estimator_called(estimate.workings.estimator);
  if (estimator.summary == nullptr) throw inconsistent(path);
  inference::Correlation correlation{linalg::Matrix(grid, 0), {}, report.samples, report.segments};
  if (estimator.keeps_samples) {
    estimate.candidates =
        read_candidates(path, {nodes, static_cast<int>(report.names.size())}, correlation);
  } else {
    check_inference(comm, Plan({.solver = "cholesky"}), static_cast<int>(nodes.size()));
    const auto read = [&](const char* name) {
      linalg::Matrix matrix(grid, static_cast<int>(nodes.size()));
      io::read_matrix(path, name, matrix, nodes);
      return matrix;
    };
    correlation.matrix = read("correlation");
    estimate.laplacian = read("laplacian");
    if (estimator.has_unconstrained) estimate.unconstrained = read("unconstrained");
    if (has_delays) estimate.delays = read("delays");
  }
  estimate.check = read_check(comm, path, nodes, report.names.size());
  return {{report, nodes, std::move(correlation)}, std::move(estimate), attributes};
}

}  // namespace noise2net::study
