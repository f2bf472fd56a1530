#include <set>

#include "study/sweep/sweeps.hpp"

namespace noise2net::test {

TEST(SweepPlanSerial, EachParameterIsAnAxis) {
  const study::SweepPlan plan = tiny_sweep(
      {{"set", "eps=log:0.01:1:3"}, {"set", "a=0.70,uniform(0.6, 0.8),.7"}, {"set", "A=1"}});
  ASSERT_EQ(plan.axes().size(), 2);
  EXPECT_EQ(plan.axes()[0].column(), "set_a");
  EXPECT_THAT(plan.axes()[0].values, ElementsAre("0.7", "uniform(0.6, 0.8)"));
  const std::map<std::string, std::string> fifth{
      {"A", "1"}, {"a", "uniform(0.6, 0.8)"}, {"eps", "0.1"}};
  EXPECT_EQ(plan.options_of(4).dynamics.overrides, fifth);
  EXPECT_THAT(error_of([] { tiny_sweep({{"set", "a=1,,2"}}); }), HasSubstr("NAME=VALUE"));
  EXPECT_THAT(error_of([] { tiny_sweep({{"set", "a=1,b=2"}}); }), HasSubstr("one name at a time"));
}

TEST(SweepPlanSerial, OnlyTheNameOfAModelsFileCountsForTheSeed) {
  const study::SweepPlan plan = tiny_sweep({{"dynamics", "here/a.ini,there/a.ini,here/b.ini"}});
  EXPECT_EQ(plan.options_of(0).dynamics.seed, plan.options_of(1).dynamics.seed);
  EXPECT_NE(plan.options_of(0).dynamics.seed, plan.options_of(2).dynamics.seed);
}

TEST(SweepPlanSerial, PairedPointsShareTheSeedOfTheirRealization) {
  const Lists paired{{"noise", "1,2"}, {"nodes", "8,9"}, {"realizations", "3"}, {"paired", "1"}};
  const study::SweepPlan plan = tiny_sweep(paired);
  std::set<std::uint64_t> seeds{tiny_sweep(paired, {{"seed", "2"}}).options_of(0).dynamics.seed};
  for (std::int64_t run = 0; run < plan.runs(); ++run) {
    EXPECT_EQ(plan.options_of(run).dynamics.seed, plan.options_of(run % 3).dynamics.seed);
    seeds.insert(plan.options_of(run).dynamics.seed);
  }
  EXPECT_EQ(seeds.size(), 4);
}

TEST(Sweep, APatternsFilesAreTheRealizationsOfOnePoint) {
  const std::string ten = ring_file("turns/net10/links.txt", 6);
  const std::string two = ring_file("turns/net2/links.txt", 5);
  const std::string pattern = scratch_path("turns/*/links.txt");
  const study::SweepTable table =
      study::sweep(world(), tiny_sweep({{"network", pattern + ",random"}, {"realizations", "2"}}));
  EXPECT_THAT(error_of([&] {
                study::sweep(world(), tiny_sweep({{"network", pattern + "?"}}));
              }),
              HasSubstr("no file matches"));
  if (!world().is_root()) return;
  EXPECT_THAT(column_of(table, "network"), ElementsAre(two, ten, two, ten, "random", "random"));
  EXPECT_THAT(column_of(table, "nodes"), ElementsAre("5", "6", "5", "6", "8", "8"));
  EXPECT_THAT(column_of(table, "point"), ElementsAre("0", "0", "0", "0", "1", "1"));
  EXPECT_THAT(column_of(table, "realization"), ElementsAre("0", "1", "2", "3", "0", "1"));
  EXPECT_THAT(table.axes, ElementsAre("network_pattern"));
  EXPECT_EQ(column_of(table, "network_pattern").front(), pattern);
  const std::vector<std::string> seeds = column_of(table, "seed");
  EXPECT_EQ(std::set(seeds.begin(), seeds.end()).size(), 6);
}

TEST(Sweep, ARowHasTheWarningsAndTheRankingOfItsRun) {
  const std::string apart = scratch_file("apart.txt", "a b\nb c\nd e\ne f\n");
  const study::SweepPlan plan = tiny_sweep({{"network", apart}, {"samples", "40"}});
  const study::SweepTable table = study::sweep(world(), plan);
  std::vector<std::string> warnings;
  study::Observer observer;
  observer.warn = [&](const std::string& warning) { warnings.push_back(warning); };
  const study::RunReport report = study::run(world(), plan.options_of(0), observer);
  if (!world().is_root()) return;
  const study::Row& row = table.rows.at(0);
  EXPECT_THAT(study::cell(row, "warnings"), HasSubstr("2 components"));
  EXPECT_EQ(std::ranges::count(study::cell(row, "warnings"), '|') + 1, warnings.size());
  const inference::Ranking& ranking = report.analysis.ranking;
  EXPECT_NEAR(std::stod(study::cell(row, "auroc")), *ranking.auroc, 1e-6);
  EXPECT_NEAR(std::stod(study::cell(row, "average_precision")), *ranking.average_precision, 1e-6);
  EXPECT_NEAR(std::stod(study::cell(row, "weight_error")), *ranking.weight_error, 1e-6);
}

TEST(Sweep, ABadPointIsRefusedBeforeAnyRunAndByADryRun) {
  const std::string star = scratch_file("star.txt", "0 1\n0 2\n0 3\n0 4\n0 5\n0 6\n0 7\n");
  const std::vector<std::pair<Lists, std::string>> cases{
      {{{"noise", "1,2"}, {"noise-max", "4,1"}}, "at noise 2, noise-max 1: `noise-max 1` is below"},
      {{{"dynamics", "kuramoto"}, {"frequency-min", "0,1"}}, "is above `frequency-max"},
      {{{"coupling", "1,100"}, {"dt", "0.01"}}, "at coupling 100: `dt 0.01` is unstable"},
      // The largest eigenvalue is 4 for this ring and 8 for the star, and c dt times it must be
      // < 2.
      {{{"network", ring_file("ring.txt", 8) + ',' + star}, {"dt", "0.03"}}, "star.txt: `dt 0.03`"},
      {{{"interval", "1,1e20"}}, "steps"},
      {{{"mean-degree", "3,1e-9"}}, "no links"},
      {{{"estimator", "auto,screened"}, {"samples", "1e8"}}, "samples at most"},
      {{{"dynamics", "fitzhugh-nagumo"}, {"set", "A=1,2"}}, "names no parameter"},
      {{{"dynamics", "lorenz"}, {"dt", "0.001,5"}}, "`dt 5` is unstable"},
      {{{"scheme", "heun,hein"}}, "hein"},
      {{{"threshold", "auto,links:99"}}, "the number of pairs"}};
  study::Observer observer;
  observer.progress = [](auto, auto) { ADD_FAILURE() << "a run has started"; };
  for (const auto& [lists, message] : cases) {
    const study::SweepPlan plan = tiny_sweep(lists);
    EXPECT_THAT(error_of([&] { study::sweep(world(), plan, observer); }), HasSubstr(message));
    EXPECT_THAT(error_of([&] { study::forecast_sweep(world(), plan); }), HasSubstr(message));
  }
}

TEST(Sweep, AForecastCountsTheRunsThatAreLeftAndWritesNothing) {
  const Lists lists{{"nodes", "8,12"}, {"checkpoint", scratch_path("forecast.checkpoint")}};
  study::sweep(world(), tiny_sweep(lists));
  const std::string output = scratch_path("forecast.h5");
  const study::SweepPlan plan = tiny_sweep(lists, {{"realizations", "4"}, {"output", output}});
  const study::SweepForecast forecast = study::forecast_sweep(world(), plan);
  EXPECT_EQ(forecast.points, 2);
  EXPECT_EQ(forecast.runs, 8);
  EXPECT_EQ(forecast.runs_to_do, 6);
  EXPECT_EQ(forecast.trials, 2);
  EXPECT_EQ(forecast.bytes_per_rank,
            study::bytes_per_rank(plan.options_of(7), study::run_job(plan.options_of(7), 12), 1));
  EXPECT_GT(forecast.seconds.value_or(0), 0);
  EXPECT_FALSE(forecast.refusal || std::filesystem::exists(output));
  EXPECT_THAT(
      study::forecast_sweep(world(), tiny_sweep(lists, {{"seed", "2"}})).refusal.value_or(""),
      HasSubstr("other options"));
}

}  // namespace noise2net::test
