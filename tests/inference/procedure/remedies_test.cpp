#include "inference/procedure/remedy.hpp"

#include "inference/procedure/solve.hpp"
#include "support/support.hpp"

namespace noise2net::test {
namespace {

using inference::Character;
using inference::Merit;
using inference::ModelCheck;

const inference::Remedy& remedy_by(std::string_view estimator) {
  return *std::ranges::find(inference::remedies(), estimator, &inference::Remedy::estimator);
}

ModelCheck failing(const std::string& test) {
  return {.tests = {{"halves", 0.9}, {test, 1.1}}, .causes = {"a cause"}};
}

const ModelCheck kPassed;
const ModelCheck kConfirmed{.tests = {{"fit", 0.4}}};
const ModelCheck kLeading = failing("direction");
const inference::Diagnosis kFailed{kLeading};

constexpr Merit kClear{.f1 = 0.99, .errors = 1, .linked_share = 0.1};
constexpr Merit kUnclear{.f1 = 0.8, .errors = 40, .linked_share = 0.1};

constexpr Character kFirstOrder{.simultaneity = 0.2, .partnered_share = 1};
constexpr Character kCoarse{.simultaneity = 1.5, .partnered_share = 1};
constexpr Character kDelayed{.memory = 0.2};
constexpr Character kChaotic{.nonlinearity = 10, .memory = 10};
constexpr Character kMeasured{0.4, 0.3, 0.5, 0.9};

}  // namespace

TEST(RemediesSerial, SinesAndLagsReplaceOnlyALowerF1) {
  for (const char* name : {"sines", "lagged"}) {
    const auto judge = remedy_by(name).judge;
    EXPECT_TRUE(judge({kUnclear, kClear, {}, kFailed}).replaces) << name;
    EXPECT_TRUE(judge({std::nullopt, kUnclear, {}, kFailed}).replaces) << name;
    EXPECT_FALSE(judge({kClear, kClear, {}, kFailed}).replaces) << name;
    EXPECT_EQ(judge({kClear, kUnclear, {}, kFailed}).report, "") << name;
  }
  EXPECT_TRUE(remedy_by("sines").judge({kUnclear, kClear, {}, kFailed}).is_final);
  EXPECT_FALSE(remedy_by("sines").judge({kUnclear, kUnclear, {}, kFailed}).is_final);
  EXPECT_FALSE(remedy_by("lagged").judge({kUnclear, kClear, {}, kFailed}).is_final);
}

TEST(RemediesSerial, AFewUnlockedPhasesAreToleratedOnlyInAnUndirectedSimulation) {
  const auto applies = [](inference::Locking locking, bool directed, bool law_is_known) {
    return remedy_by("sines").applies(
        {.check = kPassed, .locking = locking, .directed = directed, .law_is_known = law_is_known},
        kClear);
  };
  const inference::Locking few{.worst_score = 2, .median_score = 0.1};
  EXPECT_TRUE(applies(few, false, false));
  EXPECT_TRUE(applies(few, true, true));
  EXPECT_FALSE(applies(few, false, true));
  EXPECT_TRUE(applies({2, 1.1}, false, true));
  EXPECT_FALSE(applies({0.9, 0.9}, false, false));
}

TEST(RemediesSerial, UnderSharedNoiseLagsHaveTheLastWordIfTheRecordIsLong) {
  const ModelCheck check{.tests = {{"fit", 9}, {"shared", 3}}, .causes = {"a cause"}};
  const auto decision = [&](Merit trial, double samples, Character law, double clustering = 1) {
    const inference::Diagnosis diagnosis{.check = check, .samples = samples, .character = law};
    const inference::Decision made =
        remedy_by("lagged").judge({kClear,
                                   trial,
                                   {.right_links = 50, .false_links = 50},
                                   diagnosis,
                                   "auto",
                                   0,
                                   0,
                                   clustering});
    return std::pair(made.replaces, made.is_final);
  };
  EXPECT_EQ(decision(kClear, 500, kFirstOrder), std::pair(true, true));
  EXPECT_EQ(decision({}, 5000, kFirstOrder), std::pair(true, true));
  EXPECT_EQ(decision({}, 5000, kFirstOrder, 0.3), std::pair(false, false));
  EXPECT_EQ(decision({}, 500, kFirstOrder), std::pair(false, false));
  EXPECT_EQ(decision(kUnclear, 5000, kFirstOrder), std::pair(false, false));
  EXPECT_EQ(decision({}, 5000, kMeasured), std::pair(false, false));
}

TEST(RemediesSerial, ASecondOpinionObjectsOnlyWhereItShouldHaveSeenTheLinks) {
  const auto objects = [](const ModelCheck& check, bool suits_bands, Merit best, Merit trial) {
    const inference::Diagnosis diagnosis{.check = check, .suits_bands = suits_bands};
    const inference::Score fewer{.right_links = 50, .false_links = 500};
    return remedy_by("spectral").judge({best, trial, fewer, diagnosis}).objection > 1;
  };
  const Merit dense{.f1 = 0.9, .errors = 100, .linked_share = 0.8};
  EXPECT_TRUE(objects(kConfirmed, false, kUnclear, kClear));
  EXPECT_FALSE(objects(kConfirmed, true, dense, kUnclear));
  EXPECT_TRUE(objects(kPassed, true, dense, kUnclear));
  EXPECT_FALSE(objects(kConfirmed, false, kUnclear, {}));
  EXPECT_TRUE(objects(kConfirmed, true, kUnclear, {}));
  EXPECT_TRUE(objects(kConfirmed, false, {.f1 = 0.4, .errors = 400}, {}));
}

TEST(RemediesSerial, LagsAreTriedOnlyIfNodesLead) {
  for (const std::string test : {"direction", "drift"}) {
    const ModelCheck check = failing(test);
    EXPECT_EQ(remedy_by("lagged").applies({check}, kClear), test == "direction");
  }
}

TEST(RemediesSerial, SeparationNeedsSamplesAndAllowsRepulsionUnlessSomethingImitatesIt) {
  const inference::Remedy& separation = remedy_by("separated");
  EXPECT_FALSE(separation.applies({.check = kLeading, .samples_per_node = 1.9}, kClear));
  EXPECT_TRUE(separation.applies({.check = kLeading, .samples_per_node = 2}, kClear));
  for (const std::string test : {"signs", "inputs", "tails", "direction"}) {
    inference::Plan plan({});
    const ModelCheck check = failing(test);
    separation.adjust(plan, {check});
    EXPECT_EQ(plan.may_repel, test == "signs" || test == "inputs") << test;
  }
}

TEST(RemediesSerial, SeparationIsTakenForInputsThatDoNoHarmOrForRepulsion) {
  const inference::Remedy& separation = remedy_by("separated");
  const auto report = [&](Merit trial) {
    const inference::Decision decision = separation.judge({kClear, trial, {}, kFailed});
    return decision.replaces ? decision.report : "kept";
  };
  EXPECT_EQ(report({.f1 = 1}), "kept");
  EXPECT_EQ(report({.f1 = 0.989, .common_inputs = 2}), "separated 2 common inputs");
  EXPECT_EQ(report({.f1 = 0.98, .common_inputs = 2}), "kept");
  EXPECT_EQ(report({.f1 = 0.5, .has_repulsion = true}), "gave repulsive links negative weights");
  EXPECT_EQ(report({.common_inputs = 1, .has_repulsion = true}),
            "separated 1 common input, and gave repulsive links negative weights");
  EXPECT_EQ(report({.has_repulsion = true, .is_degenerate = true}), "kept");
  const auto is_final = [&](Merit trial) {
    return separation.judge({kClear, trial, {}, kFailed}).is_final;
  };
  EXPECT_TRUE(is_final({.has_repulsion = true}));
  EXPECT_FALSE(is_final({.common_inputs = 1, .has_repulsion = true}));
}

TEST(RemediesSerial, CoherenceSparesOnlyAClearAndDenseAnswer) {
  const auto applies = remedy_by("spectral").applies;
  EXPECT_TRUE(applies(kFailed, std::nullopt));
  EXPECT_TRUE(applies(kFailed, kClear));
  EXPECT_FALSE(applies(kFailed, Merit{.f1 = 0.99, .linked_share = 0.5}));
  EXPECT_TRUE(applies(kFailed, Merit{.f1 = 0.9, .linked_share = 0.5}));
  EXPECT_TRUE(applies(kFailed, Merit{.f1 = 0.99, .linked_share = 0.8}));
}

TEST(RemediesSerial, CoherenceReplacesAnAnswerUnlessThatIsAsClearAndHasMuchTheSameLinks) {
  const auto replaces = [](std::optional<Merit> best, Merit trial, inference::Score overlap) {
    return remedy_by("spectral").judge({best, trial, overlap, kFailed}).replaces;
  };
  const inference::Score same{.right_links = 100};
  EXPECT_FALSE(replaces(kClear, kClear, same));
  EXPECT_TRUE(replaces(std::nullopt, kUnclear, {}));
  EXPECT_TRUE(replaces(Merit{.f1 = 0.89}, kUnclear, same));
  EXPECT_FALSE(replaces(Merit{.f1 = 0.94, .errors = 12}, kUnclear, same));
  EXPECT_TRUE(replaces(kClear, {.f1 = 0.995}, same));
  // Two clear answers that expect 2 errors together may differ by fewer than 2 + 2 * 2 links.
  EXPECT_FALSE(replaces(kClear, kClear, {.right_links = 100, .missed_links = 5}));
  EXPECT_TRUE(replaces(kClear, kClear, {.right_links = 100, .missed_links = 6}));
  // Links that the trial lacks count only if it is clear, and could have seen them.
  const inference::Score more{.right_links = 100, .false_links = 100};
  EXPECT_TRUE(replaces(kClear, kClear, more));
  EXPECT_FALSE(replaces(kClear, kUnclear, more));
  EXPECT_FALSE(replaces(Merit{.f1 = 0.99, .has_repulsion = true}, kClear, more));
  EXPECT_TRUE(replaces(kClear, kUnclear, {.right_links = 60, .missed_links = 40}));
}

TEST(RemediesSerial, ForDirectionsCoherenceIsTriedOnlyWhereLagsMayFail) {
  const auto applies = [](const ModelCheck& check, Character law, std::optional<Merit> best) {
    return remedy_by("spectral")
        .applies({.check = check, .directed = true, .character = law}, best);
  };
  const ModelCheck passed;
  const ModelCheck failed = failing("tails");
  EXPECT_FALSE(applies(failed, kFirstOrder, kUnclear));
  EXPECT_FALSE(applies(passed, kCoarse, kUnclear));
  EXPECT_TRUE(applies(failed, kCoarse, kUnclear));
  EXPECT_TRUE(applies(passed, {.simultaneity = 6, .partnered_share = 1}, kUnclear));
  EXPECT_FALSE(applies(passed, {.simultaneity = 6, .partnered_share = 1}, kClear));
  EXPECT_TRUE(applies(passed, kFirstOrder, std::nullopt));
  EXPECT_TRUE(applies(passed, kMeasured, kClear));
  EXPECT_FALSE(applies(passed, kDelayed, kUnclear));
  EXPECT_FALSE(applies(failed, kChaotic, std::nullopt));
}

TEST(RemediesSerial, TheRegressionIsTriedUnlessAClearAnswerSuitsTheLaw) {
  const auto applies = [](bool directed, const ModelCheck& check, Character law, Merit best) {
    return remedy_by("regression")
        .applies({.check = check, .directed = directed, .character = law}, best);
  };
  const ModelCheck passed;
  const ModelCheck failed = failing("tails");
  for (const bool directed : {false, true}) {
    EXPECT_FALSE(applies(directed, passed, kFirstOrder, kClear));
    EXPECT_EQ(applies(directed, passed, kFirstOrder, kUnclear), directed);
    EXPECT_EQ(applies(directed, failed, kMeasured, kClear), directed);
    EXPECT_TRUE(applies(directed, passed, kDelayed, kUnclear));
    EXPECT_TRUE(applies(directed, failed, kChaotic, kClear));
    EXPECT_FALSE(applies(directed, failed, kCoarse, kUnclear));
  }
  EXPECT_FALSE(remedy_by("regression").applies({failed}, kUnclear));
}

TEST(RemediesSerial, TheRegressionMustRepeatAboutAsWellAsCoherenceOrWellAndDiffer) {
  const ModelCheck failed = failing("tails");
  const auto replaces = [&](Character law, Merit trial, inference::Score overlap, double rival,
                            double own) {
    const inference::Diagnosis diagnosis{.check = failed, .directed = true, .character = law};
    return remedy_by("regression")
        .judge({kUnclear, trial, overlap, diagnosis, "spectral", rival, own})
        .replaces;
  };
  const inference::Score same{.right_links = 100};
  const inference::Score other{.right_links = 10, .false_links = 90, .missed_links = 90};
  EXPECT_TRUE(replaces(kMeasured, kClear, same, 0.8, 0.75));
  EXPECT_FALSE(replaces(kMeasured, kClear, same, 0.95, 0.75));
  EXPECT_TRUE(replaces(kMeasured, kClear, other, 0.95, 0.75));
  EXPECT_FALSE(replaces(kMeasured, kClear, other, 0.5, 0.2));
  EXPECT_FALSE(replaces(kMeasured, {.f1 = 0.99, .linked_share = 0.5}, other, 0.4, 0.5));
  EXPECT_FALSE(replaces(kMeasured, {}, other, 0.1, 0));
  EXPECT_FALSE(replaces(kMeasured, kClear, other, 0, 0));
  EXPECT_TRUE(replaces(kDelayed, kClear, other, 0.5, 0));
  EXPECT_FALSE(replaces(kDelayed, {.f1 = 0.6}, other, 0.5, 0));
  EXPECT_FALSE(replaces(kDelayed, kClear, other, 0.9, 0.3));
  // Mains hum looks like a linear memory, and gives the regression links that repeat poorly.
  EXPECT_FALSE(replaces(kDelayed, kClear, other, 0.5, 0.3));
  EXPECT_TRUE(replaces({.nonlinearity = 0.5, .memory = 5}, kClear, other, 0.5, 0.3));
  // Uncoupled oscillators give coherence links that repeat, and the regression none.
  EXPECT_TRUE(replaces(kChaotic, {}, other, 0.5, 0));
  // Synchronised ones give the regression many links, which repeat only by chance.
  EXPECT_FALSE(replaces(kChaotic, {.f1 = 0.95, .linked_share = 0.6}, other, 0.5, 0.5));
  EXPECT_TRUE(replaces(kChaotic, {.f1 = 0.95, .linked_share = 0.6}, other, 0.5, 0.9));
}

TEST(RemediesSerial, AnAnswerThatPassedTheCheckYieldsToNoneThatLinksNothingOrEverything) {
  const ModelCheck passed;
  const inference::Diagnosis diagnosis{.check = passed, .directed = true, .character = kChaotic};
  for (const char* name : {"spectral", "regression"}) {
    const auto replaces = [&](Merit trial) {
      return remedy_by(name).judge({kUnclear, trial, {}, diagnosis, "spectral", 0.5, 1}).replaces;
    };
    EXPECT_TRUE(replaces(kClear)) << name;
    EXPECT_FALSE(replaces({})) << name;
    EXPECT_FALSE(replaces({.f1 = 0.99, .linked_share = 0.9})) << name;
  }
}

TEST(RemediesSerial, TheLogarithmOfAFirstOrderLawStaysUnlessItIsFarWorseOrBlind) {
  const auto replaces = [](const ModelCheck& check, Merit best, Merit trial,
                           inference::Score overlap) {
    const inference::Diagnosis diagnosis{
        .check = check, .directed = true, .character = kFirstOrder};
    return remedy_by("regression").judge({best, trial, overlap, diagnosis, "lagged"}).replaces;
  };
  const inference::Score same{.right_links = 100};
  const inference::Score half{.right_links = 50, .missed_links = 50};
  EXPECT_FALSE(replaces({}, kUnclear, {.f1 = 0.85}, half));
  EXPECT_TRUE(replaces({}, kUnclear, {.f1 = 0.95}, same));
  EXPECT_FALSE(replaces(failing("signs"), kClear, kClear, same));
  EXPECT_TRUE(replaces(failing("signs"), kClear, kClear, half));
}

TEST(RemediesSerial, TheForecastHasRoomForEveryRemedyBesideTheFirstAnswer) {
  const inference::Workload work{.nodes = 5000, .ranks = 4};
  const inference::Plan plan({});
  const double bound = most_bytes_to_solve(plan, work, /*law_is_known=*/false, /*has_phases=*/true);
  for (const inference::Remedy& remedy : inference::remedies()) {
    EXPECT_GE(bound,
              plan.with_estimator(remedy.estimator).memory_bytes(work) + 3 * work.matrix_bytes());
  }
  EXPECT_LE(most_bytes_to_solve(plan, work, true, false), bound);
}

TEST(Solve, SeparatesACommonInputIfThereIsMemoryAndOtherwiseSaysSo) {
  constexpr int kNodes = 40;
  const linalg::Grid grid(world());
  linalg::Matrix covariance(grid, kNodes);
  // Each node is the one before it, damped, plus noise; and all have a share of one signal.
  covariance.for_each([](int i, int j, double& value) {
    value = std::pow(0.5, std::abs(i - j)) + 4 * std::sin(i + 1) * std::sin(j + 1);
  });
  inference::Correlation sums = inference::correlation_from_covariance(std::move(covariance));
  sums.samples = 50'000;
  const inference::CheckStatistics none;
  const inference::Progress quiet = [](auto, auto) {};
  const inference::Plan plan({});
  const inference::RecordingInfo known;

  const inference::Answer roomy = inference::solve({sums, plan, known, quiet}, {none});
  EXPECT_EQ(roomy.estimate.check.remedy, "separated 1 common input");
  EXPECT_EQ(links_of(roomy).links.size(), kNodes - 1);
  EXPECT_THAT(roomy.estimate.warnings, IsEmpty());

  const inference::Answer cramped = inference::solve({sums, plan, known, quiet}, {none, 1000});
  EXPECT_TRUE(cramped.estimate.check.failed());
  EXPECT_THAT(cramped.estimate.check.common_inputs, IsEmpty());
  EXPECT_THAT(cramped.estimate.warnings.kind_names(), ElementsAre("low-memory"));
}

}  // namespace noise2net::test
