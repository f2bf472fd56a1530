#pragma once

#include <optional>

#include "noise2net/study/observer.hpp"
#include "noise2net/study/options.hpp"

/// Estimates of a job's memory, work and disk space, computed from its size alone. A dry run prints
/// them, and a real run that would not fit is refused before anything large is allocated.
namespace noise2net::study {

/// The memory per core that clusters commonly have, in bytes.
inline constexpr double kUsualBytesPerRank = 2e9;

/// The size of a computation, and the stages that it includes.
struct Job {
  int nodes = 0;           ///< those that are observed
  double samples = 0;      ///< total over all replicas or segments
  bool simulates = false;  ///< false if the samples are read from recordings
  bool infers = false;
  int hidden_nodes = 0;  ///< those that are only simulated
};

/// Describes the job that `run` would do on a network of `nodes` nodes.
Job run_job(const Options& options, int nodes);

/// Estimates the peak memory of any one of `ranks` ranks, in bytes.
double bytes_per_rank(const Options& options, const Job& job, int ranks);

/// Estimates the size of the file `options.output`, in bytes.
double file_bytes(const Options& options, const Job& job);

/// Estimates the size of a run's checkpoint, in bytes. Saving needs room for a second one.
double checkpoint_bytes(const Options& options, int nodes);

/// The resources that a job is expected to need on `ranks` ranks.
struct Forecast {
  Job job;
  int ranks;
  double bytes_per_rank;     ///< peak memory of one rank
  double correlation_flops;  ///< floating-point operations for the covariances, over all ranks
  double estimator_flops;    ///< floating-point operations of the estimator, over all ranks
  double file_bytes;         ///< size of the file `Options::output`
  int suggested_ranks;       ///< a square number of ranks that suits the job's size and memory
  std::optional<std::string> refusal;  ///< why the job could not run; empty if it can
};

/// Estimates the job's resources on `options.planned_ranks` ranks or, if that is unset, on those of
/// `comm`; only then is the hosts' free memory checked. Collective.
Forecast forecast(const parallel::Communicator& comm, const Options& options, const Job& job);

/// Throws an `Error` if the method is invalid, or a rank's matrix overflows ScaLAPACK's integers.
void check_method_on(const inference::Method& method, int nodes, int ranks);

/// Throws an `Error` if a rank has less than `bytes_per_rank` of memory available. Collective.
void check_memory(const parallel::Communicator& comm, int nodes, double bytes_per_rank);

/// Runs `check_memory` and, if the job infers, `check_method_on`. It sends `observer` a note if a
/// faster solver would matter. Collective.
void check_job(const parallel::Communicator& comm, const Options& options, const Job& job,
               const Observer& observer = {});

}  // namespace noise2net::study
