#include <hwy/targets.h>

#include <bit>
#include <cmath>
#include <random>

#include "dynamics/typed/equations.hpp"
#include "dynamics/typed/systems.hpp"

namespace noise2net::test {
namespace {

namespace tp = dynamics::typed;

double constant(const std::string& formula) {
  const tp::Equations equations =
      tp::read_equations("m.ini", "[map]\nx = x\n[start]\nx = " + formula, {});
  return equations.formulas.number_in(equations.variables[0].start).value_or(NAN);
}

/// What a formula can read at one node, or on one link.
struct Ends {
  std::array<double, 4> own;  ///< x, y, a, degree
  std::array<double, 4> other;
  const std::vector<std::pair<double, Ends>>* links;
};

/// A random formula as text, and as plain C++ that the compiler has no part in.
struct Sample {
  std::string text;
  std::function<double(const Ends&)> value;
};

Sample random_leaf(std::mt19937& random, bool within_sum) {
  const std::array<std::string, 4> names{"x", "y", "a", "degree"};
  const std::size_t index = random() % 6 % 4;
  const std::size_t kind = random() % 5;
  const double number = static_cast<double>(random() % 9) / 4;
  if (kind == 0) return {fmt::format("{}", number), [=](const Ends&) { return number; }};
  if (kind < 3 && within_sum) {
    return {names[index] + "_j", [=](const Ends& at) { return at.other[index]; }};
  }
  return {names[index], [=](const Ends& at) { return at.own[index]; }};
}

Sample random_formula(std::mt19937& random, int depth, bool within_sum) {
  using Rule = std::pair<const char*, double (*)(double, double)>;
  static const std::vector<Rule> rules{
      {"({} + {})", [](double a, double b) { return a + b; }},
      {"({} - {})", [](double a, double b) { return a - b; }},
      {"({} - 2 * {})", [](double a, double b) { return a - 2 * b; }},
      {"({} * {})", [](double a, double b) { return a * b; }},
      {"({} / (2 + {}^2))", [](double a, double b) { return a / (2 + b * b); }},
      {"sin({} - {})", [](double a, double b) { return std::sin(a - b); }},
      {"cos(-{} + {})", [](double a, double b) { return std::cos(b - a); }},
      {"(sin({0}) * {1} + cos({0}))",
       [](double a, double b) { return std::sin(a) * b + std::cos(a); }},
      {"tanh({} - {})", [](double a, double b) { return std::tanh(a - b); }},
      {"max({}, {})", [](double a, double b) { return std::max(a, b); }}};
  if (depth == 0 || random() % 5 == 0) return random_leaf(random, within_sum);
  if (!within_sum && random() % 2 == 0) {
    const Sample term = random_formula(random, depth - 1, true);
    return {"sum(" + term.text + ")", [=](const Ends& at) {
              double total = 0;
              for (const auto& [weight, link] : *at.links) total += weight * term.value(link);
              return total;
            }};
  }
  const Rule& rule = rules[random() % rules.size()];
  const Sample a = random_formula(random, depth - 1, within_sum);
  const Sample b = random_formula(random, depth - 1, within_sum);
  return {fmt::format(fmt::runtime(rule.first), a.text, b.text),
          [=](const Ends& at) { return rule.second(a.value(at), b.value(at)); }};
}

}  // namespace

TEST(TypedFunctionsSerial, AgreeWithTheMathsLibraryAndBetweenTargets) {
  using enum tp::Function;
  const std::vector<std::tuple<tp::Function, double (*)(double, double), double>> cases{
      {kExp, [](double a, double) { return std::exp(a); }, 700},
      {kExpm1, [](double a, double) { return std::expm1(a); }, 700},
      {kLog, [](double a, double) { return std::log(a); }, 1e300},
      {kTanh, [](double a, double) { return std::tanh(a); }, 1e4},
      {kFloor, [](double a, double) { return std::floor(a); }, 1e300},
      {kAtan2, [](double a, double b) { return std::atan2(a, b); }, 1e4}};
  std::mt19937 random(1);
  std::uniform_real_distribution<double> share(-1, 1);
  for (const auto& [function, exact, largest] : cases) {
    for (int i = 0; i < 3000; ++i) {
      const double size = i % 2 == 0 ? 3 : std::pow(largest, share(random));
      const double a = size * (function == kLog ? std::abs(share(random)) : share(random));
      const double b = share(random);
      const double ours = tp::value_of(function, a, b);
      ASSERT_NEAR(ours, exact(a, b), 1.5e-15 * std::abs(exact(a, b))) << int(function) << ' ' << a;
      for (const std::int64_t target : hwy::SupportedAndGeneratedTargets()) {
        hwy::SetSupportedTargetsForTest(target);
        EXPECT_EQ(tp::value_of(function, a, b), ours);
      }
      hwy::SetSupportedTargetsForTest(0);
    }
  }
  EXPECT_EQ(tp::value_of(kExp, -HUGE_VAL), 0);
  EXPECT_EQ(tp::value_of(kExp, 710), HUGE_VAL);
  EXPECT_EQ(tp::value_of(kLog, 0), -HUGE_VAL);
  EXPECT_DOUBLE_EQ(tp::value_of(kLog, 1e-320), std::log(1e-320));
  for (const tp::Function function : {kExp, kExpm1, kLog, kTanh, kSin, kAtan2}) {
    EXPECT_TRUE(std::isnan(tp::value_of(function, NAN, 1)));
  }
  EXPECT_TRUE(std::isnan(tp::value_of(kLog, -1)));
}

TEST(TypedFormulasSerial, MeanWhatTheyDoInMathematics) {
  const std::vector<std::pair<std::string, double>> cases{
      {"-2^2", -4},
      {"2^3^2", 512},
      {"2**-1", 0.5},
      {"8/4/2", 1},
      {"8-4-2", 2},
      {"1+2*3", 7},
      {"(-2)^3", -8},
      {"4^1.5", 8},
      {"0^0.3", 0},
      {"0^0", 1},
      {"2^0.3", std::pow(2, 0.3)},
      {".5e1 + 2. + 1E-1", 7.1},
      {"3 \u2212 2 \u00d7 4", -5},
      {"2 * c", 20},
      {"1 +\n 2\n - 4 ; no", -1},
      {"1 < 2", 1},
      {"2 <= 2", 1},
      {"2 > 2", 0},
      {"1 + 1 >= 3", 0},
      {"cos(pi)", -1},
      {"tan(0.7)", std::tan(0.7)},
      {"asin(0.7)", std::asin(0.7)},
      {"acos(-1)", std::acos(-1)},
      {"atan(-7)", std::atan(-7)},
      {"atan2(0, -1)", std::acos(-1)},
      {"sinh(0.7)", std::sinh(0.7)},
      {"cosh(0.7)", std::cosh(0.7)},
      {"sigmoid(0.7)", 1 / (1 + std::exp(-0.7))},
      {"ln(exp(2))", 2},
      {"sigmoid(-1000)", 0},
      {"log10(1000)", 3},
      {"log2(8)", 3},
      {"sqrt(9)", 3},
      {"pow(2, 5)", 32},
      {"abs(-2)", 2},
      {"sign(-3)", -1},
      {"sign(0)", 0},
      {"heaviside(0.1)", 1},
      {"floor(-1.5)", -2},
      {"ceil(-1.5)", -1},
      {"mod(-1, 3)", 2},
      {"min(1, 2)", 1},
      {"max(1, 2)", 2}};
  for (const auto& [formula, expected] : cases) {
    EXPECT_NEAR(constant(formula), expected, 1e-14) << formula;
  }
}

TEST(TypedFormulas, RandomOnesGiveWhatPlainArithmeticGives) {
  const graph::Graph graph = tangle(21);
  const graph::Inputs inputs(graph);
  std::mt19937 random(5);
  for (int trial = 0; trial < (world().size() == 1 ? 600 : 10); ++trial) {
    const std::array formulas{random_formula(random, 4, false), random_formula(random, 3, false)};
    dynamics::Settings settings = typed(fmt::format(
        "[map]\nx = {}\ny = {}\nz = a\n[parameters]\na = uniform(-1, 1)\n[start]\nx = normal(0, "
        "1)\ny = normal(0, 1)\nz = a",
        formulas[0].text, formulas[1].text));
    settings.replicas = 1;
    Running running(world(), graph, settings, 1);
    const Dense before = running.after(0);
    const Dense after = running.after(1);
    const auto values_at = [&](int node) {
      return std::array<double, 4>{before[node][0], before[node][1], before[node][2],
                                   static_cast<double>(inputs.degree(node))};
    };
    for (int node = 0; node < graph.nodes(); ++node) {
      std::vector<std::pair<double, Ends>> links;
      for (const auto& [source, target, weight] : graph.links) {
        if (target == node) {
          links.emplace_back(weight, Ends{values_at(node), values_at(source), {}});
        }
      }
      for (const int v : {0, 1}) {
        const double expected = formulas[v].value({values_at(node), {}, &links});
        ASSERT_NEAR(after[node][v], expected, 1e-9 * (1 + std::abs(expected))) << formulas[v].text;
      }
    }
  }
}

TEST(TypedFormulasSerial, SumsSeparateUnlessThatCouldLoseDigits) {
  const std::vector<std::tuple<std::string, int, int>> signals_and_link_sums{
      {"x_j - x", 0, 0},
      {"c * a * (2 * x_j - x - 1) / degree", 0, 0},
      {"sin(x_j - x)", 2, 0},
      {"sin(x_j - x - a) + cos(x - x_j)", 2, 0},
      {"sin(x_j - x) + sin(2 * (x_j - x))", 4, 0},
      {"(1 - x) * sigmoid(x_j / a_j)", 1, 0},
      {"tanh(x_j - x)", 0, 1},
      {"(x_j - x)^3", 0, 1},
      {"exp(x_j - x)", 0, 1},
      {"sin(x * x_j)", 0, 1}};
  for (const auto& [term, signals, link_sums] : signals_and_link_sums) {
    const tp::Equations equations = tp::read_equations(
        "m.ini", "[equations]\nx = sum(" + term + ")\n[parameters]\na = normal(0, 1)", {});
    EXPECT_EQ(equations.signals.size(), signals) << term;
    EXPECT_EQ(equations.link_sums.size(), link_sums) << term;
  }
}

TEST(TypedFormulasSerial, DistributionsHaveTheirQuartiles) {
  const std::vector<std::pair<std::string, std::array<double, 2>>> cases{
      {"uniform(1, 3)", {1.5, 2.5}},
      {"normal(1, 2)", {-0.349, 2.349}},
      {"lognormal(0, 0.5)", {0.714, 1.401}},
      {"lorentzian(1, 0.5)", {0.5, 1.5}},
      {"exponential(2)", {0.575, 2.773}},
      {"bernoulli(0.3)", {0, 1}},
      {"uniform(0, 1) - uniform(0, 1)", {-0.293, 0.293}}};
  const graph::Graph graph = graph::generate("random", {.nodes = 20'000, .mean_degree = 1});
  for (const auto& [distribution, quartiles] : cases) {
    dynamics::Settings settings = typed("[map]\nx = x\n[parameters]\na = 0\n[start]\nx = a");
    settings.overrides["a"] = distribution;
    settings.replicas = 1;
    Dense values = Running(world(), graph, settings, 1).after(0);
    std::ranges::sort(values);
    EXPECT_NEAR(values[5000][0], quartiles[0], 0.07) << distribution;
    EXPECT_NEAR(values[15'000][0], quartiles[1], 0.07) << distribution;
  }
}

TEST(TypedFormulasSerial, ReplicasShareParametersButNotTheirStart) {
  const std::string rest =
      "a = normal(0, 1)\nb = normal(0, 1)\n[start]\nx = a\ny = b\nz = normal(0, 1)";
  const auto start = [&](const std::string& earlier) {
    const auto settings = typed("[map]\nx = x\ny = y\nz = z\n[parameters]\n" + earlier + rest);
    return Running(world(), tangle(), settings, 1).after(0);
  };
  const Dense rows = start("");
  EXPECT_EQ(rows[0][0], rows[0][7]);
  EXPECT_NE(rows[0][0], rows[1][0]);
  EXPECT_NE(rows[0][0], rows[0][8]);
  EXPECT_NE(rows[0][16], rows[0][17]);
  EXPECT_EQ(start("another = uniform(0, 1)\n"), rows);
}

}  // namespace noise2net::test
