#include <fstream>
#include <iterator>

#include "study/sweep/sweeps.hpp"

namespace noise2net::test {
namespace {

study::SweepTable swept(const Lists& lists, const Lists& more = {}) {
  return study::sweep(world(), tiny_sweep(lists, more));
}

std::string refusal_of(const Lists& lists, const Lists& more = {}) {
  return error_of([&] { swept(lists, more); });
}

std::string bytes_in(const std::string& path) {
  std::ifstream file(path);
  return {std::istreambuf_iterator(file), {}};
}

/// Expects the table of `fresh`, with all the runs of `earlier`: one that was done again would have
/// taken another time.
void expect_grown(const study::SweepTable& grown, const study::SweepTable& earlier,
                  const study::SweepTable& fresh) {
  EXPECT_THAT(column_of(grown, "seconds"), ::testing::IsSupersetOf(column_of(earlier, "seconds")));
  EXPECT_EQ(grown.definition, fresh.definition);
  EXPECT_EQ(grown.axes, fresh.axes);
  for (const study::Column& column : study::sweep_columns()) {
    if (column.name == "seconds") continue;
    EXPECT_EQ(column_of(grown, column.name), column_of(fresh, column.name)) << column.name;
  }
}

}  // namespace

TEST(SweepGrowth, KeepsItsRunsThroughSeveralStages) {
  const Lists files{{"checkpoint", scratch_path("stages.checkpoint")},
                    {"output", scratch_path("stages.h5")},
                    {"table", scratch_path("stages.csv")}};
  study::SweepTable earlier = swept({{"noise", "2,4"}}, files);
  for (const Lists& stage :
       {Lists{{"noise", "4,1,2"}, {"realizations", "2"}},
        Lists{{"noise", "4,1,2"}, {"realizations", "2"}, {"solver", "eigen,svd"}}}) {
    const study::SweepTable grown = swept(stage, files);
    expect_grown(grown, earlier, swept(stage));
    earlier = grown;
  }
  if (!world().is_root()) return;
  EXPECT_EQ(std::ranges::count(bytes_in(files[2].second), '\n'), 1 + 12);
}

TEST(SweepGrowthSerial, RefusesToLoseARun) {
  const std::string ring = ring_file("lose/a,b.txt", 5);
  const std::string saved = scratch_path("lose.checkpoint");
  const Lists first{{"network", fmt::format("\"{}\",random", ring)},
                    {"noise", "1,2"},
                    {"realizations", "2"},
                    {"checkpoint", saved}};
  const study::SweepTable earlier = swept(first);
  const std::string before = bytes_in(saved);
  EXPECT_THAT(refusal_of(first, {{"noise", "2,3,4"}}), HasSubstr("is 1,2 there and 2,3,4 here"));
  EXPECT_THAT(refusal_of(first, {{"realizations", "1"}}), HasSubstr("is 2 there and 1 here"));
  EXPECT_THAT(refusal_of(first, {{"paired", "1"}}), HasSubstr("`paired` is 0 there"));
  EXPECT_THAT(refusal_of(first, {{"dt", "0.001,0.002"}}), HasSubstr("not given there"));
  const Lists more{{"network", fmt::format("small-world,random,\"{}\"", ring)}, {"nodes", "9,8"}};
  ring_file("lose/a,b.txt", 6);
  EXPECT_THAT(refusal_of(first, more), HasSubstr("have changed"));
  EXPECT_EQ(bytes_in(saved), before);

  ring_file("lose/a,b.txt", 5);
  expect_grown(swept(first, more), earlier, swept({first.begin(), first.end() - 1}, more));
}

TEST(SweepGrowth, GainsParametersAndModelsButRefusesChangedEquations) {
  const std::string text =
      "[equations]\nx = c*sum(x_j - x) - a*x\n[parameters]\na = 1\n[noise]\nx = 1\n";
  const std::string first = scratch_file("first.ini", text);
  const std::string both = scratch_file("second.ini", text + "; the same\n") + ',' + first;
  const Lists lists{{"dynamics", first},   {"set", "a=2"},
                    {"dt", "0.005"},       {"interval", "0.01"},
                    {"estimator", "pinv"}, {"checkpoint", scratch_path("typed.checkpoint")}};
  const study::SweepTable earlier = swept(lists);
  const Lists more{{"dynamics", both}, {"set", "a=1,2"}};
  const study::SweepTable grown = swept(lists, more);
  EXPECT_THAT(refusal_of(lists, {{"output", first}, {"force", "1"}}), HasSubstr("an input"));
  scratch_file("first.ini", text + "; changed\n");
  EXPECT_THAT(refusal_of(lists, more), HasSubstr("the text of the equations"));
  if (!world().is_root()) return;
  EXPECT_THAT(column_of(grown, "set_a"), ElementsAre("1", "2", "1", "2"));
  EXPECT_THAT(column_of(grown, "status"), ::testing::Each("ok"));
  EXPECT_EQ(study::cell(grown.rows.at(3), "seconds"), study::cell(earlier.rows.at(0), "seconds"));
}

TEST(SweepGrowthSerial, APatternGainsFiles) {
  const std::string first = ring_file("gain/2.txt", 5);
  const Lists lists{{"network", scratch_path("gain/*.txt")}, {"realizations", "2"}};
  const Lists saving{{"checkpoint", scratch_path("gain.checkpoint")}};
  const Lists paired{{"checkpoint", scratch_path("paired.checkpoint")}, {"paired", "1"}};
  const study::SweepTable earlier = swept(lists, saving);
  swept(lists, paired);
  ring_file("gain/1.txt", 6);
  expect_grown(swept(lists, saving), earlier, swept(lists));
  EXPECT_THAT(refusal_of(lists, paired), HasSubstr("new seeds"));
  std::filesystem::remove(first);
  EXPECT_THAT(refusal_of(lists, saving), HasSubstr("has lost " + first));
}

TEST(SweepGrowthSerial, AnUnfinishedRunGoesOnFromItsOwnCheckpoint) {
  const std::string saved = scratch_path("unfinished.checkpoint");
  const auto steps_after_a_stop = [&](const Lists& lists) {
    EXPECT_THAT(refusal_of(lists, {{"checkpoint", saved}, {"time-limit", "1e-9"}}),
                HasSubstr("runs are done"));
    return io::Hdf5File::open_to_read(saved + ".run-0").integer("steps_taken");
  };
  // The longest run goes first, whatever its number.
  const Lists last{{"samples", "1000,2000,4000"}};
  const std::int64_t first = steps_after_a_stop({{"samples", "4000"}});
  const std::int64_t second = steps_after_a_stop({{"samples", "2000,4000"}});
  EXPECT_LT(first, second);
  EXPECT_LT(second, steps_after_a_stop(last));
  EXPECT_EQ(column_of(swept(last, {{"checkpoint", saved}}), "links"),
            column_of(swept(last), "links"));
  EXPECT_FALSE(std::filesystem::exists(saved + ".run-0"));
}

TEST(SweepGrowthSerial, ShardsTakeOverEachOthersRuns) {
  const auto as_array = [](const Lists& lists) {
    std::vector<std::string> paths;
    for (int shard = 0; shard < 3; ++shard) {
      paths.push_back(scratch_path(fmt::format("array1-{}.h5", shard)));
      const study::SweepTable table =
          swept(lists, {{"shard", fmt::format("{}/3", shard)},
                        {"output", paths.back()},
                        {"checkpoint", scratch_path(fmt::format("array1-{:02}.saved", shard))}});
      for (const auto& [run, row] : table.rows) EXPECT_EQ(run % 3, shard);
    }
    return study::merge(world(), paths, {});
  };
  const study::SweepTable earlier = as_array({{"noise", "1,2"}, {"realizations", "3"}});
  const Lists grown{{"noise", "3,1,2"}, {"realizations", "4"}};
  expect_grown(as_array(grown), earlier, swept(grown));
}

TEST(SweepGrowthSerial, APartialMergeNamesWhatIsMissingAndCanBeFinished) {
  const Lists lists{{"realizations", "7"}};
  const std::vector paths{scratch_path("part-0.h5"), scratch_path("part-1.checkpoint"),
                          scratch_path("part-2.h5"), scratch_path("smaller.h5")};
  swept({{"realizations", "4"}}, {{"shard", "3/4"}, {"output", paths[3]}});
  swept(lists, {{"shard", "0/4"}, {"output", paths[0]}});
  swept(lists, {{"shard", "1/4"}, {"checkpoint", paths[1]}});
  study::Options options;
  options.sweep.partial = true;
  options.output = scratch_path("partial.h5");
  std::vector<std::string> warnings;
  study::Observer observer;
  observer.warn = [&](const std::string& warning) { warnings.push_back(warning); };
  const study::SweepTable part = study::merge(world(), paths, options, observer);
  EXPECT_THAT(column_of(part, "run"), ElementsAre("0", "1", "4", "5"));
  EXPECT_THAT(warnings, ElementsAre(HasSubstr("part-2.h5 does not exist"),
                                    HasSubstr("a sweep of 4 runs, not 7"),
                                    HasSubstr("3 runs of 7 missing: 2-3, 6")));
  EXPECT_THAT(io::Hdf5File::open_to_read(options.output).read<std::int64_t>("missing_runs"),
              ElementsAre(2, 3, 6));

  EXPECT_THAT(refusal_of(lists, {{"output", options.output}}), HasSubstr("a part of this sweep"));
  expect_grown(swept(lists, {{"output", options.output}, {"checkpoint", scratch_path("rest")}}),
               part, swept(lists));
}

TEST(SweepGrowth, AFinishedSweepIsLeftAsItIs) {
  const std::string output = scratch_path("finished.h5");
  const std::string csv = scratch_path("finished.csv");
  const Lists lists{{"noise", "1,2"}, {"output", output}, {"table", csv}};
  const study::SweepTable first = swept(lists);
  const auto versions = [&] {
    return std::pair(std::filesystem::last_write_time(output),
                     std::filesystem::last_write_time(csv));
  };
  const auto before = versions();
  EXPECT_EQ(swept(lists).rows, first.rows);
  EXPECT_EQ(swept(lists, {{"checkpoint", scratch_path("finished.checkpoint")}}).rows, first.rows);
  EXPECT_THAT(refusal_of(lists, {{"seed", "2"}}), HasSubstr("another sweep: `seed` is 1 there"));
  EXPECT_THAT(refusal_of(lists, {{"shard", "0/2"}}), HasSubstr("that of `shard 0/1`"));
  EXPECT_THAT(refusal_of(lists, {{"noise", "1,2,3"}}), HasSubstr("add `checkpoint FILE`"));
  EXPECT_THAT(refusal_of(lists, {{"table", scratch_file("notes.csv", "run,point\n")}}),
              HasSubstr("notes.csv exists"));
  EXPECT_THAT(refusal_of({{"noise", "1,2"}, {"table", csv}}), HasSubstr("finished.csv exists"));
  EXPECT_EQ(versions(), before);

  const std::string lost = scratch_path("lost.csv");
  swept(lists, {{"table", lost}});
  if (world().is_root()) {
    EXPECT_EQ(bytes_in(lost), bytes_in(csv));
  }
}

}  // namespace noise2net::test
