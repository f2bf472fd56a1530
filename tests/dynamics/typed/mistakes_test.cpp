#include <fmt/ranges.h>

#include <random>

#include "dynamics/typed/systems.hpp"
#include "noise2net/dynamics/schedule.hpp"

namespace noise2net::test {
namespace {

std::string refusal_of(const dynamics::Settings& settings) {
  return error_of([&] { dynamics::model_for(settings); });
}

std::string repeated(std::string_view text, int times) {
  return fmt::format("{}", fmt::join(std::vector(times, text), ""));
}

}  // namespace

TEST(TypedMistakesSerial, GetTheirLineColumnAndASuggestion) {
  const std::string head = "[equations]\n";
  const std::vector<std::array<std::string, 3>> cases{
      {head + "x = -epsi * x\n[parameters]\neps = 1", "2, column 6", "did you mean 'eps'?"},
      {head + "x = -X", "2, column 6", "did you mean 'x'?"},
      {head + "\u03b8 = \u03b8 + q", "2, column 9", "choose from \u03b8, degree, c, t, pi"},
      {head + "x = tnah(x)", "2, column 5", "did you mean 'tanh'?"},
      {head + "x = 2x", "2, column 6", "write a product with *"},
      {head + "x = 0,5 * x", "2, column 6", "write decimals as 0.5"},
      {head + "x = 1.2.3", "2, column 5", "not a number"},
      {head + "x = x\u00b2", "2, column 6", "the operators are"},
      {head + "x = 1 + (x * 2\ny = 1", "2, column 9", "never closed"},
      {head + "x = x)", "2, column 6", "closes nothing"},
      {head + "x = x *", "2, column 8", "ends too early"},
      {head + "x =", "2, column 4", "ends too early"},
      {head + "x = [x]", "2, column 5", "round bracket"},
      {head + "x = 1 y = 2", "2, column 7", "operator is missing"},
      {head + "x = 1\ny 2", "3, column 1", "no '='"},
      {head + "x = 1\ndy/dt = 2", "3, column 1", "in place of dx/dt"},
      {head + "x = 1\n\nx = 2", "4, column 1", "on line 2 already"},
      {head + "x = x_j - x", "2, column 5", "within sum(...)"},
      {head + "x = sum(x_j - x_i)", "2, column 15", "write x for"},
      {head + "x = sum(y_j)", "2, column 9", "did you mean 'x_j'?"},
      {head + "x = sum(sum(x_j))", "2, column 9", "cannot hold another"},
      {head + "x = max(x)", "2, column 5", "takes 2 arguments"},
      {head + "x = normal(0, 1)", "2, column 5", "[parameters]"},
      {head + "x = x / 0", "2, column 7", "divides by zero"},
      {head + "x = acos(2)", "2, column 5", "no finite number"},
      {head + "x = 1\n[parameters]\nc = 9", "4, column 1", "coupling"},
      {head + "x = 1\n[parameters]\nx = 9", "4, column 1", "a variable already"},
      {head + "x = 1\n[parameters]\na = b\nb = 1", "4, column 5", "on an earlier line"},
      {head + "x = 1\n[parameters]\na = x", "4, column 5", "changes with time"},
      {head + "x = 1\n[noise]\ny = 1", "4, column 1", "choose from x"},
      {head + "x = 1\n[paramters]", "3, column 2", "did you mean 'parameters'?"},
      {head + "x = 1\n[map]", "3, column 2", "keep one"},
      {head + "x = 1\n[observe]\nx = x", "4, column 1", "signal = FORMULA"},
      {head + "x = 1\n[observe]\nsignal = sum(x_j)", "4, column 10", "use it in [equations]"},
      {"x = 1", "1, column 1", "begin the model with"},
      {"[noise]", "1, column 1", "no equations"},
      {head + "x = " + repeated("(", 400) + "x", "2, column 56", "more than 50 deep"},
      {head + "x = " + repeated("-", 400) + "x", "2, column 56", "more than 50 deep"},
      {head + "x = x" + repeated("+x", 500), "2, column 1005", "1000 symbols at most"}};
  for (const auto& [text, place, advice] : cases) {
    const std::string message = refusal_of(typed(text));
    EXPECT_THAT(message, testing::StartsWith("m.ini, line " + place + ": ")) << text;
    EXPECT_THAT(message, HasSubstr(advice)) << text;
  }
  EXPECT_THAT(refusal_of(typed(head + repeated(";", 60'000))), HasSubstr("60000 bytes"));
  std::string many = head;
  for (int i = 0; i < 33; ++i) many += fmt::format("x{} = 0\n", i);
  EXPECT_THAT(refusal_of(typed(many)), HasSubstr("line 34, column 1: a model may have 32"));
}

TEST(TypedMistakesSerial, FormulasAtTheLimitsRun) {
  for (const std::string& term :
       {repeated("tan(", 49) + "x_j - x" + repeated(")", 49),
        repeated("mod(", 49) + "x_j" + repeated(", x)", 49), "x_j" + repeated("*sin(x_j-x+a)", 100),
        "x" + repeated("+x_j", 497)}) {
    const auto settings =
        typed("[map]\nx = sum(" + term + ")\n[parameters]\na = normal(0, 1)\n[start]\nx = 0.01");
    EXPECT_TRUE(std::isfinite(Running(world(), tangle(), settings, 1).after(1)[0][0])) << term;
  }
}

TEST(TypedMistakesSerial, SettingsMustSuitTheModel) {
  dynamics::Settings settings =
      typed("[equations]\nx = -rate * x\n[parameters]\nrate = 1\n[noise]\nx = x");
  settings.overrides = {{"rates", "1"}};
  EXPECT_THAT(refusal_of(settings), HasSubstr("did you mean 'rate'?"));
  settings.overrides = {{"rate", "uniform(1)"}};
  EXPECT_THAT(refusal_of(settings), HasSubstr("`set rate`, line 1, column 1: uniform takes 2"));
  settings.overrides.clear();
  settings.scheme = "leimkuhler-matthews";
  EXPECT_THAT(refusal_of(settings), HasSubstr("depends on the state"));
  settings = typed("[map]\nx = x");
  settings.delay = 0.5;
  EXPECT_THAT(refusal_of(settings), HasSubstr("whole number of steps"));
  settings = {};
  settings.overrides = {{"a", "1"}};
  EXPECT_THAT(refusal_of(settings), HasSubstr("needs typed equations"));
}

TEST(TypedMistakes, EquationsThatCannotBeIntegratedFailOnAllRanks) {
  for (const auto& [rate, cause] :
       {std::pair{"log(x - 1)", "from its start"}, {"1 + x^2", "diverged"}}) {
    const auto settings = typed(fmt::format("[equations]\nx = {}\n[noise]\nx = 1", rate));
    EXPECT_THAT(error_of([&] { dynamics::plan_schedule(world(), tangle(9), settings); }),
                HasSubstr(cause));
  }
}

TEST(TypedMistakesSerial, ADamagedModelIsReadOrRefusedWithItsPlace) {
  std::mt19937 random(3);
  const std::string whole = dynamics::equations_called("swing");
  int refused = 0;
  for (int trial = 0; trial < 2000; ++trial) {
    std::string text = whole;
    for (int edit = 0; edit < 3; ++edit) {
      text.replace(random() % text.size(), random() % 3, whole, random() % whole.size(),
                   random() % 4);
    }
    const std::string message = refusal_of(typed(text));
    if (message == "no error") continue;
    ++refused;
    EXPECT_THAT(message, testing::ContainsRegex("^m.ini, line [0-9]+, column [0-9]+: "));
  }
  EXPECT_GT(refused, 500);
}

}  // namespace noise2net::test
