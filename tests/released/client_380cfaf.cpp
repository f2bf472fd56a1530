// A program written against the release 380cfaf, which every later release must compile and
// satisfy. It uses what that release added to the interface in client_0_1_0.cpp.
//
// NEVER EDIT THIS FILE. If it fails, a user's program has broken too, so mend the library.
//
// The expected values are those that 380cfaf computed. Structs are filled by position and read back
// by name, so that a member put in their middle shows. Nothing here depends on wording, the names
// of tasks, the exact size of a forecast, the version number, or the absence of later members.
#include <unistd.h>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <fstream>
#include <numeric>
#include <string>
#include <type_traits>
#include <vector>

#include "noise2net/dynamics/simulation.hpp"
#include "noise2net/inference/bands.hpp"
#include "noise2net/inference/cells.hpp"
#include "noise2net/inference/diagnosis.hpp"
#include "noise2net/inference/fit.hpp"
#include "noise2net/inference/model_check.hpp"
#include "noise2net/io/hints.hpp"
#include "noise2net/io/sample_stream.hpp"
#include "noise2net/linalg/product_sum.hpp"
#include "noise2net/noise2net.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/environment.hpp"
#include "noise2net/text/choice.hpp"
#include "noise2net/version.hpp"

#if !defined(NOISE2NET_VERSION_MAJOR) || !defined(NOISE2NET_VERSION_MINOR) || \
    !defined(NOISE2NET_VERSION_PATCH)
#error "the macros of the version are missing"
#endif

namespace {

using namespace noise2net;
using Comm = parallel::Communicator;
using Texts = std::vector<std::string>;

static_assert(std::is_same_v<inference::Wanted, inference::MomentRequest>);
static_assert(std::is_same_v<inference::Scatter, inference::StandardErrors>);
static_assert(std::is_same_v<inference::Workings, inference::EstimateInfo>);
static_assert(std::is_same_v<inference::Circumstances, inference::RecordingInfo>);
static_assert(std::is_same_v<inference::Cut, inference::LinkSelection>);

constexpr int kNodes = 16;
constexpr int kTimes = 4000;
int mismatches = 0;

void same(std::string_view what, std::string_view released, const auto&... values) {
  std::string line;
  ((line += fmt::format("{}{}", line.empty() ? "" : " ", values)), ...);
  if (line == released) return;
  ++mismatches;
  fmt::print(stderr, "{}: got [{}], released [{}]\n", what, line, released);
}

/// The tolerance covers other numbers of ranks, BLAS builds and processors.
void near(std::string_view what, double released, double value, double tolerance = 1e-7) {
  if (std::abs(value - released) <= tolerance * std::abs(released)) return;
  ++mismatches;
  fmt::print(stderr, "{}: got [{:.10g}], released [{:.10g}]\n", what, value, released);
}

/// Returns the status, kind and option of the error that `work` throws.
std::string error_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    return fmt::format("{}/{}/{}", static_cast<int>(error.status()), static_cast<int>(error.kind()),
                       error.option());
  }
  return "none";
}

/// Returns the number of links, and a hash of their ends in order.
std::string digest(const std::vector<graph::Link>& links) {
  std::uint32_t hash = 0;
  for (const graph::Link& link : links) hash = (hash * 131 + link.source) * 131 + link.target;
  return fmt::format("{}:{:08x}", links.size(), hash);
}

std::string outcome(const study::Analysis& analysis) {
  return fmt::format("{} {} {} {}", digest(analysis.findings.chosen().links),
                     analysis.workings.estimator, analysis.workings.units,
                     inference::name_of(analysis.check.verdict));
}

double sum(const std::vector<double>& values) {
  return std::accumulate(values.begin(), values.end(), 0.0);
}

bool has(const std::vector<std::string_view>& names, std::string_view name) {
  return std::ranges::count(names, name) == 1;
}

/// Returns [node][time] samples of a leaky ring, plus a signal that the nodes share.
std::vector<double> ring(double shared_signal = 0) {
  graph::RandomStream random(1, graph::Purpose::kNodeNoise, 0);
  const auto noise = [&] { return random.uniform(-1, 1); };
  std::vector<double> state(kNodes);
  std::vector<double> values(std::size_t{kNodes} * kTimes);
  for (int time = 0; time < kTimes; ++time) {
    for (int step = 0; step < 4; ++step) {
      const std::vector<double> old = state;
      for (int i = 0; i < kNodes; ++i) {
        const double pull = old[(i + 1) % kNodes] + old[(i + kNodes - 1) % kNodes] - 2.5 * old[i];
        state[i] += 0.05 * pull + noise();
      }
    }
    const double signal = shared_signal * noise();
    for (int i = 0; i < kNodes; ++i) {
      values[i * kTimes + time] = state[i] + signal * (i * 7 % 5 - 1);
    }
  }
  return values;
}

std::vector<double> rows_of(const std::vector<double>& values, const std::vector<int>& nodes) {
  std::vector<double> rows;
  for (const std::ptrdiff_t node : nodes) {
    rows.insert(rows.end(), values.begin() + node * kTimes, values.begin() + (node + 1) * kTimes);
  }
  return rows;
}

study::Options small_study() {
  study::Options options;
  options.recipe = {24, 4};
  options.dynamics.samples = 8000;
  options.dynamics.interval = 0.05;
  return options;
}

void use_structs() {
  const inference::Wanted wanted{true, linalg::Precision::kMixed, {2}, true, {0.5}, false};
  const inference::MomentRequest request{.bands = false, .samples = true};
  same("Wanted", "true 0.5 false true", wanted.bands, wanted.knees.at(0), wanted.samples,
       request.samples);
  const inference::EstimateInfo info{"lagged", "",  0,       0,    {},    false,
                                     0,        {1}, "rates", true, false, "sines"};
  same("Workings", "true false sines", info.has_repulsion, info.peaks_merge, info.form);
  const inference::StandardErrors errors{{2, 3}, {0, 0}};
  const inference::LinkSelection cut{"gap", -1, {{0, 1}}, {0.5}, 2, 3};
  same("aliases", "6 0.5 3 0 1", errors.of(0, 1), cut.probabilities.at(0),
       cut.expected_missed_links, graph::ends_of(cut.links[0]).first,
       graph::ends_of(cut.links[0]).second);
  const inference::Conditioning cleaning{true, false, true, false, 360, true};
  same("Conditioning", "true false true false 360 true", cleaning.skip_missing,
       cleaning.reject_outliers, cleaning.detrend, cleaning.standardise,
       cleaning.period.value_or(0), cleaning.fill_missing);
  const inference::ModelCheck check{
      inference::verdict_called("failed"), {{"tails", 2}}, {"cause"}, "remedy", 0.5, {{0.25}}};
  same("ModelCheck", "true tails true cause remedy 0.5 0.25", check.failed(), check.tests[0].name,
       check.tests[0].fails(), check.causes.at(0), check.remedy, check.repeatability.value_or(0),
       check.common_inputs.at(0).at(0));
  const inference::Candidates few{{{0, 2}}, {-1}, {1, 0, 1}, {{0, 1, 0.25, 2}}, 0.75};
  same("Candidates", "2 -1 3 0.5 0.25 2 0.75", few.ends[0][1], few.entries[0], few.diagonal.size(),
       few.others[0].weight(), few.others[0].scatter, few.others[0].count, few.polled_share);
  const inference::FitChoices fit{inference::Inverse::kPlain, false, 9, 0.5, true, 0.25, {2}};
  same("FitChoices", "0.5 true 0.25 2", fit.penalty, fit.signed_leaks, fit.tolerance,
       fit.noises.at(0));
  const io::RecordingOptions reading{"", false, "", "", "2", "t", "trial", "-999"};
  same("RecordingOptions", "2 t trial -999", reading.header, reading.time_column,
       reading.segment_by, reading.missing);
  const study::Options options{"random",       "auto", {}, {}, {}, "", "",       "",        false,
                               true,           {},     {}, {}, {}, {}, "cb=yes", {"noise"}, 3,
                               {true, 0.5, 99}};
  same("Options", "yes noise 3 true 0.5 99", io::parse_hints(options.io_hints).at(0).second,
       options.given.at(0), options.teams.value_or(0), options.stops_by_itself(),
       options.stopping.target_errors, options.stopping.max_samples.value_or(0));
}

void use_tables() {
  for (const char* name : {"header", "time-column", "segment-by", "missing", "io-hints", "teams",
                           "target-errors", "max-samples"}) {
    same(name, "true", study::find_option(name) != nullptr);
  }
  const study::Option& estimator = *study::find_option("estimator");
  same("choices", "true true true true true true", has(estimator.choices(), "spectral"),
       has(estimator.choices(), "screened"), has(inference::rule_names(), "fdr:Q"),
       has(dynamics::model_names(), "kuramoto"), has(dynamics::scheme_names(), "heun"),
       has(graph::format_names(), "sif"));
  same("Option", "true true", study::find_option("rewire")->reader == study::Reader::kSmallWorld,
       study::find_option("seed")->changes_sums);
  const std::array<text::Named<int>, 2> sizes{{{"small", 1}, {"large", 9}}};
  same("chosen", "9 large 2/0/size", text::chosen(sizes, "large", "size").value,
       text::names_in(sizes).at(1), error_of([&] { text::chosen(sizes, "huge", "size"); }));
}

void use_errors(const Comm& comm) {
  same("makers", "2/0/lag 2/1/ 2/2/ 2/3/ 1/2/ 1/4/ 75/5/",
       error_of([] { throw bad_option("try `lag {}`", 2).after("file: "); }),
       error_of([] { throw bad_input("data"); }), error_of([] { throw bad_file("file"); }),
       error_of([] { throw too_large("job"); }), error_of([] { throw file_failure("disk"); }),
       error_of([] { throw failure("sum"); }),
       error_of([] { throw Error(ExitStatus::kStopped, "enough"); }));
  same("agreed", "2/3/nodes", error_of([&] {
         parallel::agree(comm, [&] {
           if (comm.rank() + 1 < comm.size()) return;
           throw Error(ExitStatus::kBadInput, "many", ErrorKind::kLimit, "nodes");
         });
       }));
  study::Options options = small_study();
  options.method.solver = "guess";
  same("kinds", "2/0/solver 2/2/ 2/3/", error_of([&] { study::run(comm, options); }),
       error_of([&] { study::infer(comm, Texts{"absent.csv"}, {}); }).substr(0, 4),
       error_of([&] { study::check_memory(comm, kNodes, 1e18); }).substr(0, 4));
  spell_options_with([](std::string_view name, std::string_view value) {
    return fmt::format("{}={}", name, value);
  });
  same("worded", "lag=2 for `x`", worded("`lag 2` for {}", "`x`"));
}

/// `texts` is a list of notes or warnings, whatever its exact type.
void use_as_vector(std::string_view what, auto& texts) {
  const Texts copy = texts;
  Texts& reference = texts;
  const Texts* const pointer = &texts;
  same(what, "true true true", copy == texts, texts == *pointer,
       std::span<const std::string>(texts).size() == copy.size());
  texts = {"a", "b"};
  reference.emplace_back("c");
  texts.push_back("d");
  texts.erase(texts.begin());
  texts.front() += "!";
  Texts other{"e"};
  std::swap(other, texts);
  texts.insert(texts.end(), other.begin(), other.end());
  const Texts either = copy.size() > 99 ? copy : texts;
  const Texts moved = std::move(texts);
  same(what, "4 e b! d", either.size(), moved.at(0), moved.at(1), moved.back());
  texts = {};
  same(what, "true", texts.empty());
  texts = Texts(2, "f");
  texts = copy;
  same(what, "true", texts == copy);
}

void use_lists_of_texts() {
  const Texts texts{"x", "y", "z"};
  study::InputReport braced{{"node"}, 9, 1, {"a", "b"}, {"c"}, 2};
  const study::InputReport copied{texts, 9, 1, texts, {texts.begin() + 1, texts.end()}};
  const study::InputReport named{.notes = {}, .warnings = {texts[0], texts[2]}};
  same("InputReport", "2 b c 2 z 2 z", braced.notes.size(), braced.notes.at(1),
       braced.warnings.at(0), braced.teams, copied.notes.at(2), copied.warnings.size(),
       named.warnings.at(1));
  graph::NetworkFile file{{}, {"note"}};
  io::Recording recording;
  use_as_vector("InputReport::notes", braced.notes);
  use_as_vector("NetworkFile::notes", file.notes);
  use_as_vector("Recording::notes", recording.notes);
}

void use_moments(const Comm& comm) {
  const parallel::Ownership ownership = parallel::consecutive_ownership(comm, kNodes);
  std::vector<double> values = rows_of(ring(), ownership.owned);
  const parallel::Panel panel{values, kTimes};
  const linalg::Grid grid(comm);
  const auto moments = [&](const inference::Method& method) {
    inference::CorrelationAccumulator sums(grid, comm, ownership,
                                           inference::sums_for(method, [] { return 1; }));
    sums.add(panel);
    same("counts", "4000 4000", sums.counts().samples, sums.so_far().samples);
    return std::move(sums).finish();
  };

  const inference::Correlation banded = moments({"spectral"});
  same("bands", "5 5 3999", inference::kBands, banded.bands.size(), banded.bands.at(0).count);
  near("band", 20.00886545, sum(linalg::diagonal(banded.bands.at(2).matrix)));
  inference::Answer spectral = inference::estimate_network(banded, {"spectral"});
  inference::Findings findings = inference::find_links(banded, spectral, "auto", {});
  same("spectral", "16:46ab7c82 relative false 120", digest(findings.chosen().links),
       spectral.estimate.workings.units, spectral.estimate.candidates.has_value(),
       spectral.estimate.pairs().count());
  near("spectral's diagonal", 32.63839242, sum(spectral.estimate.diagonal()), 1e-5);
  use_as_vector("Estimate::warnings", spectral.estimate.warnings);
  use_as_vector("Findings::warnings", findings.warnings);

  const inference::Correlation kept = moments({"screened"});
  same("kept samples", "0 16 16 true", kept.matrix.size(), kept.nodes(), kept.variances.size(),
       kept.kept != nullptr);
  near("variances", sum(banded.diagonal()), sum(kept.diagonal()), 1e-6);
  const inference::Answer screened = inference::estimate_network(kept, {"screened"});
  const inference::Estimate& estimate = screened.estimate;
  const inference::Candidates& candidates = estimate.candidates.value();
  std::int64_t listed = 0;
  estimate.pairs().for_each([&](const graph::Link&) { ++listed; });
  same("screened", "0 16 16 true true 16:46ab7c82", estimate.laplacian.size(), estimate.nodes(),
       candidates.diagonal.size(), listed == std::ssize(candidates.ends),
       parallel::reduced(comm, listed, parallel::Reduction::kSum) == estimate.pairs().count(),
       digest(inference::find_links(kept, screened, "auto", {}).chosen().links));
  near("screened's diagonal", 40.7811771, sum(estimate.diagonal()), 1e-4);
  const inference::LinkModel model(estimate);
  const inference::CellLayout cells(comm, estimate.scatter);
  same("LinkModel", "true true true", model.sees_links(), model.factor_for_errors(0.1).has_value(),
       cells.cell_of(0, cells.typical_scatter()) < cells.size());

  linalg::ProductSum products(comm, ownership, linalg::Product::kSymmetric);
  std::ranges::fill(products.stage(3), 2);
  products.add(0.5);
  linalg::Matrix matrix(grid, kNodes);
  products.move_into(matrix);
  near("ProductSum", 96, sum(linalg::diagonal(matrix)));
}

void use_recovery(const Comm& comm) {
  const std::vector<int> owned = parallel::consecutive_ownership(comm, kNodes).owned;
  int passes = 0;
  const auto recover = [&](const std::vector<double>& values, const inference::Method& method,
                           const inference::Conditioning& conditioning) {
    study::Recovery recovery(comm.handle(), owned, method, inference::RecordingInfo{},
                             conditioning);
    passes = 0;
    do {
      recovery.push(rows_of(values, owned), kTimes);
      ++passes;
    } while (recovery.next_pass());
    return std::move(recovery).finish();
  };

  std::vector<double> spoilt = ring();
  for (int time = 0; time < kTimes; ++time) spoilt[time] += 0.01 * time;
  spoilt[3 * kTimes + 100] = NAN;
  spoilt[9 * kTimes + 700] = 1000;
  const study::Analysis cleaned = recover(
      spoilt, {},
      {.skip_missing = true, .reject_outliers = true, .detrend = true, .fill_missing = true});
  same("cleaned", "16:46ab7c82 pinv relative passed true", outcome(cleaned), passes > 1);
  near("cleaned weight", 1.081264175, cleaned.findings.chosen().links.at(0).weight, 1e-6);
  const study::Analysis spectral = recover(ring(), {"spectral"}, {});
  same("Recovery by spectral", "16:46ab7c82 spectral relative passed 1", outcome(spectral), passes);
  same("Recovery by screened", "16:46ab7c82 screened relative passed",
       outcome(recover(ring(), {"screened"}, {})));

  study::Analysis separated = recover(ring(2), {}, {});
  const auto& tests = separated.check.tests;
  const auto inputs = std::ranges::find(tests, "inputs", &inference::ModelCheck::Test::name);
  same("separated", "16:46ab7c82 pinv relative failed true 1 false", outcome(separated),
       inputs != tests.end() && inputs->fails(), separated.check.common_inputs.size(),
       separated.check.remedy.empty());
  use_as_vector("ModelCheck::causes", separated.check.causes);
  use_as_vector("Analysis::estimator_warnings", separated.estimator_warnings);
}

void use_infer(const Comm& comm) {
  const Texts paths{parallel::from_root(comm, [] {
    const std::vector<double> values = ring(2);
    std::ofstream file("ring.csv");
    file << "clock,flat";
    for (int i = 0; i < kNodes; ++i) file << ",n" << i;
    for (int time = 0; time < kTimes; ++time) {
      file << '\n' << 0.25 * time << ",1";
      for (int i = 0; i < kNodes; ++i) file << ',' << values[i * kTimes + time];
    }
    return std::string("ring.csv");
  })};
  study::Options options;
  options.infer.recording.time_column = "clock";
  const io::SampleStream stream(comm, paths, options.infer.recording);
  const Texts& notes = stream.notes();
  same("SampleStream", "0.25 false", stream.interval().value_or(0), notes.empty());

  Texts heard;
  int reports = 0;
  const study::Observer observer{
      [](const std::string&) {}, [&](const std::string& warning) { heard.push_back(warning); },
      [&](std::string_view, double) { ++reports; }, [] { return false; },
      [](const Error& stop) { parallel::Environment::abort(stop.status()); }};
  study::InferReport report = study::infer(comm, paths, options, observer);
  const inference::ModelCheck& check = report.analysis.check;
  same("infer", "16:b0b023c2 pinv relative failed 1 false false true", outcome(report.analysis),
       report.input.teams, check.causes.empty(), check.remedy.empty(),
       parallel::any(comm, reports > 0));
  near("repeatability", 1, check.repeatability.value_or(0));
  if (comm.is_root()) {
    same("warning heard", "1", std::ranges::count(heard, report.input.warnings.at(0)));
  }
  use_as_vector("InputReport::warnings", report.input.warnings);
  const study::Forecast plan = study::forecast_infer(comm, paths, options, observer);
  same("forecast_infer", "4000 true", plan.job.samples, plan.bytes_per_rank > 0);
}

void use_runs(const Comm& comm) {
  study::Options options = small_study();
  options.method.estimator = "spectral";
  options.teams = comm.size();
  const study::RunReport spectral = study::run(comm, options);
  same("run by spectral", "51:a713e55d spectral relative unknown true false",
       outcome(spectral.analysis), spectral.teams == comm.size(),
       spectral.target_reached.has_value());

  options = small_study();
  options.method.estimator = "screened";
  options.output = "screened.h5";
  same("run by screened", "51:a713e55d screened absolute unknown",
       outcome(study::run(comm, options).analysis));
  same("screened again", "51:a713e55d screened absolute unknown",
       outcome(study::infer(comm, Texts{options.output}, {}).analysis));

  options = small_study();
  options.dynamics.samples.reset();
  options.stopping = {.automatic = true, .max_samples = 100'000};
  const study::RunReport stopped = study::run(comm, options);
  same("stopping", "51:a713e55d true 1024", digest(stopped.analysis.findings.chosen().links),
       stopped.target_reached.value_or(false), stopped.experiment.schedule.times);

  const study::Experiment& experiment = spectral.experiment;
  dynamics::Simulation some(comm, experiment.graph, parallel::consecutive_ownership(comm, 24),
                            experiment.model, experiment.options.dynamics, experiment.schedule,
                            {2, 5}, 10);
  some.sample_until(25);
  while (!some.finished()) some.next_panel();
  same("some replicas", "25 25", some.times_sampled(), some.schedule().times);
}

/// A later release may need less or forecast better, so only the bounds of arithmetic are checked.
void use_forecasts(const Comm& comm) {
  study::Options options;
  options.recipe.nodes = 100'000;
  options.dynamics.samples = 2000;
  options.planned_ranks = 16;
  const double matrix = 8e10 / 16;
  const auto bytes = [&](const char* estimator) {
    options.method.estimator = estimator;
    return study::forecast(comm, options, study::run_job(options, 100'000)).bytes_per_rank;
  };
  same("forecasts", "true true", bytes("spectral") > inference::kBands * matrix,
       bytes("screened") < matrix);
  same("forecast_run", "16 false", study::forecast_run(comm, options, true, {}).ranks,
       study::forecast_run(comm, options, false).job.infers);
}

}  // namespace

int main(int argc, char** argv) {
  io::skip_hdf5_shutdown();
  const parallel::Environment mpi(argc, argv, parallel::Environment::Callers::kAnyThread);
  try {
    mpi.check_launch();
    linalg::use_one_blas_thread();
    const Comm comm = parallel::Environment::world();
    const std::filesystem::path home = std::filesystem::current_path();
    const std::string scratch = parallel::from_root(comm, [] {
      std::string name = fmt::format("client-scratch-{}", getpid());
      std::filesystem::remove_all(name);
      std::filesystem::create_directory(name);
      return name;
    });
    std::filesystem::current_path(scratch);

    use_structs();
    use_tables();
    use_errors(comm);
    use_lists_of_texts();
    use_moments(comm);
    use_recovery(comm);
    use_infer(comm);
    use_runs(comm);
    use_forecasts(comm);

    std::filesystem::current_path(home);
    const bool failed = parallel::any(comm, mismatches > 0);
    parallel::on_root(comm, [&] { std::filesystem::remove_all(scratch); });
    return failed ? 1 : 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    parallel::Environment::abort(ExitStatus::kFailure);
  }
}
