#include <hwy/targets.h>

#include <cmath>

#include "dynamics/typed/systems.hpp"
#include "noise2net/dynamics/schedule.hpp"

namespace noise2net::test {
namespace {

constexpr const char* kEveryKindOfTerm = R"(
[equations]
x = a - y + c * sum(sin(x_j - x)) / 10 + sin(t)
y = x - y^3 + sum(tanh(a_j * y_j - y)) + sum(exp(-y_j^2))
[parameters]
a = normal(0, 1)
[noise]
x = 1
y = sigmoid(x)
[start]
y = uniform(-1, 1)
)";

// Programs of earlier releases may declare their models so.
static_assert(!dynamics::Model{"own", 1, 0, nullptr}.is_typed());

dynamics::Settings with_departures(dynamics::Settings settings) {
  settings.noise_time = 0.03;
  settings.common_noise = 0.3;
  settings.delay = 0.025;
  settings.replicas = 11;
  return settings;
}

dynamics::Settings compiled(const char* name, const char* scheme) {
  dynamics::Settings settings;
  settings.model = name;
  settings.scheme = scheme;
  settings.coupling = 1;
  settings.frequency_min = settings.frequency_max = 0.9;
  return settings;
}

std::vector<dynamics::Settings> hard_cases() {
  return {with_departures(typed(kEveryKindOfTerm)), with_departures(compiled("kuramoto", "heun")),
          with_departures(compiled("rossler", "leimkuhler-matthews"))};
}

}  // namespace

TEST(TypedStepping, FollowsTheCompiledModelsTrajectories) {
  for (const auto& [name, equations] :
       {std::pair{"consensus", "x = c * sum(x_j - x)"},
        {"kuramoto", "x = 0.9 + c * sum(sin(x_j - x))"},
        {"rossler",
         "x = -0.9 * y - z + c * sum(x_j - x)\ny = 0.9 * x + 0.2 * y + c * sum(y_j - y)\n"
         "z = 0.2 + z * (x - 9) + c * sum(z_j - z)"}}) {
    for (dynamics::Settings settings :
         {compiled(name, "leimkuhler-matthews"), with_departures(compiled(name, "heun"))}) {
      Running expected(world(), tangle(), settings, 0.01);
      settings.equations = fmt::format("[equations]\n{}\n[noise]\nx = 1", equations);
      Running ours(world(), tangle(), settings, 0.01);
      ours.restore(expected.after(0), 0);
      EXPECT_LT(largest_difference(ours.after(30), expected.after(30)), 1e-12) << name;
    }
  }
}

TEST(TypedStepping, SameBitsOnAnyRanksTargetAndShareOfReplicas) {
  const parallel::Communicator alone = world().split(world().rank());
  for (const dynamics::Settings& settings : hard_cases()) {
    for (const graph::Graph& graph : {tangle(67), graph::generate("random", {3, 2})}) {
      const Dense all = Running(world(), graph, settings, 0.01).after(9);
      Dense expected(all.size());
      for (std::size_t node = 0; node < all.size(); ++node) {
        for (auto row = all[node].begin(); row != all[node].end(); row += settings.replicas) {
          expected[node].insert(expected[node].end(), row + 3, row + 10);
        }
      }
      for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target);
        EXPECT_TRUE(Running(alone, graph, settings, 0.01, {3, 10}).after(9) == expected)
            << settings.model << ' ' << hwy::TargetName(target);
      }
      hwy::SetSupportedTargetsForTest(0);
    }
  }
}

TEST(TypedStepping, ASavedStateHoldsTheMemoryOfNoiseAndDelay) {
  for (const dynamics::Settings& settings : hard_cases()) {
    Running unbroken(world(), tangle(), settings, 0.01);
    Running resumed(world(), tangle(), settings, 0.01);
    resumed.restore(unbroken.after(7), 7);
    EXPECT_TRUE(resumed.after(8) == unbroken.after(8)) << settings.model;
  }
}

TEST(TypedSteppingSerial, NoiseThatDependsOnTheStateIsStratonovichs) {
  // Then log x is a random walk from 0. In Itô's sense its mean would fall to -1.
  const auto settings = typed("[equations]\nx = 0\n[noise]\nx = x\n[start]\nx = 1");
  double sum = 0;
  double squares = 0;
  for (const auto& node : Running(world(), tangle(1000), settings, 0.005).after(200)) {
    for (const double x : node) {
      sum += std::log(x);
      squares += std::pow(std::log(x), 2);
    }
  }
  EXPECT_NEAR(sum / 8000, 0, 0.05);
  EXPECT_NEAR(squares / 8000, 2, 0.1);
}

TEST(TypedSteppingSerial, TheTimeAndTheDelayAreSecondOrder) {
  // Node 0 follows sin(t). Node 1 integrates it with a delay, and takes it for 0 before the start.
  const graph::Graph pair = graph::make_graph({"a", "b"}, {{0, 1}}, true);
  dynamics::Settings settings = typed("[equations]\nx = (1 - degree) * cos(t) + sum(x_j)");
  for (const double delay : {0.003, 0.25, 0.3137}) {
    settings.delay = delay;
    EXPECT_NEAR(Running(world(), pair, settings, 0.01).after(200)[1][0], 1 - std::cos(2 - delay),
                6e-5);
  }
  settings = typed("[map]\nx = (1 - degree) * (t + 1) + sum(x_j)");
  settings.delay = 3;
  EXPECT_EQ(Running(world(), pair, settings, 1).after(10)[1][0], 6);
}

TEST(TrialSerial, FindsTheTimeScalesInAnyUnits) {
  for (const double rate : {1e-5, 1.0, 3e4}) {
    const dynamics::Schedule schedule = dynamics::plan_schedule(
        tangle(16), typed(fmt::format("[equations]\nx = -{} * x\n[noise]\nx = 1", rate)));
    EXPECT_GT(schedule.dt * rate, 0.04);
    EXPECT_LT(schedule.dt * rate, 0.15);  // which biases the variance by 0.6%
    EXPECT_NEAR(schedule.interval * rate, 1, 0.25);
    EXPECT_NEAR(schedule.slowest_relaxation_time * rate, 1, 0.3);
    EXPECT_GT(schedule.burn_in() * rate, 5);
  }
}

TEST(TrialSerial, SeesErrorsThatAddUpInAWeaklyDampedOscillator) {
  const auto settings = typed("[equations]\nx = v\nv = -x - 0.002 * v\n[noise]\nv = 1");
  const dynamics::Schedule schedule = dynamics::plan_schedule(tangle(16), settings);
  EXPECT_LT(std::pow(schedule.dt, 3) / 4, 0.1 * 0.002);  // Heun's scheme adds energy at this rate
  EXPECT_GT(schedule.burn_in(), 1 / 0.002);
}

TEST(TrialSerial, WaitsForASlowApproachFromFarAway) {
  const auto settings = typed("[equations]\nx = (1000 - x) / 100 + sum(x_j - x)\n[noise]\nx = 1");
  const double burn_in = dynamics::plan_schedule(tangle(16), settings).burn_in();
  EXPECT_LT(1000 * std::exp(-burn_in / 100), 2);  // the nodes' mean scatters by 2.5
  EXPECT_LT(burn_in, 2000);
}

TEST(TrialSerial, AGivenStepLeavesTheOtherTimesAloneOrIsRefused) {
  dynamics::Settings settings = typed("[equations]\nx = -x\n[noise]\nx = 1");
  const dynamics::Schedule chosen = dynamics::plan_schedule(tangle(16), settings);
  settings.dt = 1e-5;
  const dynamics::Schedule given = dynamics::plan_schedule(tangle(16), settings);
  EXPECT_NEAR(given.dt, 1e-5, 1e-12);
  EXPECT_NEAR(given.interval, chosen.interval, 1e-4);
  EXPECT_NEAR(given.burn_in(), chosen.burn_in(), chosen.dt);
  EXPECT_FALSE(given.trial.has_slower_variable);
  settings.dt = 3;
  EXPECT_THAT(error_of([&] { dynamics::plan_schedule(tangle(16), settings); }),
              HasSubstr("is unstable"));
}

TEST(TrialSerial, SaysWhenAVariableOutlastsIt) {
  const auto settings = typed("[equations]\nx = -x\ny = -y / 1e5\n[noise]\nx = 1\ny = 1");
  EXPECT_TRUE(dynamics::plan_schedule(tangle(16), settings).trial.has_slower_variable);
}

TEST(TrialSerial, TellsAVarianceThatGrowsFromAMeanThatWanders) {
  const graph::Graph graph = graph::generate("regular", {.nodes = 16, .mean_degree = 6});
  for (const auto& [equations, is_unsettled] :
       {std::pair{"x = v\nv = -v / 1000 - x + sum(x_j - x)\n[noise]\nv = 1", true},
        {"x = x / 20 + sum(x_j - x)\n[noise]\nx = 1", true},
        {"x = 1 + sum(x_j - x)\n[noise]\nx = 1", false}}) {
    const auto settings = typed(std::string("[equations]\n") + equations);
    EXPECT_EQ(dynamics::plan_schedule(graph, settings).trial.is_unsettled, is_unsettled)
        << equations;
  }
}

TEST(TypedSteppingSerial, ASumOverNoLinksIsZero) {
  const graph::Graph pair = graph::make_graph({"a", "b"}, {{0, 1}}, true);
  const Dense rows =
      Running(world(), pair, typed("[map]\nx = sum((1 + x_j - x) / degree)"), 1).after(1);
  EXPECT_EQ(rows[0][0], 0);
  EXPECT_EQ(rows[1][0], 1);
}

TEST(TypedSteppingSerial, RoundingSeesExactQuotients) {
  dynamics::Settings settings =
      typed("[map]\nx = mod(t, 49)\ny = floor(t / 49)\nz = ceil(-t / 49)");
  settings.replicas = 1;
  EXPECT_THAT(Running(world(), tangle(), settings, 1).after(50)[0], ElementsAre(0, 1, -1));
}

TEST(Trial, IsTheSameOnAnyRanksAndForAnyRecord) {
  if (world().size() > 3) GTEST_SKIP() << "its many steps are slow on more ranks than cores";
  dynamics::Settings settings = typed(kEveryKindOfTerm);
  const dynamics::Schedule alone = dynamics::plan_schedule(tangle(24), settings);
  settings.replicas = 3;
  const dynamics::Schedule together = dynamics::plan_schedule(world(), tangle(24), settings);
  EXPECT_EQ(together.dt, alone.dt);
  EXPECT_EQ(together.interval, alone.interval);
  EXPECT_EQ(together.slowest_relaxation_time, alone.slowest_relaxation_time);
}

}  // namespace noise2net::test
