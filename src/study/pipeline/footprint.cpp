#include "study/ensemble/check_samples.hpp"
#include "study/pipeline/room.hpp"

#include <algorithm>
#include <cmath>

#include "dynamics/delay_line.hpp"
#include "inference/procedure/solve.hpp"
#include "io/recordings/arrays/stored_array.hpp"
#include "linalg/blas_memory.hpp"
#include "noise2net/dynamics/model.hpp"
#include "noise2net/dynamics/schedule.hpp"
#include "noise2net/linalg/pseudo_inverse.hpp"
#include "noise2net/parallel/memory.hpp"
#include "noise2net/text/fields.hpp"
#include "parallel/process/limits.hpp"
#include "study/ensemble/team_choice.hpp"
#include "study/pipeline/departures.hpp"

namespace noise2net::study {
namespace {

constexpr double kProgramBytes = 50e6;     // with the buffers of MPI, BLAS and HDF5
constexpr double kFileBytesPerNode = 450;  // names, and lists with a dozen links at each node
constexpr double kSurveyBytesPerNode = 8192;

/// Counts the teams to plan for. `teams auto` counts as one, as it takes more only if they fit.
int teams_on(const Options& options, int ranks) {
  return std::clamp(options.teams.value_or(1), 1, ranks);
}

/// Counts the earlier steps that a delay keeps, if the step is known yet.
double delayed_steps(const dynamics::Settings& settings) {
  if (settings.delay == 0 || !settings.dt) return 0;
  return dynamics::DelayLine::depth_for(settings.delay, *settings.dt) + 3;
}

double simulation_bytes(const Options& options, int nodes, int ranks) {
  constexpr double kBytesPerLink = 120;  // the graph, its copies while partitioning, and the inputs
  const dynamics::Model model = dynamics::model_for(options.dynamics);
  const int teams = teams_on(options, ranks);
  const double replicas = std::ceil(static_cast<double>(options.dynamics.replicas) / teams);
  const double lanes = replicas + dynamics::kLaneMultiple;
  const double panel = std::max<double>(parallel::kSamplesInPanel, replicas);
  const int size = ranks / teams;
  // Two copies of the state, for as many ghosts as there can be; the noise; a panel and its copies.
  const double row = (model.variables + model.signals) * lanes;
  double per_node = 2 * row + (5 * lanes * model.noise_channels + 4 * panel) / size;
  // A checkpoint copies a delay's past up to three times on its way to the file.
  const double copies = options.checkpoint.path.empty() ? 1 : 4;
  per_node += copies * delayed_steps(options.dynamics) * (model.variables + model.signals) *
              lanes_for(model, static_cast<int>(replicas) + (teams > 1 ? 1 : 0)) / size;
  const double links = graph::is_generator(options.network) ? options.recipe.mean_degree / 2 : 0;
  return nodes * (sizeof(double) * per_node + kBytesPerLink * std::min<double>(links, nodes));
}

/// Reading takes four copies of a rank's share of a long panel, or of a band of a file's chunks.
double reading_bytes(int nodes, int ranks) {
  constexpr double kLongestPanel = 1024;
  return kSurveyBytesPerNode * nodes / ranks +
         4 * sizeof(double) *
             std::max<double>(kLongestPanel * nodes / ranks, io::recordings::kValuesInBand);
}

/// The check of a simulation takes a survey, and a panel for each of a few replicas.
double check_sample_bytes(const Options& options, const Job& job, int ranks) {
  constexpr double kPanels = dynamics::kLaneMultiple + 2;
  const auto times = static_cast<double>(longest_panel_for_check(options, job.nodes));
  return (kSurveyBytesPerNode + kPanels * sizeof(double) * times) * (job.nodes + job.hidden_nodes) /
         ranks;
}

/// Returns the memory for the program itself, and for making or reading the samples.
double source_bytes(const Options& options, const Job& job, int ranks) {
  return kProgramBytes + (job.simulates
                              ? simulation_bytes(options, job.nodes + job.hidden_nodes, ranks)
                              : reading_bytes(job.nodes, ranks / teams_on(options, ranks)));
}

inference::Workload workload_of(const Options& options, const Job& job, int ranks) {
  return {.nodes = job.nodes,
          .ranks = ranks,
          .samples = job.samples,
          .teams = teams_on(options, ranks),
          .segments = job.simulates ? options.dynamics.replicas : 1,
          .saves = !options.checkpoint.path.empty(),
          .keeps_sums = job.simulates && options.stops_by_itself()};
}

void check_room(const parallel::Communicator& comm, const Plan& plan, int nodes,
                double bytes_per_rank) {
  const double available = parallel::memory_per_rank(comm);
  if (bytes_per_rank <= available) return;
  const std::string cap = parallel::mention_of_memory_cap();
  throw plan.costs().refusal(
      fmt::format("{} nodes need {} of memory for each rank, and each of these {} has {}{}; {}use "
                  "fewer nodes or more hosts",
                  nodes, text::in_bytes(bytes_per_rank), comm.size(), text::in_bytes(available),
                  cap, cap.empty() ? "" : "allow more, or "));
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
       text::in_bytes(plan.memory_bytes({nodes, ranks}) - faster.memory_bytes({nodes, ranks}))});
}

/// A square grid has the least traffic. Each rank should keep enough nodes to outweigh its
/// messages, and stay within the usual memory. Where no sensible count achieves that, because of
/// what every rank holds, ranks are added only while that saves much.
int suggested_ranks(const Options& options, const Job& job) {
  constexpr double kFewestNodesPerRank = 10;
  const auto bytes = [&](int side) { return bytes_per_rank(options, job, side * side); };
  const auto side_for = [&](double nodes_per_rank) {
    return std::max(1, static_cast<int>(std::sqrt(job.nodes / nodes_per_rank)));
  };
  const bool can_fit = bytes(side_for(kFewestNodesPerRank)) <= kUsualBytesPerRank;
  const Plan plan = plan_of(options);
  int side = side_for(plan.costs().nodes_per_rank());
  while ((plan.estimator->inverts() &&
          !linalg::fits_solver_integers(options.method.solver, job.nodes, side * side)) ||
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
  const int hidden = count_hidden(options, nodes);
  return {nodes - hidden, static_cast<double>(samples), true, true, hidden};
}

double least_bytes_per_rank(const Options& options, const Job& job, int ranks) {
  return source_bytes(options, job, ranks) +
         (job.infers ? plan_of(options).memory_bytes(workload_of(options, job, ranks)) : 0);
}

double bytes_per_rank(const Options& options, const Job& job, int ranks) {
  if (!job.infers) return source_bytes(options, job, ranks);
  if (job.simulates && !is_checked(options)) return least_bytes_per_rank(options, job, ranks);
  const bool phases =
      job.simulates ? dynamics::model_for(options.dynamics).is_phase : options.infer.phases;
  const bool law_is_known = job.simulates && !departs_from_model(options);
  return source_bytes(options, job, ranks) +
         (job.simulates ? check_sample_bytes(options, job, ranks) : 0) +
         inference::most_bytes_to_solve(plan_of(options), workload_of(options, job, ranks),
                                        law_is_known, phases);
}

double result_bytes(const Plan& plan, bool with_matrices, int nodes) {
  return nodes * kFileBytesPerNode + (with_matrices ? plan.costs().estimate_bytes(plan, nodes) : 0);
}

double file_bytes(const Options& options, const Job& job) {
  if (job.infers) return result_bytes(plan_of(options), options.matrices, job.nodes);
  return job.nodes * (kFileBytesPerNode + sizeof(double) * job.samples);
}

double checkpoint_bytes(const Options& options, int nodes) {
  const Plan plan = plan_of(options);
  const dynamics::Settings& settings = options.dynamics;
  const double past =
      delayed_steps(settings) * settings.replicas * dynamics::model_for(settings).variables;
  return sizeof(double) * past * nodes +
         plan.costs().checkpoint_bytes(plan, workload_of(options, run_job(options, nodes), 1));
}

Forecast forecast(const parallel::Communicator& comm, const Options& options, const Job& job) {
  const Plan plan = plan_of(options);
  plan.check_rule_for(job.nodes);
  const int ranks = options.planned_ranks.value_or(comm.size());
  const double nodes = job.infers ? job.nodes : 0;
  Forecast forecast{job, ranks, bytes_per_rank(options, job, ranks), 0, 0, 0, 0, std::nullopt};
  forecast.correlation_flops = plan.costs().products(plan) * nodes * nodes * job.samples;
  forecast.estimator_flops = plan.costs().estimating_flops(plan, nodes, job.samples);
  forecast.file_bytes = file_bytes(options, job);
  forecast.suggested_ranks = suggested_ranks(options, job);
  try {
    check_teams(options, job, ranks);
    if (job.infers) check_plan(plan, job.nodes, ranks);
    if (job.infers) plan.costs().check_samples(job.samples);
    if (!options.planned_ranks) {
      if (job.infers) linalg::reserve_blas_buffer(comm);
      check_room(comm, plan, job.nodes, least_bytes_per_rank(options, job, ranks));
    }
  } catch (const Error& error) {
    forecast.refusal = error.what();
  }
  return forecast;
}

void check_memory(const parallel::Communicator& comm, int nodes, double bytes_per_rank) {
  linalg::reserve_blas_buffer(comm);
  check_room(comm, Plan({}), nodes, bytes_per_rank);
}

void check_room_for_teams(const parallel::Communicator& comm, const Options& options,
                          const Job& job) {
  if (options.teams.value_or(1) == 1) return;
  Options plain = options;
  plain.teams = 1;
  const double needed = least_bytes_per_rank(options, job, comm.size());
  const double available = parallel::memory_per_rank(comm);
  if (needed <= available || least_bytes_per_rank(plain, job, comm.size()) > available) return;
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
  if (job.infers) linalg::reserve_blas_buffer(comm);  // before the memory that is left is judged
  check_room_for_teams(comm, options, job);
  if (job.infers) plan_of(options).costs().check_samples(job.samples);
  check_room(comm, plan_of(options), job.nodes, least_bytes_per_rank(options, job, comm.size()));
  if (job.infers) check_plan(plan_of(options), job.nodes, comm.size(), observer);
}

double bytes_for_inference(const parallel::Communicator& comm, int nodes) {
  return parallel::memory_per_rank(comm) - kProgramBytes - reading_bytes(nodes, comm.size());
}

void check_inference(const parallel::Communicator& comm, const Plan& plan, int nodes,
                     double samples, const Observer& observer) {
  const int ranks = comm.size();
  plan.costs().check_samples(samples);
  check_room(
      comm, plan, nodes,
      kProgramBytes + reading_bytes(nodes, ranks) + plan.memory_bytes({nodes, ranks, samples}));
  check_plan(plan, nodes, ranks, observer);
}

}  // namespace noise2net::study
