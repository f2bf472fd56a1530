#include "study/pipeline/steps.hpp"

#include <algorithm>
#include <cmath>

#include "inference/links/polling.hpp"
#include "inference/moments/sample_store.hpp"
#include "io/recordings/arrays/stored_array.hpp"
#include "linalg/coded/coded_rows.hpp"
#include "noise2net/dynamics/model.hpp"
#include "noise2net/dynamics/schedule.hpp"
#include "noise2net/linalg/pseudo_inverse.hpp"
#include "noise2net/parallel/memory.hpp"
#include "noise2net/text/fields.hpp"
#include "study/ensemble/team_choice.hpp"

namespace noise2net::study {
namespace {

constexpr int kUsualScreens = 2;
constexpr double kProgramBytes = 50e6;     // with the buffers of MPI, BLAS and HDF5
constexpr double kFileBytesPerNode = 450;  // names, and lists with a dozen links at each node

/// A choice that is left to the program takes no more teams than there is room for.
int teams_on(const Options& options, int ranks) {
  return std::clamp(options.teams.value_or(1), 1, ranks);
}

double simulation_bytes(const Options& options, int nodes, int ranks) {
  constexpr double kBytesPerLink = 120;  // the graph, its copies while partitioning, and the inputs
  const dynamics::Model model = dynamics::model_called(options.dynamics.model);
  const int teams = teams_on(options, ranks);
  const double replicas = std::ceil(static_cast<double>(options.dynamics.replicas) / teams);
  const double lanes = replicas + dynamics::kLaneMultiple;
  const double panel = std::max<double>(parallel::kSamplesInPanel, replicas);
  const int size = ranks / teams;
  // Two copies of the state, for as many ghosts as there can be; the noise; a panel and its copies.
  const double per_node =
      2 * (model.variables + model.signals) * lanes + (5 * lanes + 4 * panel) / size;
  const double links = graph::is_generator(options.network) ? options.recipe.mean_degree / 2 : 0;
  return nodes * (sizeof(double) * per_node + kBytesPerLink * std::min<double>(links, nodes));
}

/// Of the samples that lags reach back to, at all nodes of one segment.
double history_bytes(const Plan& plan, int nodes) {
  constexpr int kSurveyedLag = 256;
  const double depth = std::max(kSurveyedLag, 2 * plan.method.lag.value_or(0));
  const double of_bands = plan.bands() > 0 ? inference::kBandReach : 0;
  return sizeof(double) * (plan.lags() > 0 ? depth : of_bands) * nodes;
}

/// How the samples come to be summed.
struct Summing {
  int teams = 1;
  int segments = 1;     ///< that run side by side
  bool saves = false;   ///< in a checkpoint
  bool checks = false;  ///< the sums stay, while an estimator works on a copy
  double samples = 0;
};

double screening_bytes(const Plan& plan, int nodes, int ranks, double samples) {
  constexpr double kPartners = 30;
  constexpr double kOnEveryRank = 1200;  // for each node: a few vectors, and its links by each rule
  const double share = std::ceil(static_cast<double>(nodes) / ranks);
  // The last screen has two sides of codes for the polled nodes. Two tiles travel, and a block of
  // the partners' samples is sent and received.
  const double codes = std::max(1.0, 2 * inference::polled_share(nodes)) *
                       linalg::CodedRows::kBytes * (share + 2 * std::min(share / 8 + 32, 768.0));
  const double ghosts = std::min(nodes - share, kPartners * share);
  return samples * (inference::SampleStore::kBytes * share + codes) +
         2 * sizeof(float) * inference::SampleStore::kBlock * ghosts +
         plan.estimator->bytes_per_node * share + kOnEveryRank * nodes;
}

double inference_bytes(const Plan& plan, int nodes, int ranks, Summing summing = {}) {
  constexpr double kSlabBytes = 20e6;
  if (plan.estimator->keeps_samples) {
    return screening_bytes(plan, nodes, ranks, summing.samples) + (summing.saves ? kSlabBytes : 0);
  }
  const auto share_of = [&](int count) {
    const linalg::GridShape shape = linalg::squarest_shape(count);
    return std::pair(std::ceil(static_cast<double>(nodes) / shape.rows),
                     std::ceil(static_cast<double>(nodes) / shape.columns));
  };
  const auto [rows, columns] = share_of(ranks);
  const auto [tile_rows, tile_columns] = share_of(ranks / summing.teams);
  const double sums = plan.summed();
  const double tiles = sums + (plan.precision == linalg::Precision::kMixed ? 0.5 : 0);
  // Each sum has a pair of panels that travel, and a pair that are multiplied.
  const double while_summing = sums * rows * columns + tiles * tile_rows * tile_columns +
                               4 * tiles * (tile_rows + tile_columns) * parallel::kSamplesInPanel;
  const double while_estimating = (plan.matrices() + (summing.checks ? sums : 0)) * rows * columns;
  // The history slides through a window of its own size, and a checkpoint has a copy and slabs.
  const double history = history_bytes(plan, nodes) * std::max(summing.segments, summing.teams);
  const double copies = summing.teams > 1 ? 3 : 2;
  return sizeof(double) * std::max(while_summing, while_estimating) +
         (plan.estimator->bytes_per_node * nodes + 2 * history) / ranks +
         (summing.saves ? copies * history / ranks + std::min(kSlabBytes, history) : 0);
}

/// Four copies of a rank's share of a window, which is a long panel or else a band of chunks.
double reading_bytes(int nodes, int ranks) {
  constexpr double kSurveyBytesPerNode = 8192;
  constexpr double kLongestPanel = 1024;
  return kSurveyBytesPerNode * nodes / ranks +
         4 * sizeof(double) *
             std::max<double>(kLongestPanel * nodes / ranks, io::recordings::kValuesInBand);
}

void check_room(const parallel::Communicator& comm, const Plan& plan, int nodes,
                double bytes_per_rank) {
  const double available = parallel::memory_per_rank(comm);
  if (bytes_per_rank <= available) return;
  const std::string lack = fmt::format(
      "{} nodes need {} of memory for each rank, and each of these {} has {}; use fewer nodes or "
      "more hosts",
      nodes, text::in_bytes(bytes_per_rank), comm.size(), text::in_bytes(available));
  if (plan.estimator->keeps_samples) {
    throw too_large("{}, or fewer samples, as `estimator screened` keeps them all", lack);
  }
  throw too_large(
      "{}, or `solver cholesky` `estimator pinv`, which need the least with a matrix, or for a "
      "sparse network `estimator screened`, which needs none",
      lack);
}

void check_plan(const Plan& plan, int nodes, int ranks, const Observer& observer = {}) {
  constexpr int kNodesWorthAdvice = 1500;
  plan.check_rule_for(nodes);
  if (!plan.estimator->inverts()) return;
  const std::string_view solver = plan.solver->name;
  if (!linalg::fits_solver_integers(solver, nodes, ranks)) {
    int side = 1;
    while (!linalg::fits_solver_integers(solver, nodes, side * side)) ++side;
    throw too_large(
        "{} nodes on {} overflow the 32-bit integers of `solver {}`; {} ranks would do, as would "
        "`estimator screened` for a sparse network",
        nodes, text::counted(ranks, "rank"), solver, side * side);
  }
  if (nodes < kNodesWorthAdvice || solver != "svd") return;
  Plan faster = plan;
  faster.solver = &linalg::solver_called("cholesky");
  observer.send_note(
      {NoteKind::kFasterOption,
       "`solver cholesky` gives the same answer, inverts about {:.0f} times faster at "
       "this size, and saves each rank {}",
       plan.solver->time / faster.solver->time,
       text::in_bytes(inference_bytes(plan, nodes, ranks) -
                      inference_bytes(faster, nodes, ranks))});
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
  // A screen multiplies ten times as fast for each byte that travels.
  const bool screens = job.infers && plan_of(options).estimator->keeps_samples;
  int side = side_for(screens ? 10 * kNodesPerRank : kNodesPerRank);
  while (
      (!screens && !linalg::fits_solver_integers(options.method.solver, job.nodes, side * side)) ||
      (bytes(side) > kUsualBytesPerRank && (can_fit || bytes(2 * side) < 0.6 * bytes(side)))) {
    ++side;
  }
  const int teams = std::max(options.teams.value_or(1), 1);
  return (side * side + teams - 1) / teams * teams;
}

}  // namespace

Job run_job(const Options& options, int nodes) {
  std::int64_t samples = options.dynamics.samples.value_or(dynamics::kUsualSamples);
  if (options.stops_by_itself()) {
    samples = std::min(samples, options.stopping.max_samples.value_or(samples));
  }
  return {nodes, static_cast<double>(samples), true, true};
}

double bytes_per_rank(const Options& options, const Job& job, int ranks) {
  const Summing summing{teams_on(options, ranks), job.simulates ? options.dynamics.replicas : 1,
                        !options.checkpoint.path.empty(),
                        job.simulates && options.stops_by_itself(), job.samples};
  return kProgramBytes +
         (job.simulates ? simulation_bytes(options, job.nodes, ranks)
                        : reading_bytes(job.nodes, ranks / summing.teams)) +
         (job.infers ? inference_bytes(plan_of(options), job.nodes, ranks, summing) : 0);
}

double result_bytes(const Estimator& estimator, bool with_matrices, int nodes) {
  constexpr double kCandidateBytesPerNode = 600;
  if (estimator.keeps_samples) {
    return nodes * (kFileBytesPerNode + (with_matrices ? kCandidateBytesPerNode : 0));
  }
  const double matrices = !with_matrices ? 0 : estimator.has_unconstrained ? 3 : 2;
  return nodes * (kFileBytesPerNode + sizeof(double) * matrices * nodes);
}

double file_bytes(const Options& options, const Job& job) {
  if (job.infers) return result_bytes(*plan_of(options).estimator, options.matrices, job.nodes);
  return job.nodes * (kFileBytesPerNode + sizeof(double) * job.samples);
}

double checkpoint_bytes(const Options& options, int nodes) {
  const Plan plan = plan_of(options);
  if (plan.estimator->keeps_samples) {
    return inference::SampleStore::kSavedBytes * nodes * run_job(options, nodes).samples;
  }
  return static_cast<double>(plan.summed()) * sizeof(double) * nodes * nodes +
         history_bytes(plan, nodes) * options.dynamics.replicas;
}

Forecast forecast(const parallel::Communicator& comm, const Options& options, const Job& job) {
  const Plan plan = plan_of(options);
  plan.check_rule_for(job.nodes);
  const int ranks = options.planned_ranks.value_or(comm.size());
  const double nodes = job.infers ? job.nodes : 0;
  Forecast forecast{job, ranks, bytes_per_rank(options, job, ranks), 0, 0, 0, 0, std::nullopt};
  const int products = plan.estimator->keeps_samples ? kUsualScreens : plan.products();
  forecast.correlation_flops = products * nodes * nodes * job.samples;
  const double inversion = plan.estimator->inverts() ? plan.solver->flops : 0;
  forecast.estimator_flops = plan.estimator->flops(nodes) + inversion * std::pow(nodes, 3);
  forecast.file_bytes = file_bytes(options, job);
  forecast.suggested_ranks = suggested_ranks(options, job);
  try {
    check_teams(options, job, ranks);
    if (job.infers) check_plan(plan, job.nodes, ranks);
    if (job.infers) plan.check_samples(job.samples);
    if (!options.planned_ranks) check_room(comm, plan, job.nodes, forecast.bytes_per_rank);
  } catch (const Error& error) {
    forecast.refusal = error.what();
  }
  return forecast;
}

void check_memory(const parallel::Communicator& comm, int nodes, double bytes_per_rank) {
  check_room(comm, Plan({}), nodes, bytes_per_rank);
}

void check_room_for_teams(const parallel::Communicator& comm, const Options& options,
                          const Job& job) {
  if (options.teams.value_or(1) == 1) return;
  Options plain = options;
  plain.teams = 1;
  const double needed = bytes_per_rank(options, job, comm.size());
  const double available = parallel::memory_per_rank(comm);
  if (needed <= available || bytes_per_rank(plain, job, comm.size()) > available) return;
  throw too_large(
      "`teams {}` needs {} of memory for each rank, as each team has sums of its own, and there "
      "are {}; use fewer, or `teams auto`",
      *options.teams, text::in_bytes(needed), text::in_bytes(available));
}

void check_method_on(const inference::Method& method, int nodes, int ranks) {
  check_plan(Plan(method), nodes, ranks);
}

void check_job(const parallel::Communicator& comm, const Options& options, const Job& job,
               const Observer& observer) {
  check_teams(options, job, comm.size());
  check_room_for_teams(comm, options, job);
  if (job.infers) plan_of(options).check_samples(job.samples);
  check_room(comm, plan_of(options), job.nodes, bytes_per_rank(options, job, comm.size()));
  if (job.infers) check_plan(plan_of(options), job.nodes, comm.size(), observer);
}

bool has_room_for_remedy(const parallel::Communicator& comm, const Plan& plan, int nodes) {
  constexpr double kKept = 5;  // the first sums, and two answers
  const int ranks = comm.size();
  return kProgramBytes + reading_bytes(nodes, ranks) + inference_bytes(plan, nodes, ranks) +
             kKept * sizeof(double) * nodes * nodes / ranks <=
         parallel::memory_per_rank(comm);
}

void check_inference(const parallel::Communicator& comm, const Plan& plan, int nodes,
                     double samples, const Observer& observer) {
  const int ranks = comm.size();
  plan.check_samples(samples);
  check_room(comm, plan, nodes,
             kProgramBytes + reading_bytes(nodes, ranks) +
                 inference_bytes(plan, nodes, ranks, {.samples = samples}));
  check_plan(plan, nodes, ranks, observer);
}

}  // namespace noise2net::study
