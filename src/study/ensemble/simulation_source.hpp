#pragma once

#include "inference/samples/source.hpp"
#include "study/ensemble/ensemble.hpp"

namespace noise2net::study {

/// The samples of an experiment, with a segment for each replica. Each pass simulates the same
/// trajectories anew. A team's replicas run side by side, in the same panels.
class SimulationSource : public inference::SampleSource {
 public:
  SimulationSource(Ensemble ensemble, const Observer& observer)
      : ensemble_(std::move(ensemble)),
        schedule_(ensemble_.experiment().schedule),
        observer_(&observer) {}

  inference::Extent extent() const override {
    return {schedule_.times * ensemble_.all_replicas(), ensemble_.all_replicas()};
  }
  const parallel::Teams& teams() const override { return ensemble_.teams(); }
  const parallel::Ownership& ownership() const override { return ensemble_.observed().ownership(); }
  std::unique_ptr<SampleSource> on_teams(int count) const override;
  void for_each(const Pass& pass, const Take& take) override;

  Ensemble& ensemble() { return ensemble_; }
  /// Ends the record at `times` samples of each replica, for a run that has stopped early.
  void end_at(std::int64_t times) { schedule_.times = times; }
  /// Runs one of the ensemble's simulations to the end of its schedule. `when_level` is called
  /// every few panels, when all teams have come equally far. Collective.
  void run(
      dynamics::Simulation& simulation, std::string_view task,
      const std::function<void(const parallel::Panel&)>& take,
      const std::function<void()>& when_level = [] {});

 private:
  Ensemble ensemble_;
  dynamics::Schedule schedule_;
  const Observer* observer_;
};

}  // namespace noise2net::study
