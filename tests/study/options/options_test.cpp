#include "noise2net/study/options.hpp"

#include "noise2net/study/run.hpp"
#include "support/support.hpp"

namespace noise2net::test {

TEST(OptionsSerial, EachHasItsOwnMemberAndReadsBack) {
  for (const study::Option& changed : study::option_table()) {
    study::Options options;
    const bool is_one = study::to_text(changed.get(options).value_or("")) == "1";
    std::string text =
        changed.is_switch() || changed.name == "rewire" ? (is_one ? "0" : "1") : "77";
    if (changed.name == "shard") text = "1/2";
    changed.set(options, text);
    for (const study::Option& option : study::option_table()) {
      if (&option == &changed) {
        EXPECT_EQ(study::to_text(option.get(options).value_or("")), text) << changed.name;
      } else {
        EXPECT_EQ(option.get(options), option.get({})) << changed.name << ' ' << option.name;
      }
    }
  }
}

TEST(Run, ResolvedOptionsRepeatTheRunOnASubCommunicator) {
  study::Options options;
  options.recipe = {.nodes = 20, .mean_degree = 5};
  options.dynamics.model = "kuramoto";
  options.dynamics.samples = 8001;
  const study::RunReport first = study::run(world(), options);
  const study::RunReport again =
      study::run(world().split(world().rank() % 2), first.experiment.options);
  EXPECT_EQ(first.analysis.scores.front().f1(), 1);
  EXPECT_NEAR(again.analysis.findings.chosen().threshold,
              first.analysis.findings.chosen().threshold, 1e-10);
}

}  // namespace noise2net::test
