#include "study/sweep/sweep_survey.hpp"

#include <fmt/ranges.h>

#include <algorithm>
#include <tuple>
#include <utility>

#include "noise2net/graph/network_file.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/study/footprint.hpp"
#include "study/ensemble/team_choice.hpp"
#include "study/options/usage.hpp"
#include "study/pipeline/departures.hpp"
#include "study/pipeline/room.hpp"

namespace noise2net::study {
namespace {

/// Estimates a run's time, as the number of BLAS floating-point operations that take as long.
double cost_of(const Options& options, double nodes) {
  constexpr double kPerNodeAndSample = 300;
  constexpr double kInversion = 100;
  const dynamics::Model model = dynamics::model_for(options.dynamics);
  const auto samples =
      static_cast<double>(options.dynamics.samples.value_or(dynamics::kUsualSamples));
  return samples * nodes * (nodes + kPerNodeAndSample * (model.variables + model.signals)) +
         kInversion * nodes * nodes * nodes;
}

/// Puts the values of a run's point before an error about it.
Error at_point(const Error& error, const SweepPlan& plan, const Options& options) {
  std::vector<std::string> values;
  const Option* previous = nullptr;  // the axes of `set` share one value
  for (const Axis& axis : plan.axes()) {
    if (std::exchange(previous, axis.option) == axis.option) continue;
    values.push_back(
        fmt::format("{} {}", axis.option->name, to_text(axis.option->get(options).value_or(""))));
  }
  if (values.empty() && !plan.patterns().empty()) values.push_back("network " + options.network);
  return values.empty() ? error : error.after(fmt::format("at {}: ", fmt::join(values, ", ")));
}

/// Checks a run for its number of nodes, and adds its cost and memory to the survey.
void survey_run(const Options& options, Survey& survey) {
  const int group = options.sweep.ranks_per_run;
  const graph::Graph* const file = survey.inputs.network_for(options);
  if (file == nullptr) graph::check_recipe(options.network, options.recipe);
  const int nodes = file != nullptr ? file->nodes() : options.recipe.nodes;
  const Job job = run_job(options, nodes);
  check_method_on(options.method, job.nodes, group);
  check_teams(options, job, group);
  survey.costs.push_back(cost_of(options, job.nodes));
  survey.most_nodes = std::max(survey.most_nodes, nodes);
  survey.least_bytes = std::max(survey.least_bytes, least_bytes_per_rank(options, job, group));
  survey.most_bytes = std::max(survey.most_bytes, bytes_per_rank(options, job, group));
}

/// Returns the error for options that no network could make right, if any.
std::optional<Error> fault_in(const Options& options) try {
  check_run(options);
  plan_of(options).costs().check_samples(run_job(options, graph::kMaxNodes).samples);
  return std::nullopt;
} catch (const Error& error) {
  return error;
}

double links_in(const Survey& survey, const Options& options) {
  const graph::Graph* const file = survey.inputs.network_for(options);
  return file != nullptr ? static_cast<double>(file->links.size())
                         : options.recipe.nodes * options.recipe.mean_degree / 2;
}

/// Lists the runs worth preparing, by realization and then by the length of their step. Only a
/// given step can suit one realization and not another.
std::vector<std::int64_t> runs_by_risk(const Survey& survey) {
  const SweepPlan& plan = survey.plan;
  std::vector<std::tuple<std::int64_t, double, std::int64_t>> ranked;
  for (std::int64_t point = 0; point < plan.points(); ++point) {
    const Options options = plan.options_at(point);
    const dynamics::Settings& settings = options.dynamics;
    const double risk = settings.dt.value_or(0) * settings.coupling * options.recipe.mean_degree;
    for (std::int64_t i = 0; i < (settings.dt ? plan.runs_at(point) : 1); ++i) {
      ranked.emplace_back(i, -risk, plan.first_run(point) + i);
    }
  }
  std::ranges::sort(ranked);
  std::vector<std::int64_t> runs(ranked.size());
  std::ranges::transform(ranked, runs.begin(), [](const auto& item) { return std::get<2>(item); });
  return runs;
}

}  // namespace

Survey survey_sweep(const parallel::Communicator& comm, const SweepPlan& given, int ranks,
                    const Observer& observer) {
  const Options& base = given.base();
  if (const int group = base.sweep.ranks_per_run; group > ranks) {
    throw bad_option("`ranks-per-run {}` is more than the {} that {}", group, ranks,
                     ranks == comm.size() ? "were started" : "are planned");
  }
  const SweepPlan plan = with_patterns(comm, given);
  Survey survey{plan, {comm, plan, observer}, {}};
  survey.table = survey.inputs.empty_table(plan);
  Usage usage(kSweepScope);
  bool has_directions = false;
  bool finds_directions = false;
  for (std::int64_t point = 0; point < plan.points(); ++point) {
    const std::int64_t files = plan.runs_at(point) / base.sweep.realizations;
    Options options = survey.options_of(plan.first_run(point));
    if (const std::optional<Error> fault = fault_in(options)) {
      if (!survey.bad_point) survey.bad_point = at_point(*fault, plan, options);
      survey.costs.resize(plan.first_run(point + 1), 1);
      continue;
    }
    for (std::int64_t file = 0; file < files; ++file) {
      if (file > 0) options = survey.options_of(plan.first_run(point) + file);
      try {
        survey_run(options, survey);
      } catch (const Error& error) {
        throw at_point(error, plan, options);
      }
      const graph::Graph* const network = survey.inputs.network_for(options);
      has_directions =
          has_directions || (network != nullptr ? network->directed : options.recipe.directed);
    }
    finds_directions = finds_directions || options.method.directed();
    while (std::ssize(survey.costs) < plan.first_run(point + 1)) {
      survey.costs.push_back(survey.costs[survey.costs.size() - files]);
    }
    options.output = base.output;
    options.checkpoint = base.checkpoint;
    usage.add(options, Input::kSimulation);
  }
  if (!survey.bad_point) usage.warn(observer);
  if (has_directions && !finds_directions) observer.send_note(directions_note());
  survey.least_bytes += survey.inputs.bytes();
  survey.most_bytes += survey.inputs.bytes();
  return survey;
}

void check_runs(const parallel::Communicator& comm, const Survey& survey) {
  // Work is counted in links and not timed, so that all shards of a sweep check the same runs.
  constexpr double kMostLinks = 1e6;
  constexpr double kLinksPerRun = 500;
  constexpr double kLinksPerStepTest = 10'000;
  if (survey.bad_point) throw Error(*survey.bad_point);
  const parallel::Communicator alone = parallel::Communicator::alone();
  parallel::on_root(comm, [&] {
    double links = 0;
    for (const std::int64_t run : runs_by_risk(survey)) {
      if (links >= kMostLinks) return;
      Options options = survey.options_of(run);
      const graph::Graph* const file = survey.inputs.network_for(options);
      links += kLinksPerRun + links_in(survey, options);
      try {
        // The whole trial of typed equations is too slow for this. With these times given, it only
        // tests the step.
        dynamics::Settings& settings = options.dynamics;
        if (!settings.equations.empty() && settings.dt) {
          settings.interval = settings.interval.value_or(*settings.dt);
          settings.burn_in = settings.burn_in.value_or(0);
          links += kLinksPerStepTest;
        }
        if (settings.equations.empty() || settings.dt) {
          prepare_experiment(
              alone, options, {}, [](int) {}, file);
        } else if (file == nullptr) {
          load_network(alone, options, {});
        }
      } catch (const Error& error) {
        throw at_point(error, survey.plan, options);
      }
    }
  });
}

}  // namespace noise2net::study
