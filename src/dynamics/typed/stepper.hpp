#pragma once

#include <hwy/aligned_allocator.h>

#include "dynamics/typed/node_values.hpp"
#include "dynamics/typed/program.hpp"

namespace noise2net::dynamics::typed {

/// A typed model, compiled for one time step and for the nodes of one rank.
class Stepper {
 public:
  enum Task {
    kEuler,    ///< an Euler step with noise, or the next value of a map
    kBlended,  ///< the same, averaged with `EulerStep::blend`
    kSignals,  ///< copies the variables, and computes their signals
    kObserve,  ///< writes the observed value into the first column
  };

  Stepper(Equations equations, const NodeValues& values, double dt, int lanes);

  void run(Task task, const EulerStep& step, double time, std::span<const Kicks> kicks = {}) {
    execute(programs_[task], step, {width_, time, kicks, registers_.get()});
  }

 private:
  std::ptrdiff_t width_;
  std::vector<Program> programs_;

  hwy::AlignedFreeUniquePtr<double[]> registers_;
};

}  // namespace noise2net::dynamics::typed
