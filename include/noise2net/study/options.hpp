#pragma once

#include <array>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "noise2net/dynamics/settings.hpp"
#include "noise2net/graph/generators.hpp"
#include "noise2net/graph/repulsion.hpp"
#include "noise2net/inference/infer.hpp"
#include "noise2net/io/hdf5.hpp"
#include "noise2net/io/recording.hpp"

namespace noise2net::study {

struct CheckpointOptions {
  std::string path;
  double every = 300;                ///< seconds between saves
  std::optional<double> time_limit;  ///< seconds
  /// Saves when the simulation ends, so that a kill during the estimator loses none of it. A run
  /// that has a checkpoint file already does so in any case.
  bool save_at_end = true;
};

/// Selects the runs of a sweep whose number leaves the remainder `index` when divided by `count`.
struct Shard {
  int index = 0;
  int count = 1;

  bool operator==(const Shard&) const = default;
};

struct SweepOptions {
  int realizations = 1;
  int ranks_per_run = 1;
  Shard shard;
  bool paired = false;   ///< all points of a realization get the same seed
  bool partial = false;  ///< `merge` joins its shards even if runs are missing
};

struct InferOptions {
  io::RecordingOptions recording;
  bool phases = false;
  bool reject_outliers = false;
  bool detrend = false;
  bool standardise = false;
  std::string inverse = "auto";
  std::string truth;
  bool knows_scale = false;  ///< the coupling and noise in `Options::dynamics` are the true ones
};

/// Lets a run choose its number of samples, if `dynamics.samples` is unset.
struct Stopping {
  bool automatic = false;
  double target_errors = 0.1;  ///< it stops once fewer false and missed links are expected
  std::optional<std::int64_t> max_samples{};  ///< otherwise five times the default number
};

/// Names network files with what is known of the links.
struct PriorOptions {
  std::string allowed;  ///< only these pairs can be links
  std::string known;    ///< these are links for certain
};

/// Says how records, or the parts of one, are compared.
struct DifferenceOptions {
  std::optional<std::int64_t> window{};  ///< in samples
  std::optional<std::int64_t> step{};    ///< from one window to the next; by default its length
  double false_discovery_rate = 0.05;
  std::optional<int> split{};  ///< so many of the files of `compare` are of the first condition
};

/// Holds all that a user can choose, with the defaults; docs/reference/options.md describes each.
struct Options {
  std::string network = "random";  ///< a generator or a file
  std::string network_format = "auto";
  graph::Recipe recipe;  ///< its seed is ignored: that of `dynamics` serves for both
  dynamics::Settings dynamics;
  inference::Method method;
  std::string output;
  std::string edges;
  std::string table;
  bool force = false;
  bool matrices = true;  ///< write the N x N datasets
  bool dry_run = false;
  std::optional<int> planned_ranks;  ///< for a dry run, if not those that were started
  CheckpointOptions checkpoint;
  SweepOptions sweep;
  InferOptions infer;
  std::string io_hints{};  ///< for MPI-IO, as KEY=VALUE,KEY=VALUE
  /// Options that the user named. Like any with a changed value, they warn if they have no effect.
  std::vector<std::string> given{};
  /// The ranks form this many teams, which share out the samples. Unset, the program chooses.
  std::optional<int> teams = 1;
  Stopping stopping{};
  double hidden = 0;  ///< the share of the nodes that are simulated but not observed
  graph::Repulsion repulsion{};
  PriorOptions prior{};
  DifferenceOptions differences{};

  bool stops_by_itself() const { return stopping.automatic && !dynamics.samples; }
};

/// Says what an option is about. Each command takes the options of some topics.
enum class Topic {
  kNetwork,
  kDynamics,
  kSampling,
  kInference,
  kSweep,
  kOutput,
  kLinkOutput,
  kTableOutput,
  kCheckpoint,
  kRecording,
  kTruth,
  kPlanning,
  kLayout,
  kMerge,
  kPrior,
  kParts,
  kComparison
};

inline constexpr std::array kSimulationTopics{Topic::kNetwork, Topic::kDynamics, Topic::kSampling};
inline constexpr std::array kComputationTopics{Topic::kNetwork, Topic::kDynamics, Topic::kSampling,
                                               Topic::kInference};

/// Gives the type of an option's value; a switch is a whole number, 0 or 1.
enum class Type { kText, kWhole, kReal };

/// Names the part of the program that reads an option, which has no effect where that is not used.
enum class Reader {
  kCommand,
  kGenerator,
  kSmallWorld,  ///< as `kGenerator`; `graph::generators_with` tells which generators read an option
  kNetworkFile,
  kOscillator,
  kRossler,
  kScale,      ///< the simulation, or else the units of the weights
  kRates,      ///< the simulation, or else the units of an estimator that gives rates
  kEstimate,   ///< the steps from a recording to any estimate
  kEstimator,  ///< only those estimators that list the option
  kSums,
  kSolver,
  kCheckpoint,
  kAnyFile,
  kResultFile,
  kMatrixFile,  ///< a result or a checkpoint
  kStopping,    ///< a run that chooses its number of samples
  kPasses,      ///< the passes over samples, whether simulated or recorded
  kRepulsion,
  kVariation,  ///< the comparison of windows, subjects, trials or files
};

/// Describes one member of `Options`, and converts it from and to text. The command line, INI files
/// and result files all go by the table of these, so a new option is one row.
struct Option {
  std::string_view name;
  std::string_view argument;  ///< for the help; empty for a switch
  Topic topic;
  std::string_view help;
  Type type;
  /// Sets the member; text that does not fit throws an `Error`.
  std::function<void(Options&, std::string_view text)> set;
  /// Returns the member, or nothing while the choice is left to the program.
  std::function<std::optional<io::Value>(const Options&)> get;
  Reader reader = Reader::kCommand;
  bool changes_sums = false;  ///< so a checkpoint can be resumed only with the same value
  std::vector<std::string_view> (*choices)() = nullptr;  ///< null unless it takes one of some names

  bool is_switch() const { return argument.empty(); }
  /// Returns the name that it has in files.
  std::string attribute_name() const;
};

std::span<const Option> option_table();

/// Returns the row called `name`, or null.
const Option* find_option(std::string_view name);

/// Lists those options of these topics that have values, as files record them.
io::Attributes attributes_of(const Options& options, std::span<const Topic> topics);

/// Writes a value as a user would type it; a number reads back to the same bits.
std::string to_text(const io::Value& value);

}  // namespace noise2net::study
