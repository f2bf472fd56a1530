#pragma once

#include <array>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>

#include "noise2net/dynamics/settings.hpp"
#include "noise2net/graph/generators.hpp"
#include "noise2net/inference/infer.hpp"
#include "noise2net/io/hdf5.hpp"
#include "noise2net/io/recording.hpp"

namespace noise2net::study {

struct CheckpointOptions {
  std::string path;
  double every = 300;  ///< seconds
  std::optional<double> time_limit;
  /// Of the simulation, so that a kill during the inversion costs no more. A run that has a saved
  /// state does so in any case.
  bool save_at_end = true;
};

/// The runs of a sweep whose number leaves the remainder `index` when divided by `count`.
struct Shard {
  int index = 0;
  int count = 1;

  bool operator==(const Shard&) const = default;
};

struct SweepOptions {
  int realizations = 1;
  int ranks_per_run = 1;
  Shard shard;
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

/// All that a user can choose, with the defaults.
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
};

/// What an option is about. Each command takes the options of some topics.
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
  kPlanning
};

inline constexpr std::array kSimulationTopics{Topic::kNetwork, Topic::kDynamics, Topic::kSampling};
inline constexpr std::array kComputationTopics{Topic::kNetwork, Topic::kDynamics, Topic::kSampling,
                                               Topic::kInference};

/// A switch is whole: 0 or 1.
enum class Type { kText, kWhole, kReal };

/// One member of `Options`, as text. The command line, INI files and result files all go by the
/// table of these, so a new option is one row.
struct Option {
  std::string_view name;
  std::string_view argument;  ///< for the help; empty for a switch
  Topic topic;
  std::string_view help;
  Type type;
  /// Text that does not fit gives an `Error`.
  std::function<void(Options&, std::string_view text)> set;
  /// Empty while the choice is left to the program.
  std::function<std::optional<io::Value>(const Options&)> get;

  bool is_switch() const { return argument.empty(); }
  /// Its name in files.
  std::string attribute_name() const;
};

std::span<const Option> option_table();

/// The row called `name`, or null.
const Option* find_option(std::string_view name);

/// The options of these topics that have values.
io::Attributes attributes_of(const Options& options, std::span<const Topic> topics);

/// As a user would type it; a number reads back to the same bits.
std::string to_text(const io::Value& value);

}  // namespace noise2net::study
