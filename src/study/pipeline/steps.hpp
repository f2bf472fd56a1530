#pragma once

#include <optional>

#include "inference/check/remedies.hpp"
#include "noise2net/graph/network_file.hpp"
#include "noise2net/io/matrix_file.hpp"
#include "noise2net/io/sample_stream.hpp"
#include "noise2net/study/infer.hpp"
#include "study/options/settings.hpp"

/// The steps that commands are made of. Those that take ranks, or a matrix, are collective.
namespace noise2net::study {

struct Observation {
  InputReport report;
  std::vector<int> nodes;  ///< that take part: row i of the matrix is node `nodes[i]`
  inference::Correlation correlation;
  inference::Symptoms symptoms{};
  std::optional<inference::Replay> replay{};      ///< it refers to the stream and the observer
  std::vector<inference::ChannelFacts> trends{};  ///< empty unless `detrend` might help
};

/// Surveys the channels, warns of what is wrong with them, conditions them, and sums. Of the
/// `options`, it reads those that say how the ranks share the work, and `transpose` for a hint.
Observation observe_series(const linalg::Grid& grid, const io::SampleStream& stream,
                           const Options& options, const Plan& plan, Conditioning conditioning,
                           const Observer& observer, PhaseClock& clock);

/// Nothing, unless the one recording is a symmetric matrix with no negative variance.
std::optional<Observation> observe_covariance(const linalg::Grid& grid,
                                              const io::SampleStream& stream, const Plan& plan,
                                              const Conditioning& conditioning);

template <class T>
std::vector<T> picked(const std::vector<T>& all, std::span<const int> indices) {
  std::vector<T> some;
  some.reserve(indices.size());
  for (const int index : indices) some.push_back(all[index]);
  return some;
}

/// These go from the nodes that took part to all; the others get zeros.
std::vector<double> embedded(const std::vector<double>& values, io::Embedding embedding);
graph::Link embedded(const graph::Link& link, io::Embedding embedding);

double result_bytes(const Estimator& estimator, bool with_matrices, int nodes);

/// Gives an `Error` if the job would fit in memory but for its teams.
void check_room_for_teams(const parallel::Communicator& comm, const Options& options,
                          const Job& job);

/// `check_job`, for samples that are not simulated.
void check_inference(const parallel::Communicator& comm, const Plan& plan, int nodes,
                     double samples = 0, const Observer& observer = {});

/// Whether the plan would fit in memory beside what a first estimate leaves there.
bool has_room_for_remedy(const parallel::Communicator& comm, const Plan& plan, int nodes);

/// The network in a file, on the nodes that `names` lists. Its nodes are matched to `all_names`,
/// the channels before any were left out, by name or else by number.
graph::Graph load_truth(const parallel::Communicator& comm, const std::string& path,
                        const graph::ReadOptions& options,
                        const std::vector<std::string>& all_names,
                        const std::vector<std::string>& names, const Observer& observer);

inference::Answer estimate(const inference::Correlation& correlation, const Plan& plan,
                           const inference::RecordingInfo& circumstances, const Observer& observer);

/// The same for a recording, whose model is checked. `replay` may be null.
inference::Answer estimate_and_check(const inference::Correlation& correlation, const Plan& plan,
                                     const inference::RecordingInfo& circumstances,
                                     const inference::Symptoms& symptoms,
                                     const inference::Replay* replay, const Observer& observer);

/// Row i of the matrices is node `embedding.places[i]`; the others get no links. Without places,
/// it is node i. `truth`, which may be null, is used only to score the finished answer.
Analysis analyse(const inference::Correlation& correlation, const inference::Answer& answer,
                 const std::string& rule, std::optional<inference::Scale> scale,
                 io::Embedding embedding, const graph::Graph* truth, const Observer& observer);

/// What a sweep does for its runs, and wants of them.
struct SweepServices {
  /// Read once by the root, as other hosts may not see the file. Null for a generated network.
  const graph::Graph* network = nullptr;
  /// Called before the estimator of a run with a checkpoint, with whether the run has saved.
  std::function<void(bool has_saved)> before_estimator = [](bool) {};
  /// Called if that estimator was only a check, and the run simulates on.
  std::function<void()> after_check = [] {};
};

/// `run`, for options and paths that have been checked. Collective.
RunReport run_checked(const parallel::Communicator& comm, const Options& options,
                      const Observer& observer, const SweepServices& sweep = {});

}  // namespace noise2net::study
