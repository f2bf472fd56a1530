#include "study/ensemble/team_choice.hpp"

#include <algorithm>
#include <cmath>

#include "noise2net/dynamics/integrator.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/memory.hpp"
#include "noise2net/text/fields.hpp"
#include "study/options/settings.hpp"

namespace noise2net::study {
namespace {

// Times are in seconds on a core of about 2020. Only their ratios matter.

struct Route {
  double per_message;
  double per_byte;

  double time(double messages, double values) const {
    return messages * per_message + values * sizeof(double) * per_byte;
  }
};
constexpr Route kWithinHost{0.5e-6, 0.25e-9};
constexpr Route kBetweenHosts{5e-6, 1e-9};

/// One way to form teams.
struct Layout {
  int teams;
  int size;  ///< ranks in a team
  Route within_team;
  Route among_all;
};

double summing_time(const Plan& plan, const Job& job, const Layout& layout) {
  constexpr double kPerFlop = 1 / 40e9;
  constexpr double kPerMovedEntry = 5e-9;
  const double nodes = job.nodes;
  const double entries = nodes * nodes / layout.size;
  const double samples = job.samples / layout.teams;
  const double flops =
      (plan.precision == linalg::Precision::kDouble ? 1 : 0.5) + plan.costs().products(plan) - 1;
  const double side = std::sqrt(layout.size);
  const double fetched = 1.5 * (nodes / side - nodes / layout.size) * samples;
  const double messages = 4 * (side - 1) * samples / parallel::kSamplesInPanel;
  const double meeting = entries * kPerMovedEntry + layout.among_all.time(0, entries);
  return flops * entries * samples * kPerFlop +
         plan.summed() * (layout.within_team.time(messages, fetched) + meeting);
}

/// Returns the size of an average rank's halo. Neighbouring parts of the partition for all ranks
/// are merged, which spares partitioning the network for each size of team.
std::pair<double, double> peers_and_ghosts(const graph::Graph& graph, std::span<const int> owners,
                                           const Layout& layout) {
  std::vector<std::pair<int, int>> ghosts;
  const auto part_of = [&](int node) { return owners[node] / layout.teams; };
  for (const graph::Link& link : graph.links) {
    if (part_of(link.source) == part_of(link.target)) continue;
    ghosts.emplace_back(part_of(link.target), link.source);
    if (!graph.directed) ghosts.emplace_back(part_of(link.source), link.target);
  }
  const auto distinct_per_rank = [&] {
    std::ranges::sort(ghosts);
    ghosts.erase(std::unique(ghosts.begin(), ghosts.end()), ghosts.end());
    return static_cast<double>(ghosts.size()) / layout.size;
  };
  const double count = distinct_per_rank();
  for (auto& [part, ghost] : ghosts) ghost = part_of(ghost);
  return {distinct_per_rank(), count};
}

double integration_time(const Experiment& experiment, const Job& job, std::span<const int> owners,
                        const Layout& layout) {
  constexpr double kPerNode = 4e-9;
  constexpr double kPerValue = 1.5e-9;
  const dynamics::Settings& settings = experiment.options.dynamics;
  const dynamics::Model& model = experiment.model;
  const double values = (model.variables + model.signals) *
                        lanes_for(model, (settings.replicas + layout.teams - 1) / layout.teams);
  const auto [peers, ghosts] = peers_and_ghosts(experiment.graph, owners, layout);
  const double exchanges =
      (static_cast<double>(experiment.schedule.burn_in_steps) +
       job.samples / settings.replicas *
           static_cast<double>(experiment.schedule.steps_per_sample)) *
      static_cast<double>(
          dynamics::scheme_for(settings, experiment.model, experiment.graph).stages.size());
  return exchanges * ((kPerNode + kPerValue * values) * experiment.graph.nodes() / layout.size +
                      layout.within_team.time(peers, ghosts * values));
}

int choose(const parallel::Communicator& comm, const Options& options, const Job& job,
           const Observer& observer, const std::function<double(const Layout&)>& time_of) {
  constexpr double kUsableMemory = 0.8;
  constexpr double kWorthMemory = 1.03;  // as a speed-up over fewer teams
  constexpr double kClearlyFaster = 1.15;
  constexpr double kWorthAdvice = 0.1;  // seconds saved
  if (options.teams && (*options.teams > 1 || std::ranges::count(options.given, "teams") > 0)) {
    return *options.teams;
  }
  const int ranks = comm.size();
  if (ranks == 1 || !plan_of(options).costs().allows_teams()) return 1;
  const double memory = kUsableMemory * parallel::memory_per_rank(comm);
  const int on_host =
      parallel::reduced(comm, comm.split_by_host().size(), parallel::Reduction::kMin);
  return parallel::from_root(comm, [&] {
    const auto time_with = [&](int teams) {
      const auto route = [&](int size) { return size <= on_host ? kWithinHost : kBetweenHosts; };
      return time_of({teams, ranks / teams, route(ranks / teams), route(ranks)});
    };
    const double plain = time_with(1);
    std::pair best(1, plain);
    Options trial = options;
    for (int teams = 2;
         teams <= (job.simulates ? std::min(ranks, options.dynamics.replicas) : ranks); ++teams) {
      trial.teams = teams;
      if (ranks % teams != 0 || bytes_per_rank(trial, job, ranks) > memory) continue;
      const double time = time_with(teams);
      if (time * kWorthMemory < best.second) best = {teams, time};
    }
    if (!options.teams) return best.first;
    if (plain > kClearlyFaster * best.second && plain - best.second > kWorthAdvice) {
      observer.send_note(
          {NoteKind::kFasterOption,
           "`teams {}` gives the same answer, and should go through the samples about {:.1f} times "
           "as fast",
           best.first, plain / best.second});
    }
    return 1;
  });
}

}  // namespace

void check_teams(const Options& options, const Job& job, int ranks) {
  const int teams = options.teams.value_or(1);
  if (teams > 1 && job.infers && !plan_of(options).costs().allows_teams()) {
    throw bad_option("`estimator {}` needs all samples of a node on one rank; leave out `teams`",
                     options.method.estimator);
  }
  if (teams < 1 || teams > ranks) {
    throw bad_option(
        "`teams {}` needs a rank for each team, and the run has {}; start more or, in a sweep, "
        "raise `ranks-per-run`",
        teams, text::counted(ranks, "rank"));
  }
  if (job.simulates && teams > options.dynamics.replicas) {
    throw bad_option(
        "`teams {}` needs a replica for each team, and there are {}; try `replicas {}`", teams,
        options.dynamics.replicas, teams * dynamics::kLaneMultiple);
  }
}

int teams_for(const parallel::Communicator& comm, const Experiment& experiment, bool infers,
              std::span<const int> owners, const Observer& observer) {
  const Options& options = experiment.options;
  Job job = run_job(options, experiment.graph.nodes());
  job.infers = infers;
  return choose(comm, options, job, observer, [&](const Layout& layout) {
    // Samples that are written must first be joined.
    const double joining = layout.teams == 1 ? 0 : job.samples * job.nodes / comm.size();
    return integration_time(experiment, job, owners, layout) +
           (infers ? summing_time(plan_of(options), job, layout)
                   : layout.among_all.time(0, joining));
  });
}

int teams_for(const parallel::Communicator& comm, const Options& options, const Job& job,
              const Observer& observer) {
  constexpr double kPerValueRead = 3e-9;
  return choose(comm, options, job, observer, [&](const Layout& layout) {
    // A team's ranks read stretches of time, and trade them for their channels.
    const double values = job.samples * job.nodes / comm.size();
    const double messages = job.samples / layout.teams / parallel::kSamplesInPanel * layout.size;
    return values * kPerValueRead + summing_time(plan_of(options), job, layout) +
           (layout.size == 1 ? 0 : layout.within_team.time(2 * messages, values));
  });
}

}  // namespace noise2net::study
