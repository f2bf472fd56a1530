#pragma once

#include <optional>

#include "noise2net/study/observer.hpp"
#include "noise2net/study/options.hpp"

/// What a job will take, by arithmetic alone. A dry run prints it, and a real one is refused by it
/// before anything large is allocated.
namespace noise2net::study {

/// What clusters commonly have for a core.
inline constexpr double kUsualBytesPerRank = 2e9;

struct Job {
  int nodes = 0;
  double samples = 0;
  bool simulates = false;
  bool infers = false;
};

/// What `run` would do with a network of this many nodes.
Job run_job(const Options& options, int nodes);

/// The most that one of `ranks` needs.
double bytes_per_rank(const Options& options, const Job& job, int ranks);

/// Of the file that `--output` names.
double file_bytes(const Options& options, const Job& job);

/// Of a run's checkpoint. Saving needs room for a second one.
double checkpoint_bytes(const Options& options, int nodes);

struct Forecast {
  Job job;
  int ranks;
  double bytes_per_rank;
  double correlation_flops;
  double estimator_flops;
  double file_bytes;
  int suggested_ranks;
  std::optional<std::string> refusal;  ///< why it could not run like this
};

/// For the ranks that `options` plan, or else for those of `comm` on their hosts. Collective.
Forecast forecast(const parallel::Communicator& comm, const Options& options, const Job& job);

/// Gives an `Error` if the method is unknown, or ScaLAPACK's 32-bit integers cannot index a rank's
/// share of the matrix.
void check_method_on(const inference::Method& method, int nodes, int ranks);

/// Collective.
void check_memory(const parallel::Communicator& comm, int nodes, double bytes_per_rank);

/// Both checks, and a note if a faster solver would matter. Collective.
void check_job(const parallel::Communicator& comm, const Options& options, const Job& job,
               const Observer& observer = {});

}  // namespace noise2net::study
