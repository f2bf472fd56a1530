#include "noise2net/study/footprint.hpp"

#include <algorithm>
#include <cmath>

#include "io/recordings/chunks.hpp"
#include "noise2net/dynamics/model.hpp"
#include "noise2net/dynamics/schedule.hpp"
#include "noise2net/linalg/pseudo_inverse.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/parallel/memory.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::study {
namespace {

double simulation_bytes(const Options& options, int nodes, int ranks) {
  constexpr double kBytesPerLink = 120;  // the graph, its copies while partitioning, and the inputs
  const dynamics::Model model = dynamics::model_called(options.dynamics.model);
  const double lanes = options.dynamics.replicas + dynamics::kLaneMultiple;
  const double panel = std::max(parallel::kSamplesInPanel, options.dynamics.replicas);
  // Two copies of the state, for as many ghosts as there can be; the noise; a panel and its copies.
  const double per_node =
      2 * (model.variables + model.signals) * lanes + (5 * lanes + 4 * panel) / ranks;
  const double links = graph::is_generator(options.network) ? options.recipe.mean_degree / 2 : 0;
  return nodes * (sizeof(double) * per_node + kBytesPerLink * std::min<double>(links, nodes));
}

double inference_bytes(const inference::Method& method, int nodes, int ranks) {
  constexpr double kFitBytesPerNode = 16'000;  // its list of pairs, which every rank has
  const linalg::GridShape shape = linalg::squarest_shape(ranks);
  const double rows = std::ceil(static_cast<double>(nodes) / shape.rows);
  const double columns = std::ceil(static_cast<double>(nodes) / shape.columns);
  const double panels = method.directed() ? 6 : 2;
  const bool may_fit = method.estimator == "auto" || !method.needs_inverse();
  return sizeof(double) * (inference::matrices_for(method) * rows * columns +
                           panels * (rows + columns) * parallel::kSamplesInPanel) +
         (may_fit ? kFitBytesPerNode * nodes : 0);
}

inference::Method method_of(const Options& options) {
  return inference::suited_to(options.method, options.dynamics.measurement_noise > 0);
}

/// Of the samples that lags reach back to, at all nodes.
double history_bytes(const Options& options, const Job& job) {
  constexpr int kSurveyedLag = 256;
  if (!options.method.directed()) return 0;
  const double depth = std::max(kSurveyedLag, 2 * options.method.lag.value_or(0));
  return sizeof(double) * depth * job.nodes * (job.simulates ? options.dynamics.replicas : 1);
}

/// The history and the window that it slides through; and a checkpoint's copy and slabs.
double history_bytes_per_rank(const Options& options, const Job& job, int ranks) {
  constexpr double kSlabBytes = 20e6;
  const double history = history_bytes(options, job);
  const double share = history / ranks;
  return 2 * share + (options.checkpoint.path.empty() ? 0 : share + std::min(kSlabBytes, history));
}

/// Four copies of a rank's share of a window, which is a long panel or else a band of chunks.
double reading_bytes(int nodes, int ranks) {
  constexpr double kSurveyBytesPerNode = 8192;
  constexpr double kLongestPanel = 1024;
  return kSurveyBytesPerNode * nodes / ranks +
         4 * sizeof(double) *
             std::max<double>(kLongestPanel * nodes / ranks, io::recordings::kValuesInBand);
}

double lags_of(const inference::Method& method) {
  return static_cast<double>(inference::sums_for(method, [] { return 1; }).lags.size());
}

/// For the fit, it depends on the data; this is what is usual.
double estimator_flops(const inference::Method& method, double nodes) {
  constexpr double kFit = 1000;      // times N^2: ten products with 50 entries in a row
  constexpr double kLogarithm = 16;  // times N^3: a product and seven inversions
  if (!method.needs_inverse()) return kFit * nodes * nodes;
  return (linalg::solver_flops(method.solver) + (method.directed() ? kLogarithm : 0)) *
         std::pow(nodes, 3);
}

/// A square grid has the least traffic. Each rank should keep enough nodes to outweigh its
/// messages, and stay within the usual memory. Where no sensible count achieves that, because of
/// what every rank holds, ranks are added only while that saves much.
int suggested_ranks(const Options& options, const Job& job) {
  constexpr double kNodesPerRank = 100;
  constexpr double kFewestNodesPerRank = 10;
  const auto bytes = [&](int side) { return bytes_per_rank(options, job, side * side); };
  const auto side_for = [&](double nodes_per_rank) {
    return std::max(1, static_cast<int>(std::sqrt(job.nodes / nodes_per_rank)));
  };
  const bool can_fit = bytes(side_for(kFewestNodesPerRank)) <= kUsualBytesPerRank;
  int side = side_for(kNodesPerRank);
  while (!linalg::fits_solver_integers(options.method.solver, job.nodes, side * side) ||
         (bytes(side) > kUsualBytesPerRank && (can_fit || bytes(2 * side) < 0.6 * bytes(side)))) {
    ++side;
  }
  return side * side;
}

}  // namespace

Job run_job(const Options& options, int nodes) {
  const std::int64_t samples = options.dynamics.samples.value_or(dynamics::kUsualSamples);
  return {nodes, static_cast<double>(samples), true, true};
}

double bytes_per_rank(const Options& options, const Job& job, int ranks) {
  constexpr double kProgramBytes = 50e6;  // with the buffers of MPI, BLAS and HDF5
  return kProgramBytes +
         (job.simulates ? simulation_bytes(options, job.nodes, ranks)
                        : reading_bytes(job.nodes, ranks)) +
         (job.infers ? inference_bytes(method_of(options), job.nodes, ranks) +
                           history_bytes_per_rank(options, job, ranks)
                     : 0);
}

double file_bytes(const Options& options, const Job& job) {
  constexpr double kBytesPerNode = 450;  // names, and lists with a dozen links at each node
  const double matrices = !options.matrices ? 0 : options.method.needs_inverse() ? 2 : 3;
  return job.nodes *
         (kBytesPerNode + sizeof(double) * (job.infers ? matrices * job.nodes : job.samples));
}

double checkpoint_bytes(const Options& options, int nodes) {
  return (1 + lags_of(method_of(options))) * sizeof(double) * nodes * nodes +
         history_bytes(options, run_job(options, nodes));
}

Forecast forecast(const parallel::Communicator& comm, const Options& options, const Job& job) {
  const inference::Method method = method_of(options);
  inference::check_method(method, job.nodes);
  const int ranks = options.planned_ranks.value_or(comm.size());
  const double nodes = job.infers ? job.nodes : 0;
  // A product that is not symmetric costs twice as much.
  const double lags = lags_of(method);
  Forecast forecast{job,
                    ranks,
                    bytes_per_rank(options, job, ranks),
                    (1 + 2 * lags) * nodes * nodes * job.samples,
                    estimator_flops(method, nodes),
                    file_bytes(options, job),
                    suggested_ranks(options, job),
                    std::nullopt};
  try {
    if (job.infers) check_method_on(method, job.nodes, ranks);
    if (!options.planned_ranks) check_memory(comm, job.nodes, forecast.bytes_per_rank);
  } catch (const Error& error) {
    forecast.refusal = error.what();
  }
  return forecast;
}

void check_memory(const parallel::Communicator& comm, int nodes, double bytes_per_rank) {
  const double available = parallel::memory_per_rank(comm);
  if (bytes_per_rank <= available) return;
  throw bad_input(
      "{} nodes need {} of memory for each rank, and each of these {} has {}; use fewer nodes or "
      "more hosts, or --solver cholesky --estimator pinv, which need the least",
      nodes, text::in_bytes(bytes_per_rank), comm.size(), text::in_bytes(available));
}

void check_method_on(const inference::Method& method, int nodes, int ranks) {
  inference::check_method(method, nodes);
  if (!method.needs_inverse() || linalg::fits_solver_integers(method.solver, nodes, ranks)) return;
  int side = 1;
  while (!linalg::fits_solver_integers(method.solver, nodes, side * side)) ++side;
  throw bad_input("{} nodes on {} overflow the 32-bit integers of solver {}; {} ranks would do",
                  nodes, text::counted(ranks, "rank"), method.solver, side * side);
}

void check_job(const parallel::Communicator& comm, const Options& options, const Job& job,
               const Observer& observer) {
  constexpr int kNodesWorthAdvice = 1500;
  const inference::Method& method = options.method;

  check_memory(comm, job.nodes, bytes_per_rank(options, job, comm.size()));
  if (!job.infers) return;
  check_method_on(method, job.nodes, comm.size());
  if (job.nodes < kNodesWorthAdvice || method.solver != "svd" || !method.needs_inverse()) return;
  Options faster = options;
  faster.method.solver = "cholesky";
  observer.note(
      fmt::format("--solver cholesky gives the same answer, inverts about {:.0f} times faster at "
                  "this size, and saves each rank {}",
                  linalg::solver_time("svd") / linalg::solver_time("cholesky"),
                  text::in_bytes(bytes_per_rank(options, job, comm.size()) -
                                 bytes_per_rank(faster, job, comm.size()))));
}

}  // namespace noise2net::study
