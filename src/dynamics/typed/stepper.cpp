#include "dynamics/typed/stepper.hpp"

#include "dynamics/typed/compiler.hpp"
#include "parallel/aligned.hpp"

namespace noise2net::dynamics::typed {
namespace {

/// Returns a node's row after the task. The scheme is part of these formulas, so that the step's
/// length merges with the model's coefficients.
std::vector<Formula> columns_after(Stepper::Task task, Equations& equations, double dt) {
  if (task == Stepper::kObserve) return {equations.observed};
  Formulas& f = equations.formulas;
  std::vector<Formula> columns;
  int channel = 0;
  for (const Variable& variable : equations.variables) {
    const int index = static_cast<int>(columns.size());
    const Formula now = f.input(Source::kVariable, index);
    Formula next = variable.change;
    if (!equations.is_map) next = f.add(now, f.multiply(f.number(dt), variable.change));
    if (variable.noise != Formulas::kZero) {
      const Formula amplitude = f.multiply(f.input(Source::kNoiseScale), variable.noise);
      next = f.add(next, f.multiply(amplitude, f.input(Source::kKick, channel++)));
    }
    if (task == Stepper::kBlended) {
      const Formula half = f.number(0.5);
      next = f.multiply(half, f.add(next, f.input(Source::kBlend, index)));
    }
    columns.push_back(task == Stepper::kSignals ? now : next);
  }
  for (const Formula signal : equations.signals) {
    columns.push_back(f.rewritten(signal, [&](Formula part) -> std::optional<Formula> {
      if (f[part].kind != Expression::Kind::kInput || !f[part].varies) return std::nullopt;
      return f.input(Source::kNext, f[part].index);
    }));
  }
  return columns;
}

}  // namespace

Stepper::Stepper(Equations equations, const NodeValues& values, double dt, int lanes)
    : width_((std::ssize(equations.variables) + std::ssize(equations.signals)) * lanes) {
  std::size_t register_values = 0;
  for (const Task task : {kEuler, kBlended, kSignals, kObserve}) {
    const std::vector<Formula> columns = columns_after(task, equations, dt);
    programs_.push_back(compile(equations, columns, task != kSignals, lanes, values));
    register_values = std::max(register_values, programs_.back().register_values);
  }
  registers_ = parallel::aligned_zeros<double>(register_values);
}

}  // namespace noise2net::dynamics::typed
