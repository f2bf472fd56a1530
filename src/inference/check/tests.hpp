#pragma once

#include "extern_row.hpp"
#include "inference/answers/wrong_signs.hpp"
#include "inference/check/misfit.hpp"
#include "inference/estimators/task.hpp"

/// The tests of the model. Each gives a *score*, which is a departure from the model divided by the
/// most that is allowed for it, and fails above 1.
namespace noise2net::inference {

/// What the tests look at.
struct Examined {
  const Task& task;
  const CheckStatistics& statistics;
  const Answer* answer = nullptr;  ///< null if the estimator has failed
  LinkSelection links{};           ///< those of the answer
  WrongSigns wrong_signs{};        ///< those of the answer
  /// The inverse covariance matrix, which shows what a fit would have absorbed. It is null for
  /// directed links, for a short record, and without a matrix.
  const Estimate* inverse = nullptr;
  std::optional<Misfit> misfit{};  ///< empty if the general test cannot be run

  /// Tells whether there are undirected links, and samples to test them against.
  bool can_test_links() const {
    return answer != nullptr && statistics.samples > 0 && !task.plan.directed;
  }
};

/// Returns nothing if the test does not apply. Collective.
using TestScore = std::optional<double>(const Examined&);

struct ModelTest {
  std::string_view name;
  TestScore* score;
  int precedence;          ///< causes are listed from the lowest up
  std::string_view cause;  ///< the likely cause of a failure
  /// Whether the general test, in a long enough record, sees all that this one does. A high score
  /// then only names the cause of that test's failure.
  bool is_symptom = false;
};

/// Most departures fail the tests from this precedence on, so those give a cause only if no earlier
/// test fails. From twice this on, the same holds once more.
inline constexpr int kSideEffect = 100;

// clang-format off
/// Results list the scores in this order.
inline constexpr auto kModelTests = std::to_array<ModelTest>({
    {"tails", NOISE2NET_EXTERN(TestScore, score_tails), 2,
     "the channels have bursts, spikes or skewed values"},
    {"scales", NOISE2NET_EXTERN(TestScore, score_scales), 10,
     "the channels are on very different scales"},
    {"colour", NOISE2NET_EXTERN(TestScore, score_colour), 3,
     "the channels change smoothly, as with inertia, coloured noise or a filter", true},
    {"rhythm", NOISE2NET_EXTERN(TestScore, score_rhythm), 4,
     "the channels swing back or oscillate, as with hum, a rhythm or a filter", true},
    {"locking", NOISE2NET_EXTERN(TestScore, score_locking), 1,
     "some phases are not locked to the others"},
    {"sensors", NOISE2NET_EXTERN(TestScore, score_sensors), 7,
     "the samples seem to carry measurement noise", true},
    {"drift", NOISE2NET_EXTERN(TestScore, score_drift), 6,
     "the channels' baselines drift slowly", true},
    {"direction", NOISE2NET_EXTERN(TestScore, score_direction), 8,
     "some nodes lead others in time, so links look directed"},
    {"halves", NOISE2NET_EXTERN(TestScore, score_halves), 9,
     "the two halves of the record differ, so the network may have changed"},
    {"signs", NOISE2NET_EXTERN(TestScore, score_signs), kSideEffect + 1,
     "some pairs push each other apart, as with repulsive links or unequal noise"},
    {"leftovers", NOISE2NET_EXTERN(TestScore, score_leftovers), kSideEffect + 2,
     "some pairs are coupled, but far more weakly than the links found"},
    {"gains", NOISE2NET_EXTERN(TestScore, score_gains), 5,
     "the channels seem to have unequal gains"},
    {"inputs", NOISE2NET_EXTERN(TestScore, score_inputs), kSideEffect,
     "many channels share a signal"},
    {"reference", NOISE2NET_EXTERN(TestScore, score_reference), 11,
     "the mean was subtracted from channels of unequal gain"},
    {"fit", NOISE2NET_EXTERN(TestScore, score_fit), 2 * kSideEffect,
     "the channels do not relax as their covariances imply, as with delays, measurement noise or "
     "slow disturbances"},
    {"shared", NOISE2NET_EXTERN(TestScore, score_shared), kSideEffect + 3,
     "channels step together without acting on each other, as with shared noise or crosstalk", true},
});
// clang-format on

/// The name of a test. A literal that names none does not compile.
struct TestName {
  consteval TestName(const char* literal) : name(literal) {  // NOLINT(*-explicit-*)
    if (std::ranges::count(kModelTests, name, &ModelTest::name) == 0) throw "there is no such test";
  }

  std::string_view name;
};

/// These tell whether the test was run, and failed or passed.
bool fails(const ModelCheck& check, TestName test);
bool passes(const ModelCheck& check, TestName test);

/// Fails a check that has passed, as a second opinion has found other links. `score` is above 1.
void overrule(ModelCheck& check, double score);

/// Runs all tests that apply, and gives the verdict. `answer` is null if the estimator has failed.
/// Collective.
ModelCheck check_model(const Task& task, const CheckStatistics& statistics, const Answer* answer);

}  // namespace noise2net::inference
