#include "noise2net/study/options.hpp"

#include <set>
#include "noise2net/study/run.hpp"
#include "study/options/usage.hpp"

#include "support/support.hpp"

namespace noise2net::test {

TEST(OptionsSerial, EachHasItsOwnMemberAndReadsBack) {
  const std::set<std::string_view> shares{"rewire", "mixing", "repulsive", "common-noise",
                                          "hidden"};
  for (const study::Option& changed : study::option_table()) {
    study::Options options;
    const bool is_one = study::to_text(changed.get(options).value_or("")) == "1";
    std::string text =
        changed.is_switch() || shares.contains(changed.name) ? (is_one ? "0" : "1") : "77";
    if (changed.name == "dimension" || changed.name == "exponent") text = "3";
    if (changed.name == "fdr") text = "0.25";
    if (changed.name == "set") text = "a=1";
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

TEST(OptionsSerial, AScaleWithoutItsSwitchGetsAWarning) {
  study::Options options;
  options.dynamics.coupling = 3;
  options.recipe.nodes = 7;  // as when one object serves both simulate and infer
  std::vector<std::string> warnings;
  const study::Observer observer{
      .warn = [&](const std::string& text) { warnings.push_back(text); }};
  for (const bool known : {false, true}) {
    options.infer.knows_scale = known;
    study::Usage(study::kInferScope).add(options, study::Input::kRecording).warn(observer);
  }
  EXPECT_THAT(warnings, ElementsAre("`coupling` has no effect unless knows_scale is set"));
}

TEST(OptionsSerial, EstimatorsListOnlyOptionsThatAreLeftToThem) {
  for (const inference::Estimator& estimator : inference::estimators()) {
    for (const std::string_view name : estimator.options) {
      const study::Option* const option = study::find_option(name);
      ASSERT_NE(option, nullptr) << name;
      EXPECT_THAT(option->reader,
                  ::testing::AnyOf(study::Reader::kEstimator, study::Reader::kSolver));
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
