#include "dynamics/delay_line.hpp"

#include <algorithm>

#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/parallel/memory.hpp"
#include "noise2net/text/fields.hpp"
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

DelayLine::DelayLine(const parallel::Communicator& comm, double delay, double dt,
                     std::size_t values)
    : depth_(depth_for(delay, dt)), older_share_(delay / dt - (depth_ - 1)), values_(values) {
  const std::size_t size = (depth_ + 1) * values;
  const double bytes =
      parallel::reduced(comm, 1.0 * sizeof(double) * size, parallel::Reduction::kMax);
  if (const double available = parallel::memory_per_rank(comm); bytes > available) {
    throw too_large(
        "`delay {}` spans {} steps, which need {} of memory for each rank, and there are {}; lower "
        "it or `replicas`, or use more hosts",
        delay, depth_, text::in_bytes(bytes), text::in_bytes(available));
  }
  ring_ = parallel::aligned_zeros<double>(size);
}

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
