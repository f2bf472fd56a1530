#include "inference/check/tests.hpp"

#include "inference/estimators/registry.hpp"
#include "noise2net/parallel/collectives.hpp"

namespace noise2net::inference {
namespace {

constexpr std::array<std::string_view, 3> kVerdicts{"unknown", "passed", "failed"};
constexpr double kHighestScore = 1e6;

struct Cause {
  std::string_view name;
  std::string_view words;
  bool is_effect = false;  ///< it often follows from another cause, and is then not told
};

constexpr std::array kCauses{
    Cause{"locking", "some phases are not locked to the others"},
    Cause{"tails", "the channels have bursts, spikes or skewed values"},
    Cause{"colour", "the channels change smoothly, as with inertia, coloured noise or a filter"},
    Cause{"rhythm", "the channels swing back or oscillate, as with hum, a rhythm or a filter"},
    Cause{"gains", "the channels seem to have unequal gains"},
    Cause{"drift", "the channels' baselines drift slowly"},
    Cause{"sensors", "the samples seem to carry measurement noise"},
    Cause{"direction", "some nodes lead others in time, so links look directed"},
    Cause{"halves", "the two halves of the record differ, so the network may have changed"},
    Cause{"scales", "the channels are on very different scales"},
    Cause{"reference", "the mean was subtracted from channels of unequal gain"},
    Cause{"inputs", "many channels share a signal", true},
    Cause{"signs", "some pairs push each other apart, as with repulsive links or unequal noise",
          true},
    Cause{"leftovers", "some pairs are coupled, but far more weakly than the links found", true},
};

std::vector<std::string> causes_of(const ModelCheck& check) {
  std::vector<std::string> causes;
  for (const bool effects : {false, true}) {
    if (!causes.empty()) break;
    for (const Cause& cause : kCauses) {
      if (cause.is_effect == effects && fails(check, cause.name)) causes.emplace_back(cause.words);
    }
  }
  return causes;
}

}  // namespace

std::string_view name_of(ModelCheck::Verdict verdict) {
  return kVerdicts[static_cast<std::size_t>(verdict)];
}

ModelCheck::Verdict verdict_called(std::string_view name) {
  return static_cast<ModelCheck::Verdict>((std::ranges::find(kVerdicts, name) - kVerdicts.begin()) %
                                          std::ssize(kVerdicts));
}

bool fails(const ModelCheck& check, std::string_view test) {
  const auto found = std::ranges::find(check.tests, test, &ModelCheck::Test::name);
  return found != check.tests.end() && found->fails();
}

ModelCheck check_model(const Correlation& correlation, const Answer* answer,
                       const Symptoms& symptoms, const RecordingInfo& known, bool directed) {
  ModelCheck check{.tests = test_noise(symptoms, directed)};
  const auto add = [&](const Tests& more) {
    check.tests.insert(check.tests.end(), more.begin(), more.end());
  };
  if (known.phases) {
    add({{"locking", std::ranges::max(correlation.diagonal()) / kUnlockedVariance}});
  }
  if (answer != nullptr) {
    const LinkSelection links = links_of(*answer);
    if (symptoms.samples > 0 && !directed) {
      add(test_against_samples(symptoms, correlation, *answer, links));
    }
    add(test_entries(*answer, links));
    if (!directed) add(test_inverse(correlation, *answer, links, known));
  }
  for (ModelCheck::Test& test : check.tests) {
    test.score = test.score > 0 ? std::min(test.score, kHighestScore) : 0;
    parallel::broadcast(correlation.matrix.comm(), test.score);  // hosts may round it apart
  }
  check.causes = causes_of(check);
  using enum ModelCheck::Verdict;
  if (correlation.samples > 0 && !check.causes.empty()) check.verdict = kFailed;
  if (symptoms.samples > 0 && check.causes.empty()) check.verdict = kPassed;
  return check;
}

}  // namespace noise2net::inference
