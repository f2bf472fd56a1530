#include "noise2net/study/options.hpp"

#include <algorithm>
#include <vector>

#include "noise2net/dynamics/integrator.hpp"
#include "noise2net/graph/network_file.hpp"
#include "noise2net/text/choice.hpp"
#include "study/files/definition.hpp"
#include "study/options/option_kinds.hpp"
#include "study/options/settings.hpp"

// Makes an accessor, because a pointer to a member cannot reach into a nested struct.
#define MEMBER(path) ([](Options & options) -> auto& { return options.path; })

namespace noise2net::study {
namespace {

// NOLINTNEXTLINE(readability-function-size): a table, with no logic
std::vector<Option> make_table() {
  using namespace option_kinds;
  using enum Topic;
  using R = Reader;
  constexpr std::int64_t kMostSamples = 1'000'000'000'000;
  return {
      word({"network", "KIND|FILE", kNetwork, "a file, or a kind to generate"}, MEMBER(network),
           graph::generator_names),
      word({"network-format", "NAME", kNetwork, "of the file", R::kNetworkFile},
           MEMBER(network_format), graph::format_names),
      whole({"nodes", "N", kNetwork, "of a generated network", R::kGenerator}, MEMBER(recipe.nodes),
            2, graph::kMaxNodes),
      real({"mean-degree", "K", kNetwork, "of a generated network", R::kGenerator},
           MEMBER(recipe.mean_degree), kPositive),
      real({"rewire", "P", kNetwork, "share of rewired links in a small world", R::kSmallWorld},
           MEMBER(recipe.rewire), {0, 1}),
      whole({"modules", "M", kNetwork, "of a modular network", R::kGenerator},
            MEMBER(recipe.modules), 2, graph::kMaxNodes),
      real({"mixing", "S", kNetwork, "share of its links that join two modules", R::kGenerator},
           MEMBER(recipe.mixing), {0, 1}),
      whole({"dimension", "D", kNetwork, "of a lattice or a geometric network", R::kGenerator},
            MEMBER(recipe.dimension), 1, graph::kMostDimensions),
      real({"exponent", "G", kNetwork, "of the degrees in a power-law network", R::kGenerator},
           MEMBER(recipe.exponent), {graph::kLeastExponent, graph::kGreatestExponent}),
      flag({"directed", "", kNetwork, "keep a file's directions, or draw random ones"},
           MEMBER(recipe.directed)),
      flag({"weighted", "", kNetwork, "keep a file's weights, or draw them from 0.5 to 2"},
           MEMBER(recipe.weighted)),
      real({"repulsive", "S", kNetwork, "share of the links that get a negative weight"},
           MEMBER(repulsion.share), {0, 1}),
      real({"repulsive-strength", "R", kNetwork, "their weights are multiplied by minus this",
            R::kRepulsion},
           MEMBER(repulsion.strength), kPositive),

      word({"dynamics", "MODEL|FILE", kDynamics, "a file of equations, or a name"},
           MEMBER(dynamics.model), dynamics::model_names),
      assignments(
          {"set", "NAME=VALUE", kDynamics, "a parameter of typed equations; may be repeated"},
          MEMBER(dynamics.overrides)),
      real({"coupling", "C", kDynamics, "the strength c of a link", R::kScale},
           MEMBER(dynamics.coupling), kPositive),
      real({"noise", "S", kDynamics, "sigma^2, the variance added in unit time", R::kScale},
           MEMBER(dynamics.noise), kNotNegative),
      real({"noise-max", "S", kDynamics, "draw each node's sigma^2 from noise up to this"},
           MEMBER(dynamics.noise_max), kPositive),
      real({"noise-time", "T", kDynamics, "the correlation time of the noise; 0 is white"},
           MEMBER(dynamics.noise_time), kNotNegative),
      real({"common-noise", "S", kDynamics,
            "the share of the noise's variance that all nodes share"},
           MEMBER(dynamics.common_noise), {0, 1}),
      real({"delay", "T", kDynamics, "the time that the neighbours' values take to arrive"},
           MEMBER(dynamics.delay), kNotNegative),
      real({"hidden", "S", kDynamics, "the share of the nodes that is simulated but not observed"},
           MEMBER(hidden), {0, 1}),
      real({"measurement-noise", "V", kDynamics, "the variance added to each observed sample"},
           MEMBER(dynamics.measurement_noise), kNotNegative),
      real({"frequency-min", "W", kDynamics,
            "the lowest natural frequency (rossler 1, nonidentical 0.8, kuramoto 0)",
            R::kOscillator},
           MEMBER(dynamics.frequency_min)),
      real({"frequency-max", "W", kDynamics, "the highest (1, 1.2 and 0.2)", R::kOscillator},
           MEMBER(dynamics.frequency_max)),
      real({"rossler-a", "A", kDynamics, "in dy/dt = w x + a y", R::kRossler},
           MEMBER(dynamics.rossler.a)),
      real({"rossler-b", "B", kDynamics, "in dz/dt = b + z (x - c)", R::kRossler},
           MEMBER(dynamics.rossler.b)),
      real({"rossler-c", "C", kDynamics, "in the same", R::kRossler}, MEMBER(dynamics.rossler.c)),

      or_auto(
          whole<std::int64_t>(
              {"samples", "N|auto", kSampling,
               "in all (200000; more with large hubs); auto stops when the answer is clear"},
              MEMBER(dynamics.samples), 2, kMostSamples),
          [](const Options& options) { return options.stops_by_itself(); },
          [](Options& options, bool automatic) {
            options.stopping.automatic = automatic;
            options.dynamics.samples.reset();
          }),
      real({"target-errors", "E", kSampling, "the expected wrong links at which auto stops",
            R::kStopping, !kChangesSums},
           MEMBER(stopping.target_errors), kPositive),
      whole<std::int64_t>(
          {"max-samples", "N", kSampling, "where auto gives up (five times the default)",
           R::kStopping, !kChangesSums},
          MEMBER(stopping.max_samples), 2, kMostSamples),
      whole({"replicas", "N", kSampling, "independent trajectories; multiples of 8 are fastest"},
            MEMBER(dynamics.replicas), 1, 4096),
      real({"interval", "T", kSampling, "the time between samples (about 0.1 / c)", R::kRates},
           MEMBER(dynamics.interval), kPositive),
      real({"dt", "T", kSampling, "the longest step (chosen from the network)"},
           MEMBER(dynamics.dt), kPositive),
      real({"burn-in", "T", kSampling, "the time before sampling (chosen from the network)"},
           MEMBER(dynamics.burn_in), kNotNegative),
      word({"scheme", "NAME", kSampling,
            "of integration (chosen to suit the model and the estimator)"},
           MEMBER(dynamics.scheme), dynamics::scheme_names),
      whole<std::int64_t>({"seed", "N", kSampling, "of the network, frequencies and noise"},
                          MEMBER(dynamics.seed), 0, std::numeric_limits<std::int64_t>::max()),

      word({"estimator", "NAME", kInference,
            "fit: short records; lagged: directions; screened: huge networks", R::kEstimate,
            kChangesSums},
           MEMBER(method.estimator), [] { return text::names_in(inference::estimators()); }),
      whole({"lag", "SAMPLES", kInference, "for the estimator lagged (chosen from the data)",
             R::kEstimator, kChangesSums},
            MEMBER(method.lag), 1, inference::kLongestLag),
      flag({"two-lags", "", kInference, "use the lag and twice that, against measurement noise",
            R::kEstimator, kChangesSums},
           MEMBER(method.two_lags)),
      flag({"equal-noise", "", kInference, "fit one noise strength for all nodes", R::kEstimator},
           MEMBER(method.equal_noise)),
      word(
          {"precision", "NAME", kInference, "mixed and integer sum faster", R::kSums, kChangesSums},
          MEMBER(method.precision), inference::precision_names),
      word({"solver", "NAME", kInference, "for the inverse", R::kSolver}, MEMBER(method.solver),
           linalg::solver_names),
      word({"threshold", "RULE", kInference, "decides which pairs are links"},
           MEMBER(method.threshold), inference::rule_names),

      word({"dataset", "NAME", kRecording, "the array to read, if the file has several"},
           MEMBER(infer.recording.dataset)),
      flag({"transpose", "", kRecording, "the nodes are the rows"},
           MEMBER(infer.recording.transpose)),
      word({"layout", "AXES", kRecording, "of a 3-D array, if not segments,time,nodes"},
           MEMBER(infer.recording.layout)),
      word({"columns", "LIST", kRecording, "channels, by name or by numbers and ranges from 0"},
           MEMBER(infer.recording.columns)),
      word({"header", "LINE|none", kRecording, "the line of a text file that has the names"},
           MEMBER(infer.recording.header)),
      word({"time-column", "NAME|none", kRecording, "the column that orders the samples"},
           MEMBER(infer.recording.time_column)),
      word(
          {"segment-by", "LIST|none", kRecording, "the columns that tell trials or subjects apart"},
          MEMBER(infer.recording.segment_by)),
      word({"missing", "LIST|none", kRecording, "numbers or words that mark a missing value"},
           MEMBER(infer.recording.missing)),
      word({"covariates", "COLUMNS", kRecording, "columns whose effect on the nodes is removed"},
           MEMBER(infer.recording.covariates)),
      flag({"phases", "", kRecording, "the values are phases, wrapped or not"},
           MEMBER(infer.phases)),
      flag({"reject-outliers", "", kRecording, "leave out samples with huge spikes"},
           MEMBER(infer.reject_outliers)),
      flag({"detrend", "", kRecording, "take a straight line out of each channel and segment"},
           MEMBER(infer.detrend)),
      flag({"standardise", "", kRecording, "give every channel the same variance"},
           MEMBER(infer.standardise)),
      word({"inverse", "NAME", kRecording, "plain suits a leak term", R::kEstimate, !kChangesSums},
           MEMBER(infer.inverse), inverse_names),
      word({"truth", "FILE", kTruth, "a network to score the answer against"}, MEMBER(infer.truth)),

      word({"allowed", "NETWORK", kPrior, "only these pairs can be links", R::kEstimate},
           MEMBER(prior.allowed)),
      word({"known", "NETWORK", kPrior, "these are links for certain", R::kEstimate},
           MEMBER(prior.known)),

      whole<std::int64_t>(
          {"window", "SAMPLES", kParts, "analyse each window of this length too", R::kEstimate},
          MEMBER(differences.window), 2, kMostSamples),
      whole<std::int64_t>(
          {"step", "SAMPLES", kParts, "from one window to the next (its length)", R::kEstimate},
          MEMBER(differences.step), 1, kMostSamples),
      word({"each", "KEY", kParts, "analyse each value of this column too, or each file or segment",
            R::kEstimate},
           MEMBER(infer.recording.each)),
      real({"fdr", "Q", kParts, "the false discovery rate among the links that are said to vary",
            R::kVariation},
           MEMBER(differences.false_discovery_rate), {1e-30, 0.5}),
      whole({"split", "K", kComparison, "the first K results are of A, and the rest of B (1 of 2)"},
            MEMBER(differences.split), 1, 1'000'000),

      whole({"realizations", "K", kSweep, "runs at each point, each with its own seed"},
            MEMBER(sweep.realizations), 1, 1'000'000),
      whole({"ranks-per-run", "R", kSweep, "the size of the groups that share the runs"},
            MEMBER(sweep.ranks_per_run), 1, 1'000'000),
      make({"shard", "I/N", kSweep, "do only part I, from 0, of N; merge joins the parts"},
           MEMBER(sweep.shard), parse_shard),
      flag({"paired", "", kSweep, "give all points of a realization the same random draws"},
           MEMBER(sweep.paired)),
      flag({"partial", "", kMerge, "join what there is, and name the runs that are missing"},
           MEMBER(sweep.partial)),

      or_auto(
          whole({"teams", "T|auto", kLayout, "of ranks, which share out the replicas or the time",
                 R::kPasses},
                MEMBER(teams), 1, 10'000'000),
          [](const Options& options) { return !options.teams; },
          [](Options& options, bool /*automatic*/) { options.teams.reset(); }),

      word({"checkpoint", "FILE", kCheckpoint, "save progress here, or go on from it"},
           MEMBER(checkpoint.path)),
      real({"checkpoint-every", "SECONDS", kCheckpoint, "between saves", R::kCheckpoint},
           MEMBER(checkpoint.every), kNotNegative),
      real({"time-limit", "SECONDS", kCheckpoint, "then save and exit with 75, as on SIGUSR1"},
           MEMBER(checkpoint.time_limit), kPositive),

      word({"table", "FILE", kTableOutput, "write a CSV file with a row for each run"},
           MEMBER(table)),
      word({"output", "FILE", kOutput, "the HDF5 file to write"}, MEMBER(output)),
      flag({"force", "", kOutput, "replace files that exist", R::kAnyFile}, MEMBER(force)),
      word({"io-hints", "KEY=VALUE,...", kOutput, "for MPI-IO, such as striping_factor=16",
            R::kMatrixFile},
           MEMBER(io_hints)),
      word({"edges", "FILE", kLinkOutput, "write the links: .graphml, .gml, or else CSV"},
           MEMBER(edges)),
      flag({"matrices", "", kLinkOutput, "keep the N x N datasets, or the candidates [on]",
            R::kResultFile},
           MEMBER(matrices)),

      flag({"dry-run", "", kPlanning, "print the memory, work and file size, and stop"},
           MEMBER(dry_run)),
      whole({"ranks", "P", kPlanning, "for a dry run (as many as were started)"},
            MEMBER(planned_ranks), 1, 10'000'000),
  };
}

}  // namespace

std::string Option::attribute_name() const {
  // In files, `threshold` is the number that the rule arrives at, and `precision` is a score.
  if (name == "threshold") return "threshold_rule";
  if (name == "precision") return "arithmetic";
  std::string plain(name);
  std::ranges::replace(plain, '-', '_');
  return plain;
}

std::span<const Option> option_table() {
  static const std::vector<Option> table = make_table();
  return table;
}

const Option* find_option(std::string_view name) {
  const auto row = std::ranges::find(option_table(), name, &Option::name);
  return row == option_table().end() ? nullptr : &*row;
}

io::Attributes attributes_of(const Options& options, std::span<const Topic> topics) {
  io::Attributes attributes;
  for (const Option& option : option_table()) {
    const std::optional<io::Value> value = option.get(options);
    if (!value || std::ranges::count(topics, option.topic) == 0) continue;
    attributes.emplace_back(option.attribute_name(), *value);
  }
  if (!options.dynamics.equations.empty() && std::ranges::count(topics, Topic::kDynamics) > 0) {
    attributes.emplace_back(kEquations, options.dynamics.equations);
  }
  return attributes;
}

std::string to_text(const io::Value& value) {
  return std::visit([](const auto& content) { return fmt::format("{}", content); }, value);
}

}  // namespace noise2net::study
