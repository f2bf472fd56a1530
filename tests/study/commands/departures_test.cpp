#include <algorithm>
#include <array>
#include <set>

#include "noise2net/io/hdf5.hpp"
#include "noise2net/study/infer.hpp"
#include "noise2net/study/run.hpp"
#include "support/support.hpp"

namespace noise2net::test {
namespace {

using inference::ModelCheck;

study::Options small_run(int nodes, double hidden, std::int64_t samples) {
  study::Options options;
  options.recipe.nodes = nodes;
  options.recipe.mean_degree = 4;
  options.hidden = hidden;
  options.dynamics.samples = samples;
  options.dynamics.replicas = 3;
  options.dynamics.burn_in = 0.2;
  options.force = true;
  return options;
}

/// Returns a dataset of the file that a command wrote, on all ranks.
template <class T>
std::vector<T> dataset_of(const study::Options& options, const std::string& name) {
  std::vector<T> values;
  parallel::on_root(world(),
                    [&] { values = io::Hdf5File::open_to_read(options.output).read<T>(name); });
  parallel::broadcast(world(), values);
  return values;
}

study::Options with_series(study::Options options, std::string_view name) {
  options.output = scratch_path(name);
  study::simulate(world(), options);
  return options;
}

void expect_same_answer(const study::Analysis& found, const study::Analysis& expected) {
  EXPECT_EQ(found.check.verdict, expected.check.verdict);
  EXPECT_EQ(found.check.remedy, expected.check.remedy);
  EXPECT_EQ(found.workings.estimator, expected.workings.estimator);
  EXPECT_EQ(found.workings.common_mode, expected.workings.common_mode);
  EXPECT_EQ(found.workings.units, expected.workings.units);
  const std::vector<graph::Link>& links = found.findings.chosen().links;
  const std::vector<graph::Link>& others = expected.findings.chosen().links;
  ASSERT_TRUE(std::ranges::equal(links, others, {}, graph::ends_of, graph::ends_of));
  ASSERT_FALSE(links.empty());
  for (std::size_t i = 0; i < links.size(); ++i) {
    EXPECT_NEAR(links[i].weight, others[i].weight, 1e-6);
  }
  EXPECT_EQ(found.scores.front().missed_links, expected.scores.front().missed_links);
}

/// Returns the analysis of the run, which must be that of its series.
study::Analysis run_as_its_series(study::Options options) {
  options.teams = std::min(world().size(), 2);
  study::Analysis of_run = study::run(world(), options).analysis;
  study::Options reading;
  reading.method = options.method;
  const std::array paths{with_series(options, "departing.h5").output};
  expect_same_answer(of_run, study::infer(world(), paths, reading).analysis);
  return of_run;
}

}  // namespace

// With 3 nodes left of 12, some of 4 or 6 ranks have only hidden ones.
TEST(HiddenNodes, LeaveTheOthersTrajectoriesAndLinksAsTheyWere) {
  study::Options options = small_run(12, 0, 60);
  options.dynamics.measurement_noise = 0.01;
  options.dynamics.noise_max = 4;
  const study::Options whole = with_series(options, "whole.h5");
  const auto all_values = dataset_of<double>(whole, "series");
  const auto all_ends = dataset_of<std::int64_t>(whole, "true_edges");
  const auto all_noise = dataset_of<double>(whole, "true_node_noise");
  std::set<std::string> hidden_before;
  for (const int count : {3, 9}) {
    options.hidden = count / 12.0;
    options.teams = count == 3 ? std::min(world().size(), 3) : 1;
    const study::Options part = with_series(options, "part.h5");
    const auto list = dataset_of<std::string>(part, "hidden_nodes");
    const std::set<std::string> hidden(list.begin(), list.end());
    EXPECT_EQ(hidden.size(), count);
    EXPECT_TRUE(std::ranges::includes(hidden, std::exchange(hidden_before, hidden)));
    const auto is_seen = [&](auto node) { return !hidden.contains(std::to_string(node)); };
    const auto of_seen = [&](const std::vector<double>& all) {
      std::vector<double> some;
      for (std::size_t at = 0; at < all.size(); ++at) {
        if (is_seen(at % 12)) some.push_back(all[at]);
      }
      return some;
    };
    EXPECT_EQ(dataset_of<double>(part, "series"), of_seen(all_values));
    EXPECT_EQ(dataset_of<double>(part, "true_node_noise"), of_seen(all_noise));
    const auto names = dataset_of<std::string>(part, "node_names");
    std::vector<std::int64_t> ends = dataset_of<std::int64_t>(part, "true_edges");
    for (std::int64_t& end : ends) end = std::stoi(names.at(end));
    std::vector<std::int64_t> expected;
    for (std::size_t at = 0; at < all_ends.size(); at += 2) {
      if (!is_seen(all_ends[at]) || !is_seen(all_ends[at + 1])) continue;
      expected.insert(expected.end(), {all_ends[at], all_ends[at + 1]});
    }
    EXPECT_EQ(ends, expected);
  }
}

TEST(HiddenNodes, AreNotCountedInTheMatricesAndMustLeaveTwo) {
  EXPECT_THAT(error_of([] { study::check_run(small_run(10, 0.9, 100)); }),
              HasSubstr("leaves 1 of 10 nodes"));
  const auto forecast = [](int nodes, double hidden) {
    return study::forecast_run(world(), small_run(nodes, hidden, 100'000));
  };
  const study::Forecast half = forecast(8000, 0.5);
  EXPECT_EQ(half.file_bytes, forecast(4000, 0).file_bytes);
  EXPECT_EQ(half.correlation_flops, forecast(4000, 0).correlation_flops);
  EXPECT_LT(half.bytes_per_rank, forecast(8000, 0.001).bytes_per_rank / 2);
}

TEST(Departures, GiveARunTheAnswerOfItsSeries) {
  study::Options options = small_run(12, 0.25, 3000);
  EXPECT_NE(run_as_its_series(options).check.verdict, ModelCheck::Verdict::kUnknown);
  EXPECT_EQ(study::run(world(), small_run(8, 0, 600)).analysis.check.verdict,
            ModelCheck::Verdict::kPassed);
}

TEST(Departures, ColouredNoiseFailsTheCheckAndGetsARemedy) {
  study::Options options = small_run(20, 0, 3000);
  options.dynamics.noise_time = 0.05;
  const study::Analysis analysis = run_as_its_series(options);
  EXPECT_THAT(analysis.check.causes, ::testing::Contains(HasSubstr("coloured noise")));
  EXPECT_THAT(analysis.check.remedy, HasSubstr("partial coherence"));
  EXPECT_THAT(analysis.findings.warnings.kind_names(), ::testing::Contains("model-failed"));

  options.dynamics.samples.reset();
  options.stopping = {.automatic = true, .target_errors = 10};
  options.method.estimator = "pinv";
  EXPECT_EQ(study::run(world(), options).target_reached, false);
}

TEST(Departures, ADelayIsWarnedOfEvenIfTheCheckPasses) {
  study::Options options = small_run(10, 0, 1500);
  options.dynamics.delay = 0.001;
  const study::Analysis analysis = study::run(world(), options).analysis;
  EXPECT_EQ(analysis.check.verdict, ModelCheck::Verdict::kPassed);
  EXPECT_THAT(analysis.findings.warnings.kind_names(), ::testing::Contains("blind-spot"));
  options.dynamics.replicas = 50;
  EXPECT_THAT(study::run(world(), options).analysis.findings.warnings,
              ::testing::Contains(HasSubstr("30 samples of each replica are too few")));
}

TEST(Departures, CommonNoiseLeavesTheWeightsTheirUnits) {
  study::Options options = small_run(10, 0, 6000);
  options.dynamics.common_noise = 0.75;
  options.method.estimator = "pinv";
  const study::Analysis analysis = study::run(world(), options).analysis;
  EXPECT_EQ(analysis.workings.units, "absolute");
  EXPECT_LT(analysis.ranking.weight_error.value_or(1), 0.25);
  options.dynamics.common_noise = 1;
  EXPECT_THAT(error_of([&] { study::check_run(options); }), HasSubstr("must be below 1"));
}

TEST(Departures, ALeakIsFoundAlsoAfterACheckpointOnOtherTeams) {
  study::Options options = small_run(12, 0.25, 3000);
  options.dynamics.model =
      scratch_file("leaky.ini", "[equations]\nx = c * sum(x_j - x) - 20 * x\n[noise]\nx = 1\n");
  options.method.estimator = "pinv";
  const study::Analysis unbroken = run_as_its_series(options);
  EXPECT_EQ(unbroken.workings.common_mode, inference::CommonMode::kHeld);
  options.checkpoint.path = scratch_path("departing.ckpt");
  options.checkpoint.time_limit = 1e-9;
  for (int job = 0; job < 2; ++job) {  // the first gets no further than the burn-in
    options.teams = std::min(world().size(), job + 1);
    EXPECT_THAT(error_of([&] { study::run(world(), options); }), HasSubstr("is simulated"));
  }
  options.checkpoint.time_limit.reset();
  options.teams = 1;
  expect_same_answer(study::run(world(), options).analysis, unbroken);
}

}  // namespace noise2net::test
