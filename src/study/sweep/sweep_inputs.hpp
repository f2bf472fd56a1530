#pragma once

#include <map>
#include <string>
#include <vector>

#include "noise2net/study/sweep_table.hpp"

namespace noise2net::study {

/// Returns the plan with the files of its patterns, as the root sees them. Collective.
SweepPlan with_patterns(const parallel::Communicator& comm, const SweepPlan& plan);

/// The files that a sweep reads. The root reads each once, as other hosts may not see it.
class SweepInputs {
 public:
  /// Collective.
  SweepInputs(const parallel::Communicator& comm, const SweepPlan& plan, const Observer& observer);

  std::vector<std::string> paths() const;
  /// Returns the memory that they take on each rank.
  double bytes() const;
  /// Returns the network of a run, or null if it is generated.
  const graph::Graph* network_for(const Options& options) const;
  /// Returns a run's options with the text of their typed model, if they have one.
  Options completed(Options options) const;
  /// Returns the table, without rows, of this sweep or of another that reads only these files.
  SweepTable empty_table(const SweepPlan& plan) const;

 private:
  std::int64_t digest_of_networks(const SweepPlan& plan) const;
  std::string equations_of(const SweepPlan& plan) const;

  std::map<std::string, graph::Graph> networks_;  ///< by path
  std::map<std::string, std::string> equations_;  ///< by name or path; empty for a compiled model
};

}  // namespace noise2net::study
