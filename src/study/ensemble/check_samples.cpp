#include "study/ensemble/check_samples.hpp"

#include <algorithm>

#include "inference/tuning/check.hpp"
#include "noise2net/inference/phases.hpp"
#include "study/ensemble/ensemble.hpp"
#include "study/pipeline/departures.hpp"

namespace noise2net::study {
namespace {

std::int64_t parts_to_hold(std::int64_t count, std::int64_t size) {
  return (count + size - 1) / size;
}

/// The replicas go in batches of this many, as each of them needs a whole panel at once.
constexpr std::int64_t kReplicasInBatch = dynamics::kLaneMultiple;

/// The samples that the check looks at: the first times of the first replicas.
struct CheckedPart {
  CheckedPart(std::int64_t all_replicas, std::int64_t all_times, std::int64_t longest_panel,
              std::int64_t samples) {
    const std::int64_t batches = parts_to_hold(samples, kReplicasInBatch * all_times);
    replicas = std::min(all_replicas, batches * kReplicasInBatch);
    times = samples / replicas;
    const std::int64_t panels = parts_to_hold(times, longest_panel);
    panel_times = static_cast<int>(parts_to_hold(times, panels));
  }

  std::int64_t replicas;
  std::int64_t times;
  int panel_times;
};

/// Copies one of the segments that run side by side in the panel into `values`.
parallel::Panel one_segment(const parallel::Panel& panel, int segment,
                            std::vector<double>& values) {
  values.resize(panel.values.size() / panel.segments);
  for (std::size_t at = 0; at < values.size(); ++at) {
    values[at] = panel.values[at * panel.segments + segment];
  }
  return {values, panel.times};
}

}  // namespace

std::int64_t samples_for_check(const Options& options, std::int64_t samples) {
  const std::int64_t wanted = departs_from_model(options)
                                  ? inference::tuning::kProbedSamples
                                  : inference::tuning::kProbedSamplesOfModel;
  return samples / std::max<std::int64_t>(1, samples / wanted);
}

// Short panels save memory, but hide drift, which the paper's model does not have.
std::int64_t longest_panel_for_check(const Options& options, int nodes) {
  return departs_from_model(options) ? parallel::longest_stretch(nodes)
                                     : std::int64_t{2} * inference::tuning::kShortestProbedPanel;
}

inference::CheckStatistics statistics_for_check(const parallel::Communicator& comm,
                                                const Experiment& experiment, std::int64_t times,
                                                const Observer& observer) {
  Ensemble ensemble(comm, experiment, /*teams=*/1);  // a survey must see each node whole
  const parallel::Communicator& team = ensemble.teams().team();
  const parallel::Ownership& ownership = ensemble.observed().ownership();
  const bool phases = experiment.model.is_phase;
  const CheckedPart part(ensemble.all_replicas(), times,
                         longest_panel_for_check(experiment.options, ownership.nodes()),
                         samples_for_check(experiment.options, ensemble.all_replicas() * times));
  inference::Probe probe(team, ownership, {part.replicas * part.times, part.replicas});
  inference::ChannelSurvey survey(team, ownership.nodes(), ownership.owned.size(), false);
  std::vector<double> values;
  for (std::int64_t first = 0; first < part.replicas; first += kReplicasInBatch) {
    const parallel::Range batch =
        parallel::Range{first, first + kReplicasInBatch}.below(part.replicas);
    dynamics::Simulation simulation = ensemble.start(experiment.schedule, batch, part.panel_times);
    simulation.sample_until(part.times);
    while (!simulation.finished()) {
      const std::int64_t first_time = simulation.times_sampled();
      const parallel::Panel panel = ensemble.next_panel(simulation);
      for (int segment = 0; panel.times > 0 && segment < panel.segments; ++segment) {
        // The next stretch is of another replica, so to the survey each is a segment.
        const parallel::Stretch stretch{one_segment(panel, segment, values), first_time, true};
        phases ? inference::cut_circle(team, stretch.panel) : survey.add(stretch);
        probe.add(stretch.panel, stretch, first + segment);
      }
      ensemble.teams().meet();
      const double done = static_cast<double>(first) +
                          static_cast<double>(batch.size()) * simulation.fraction_done();
      observer.progress("sampling for the check", done / static_cast<double>(part.replicas));
    }
  }
  inference::CheckStatistics statistics = probe.finish(comm);
  if (phases) return statistics;
  const std::vector<int> order = parallel::all_gather(team, ownership.owned);
  const std::vector<inference::ChannelFacts> facts = survey.facts();
  statistics.facts.resize(facts.size());
  for (std::size_t at = 0; at < facts.size(); ++at) statistics.facts[order[at]] = facts[at];
  return statistics;
}

}  // namespace noise2net::study
