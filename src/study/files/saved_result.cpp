#include "study/files/saved_result.hpp"

#include "inference/links/prior.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "study/files/candidates_file.hpp"
#include "study/files/definition.hpp"
#include "study/pipeline/room.hpp"

namespace noise2net::study {
namespace {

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
         has_repulsion, peaks_merge, form, fits_repulsion, has_plain_edge, is_damped] = workings;
  parallel::broadcast_each(comm, estimator, solver, rank, residual, common_mode, has_baseline,
                           iterations, lags, units, has_repulsion, peaks_merge, form,
                           fits_repulsion, has_plain_edge, is_damped);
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

/// Reads the yardstick, the prior and what corrects the errors, which older results lack.
/// Collective.
void read_additions(const std::string& path, io::Embedding embedding,
                    inference::Estimate& estimate) {
  inference::BlockErrors found;
  const bool directed = estimate.scatter.directed();
  graph::Graph allowed{std::vector<std::string>(embedding.places.size()), {}, directed};
  graph::Graph known = allowed;
  bool has_blocks = false;
  bool has_allowed = false;
  bool has_prior = false;
  parallel::on_root(estimate.comm(), [&] {
    const io::Hdf5File file = io::Hdf5File::open_to_read(path);
    const auto links = [&](const char* ends, const char* weights = "") {
      std::vector<graph::Link> among =
          links_among(read_links(file, path, ends, weights, embedding.size), embedding);
      return graph::make_graph(known.names, std::move(among), directed).links;
    };
    estimate.yardstick = read_yardstick(file);
    estimate.scatter.shortfall = number_in(file, "fit_shortfall");
    has_blocks = text_in(file, "errors_from") == "blocks";
    has_allowed = file.has("allowed_edges");
    has_prior = file.has("known_edges");
    if (has_blocks) {
      found = {links("scatter/block_edges", "scatter/block_factors"),
               number_in(file, "block_factor").value_or(1), read_error_freedom(file)};
    }
    if (has_allowed) allowed.links = links("allowed_edges");
    if (has_prior) known.links = links("known_edges");
  });
  parallel::broadcast_each(estimate.comm(), estimate.yardstick, estimate.scatter.shortfall,
                           has_blocks, has_allowed, has_prior, found.factors, found.of_others,
                           found.freedom, allowed.links, known.links);
  if (has_blocks) estimate.block_errors = std::move(found);
  if (!has_prior) return;
  estimate.prior = std::make_shared<const inference::Prior>(
      has_allowed ? std::optional(std::move(allowed)) : std::nullopt, std::move(known));
}

}  // namespace

inference::Yardstick read_yardstick(const io::Hdf5File& file) {
  const auto size = [&](const char* name) {
    return std::max(0.0, number_in(file, name).value_or(0));
  };
  const bool has_scores =
      text_in(file, "estimator_used") == "spectral" || text_in(file, "lagged_form") == "coherence";
  const double factor = number_in(file, "weight_factor").value_or(has_scores ? 0 : std::nan(""));
  return {factor, size("sample_noise"), size("sample_noise_error"), size("sample_noise_doubt"),
          size("relaxation_rate")};
}

double read_error_freedom(const io::Hdf5File& file) {
  return std::max(1.0, number_in(file, "block_freedom").value_or(HUGE_VAL));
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
    if (file.attribute("first_sample")) {
      throw bad_input(
          "{} is one part of a record, and keeps only its links; give `threshold` along "
          "with `window` or `each`, or analyse the part alone",
          path);
    }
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
  read_additions(path, {nodes, static_cast<int>(report.names.size())}, estimate);
  estimate.check = read_check(comm, path, nodes, report.names.size());
  return {{report, nodes, std::move(correlation)}, std::move(estimate), attributes};
}

}  // namespace noise2net::study
