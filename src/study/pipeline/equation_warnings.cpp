#include "study/pipeline/equation_warnings.hpp"

#include "dynamics/trial.hpp"
#include "dynamics/typed/typed_model.hpp"

namespace noise2net::study {

void warn_of_equations(const Experiment& experiment, const Observer& observer) {
  constexpr double kFewestRelaxations = 20;  // in the record of one replica
  if (!experiment.model.is_typed()) return;
  const dynamics::Settings& given = experiment.options.dynamics;
  const dynamics::typed::Equations equations = equations_of(experiment.model, given);
  const auto warn_if = [&](bool condition, const std::string& fault) {
    if (condition) observer.send_warning({NoteKind::kEquations, "{} {}", equations.name, fault});
  };
  warn_if(!equations.has_sums, "has no sum(...), so the links have no effect on the nodes");
  warn_if(equations.has_sums && !equations.uses_coupling &&
              given.coupling != dynamics::Settings{}.coupling,
          worded("does not use c, so `coupling` has no effect"));
  warn_if(equations.channels() == 0, worded("has no [noise], so `noise` has no effect"));
  for (const auto& [name, value, is_used] : equations.parameters) {
    warn_if(!is_used && given.overrides.contains(name),
            worded("does not use {0}, so `set {0}` has no effect", name));
  }

  warn_if(equations.may_be_phase,
          fmt::format("reads {0} only in sines and cosines, but records it as a plain signal, "
                      "which hides the links once it slips by a turn; if it is an angle, add the "
                      "section [observe] with the line phase = {0}, and otherwise signal = {0}",
                      equations.variables.front().name));

  const dynamics::Schedule& schedule = experiment.schedule;
  const dynamics::TrialFindings& trial = schedule.trial;
  // A step that the user chose may be coarser than ours, which is half of one that passes.
  warn_if(trial.step_error > dynamics::kSettledChange * (given.dt ? 5 : 1),
          worded("is not integrated accurately with a step of {:.3g}, as its statistics still "
                 "depend on the step; compare with a run at `dt {:.3g}`",
                 schedule.dt, schedule.dt / 4));
  if (equations.may_be_phase) return;  // the trial would blame its drift on the schedule
  const double record = static_cast<double>(schedule.times) * schedule.interval;
  warn_if(!given.interval && 2 * schedule.interval < trial.observed_relaxation_time &&
              record < kFewestRelaxations * trial.observed_relaxation_time,
          worded("relaxes in {0:.2g} or more, but each replica is sampled for only {1:.2g}, to "
                 "limit the number of steps; raise `samples`, or give `interval {0:.2g}`",
                 trial.observed_relaxation_time, record));
  if (given.burn_in) return;
  warn_if(trial.is_unsettled,
          worded("still changed its variance at the end of a trial, so it is unstable, or may need "
                 "more than a burn-in of {:.3g}; give a longer `burn-in`",
                 schedule.burn_in()));
  if (trial.is_unsettled || !trial.has_slower_variable) return;
  observer.send_note({NoteKind::kEquations,
                      "a variable of {} relaxes too slowly for the trial to time it, so a burn-in "
                      "of {:.3g} may be too short; give `burn-in` if the start matters",
                      equations.name, schedule.burn_in()});
}

}  // namespace noise2net::study
