// The time of a sweep is measured on this machine: a few of its runs are tried briefly, and scaled.
#include <algorithm>
#include <cmath>
#include <ctime>
#include <numbers>

#include "linalg/blas_threads.hpp"
#include "noise2net/linalg/grid.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/study/sweep.hpp"
#include "study/commands/run_checked.hpp"
#include "study/ensemble/check_samples.hpp"
#include "study/ensemble/ensemble.hpp"
#include "study/options/settings.hpp"
#include "study/pipeline/departures.hpp"
#include "study/sweep/sweep_history.hpp"

namespace noise2net::study {
namespace {

/// Reads this thread's processor time, because a dry run often shares a busy login host.
double busy_seconds() {
  timespec time{};
  clock_gettime(CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

/// Counts the steps of a run, with those for the check of the model, which simulates a part again.
double steps_in(const Experiment& experiment, const Job& job) {
  const dynamics::Schedule& schedule = experiment.schedule;
  const auto steps_for = [&](double samples) {
    return static_cast<double>(schedule.burn_in_steps) +
           samples / experiment.options.dynamics.replicas *
               static_cast<double>(schedule.steps_per_sample);
  };
  const std::int64_t checked = samples_for_check(experiment.options, std::llround(job.samples));
  return steps_for(job.samples) + steps_for(static_cast<double>(checked));
}

/// Times a few steps of the run's own equations on its own network.
double seconds_per_step(const parallel::Communicator& alone, const Experiment& experiment) {
  constexpr double kEnoughSeconds = 0.03;
  constexpr std::int64_t kMostStepsPerSample = 16;
  dynamics::Schedule schedule = experiment.schedule;
  schedule.burn_in_steps = 0;
  schedule.steps_per_sample = std::min(schedule.steps_per_sample, kMostStepsPerSample);
  schedule.interval = schedule.dt * static_cast<double>(schedule.steps_per_sample);
  const Observer silent;
  Ensemble ensemble(alone, experiment, /*infers=*/false, silent);
  dynamics::Simulation simulation = ensemble.start(schedule);
  const double start = busy_seconds();
  while (!simulation.finished() && busy_seconds() - start < kEnoughSeconds) simulation.next_panel();
  return (busy_seconds() - start) / static_cast<double>(simulation.integrator().steps_taken());
}

/// Returns a small run of the default model that has the same inference to do. A lower degree makes
/// up for its fewer samples, so that its answer is as clear and takes the same steps.
Options stand_in_for(const Experiment& experiment, const Job& job) {
  constexpr int kMostNodes = 300;
  constexpr double kMostSamples = 40'000;
  constexpr double kLeastDegree = 4;
  const double samples = std::min(job.samples, kMostSamples);
  const double degree = 2.0 * std::ssize(experiment.graph.links) / experiment.graph.nodes();
  Options options;
  options.method = experiment.options.method;
  options.method.threshold = "auto";
  options.recipe.nodes = std::min(job.nodes, kMostNodes);
  options.recipe.mean_degree =
      std::min(std::max(std::round(degree * std::sqrt(samples / job.samples)), kLeastDegree),
               options.recipe.nodes - 1.0);
  options.recipe.directed = experiment.graph.directed;
  options.dynamics.samples = static_cast<std::int64_t>(samples);
  options.dynamics.replicas = experiment.options.dynamics.replicas;
  options.dynamics.burn_in = 0;
  return options;
}

/// Estimates the time that runs take on one core.
class Stopwatch {
 public:
  explicit Stopwatch(const parallel::Communicator& alone) : alone_(&alone) {}

  /// A trial that fails, as by diverging, gives an `Error`.
  double seconds_for(Options options, const graph::Graph* network) {
    options.teams = 1;
    const double start = busy_seconds();
    const Experiment experiment = prepare_experiment(
        *alone_, options, {}, [](int) {}, network);
    const double preparing = busy_seconds() - start;
    const Job job = run_job(experiment.options, experiment.graph.nodes());
    has_met_departure_ = has_met_departure_ || departs_from_model(experiment.options);
    return preparing + steps_in(experiment, job) * seconds_per_step(*alone_, experiment) +
           seconds_to_infer(stand_in_for(experiment, job), job);
  }

  bool has_met_departure() const { return has_met_departure_; }

 private:
  std::vector<PhaseTime> phases_of(const Options& stand_in) const {
    const double start = busy_seconds();
    std::vector<PhaseTime> phases = run_checked(*alone_, stand_in, {}).times;
    const double busy_share = (busy_seconds() - start) / total_seconds(phases);
    for (PhaseTime& phase : phases) phase.seconds *= busy_share;
    return phases;
  }

  double seconds_to_infer(const Options& stand_in, const Job& job) {
    const auto [entry, is_new] = phases_.try_emplace(attributes_of(stand_in, kComputationTopics));
    if (is_new) entry->second = phases_of(stand_in);
    if (entry->second.empty()) throw failure("the same trial has failed before");
    const Plan plan = plan_of(stand_in);
    const double nodes = static_cast<double>(job.nodes) / stand_in.recipe.nodes;
    const double samples = job.samples / static_cast<double>(*stand_in.dynamics.samples);
    const bool keeps = plan.estimator->keeps_samples;
    const double of_pass = samples * (keeps ? nodes : nodes * nodes);
    const std::map<std::string, double> growth{
        {"survey", nodes},
        {"correlation", of_pass},
        {"inversion", keeps || plan.estimator->replays ? of_pass : std::pow(nodes, 3)},
        {"threshold", keeps ? nodes : nodes * nodes}};
    double seconds = 0;
    for (const auto& [phase, taken] : entry->second) {
      if (growth.contains(phase)) seconds += taken * growth.at(phase);
    }
    return seconds;
  }

  const parallel::Communicator* alone_;
  bool has_met_departure_ = false;
  std::map<io::Attributes, std::vector<PhaseTime>> phases_;  ///< of each stand-in that was run
};

/// Chooses the runs to try, each with the guessed cost of the runs that it stands for. If there are
/// too many points to try each, the sweep is cut into parts of equal cost, which have a trial each.
std::map<std::int64_t, double> runs_to_try(const Survey& survey, std::vector<std::int64_t> runs) {
  constexpr int kMostTrials = 12;
  const SweepPlan& plan = survey.plan;
  std::map<std::int64_t, double> costs;
  double total = 0;
  for (const std::int64_t run : runs) {
    total += survey.costs[run];
    costs[plan.first_run(plan.point_of(run))] += survey.costs[run];
  }
  if (costs.size() <= kMostTrials) return costs;
  costs.clear();
  std::ranges::stable_sort(runs, {}, [&](std::int64_t run) { return survey.costs[run]; });
  double passed = 0;
  int part = 0;
  for (const std::int64_t run : runs) {
    // Even spacing could keep step with an axis, and meet only one of its values.
    const auto place = [&] { return part + std::fmod(0.5 + part * std::numbers::phi, 1.0); };
    passed += survey.costs[run];
    for (; part < kMostTrials && place() * total / kMostTrials < passed; ++part) {
      costs[run] += total / kMostTrials;
    }
  }
  return costs;
}

void estimate_time(const parallel::Communicator& alone, const Survey& survey,
                   const std::vector<std::int64_t>& runs, const Observer& observer,
                   SweepForecast& forecast) {
  const linalg::BlasThreadsRestorer threads;
  if (forecast.ranks > 1) linalg::use_one_blas_thread();
  Stopwatch stopwatch(alone);
  const std::map<std::int64_t, double> trials = runs_to_try(survey, runs);
  double tried = 0;
  double all_cost = 0;
  double timed_cost = 0;
  double seconds = 0;
  double longest = 0;
  for (const auto& [run, cost] : trials) {
    observer.progress("timing some runs", tried++ / static_cast<double>(trials.size()));
    all_cost += cost;
    const Options options = survey.options_of(run);
    try {
      const double one = stopwatch.seconds_for(options, survey.inputs.network_for(options));
      seconds += one * cost / survey.costs[run];
      longest = std::max(longest, one);
      timed_cost += cost;
      ++forecast.trials;
    } catch (const Error& error) {
      if (error.kind() == ErrorKind::kStopped) throw;
    }
  }
  forecast.may_need_remedies = stopwatch.has_met_departure();
  if (forecast.trials == 0 && !runs.empty()) return;
  forecast.core_seconds = runs.empty() ? 0 : seconds * all_cost / timed_cost;
  // The last runs leave groups idle, unless they are much shorter than the longest.
  const int size = survey.plan.base().sweep.ranks_per_run;
  const int groups = forecast.ranks / size;
  const double rounds = std::ceil(static_cast<double>(runs.size()) / groups);
  const double mean = *forecast.core_seconds / std::max(1.0, static_cast<double>(runs.size()));
  forecast.seconds = std::max(longest, rounds * mean) / size;
}

}  // namespace

SweepForecast forecast_sweep(const parallel::Communicator& comm, const SweepPlan& plan,
                             const Observer& observer) {
  const Options& options = plan.base();
  outputs_of(options);
  const int ranks = options.planned_ranks.value_or(comm.size());
  const Survey survey = survey_sweep(comm, plan, ranks, observer);
  if (survey.bad_point) throw Error(*survey.bad_point);
  SweepForecast forecast{.points = survey.plan.points(),
                         .runs = survey.plan.runs(),
                         .runs_to_do = survey.table.runs_in_shard(),
                         .most_nodes = survey.most_nodes,
                         .ranks = ranks,
                         .bytes_per_rank = survey.most_bytes};
  try {
    if (!options.planned_ranks) check_memory(comm, survey.most_nodes, survey.least_bytes);
  } catch (const Error& error) {
    forecast.refusal = error.what();
    return forecast;
  }
  check_runs(comm, survey);
  const parallel::Communicator alone = parallel::Communicator::alone();
  std::string refusal;
  parallel::on_root(comm, [&] {
    std::vector<std::int64_t> runs = survey.table.missing_runs();
    try {
      runs = read_history(alone, survey, observer).table.missing_runs();
    } catch (const Error& error) {
      refusal = error.what();
    }
    forecast.runs_to_do = std::ssize(runs);
    estimate_time(alone, survey, runs, observer, forecast);
  });
  parallel::broadcast_each(comm, forecast.runs_to_do, forecast.trials, forecast.core_seconds,
                           forecast.seconds, forecast.may_need_remedies, refusal);
  if (!refusal.empty()) forecast.refusal = refusal;
  return forecast;
}

}  // namespace noise2net::study
