#include "noise2net/study/infer.hpp"
#include "support/support.hpp"

namespace noise2net::test {
namespace {

Error thrown_by(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    return error;
  }
  return {ExitStatus::kDone, "no error"};
}

}  // namespace

TEST(Errors, TheKindAndOptionOfOneRankReachAll) {
  const Error error = thrown_by([] {
    parallel::agree(world(), [] {
      if (world().rank() == world().size() - 1) throw too_large("lower `mean-degree` or `nodes`");
    });
  });
  EXPECT_EQ(error.kind(), ErrorKind::kLimit);
  EXPECT_EQ(error.status(), ExitStatus::kBadInput);
  EXPECT_EQ(error.after("here: ").option(), "mean-degree");
}

TEST(ErrorsSerial, AFrontEndWordsTheOptionsButNotTheUsersText) {
  const auto message = [] { return worded("{}: try `solver {}` or `force`", "`a`.csv", "svd"); };
  EXPECT_EQ(message(), "`a`.csv: try `solver svd` or `force`");
  spell_options_with([](std::string_view name, std::string_view value) {
    return fmt::format("{}={}", name, value.empty() ? "..." : value);
  });
  EXPECT_EQ(message(), "`a`.csv: try solver=svd or force=...");
  spell_options_with([](std::string_view name, std::string_view value) {
    return fmt::format("`{}{}{}`", name, value.empty() ? "" : " ", value);
  });
}

TEST(Errors, ARunSaysWhatKindOfFaultItHadAndSpellsNoFlag) {
  struct Case {
    std::string option;
    std::string value;
    ErrorKind kind;
    std::string concerned;
  };
  const std::vector<Case> cases{
      {"solver", "lu", ErrorKind::kOption, "solver"},
      {"mean-degree", "30", ErrorKind::kOption, "mean-degree"},
      {"dt", "1", ErrorKind::kOption, "dt"},
      {"network", scratch_path("missing.txt"), ErrorKind::kFile, "network"},
      {"network", scratch_file("lone.txt", "a b\nc\n"), ErrorKind::kData, ""},
      {"output", scratch_file("taken.h5", "x"), ErrorKind::kFile, "force"},
      {"nodes", "1000000", ErrorKind::kLimit, "solver"},
      {"noise", "1e7", ErrorKind::kComputation, "noise"},
  };
  for (const Case& each : cases) {
    study::Options options;
    options.recipe = {.nodes = 12, .mean_degree = 4};
    options.dynamics.model = "rossler";
    options.dynamics.samples = 2000;
    study::find_option(each.option)->set(options, each.value);
    const Error error = thrown_by([&] { study::run(world(), options); });
    EXPECT_EQ(error.kind(), each.kind) << error.what();
    EXPECT_EQ(error.option(), each.concerned) << error.what();
    EXPECT_THAT(error.what(), ::testing::Not(HasSubstr(" --")));
  }
}

TEST(Errors, ADamagedRecordingIsAFaultOfTheFileInEveryFormat) {
  for (const auto& [name, start] : {std::pair{"cut.npy", "\x93NUMPY\x01"},
                                    {"cut.h5", "\x89HDF\r\n"},
                                    {"cut.mat", "MATLAB 5.0 MAT-file"},
                                    {"empty.csv", ""}}) {
    const std::array paths{scratch_file(name, start)};
    EXPECT_EQ(thrown_by([&] { study::infer(world(), paths, {}); }).kind(), ErrorKind::kFile)
        << name;
  }
}

TEST(Errors, ACovarianceMatrixNamesTheOptionThatWasSet) {
  const std::array paths{scratch_file("covariance.csv", "a,b,c\n3,1,0\n1,4,1\n0,1,2\n")};
  for (const char* name : {"phases", "detrend", "reject-outliers"}) {
    study::Options options;
    study::find_option(name)->set(options, "true");
    EXPECT_EQ(thrown_by([&] { study::infer(world(), paths, options); }).option(), name);
  }
}

}  // namespace noise2net::test
