// A program written against release 0.1.0, which every later release must compile and satisfy.
//
// NEVER EDIT THIS FILE. If it fails, a user's program has broken too, so mend the library. A later
// release gets a client of its own.
//
// The expected values are those that 0.1.0 computed. Structs are filled by position and read back
// by name, so that a member put in their middle shows. Appended members, default arguments, new
// warnings and new wording are allowed, and nothing here depends on their absence.
#include <fmt/format.h>
#include <mpi.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdint>
#include <cstdio>
#include <filesystem>
#include <limits>
#include <numbers>
#include <optional>
#include <ostream>
#include <span>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "noise2net/dynamics/euler-inl.hpp"
#include "noise2net/dynamics/integrator.hpp"
#include "noise2net/dynamics/model.hpp"
#include "noise2net/dynamics/noise.hpp"
#include "noise2net/dynamics/schedule.hpp"
#include "noise2net/dynamics/settings.hpp"
#include "noise2net/dynamics/simd-inl.hpp"
#include "noise2net/dynamics/simulation.hpp"
#include "noise2net/graph/generators.hpp"
#include "noise2net/graph/graph.hpp"
#include "noise2net/graph/network_file.hpp"
#include "noise2net/graph/partition.hpp"
#include "noise2net/graph/random.hpp"
#include "noise2net/graph/spectrum.hpp"
#include "noise2net/inference/channel_survey.hpp"
#include "noise2net/inference/cleaning.hpp"
#include "noise2net/inference/correlation.hpp"
#include "noise2net/inference/diagnosis.hpp"
#include "noise2net/inference/estimate.hpp"
#include "noise2net/inference/estimator.hpp"
#include "noise2net/inference/fit.hpp"
#include "noise2net/inference/histogram.hpp"
#include "noise2net/inference/history.hpp"
#include "noise2net/inference/increments.hpp"
#include "noise2net/inference/infer.hpp"
#include "noise2net/inference/lag_survey.hpp"
#include "noise2net/inference/lagged.hpp"
#include "noise2net/inference/link_model.hpp"
#include "noise2net/inference/mixture.hpp"
#include "noise2net/inference/pairs.hpp"
#include "noise2net/inference/phases.hpp"
#include "noise2net/inference/score.hpp"
#include "noise2net/inference/threshold.hpp"
#include "noise2net/io/hdf5.hpp"
#include "noise2net/io/matrix_file.hpp"
#include "noise2net/io/pending_file.hpp"
#include "noise2net/io/recording.hpp"
#include "noise2net/io/sample_stream.hpp"
#include "noise2net/io/seal.hpp"
#include "noise2net/io/series_writer.hpp"
#include "noise2net/linalg/functions.hpp"
#include "noise2net/linalg/grid.hpp"
#include "noise2net/linalg/matrix.hpp"
#include "noise2net/linalg/pseudo_inverse.hpp"
#include "noise2net/linalg/rank_update.hpp"
#include "noise2net/linalg/selection.hpp"
#include "noise2net/linalg/slabs.hpp"
#include "noise2net/linalg/small_system.hpp"
#include "noise2net/linalg/sparse.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/communicator.hpp"
#include "noise2net/parallel/environment.hpp"
#include "noise2net/parallel/error.hpp"
#include "noise2net/parallel/halo.hpp"
#include "noise2net/parallel/mailbox.hpp"
#include "noise2net/parallel/memory.hpp"
#include "noise2net/parallel/ownership.hpp"
#include "noise2net/parallel/panel.hpp"
#include "noise2net/parallel/short_copy.hpp"
#include "noise2net/study/experiment.hpp"
#include "noise2net/study/footprint.hpp"
#include "noise2net/study/infer.hpp"
#include "noise2net/study/observer.hpp"
#include "noise2net/study/options.hpp"
#include "noise2net/study/phase_clock.hpp"
#include "noise2net/study/recovery.hpp"
#include "noise2net/study/run.hpp"
#include "noise2net/study/sweep.hpp"
#include "noise2net/study/sweep_plan.hpp"
#include "noise2net/study/sweep_table.hpp"
#include "noise2net/text/choice.hpp"
#include "noise2net/text/fields.hpp"
#include "noise2net/text/line_reader.hpp"

namespace {

namespace dynamics = noise2net::dynamics;
namespace graph = noise2net::graph;
namespace inference = noise2net::inference;
namespace io = noise2net::io;
namespace linalg = noise2net::linalg;
namespace parallel = noise2net::parallel;
namespace study = noise2net::study;
namespace text = noise2net::text;
using Comm = parallel::Communicator;
using Paths = std::vector<std::string>;

constexpr int kNodes = 12;
constexpr int kTimes = 2000;
int mismatches = 0;

template <class... Values>
std::string words(const Values&... values) {
  std::string line;
  ((line += fmt::format("{}{}", line.empty() ? "" : " ", values)), ...);
  return line;
}

void same(std::string_view what, const std::string& value, std::string_view released) {
  if (value == released) return;
  ++mismatches;
  fmt::print(stderr, "{}: got [{}], released [{}]\n", what, value, released);
}

/// The tolerance covers other numbers of ranks, BLAS builds and processors.
void near(std::string_view what, double value, double released, double tolerance = 1e-8) {
  if (std::abs(value - released) <= tolerance * std::abs(released)) return;
  ++mismatches;
  fmt::print(stderr, "{}: got [{:.12g}], released [{:.12g}]\n", what, value, released);
}

template <class Work>
int status_of(Work work) {
  try {
    work();
  } catch (const noise2net::Error& error) {
    return static_cast<int>(error.status());
  }
  return static_cast<int>(noise2net::ExitStatus::kDone);
}

/// Their number, and a hash of their ends in order.
std::string digest(const std::vector<graph::Link>& links) {
  std::uint32_t hash = 0;
  for (const graph::Link& link : links) hash = (hash * 131 + link.source) * 131 + link.target;
  return fmt::format("{}:{:08x}", links.size(), hash);
}

std::string outcome(const study::Analysis& analysis) {
  return words(digest(analysis.findings.chosen().links), analysis.workings.estimator,
               analysis.workings.units);
}

double trace(const linalg::Matrix& matrix) {
  double sum = 0;
  for (const double value : linalg::diagonal(matrix)) sum += value;
  return sum;
}

study::Options small_study() {
  study::Options options;
  options.network = "small-world";
  options.recipe = {kNodes, 4, 0.2, false, false, 7};
  options.dynamics.samples = 4 * kTimes;
  options.dynamics.replicas = 4;
  options.dynamics.interval = 0.05;
  options.dynamics.seed = 7;
  return options;
}

void use_errors_and_text(const Comm& comm) {
  const int agreed = status_of([&] {
    parallel::agree(comm, [&] {
      if (comm.rank() == comm.size() - 1) throw noise2net::failure("rank {}", comm.rank());
    });
  });
  const noise2net::Error stop(noise2net::ExitStatus::kStopped, "enough");
  same("statuses",
       words(agreed, static_cast<int>(noise2net::bad_input("{}", 1).status()),
             static_cast<int>(stop.status())),
       "1 2 75");
  const auto ranks = parallel::all_gather(comm, std::vector{comm.rank()});
  const int count = parallel::reduced(comm, 1, parallel::Reduction::kSum);
  same("collectives",
       words(count - comm.size(), count - ranks.back(), parallel::any(comm, comm.is_root()),
             parallel::even_share(10, 1, 3).begin),
       "0 1 true 3");

  struct Fruit {
    std::string_view name;
    int price;
  };
  const std::array<Fruit, 2> fruits{{{"fig", 3}, {"plum", 5}}};
  same("choose", words(text::choose(fruits, "plum", "--fruit").price, status_of([&] {
                         text::choose(fruits, "pear", "--fruit");
                       })),
       "5 2");
  same("fields",
       words(text::split_fields("a; \"b;c\"", ';').at(1), text::trimmed(" x "),
             text::lower_case("Ab"), text::parse_number("1,5", true).value_or(0),
             text::parse_integer("2e3").value_or(0), text::csv_field("a,b")),
       R"(b;c x ab 1.5 2000 "a,b")");
}

void use_structs() {
  const inference::Method method{"lagged", "eigen", "gap", "mixed", 3, false, true};
  same("Method",
       words(method.estimator, method.solver, method.threshold, method.precision,
             method.lag.value_or(0), method.two_lags, method.equal_noise),
       "lagged eigen gap mixed 3 false true");
  const inference::Circumstances known{inference::Scale{4, 2}, 0.5, true, false,
                                       inference::Inverse::kPlain};
  same("Circumstances",
       words(known.scale->unit(), known.interval.value_or(0), known.phases, known.measurement_noise,
             known.inverse == inference::Inverse::kPlain),
       "0.25 0.5 true false true");
  const inference::Workings how{"fit", "svd", 5,   0.5,    inference::CommonMode::kHeld,
                                true,  9,     {2}, "rates"};
  same("Workings",
       words(how.estimator, how.solver, how.rank, how.residual, inference::name_of(how.common_mode),
             how.has_baseline, how.iterations, how.lags.at(0), how.units),
       "fit svd 5 0.5 held true 9 2 rates");
  const graph::Recipe recipe{30, 5, 0.25, false, true, 9};
  same("Recipe",
       words(recipe.nodes, recipe.mean_degree, recipe.rewire, recipe.directed, recipe.weighted,
             recipe.seed),
       "30 5 0.25 false true 9");
  const dynamics::Settings settings{"rossler", "heun", 3,   4,    6, 0.5, {0.1, 0.3, 8}, 1, 2,
                                    100,       5,      0.2, 0.01, 7, 11,  true};
  same("Settings",
       words(settings.model, settings.coupling, settings.mean_noise(), settings.measurement_noise,
             settings.rossler.c, settings.replicas, settings.burn_in.value_or(0), settings.seed,
             settings.for_lags),
       "rossler 3 5 0.5 8 5 7 11 true");
  const study::InferOptions reading{
      {"x", true, "time,nodes", "0-3"}, true, false, true, false, "plain", "truth.csv", true};
  const study::Options all{"scale-free",
                           "edges",
                           recipe,
                           settings,
                           method,
                           "o.h5",
                           "e.csv",
                           "t.csv",
                           true,
                           false,
                           true,
                           16,
                           {"c", 60, 90, false},
                           {3, 2, {1, 4}},
                           reading};
  same("Options",
       words(all.network, all.network_format, all.output, all.edges, all.table, all.force,
             all.matrices, all.dry_run, all.planned_ranks.value_or(0)),
       "scale-free edges o.h5 e.csv t.csv true false true 16");
  same("Options' parts",
       words(all.checkpoint.path, all.checkpoint.every, all.checkpoint.time_limit.value_or(0),
             all.checkpoint.save_at_end, all.sweep.realizations, all.sweep.ranks_per_run,
             all.sweep.shard.index, all.sweep.shard.count),
       "c 60 90 false 3 2 1 4");
  same("InferOptions",
       words(reading.recording.dataset, reading.recording.transpose, reading.recording.columns,
             reading.phases, reading.reject_outliers, reading.detrend, reading.standardise,
             reading.inverse, reading.truth, reading.knows_scale),
       "x true 0-3 true false true false plain truth.csv true");
}

void use_options() {
  const Paths names = text::split_fields(
      "network network-format nodes mean-degree rewire directed weighted dynamics coupling noise "
      "noise-max measurement-noise frequency-min frequency-max rossler-a rossler-b rossler-c "
      "samples replicas interval dt burn-in scheme seed estimator lag two-lags equal-noise "
      "precision solver threshold dataset transpose layout columns phases reject-outliers detrend "
      "standardise inverse truth realizations ranks-per-run shard checkpoint checkpoint-every "
      "time-limit table output force edges matrices dry-run ranks",
      ' ');
  std::string lost;
  for (const std::string& name : names) {
    const auto table = study::option_table();
    const bool listed = std::ranges::any_of(table, [&](auto& row) { return row.name == name; });
    if (!listed || study::find_option(name) == nullptr) lost += name + " ";
  }
  same("lost options", lost, "");
  if (!lost.empty()) return;

  study::Options options;
  same("defaults",
       words(options.network, options.recipe.nodes, options.recipe.mean_degree,
             options.dynamics.model, options.dynamics.coupling, options.dynamics.noise,
             options.method.estimator, options.method.solver, options.method.threshold),
       "random 500 12 consensus 10 2 auto svd auto");
  const study::Option& noise = *study::find_option("noise");
  noise.set(options, "0.25");
  same("option",
       words(options.dynamics.noise, study::to_text(noise.get(options).value()),
             study::can_vary(noise), status_of([&] { noise.set(options, "loud"); }),
             study::find_option("mean-degree")->attribute_name(),
             study::find_option("no-such-option") == nullptr),
       "0.25 0.25 true 2 mean_degree true");
  const study::Option own{
      "size",
      "N",
      study::Topic::kNetwork,
      "how many",
      study::Type::kWhole,
      [](study::Options& to, std::string_view n) { to.recipe.nodes = std::stoi(std::string(n)); },
      [](const study::Options& from) {
        return std::optional<io::Value>(std::int64_t{from.recipe.nodes});
      }};
  own.set(options, "33");
  const io::Attributes attributes = study::attributes_of(options, study::kSimulationTopics);
  const io::Attributes::value_type nodes{"nodes", own.get(options).value()};
  same("Option",
       words(own.name, own.argument, own.help, own.is_switch(),
             std::ranges::count(attributes, nodes)),
       "size N how many false 1");
}

void use_methods() {
  const inference::Method fit{"fit"};
  const inference::Method lagged = inference::suited_to({"lagged"}, true);
  const inference::Wanted wanted = inference::sums_for(lagged, [] { return 3; });
  same("methods",
       words(fit.directed(), fit.needs_inverse(), lagged.directed(), lagged.needs_inverse(),
             wanted.lags.at(0), wanted.lags.at(1)),
       "false false true true 3 6");
  same("matrices_for",
       words(inference::matrices_for(fit) > 1,
             inference::matrices_for(lagged) > linalg::solver_matrices("svd")),
       "true true");
  same("checks",
       words(status_of([&] { inference::check_method(fit, kNodes); }),
             status_of([] { inference::check_method({"guess"}, kNodes); }),
             status_of([] { inference::check_rule("links:1000", kNodes); }), status_of([] {
               study::check_method_on({"pinv", "guess"}, kNodes, 1);
             }),
             status_of([] { dynamics::model_called("none"); })),
       "0 2 2 2 2");
}

void use_linalg(const Comm& comm) {
  const linalg::Grid grid(comm, linalg::squarest_shape(comm.size()));
  linalg::Matrix matrix(grid, 9, 2);
  matrix.for_each([](int i, int j, double& value) { value = 1.0 / (2 + std::abs(i - j)); });
  linalg::add_to_diagonal(matrix, 1);
  linalg::scale(matrix, 0.25);
  linalg::Matrix inverse = matrix.clone();
  same("invert", words(linalg::invert(inverse)), "true");
  near("inverse", trace(inverse), 26.7436332409);
  near("product", trace(linalg::product(matrix, inverse, linalg::Left::kTransposed)), 9);
  near("logarithm", trace(linalg::logarithm(matrix).value()), -9.40371525959);
  near("multiply", linalg::multiply(matrix, linalg::row_means(matrix)).at(2), 0.0747002780665);
  near("kth_smallest", linalg::kth_smallest(comm, linalg::below_diagonal(matrix), 20).value, 0.05);
  near("small system", linalg::solve_small_system({2, 1, 1, 3}, {1, 2}).value().at(1), 0.6);
  linalg::centre(matrix);
  const linalg::PseudoInverse pseudo = linalg::pseudo_inverse(matrix, "cholesky");
  same("rank", words(pseudo.rank, pseudo.solver), "8 cholesky");

  io::write_matrices(comm, "matrix.h5", {{"pseudo", &pseudo.matrix}});
  MPI_Barrier(comm.handle());
  io::read_matrix("matrix.h5", "pseudo", matrix);
  near("read_matrix", trace(matrix), 25.4723786284);
}

void use_graphs_and_files(const Comm& comm) {
  const graph::Recipe recipe{40, 6, 0.1, true, true, 3};
  const graph::Graph hubs = graph::generate("scale-free", recipe);
  same("generate",
       words(digest(hubs.links), digest(graph::generate("random", recipe).links),
             graph::Inputs(hubs).degree(0), graph::components(hubs).back()),
       "114:e6af76d8 125:dcbc71f4 8 0");
  near("strength", graph::Inputs(graph::skeleton(hubs)).strength(1), 13.625866575);
  const graph::Graph path =
      graph::make_graph(graph::numbered_names(3, 1), {{2, 1, 0.5}, {0, 1}, {1, 1}}, false);
  near("spectrum", graph::laplacian_spectrum(path).fastest, 2.36602540378);
  same("random", words(graph::RandomStream(5, graph::Purpose::kLinks, 2).bits()),
       "9160493188665952006");

  io::PendingFile pending(comm, "path.csv", false);
  parallel::on_root(comm, [&] {
    pending.write_text([&](std::ostream& out) {
      graph::write_network(out, "path.csv", path, std::vector{1.0, 1.0});
    });
    io::Hdf5File file = io::Hdf5File::create("own.h5");
    file.write("group/values", std::vector{1.0, 2.0, 3.0, 4.0, 5.0, 6.0}, {2, 3});
    file.write(io::Attributes{{"answer", std::int64_t{42}}});
    file.close();
  });
  pending.commit();
  io::seal(comm, "own.h5");
  const bool sealed = io::has_intact_seal(comm, "own.h5");
  const graph::Graph read = graph::read_network("path.csv", {false, true, "auto"}).graph;
  same("read_network",
       words(read.links == path.links, read.names.at(2),
             text::LineReader("path.csv").next().value()),
       "true 3 source,target,weight,probability");
  const io::Hdf5File file = io::Hdf5File::open_to_read("own.h5");
  same("Hdf5File",
       words(sealed, file.has("none"), file.shape("group/values").at(1),
             file.read<double>("group/values").at(4), file.integer("answer")),
       "true false 3 5 42");
}

/// One replica's samples of the owned nodes, as [node][time].
std::vector<double> simulated(const Comm& comm, const graph::Graph& truth,
                              const parallel::Ownership& ownership) {
  dynamics::Settings settings;
  settings.samples = kTimes;
  settings.replicas = 1;
  settings.interval = 0.02;
  settings.for_lags = true;
  const dynamics::Schedule schedule = dynamics::plan_schedule(truth, settings);
  same("schedule",
       words(schedule.times, schedule.steps(), dynamics::scheme_for(settings, false).name),
       "2000 10111 heun");
  dynamics::Simulation simulation(comm, truth, ownership, dynamics::consensus(), settings,
                                  schedule);
  std::vector<double> values(ownership.owned.size() * kTimes);
  while (!simulation.finished()) {
    const std::int64_t first = simulation.times_sampled();
    const parallel::Panel panel = simulation.next_panel();
    for (std::size_t node = 0; node < ownership.owned.size(); ++node) {
      std::ranges::copy(panel.row(node), values.begin() + node * kTimes + first);
    }
  }
  return values;
}

void use_inference(const Comm& comm) {
  const graph::Graph truth = graph::generate("small-world", small_study().recipe);
  const parallel::Ownership ownership = graph::partition(comm, truth);
  std::vector<double> values = simulated(comm, truth, ownership);
  const parallel::Panel panel{values, kTimes, 1};

  study::Recovery recovery(comm.handle(), ownership.owned, {"pinv", "eigen"},
                           {inference::Scale{10, 2}, 0.02});
  recovery.push(values, kTimes);
  recovery.end_segment();
  const study::Analysis analysis = std::move(recovery).finish();
  same("Recovery", outcome(analysis), "24:d94e61ca pinv absolute");
  near("Recovery's weight", analysis.findings.chosen().links.at(0).weight, 1.32465892991);

  inference::LagSurvey survey(comm, kNodes, ownership.owned.size());
  survey.add(panel);
  survey.close_segments();
  same("LagSurvey", words(survey.lag()), "1");
  const linalg::Grid grid(comm);
  inference::CorrelationAccumulator sums(grid, ownership, {true, linalg::Precision::kDouble, {1}});
  sums.add(panel);
  sums.close_segments();
  const inference::Correlation correlation = std::move(sums).finish();
  same("Correlation",
       words(correlation.samples, correlation.segments, correlation.increments.at(0).count),
       "2000 1 1999");
  near("variances", trace(correlation.matrix), 0.337483258655);
  near("mean's variance", correlation.mean_variance, 0.815617995207);

  const inference::Answer answer = inference::estimate_network(correlation, {"pinv"});
  const inference::Findings findings = inference::find_links(correlation, answer, "gap", {});
  const inference::Cut cut =
      inference::apply_rule("links:20", {answer.estimate, answer.model, std::nullopt});
  const inference::Score score = inference::score(cut.links, truth);
  same("links",
       words(digest(findings.chosen().links), digest(cut.links), score.right_links,
             score.false_links, score.missed_links, score.unlinked_pairs),
       "24:d94e61ca 20:b87ad9bb 20 0 4 42");
  near("f1", score.f1(), 0.909090909091);
  near("estimate_network", trace(answer.estimate.laplacian), 47.2013868975);
  near("scatter", answer.estimate.scatter.of(0, 1), 0.137128190462);
  near("analytic count", inference::analytic_entry_count(linalg::diagonal(correlation.matrix), 0.1),
       56.7531944593);
  // The fit is only as exact as its test of convergence.
  auto fit = inference::fit_laplacian(correlation, {inference::Inverse::kPseudo, true, 1e6});
  near("fit_laplacian", trace(inference::as_estimate(std::move(fit).value()).laplacian),
       498.299165988, 1e-6);
  const inference::Estimate lagged =
      inference::estimate_from_lags(correlation, inference::estimate_laplacian(correlation, "svd"));
  near("estimate_from_lags", trace(lagged.laplacian), 9.39153687977);
}

void use_cleaning(const Comm& comm) {
  constexpr int kLength = 200;
  const parallel::Ownership ownership = parallel::consecutive_ownership(comm, 4);
  std::vector<double> values;
  for (const int node : ownership.owned) {
    graph::RandomStream random(1, graph::Purpose::kNodeNoise, node);
    for (int time = 0; time < kLength; ++time) {
      const double value =
          node == 3 ? 1 : random.uniform(-1, 1) + (node == 2 && time == 90 ? 99 : 0);
      values.push_back(node == 1 && time == 40 ? std::numeric_limits<double>::quiet_NaN() : value);
    }
  }
  const parallel::Panel panel{values, kLength};
  inference::ChannelSurvey survey(comm, 4, ownership.owned.size(), false);
  survey.add({panel, 0, true});
  const std::vector<inference::ChannelFacts> facts = survey.facts();
  const Paths names = graph::numbered_names(4);
  std::vector<std::string> warnings;
  const std::vector<int> usable = inference::usable_channels(facts, names, warnings);
  same("ChannelSurvey",
       words(facts.at(1).present, facts.at(2).huge_steps, usable.size(), warnings.empty(),
             inference::spike_warning(facts, names).has_value()),
       "199 2 3 false true");
  near("channel's variance", facts.at(0).variance, 0.367833028487);

  std::vector<int> struck;
  const std::vector<double> limits(ownership.owned.size(), 10);
  const inference::StruckOut out = inference::strike_out(comm, panel, limits, struck);
  bool open = false;
  const std::vector<int> gaps = inference::gaps_left(struck, {}, open);
  same("cleaning",
       words(out.incomplete, out.outliers, inference::without_gaps(panel, struck).times, gaps.at(0),
             gaps.at(1)),
       "1 1 198 40 89");

  std::vector<double> phases;
  for (const int node : ownership.owned) {
    phases.push_back(std::remainder(2.9 + 0.2 * node, 2 * std::numbers::pi));
  }
  inference::cut_circle(comm, {phases, 1});
  phases = parallel::all_gather(comm, phases);
  near("cut_circle", phases.at(3) - phases.at(0), 0.6);
}

void use_runs(const Comm& comm) {
  study::Options options = small_study();
  options.output = "result.h5";
  options.edges = "links.csv";
  int reports = 0;
  const study::Observer observer{[](const std::string&) {}, [](const std::string&) {},
                                 [&](std::string_view, double) { ++reports; },
                                 [] { return false; }};
  study::check_run(options);
  const study::RunReport report = study::run(comm, options, observer);
  same("run",
       words(outcome(report.analysis), report.analysis.scores.at(0).right_links,
             parallel::any(comm, reports > 0), study::total_seconds(report.times) > 0),
       "24:d94e61ca pinv absolute 24 true true");
  near("run's threshold", report.analysis.findings.chosen().threshold, -0.479247690229);
  same("file in the way", words(status_of([&] { study::run(comm, options); })), "2");

  options = small_study();
  options.output = "series.h5";
  same("simulate", digest(study::simulate(comm, options).experiment.graph.links), "24:d94e61ca");
  const io::SampleStream stream(comm, Paths{"series.h5"}, {});
  same("SampleStream", words(stream.names().size(), stream.samples(), stream.segments()),
       "12 8000 4");
  study::Options reading;
  reading.infer.detrend = true;
  reading.infer.truth = "links.csv";
  const study::InferReport inferred = study::infer(comm, Paths{"series.h5"}, reading);
  same("infer",
       words(outcome(inferred.analysis), inferred.input.samples,
             inferred.analysis.scores.at(0).right_links),
       "24:d94e61ca pinv absolute 8000 24");
  near("infer's threshold", inferred.analysis.findings.chosen().threshold, -0.479184777407);
  reading = {};
  reading.method.threshold = "links:10";
  same("infer again", outcome(study::infer(comm, Paths{"result.h5"}, reading).analysis),
       "10:4e7d9ca7 pinv absolute");

  options = small_study();
  options.checkpoint.path = "run.checkpoint";
  study::Observer impatient;
  impatient.stop_requested = [] { return true; };
  same("stop", words(status_of([&] { study::run(comm, options, impatient); })), "75");
  near("resumed threshold", study::run(comm, options).analysis.findings.chosen().threshold,
       -0.479247690229);
}

void use_models(const Comm& comm) {
  const dynamics::Model linear = dynamics::consensus();
  const dynamics::Model own{
      "own", linear.variables, linear.signals, linear.advance, true, false, 0.25, 0.5, 0.125,
      2,     nullptr};
  same("Model",
       words(own.variables, own.signals, own.is_linear, own.is_phase, own.frequency_min,
             own.frequency_max, own.longest_step, own.settling_time),
       "1 0 true false 0.25 0.5 0.125 2");
  dynamics::add_model(own);
  study::Options options = small_study();
  options.dynamics.model = "own";
  near("own model", study::run(comm, options).analysis.findings.chosen().threshold, -0.47160374979);
  options.dynamics.model = dynamics::kuramoto().name;
  options.method.estimator = "fit";
  same("kuramoto", outcome(study::run(comm, options).analysis), "24:d94e61ca fit absolute");
  options = small_study();
  options.recipe.directed = true;
  options.method.estimator = "lagged";
  same("lagged", outcome(study::run(comm, options).analysis), "24:b6bef954 lagged absolute");
}

/// A later release may need less or forecast better, so only the bounds of arithmetic are checked.
void use_footprints(const Comm& comm) {
  const study::Options options = small_study();
  const study::Job job{2000, 1e5, false, true};
  const double matrix = 8.0 * job.nodes * job.nodes;
  const double alone = study::bytes_per_rank(options, job, 1);
  same("footprint",
       words(job.nodes, job.samples, job.simulates, job.infers, alone > matrix,
             study::bytes_per_rank(options, job, 16) < alone,
             study::file_bytes(options, job) > matrix),
       "2000 100000 false true true true true");
  const study::Forecast plan = study::forecast_run(comm, options);
  same("forecast",
       words(plan.job.nodes, plan.job.samples, plan.ranks == comm.size(), plan.refusal.has_value(),
             study::forecast(comm, options, job).estimator_flops > matrix,
             study::forecast_infer(comm, Paths{"series.h5"}, {}).job.samples),
       "12 8000 true false true 8000");
  same("refusals",
       words(status_of([&] { study::check_job(comm, options, study::run_job(options, kNodes)); }),
             status_of([&] { study::check_memory(comm, kNodes, 1e18); })),
       "0 2");
}

void use_sweeps(const Comm& comm) {
  const study::Axis noise = study::parse_axis(*study::find_option("noise"), "lin:1:2:2");
  const study::Axis nodes{study::find_option("nodes"), {"8", "10"}};
  study::Options options = small_study();
  const study::SweepPlan plan(options, {noise, nodes});
  same("SweepPlan", words(plan.points(), plan.runs(), plan.options_of(3).dynamics.seed),
       "4 4 23812253899170");
  const Paths shards{"shard-0.h5", "shard-1.h5"};
  for (int shard = 0; shard < 2; ++shard) {
    options.sweep.shard = {shard, 2};
    options.output = shards[shard];
    study::sweep(comm, study::SweepPlan(options, {noise, nodes}));
  }
  same("missing shard", words(status_of([&] { study::merge(comm, Paths{shards[0]}, {}); })), "2");
  study::Options merging;
  merging.output = "sweep.h5";
  const study::SweepTable table = study::merge(comm, shards, merging);
  if (!comm.is_root()) return;
  const study::Row& last = table.rows.at(3);
  same("merge",
       words(table.runs, table.axes.at(0), study::cell(last, "status"), study::cell(last, "links"),
             study::read_table(io::Hdf5File::open_to_read("sweep.h5")).rows.size()),
       "4 nodes ok 20 4");
  near("sweep's threshold", std::stod(study::cell(last, "threshold")), -0.518764582414);
}

}  // namespace

int main(int argc, char** argv) {
  io::skip_hdf5_shutdown();
  const parallel::Environment mpi(argc, argv);
  try {
    linalg::use_one_blas_thread();
    const Comm comm = parallel::Environment::world();
    const std::filesystem::path home = std::filesystem::current_path();
    std::string scratch = fmt::format("client-scratch-{}", getpid());
    parallel::broadcast(comm, scratch);
    parallel::on_root(comm, [&] {
      std::filesystem::remove_all(scratch);
      std::filesystem::create_directory(scratch);
    });
    std::filesystem::current_path(scratch);

    use_errors_and_text(comm);
    use_structs();
    use_options();
    use_methods();
    use_linalg(comm);
    use_graphs_and_files(comm);
    use_inference(comm);
    use_cleaning(comm);
    use_runs(comm);
    use_models(comm);
    use_footprints(comm);
    use_sweeps(comm);

    std::filesystem::current_path(home);
    const bool failed = parallel::any(comm, mismatches > 0);
    parallel::on_root(comm, [&] { std::filesystem::remove_all(scratch); });
    return failed ? 1 : 0;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "%s\n", error.what());
    parallel::Environment::abort(noise2net::ExitStatus::kFailure);
  }
}
