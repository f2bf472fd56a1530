#include "dynamics/delay_line.hpp"

#include <algorithm>

#include "noise2net/parallel/error.hpp"
#include "parallel/aligned.hpp"

namespace noise2net::dynamics {

int DelayLine::depth_for(double delay, double dt) {
  constexpr double kMostSteps = 100'000;
  if (delay / dt <= kMostSteps) return static_cast<int>(delay / dt) + 1;
  throw too_large(
      "`delay {}` spans {:.3g} steps of {:.3g}, and the limit is {}; lower it or `coupling`, or "
      "raise `dt`",
      delay, delay / dt, dt, kMostSteps);
}

DelayLine::DelayLine(double delay, double dt, std::size_t values)
    : depth_(depth_for(delay, dt)),
      older_share_(delay / dt - (depth_ - 1)),
      values_(values),
      ring_(parallel::aligned_zeros<double>((depth_ + 1) * values)) {}

double* DelayLine::rows_at(std::int64_t step) {
  return ring_.get() + (step + depth_ + 1) % (depth_ + 1) * values_;
}

void DelayLine::pass(std::int64_t step, const double* rows, double* delayed) {
  std::copy_n(rows, values_, rows_at(step));
  const double share = older_share_;
  const double* const newer = rows_at(step - depth_ + 1);
  const double* const older = rows_at(step - depth_);
  for (std::size_t i = 0; i < values_; ++i) delayed[i] = newer[i] + share * (older[i] - newer[i]);
}

}  // namespace noise2net::dynamics
