#include "inference/check/tests.hpp"

#include "inference/tuning/check.hpp"
#include "inference/tuning/choice.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {
namespace {

constexpr std::array<std::string_view, 3> kVerdicts{"unknown", "passed", "failed"};
constexpr double kHighestScore = 1e6;

std::vector<std::string> causes_of(std::vector<ModelTest> failed) {
  std::ranges::sort(failed, {}, &ModelTest::precedence);
  std::vector<std::string> causes;
  for (const ModelTest& test : failed) {
    if (test.precedence / kSideEffect > failed.front().precedence / kSideEffect) break;
    causes.emplace_back(test.cause);
  }
  return causes;
}

bool has_inverse_from(const Task& task, double samples_per_node) {
  const Correlation& sums = task.correlation;
  const bool is_short =
      sums.samples > 0 && static_cast<double>(sums.samples) < samples_per_node * sums.nodes();
  return sums.has_matrix() && !is_short && !task.plan.directed;
}

/// Says why the general test was not run on a record whose time series could be looked at.
std::string why_fit_is_untested(const Examined& examined, bool has_inverse) {
  const Task& task = examined.task;
  const char* reason = "the samples are too far apart";
  if (task.plan.directed) {
    reason = "the test is for undirected links";
  } else if (!task.correlation.has_matrix()) {
    reason = "the test needs the covariance matrix";
  } else if (!has_inverse || examined.statistics.steps.lags.empty()) {
    reason = "the record is too short";
  }
  return fmt::format(
      "whether the channels relax as their covariances imply, as {}; shared noise, measurement "
      "noise and delays could go unnoticed",
      reason);
}

}  // namespace

std::string_view name_of(ModelCheck::Verdict verdict) {
  return kVerdicts[static_cast<std::size_t>(verdict)];
}

ModelCheck::Verdict verdict_called(std::string_view name) {
  return static_cast<ModelCheck::Verdict>((std::ranges::find(kVerdicts, name) - kVerdicts.begin()) %
                                          std::ssize(kVerdicts));
}

bool fails(const ModelCheck& check, TestName test) {
  const auto found = std::ranges::find(check.tests, test.name, &ModelCheck::Test::name);
  return found != check.tests.end() && found->fails();
}

bool passes(const ModelCheck& check, TestName test) {
  return std::ranges::count(check.tests, test.name, &ModelCheck::Test::name) > 0 &&
         !fails(check, test);
}

void overrule(ModelCheck& check, double score) {
  check.verdict = ModelCheck::Verdict::kFailed;
  check.tests.push_back({"agreement", score});
  check.causes.emplace_back("estimators that assume less find other links, or none");
}

ModelCheck check_model(const Task& task, const CheckStatistics& statistics, const Answer* answer) {
  Examined examined{task, statistics, answer};
  const Estimate* inverse = nullptr;
  if (answer != nullptr) {
    examined.links = links_of(*answer);
    examined.wrong_signs = count_wrong_signs(answer->estimate, examined.links);
    if (has_inverse_from(task, tuning::kSamplesPerNodeToTestFit)) inverse = &answer->estimate;
  }
  std::optional<Estimate> beside_fit;
  if (inverse != nullptr && inverse->unconstrained) {
    beside_fit = if_data_allows([&] {
      return estimate_laplacian(task.correlation, "cholesky", task.circumstances.inverse);
    });
    inverse = beside_fit ? &*beside_fit : nullptr;
  }
  if (has_inverse_from(task, tuning::kAmpleSamplesPerNode)) examined.inverse = inverse;
  if (inverse != nullptr && !statistics.steps.lags.empty()) {
    examined.misfit = misfit_of(task.correlation, *inverse, statistics.steps, examined.links);
  }
  const bool relaxes_rightly = examined.misfit && examined.misfit->worst <= 1 &&
                               has_inverse_from(task, tuning::kSamplesPerNodeForSharpFit);

  ModelCheck check;
  if (statistics.samples > 0 && !examined.misfit) {
    check.untested = why_fit_is_untested(examined, inverse != nullptr);
  }
  std::vector<ModelTest> failed;
  for (const ModelTest& test : kModelTests) {
    const std::optional<double> raw = test.score(examined);
    if (!raw) continue;
    double score = *raw > 0 ? std::min(*raw, kHighestScore) : 0;
    parallel::broadcast(task.correlation.comm(), score);  // hosts may have rounded differently
    check.tests.push_back({std::string(test.name), score});
    if (score > 1 && !(test.is_symptom && relaxes_rightly)) failed.push_back(test);
  }
  check.causes = causes_of(failed);
  using enum ModelCheck::Verdict;
  if (task.correlation.samples > 0 && !failed.empty()) check.verdict = kFailed;
  if (statistics.samples > 0 && failed.empty()) check.verdict = kPassed;
  return check;
}

}  // namespace noise2net::inference
