#pragma once

#include <map>
#include <set>

#include "noise2net/study/observer.hpp"
#include "study/options/settings.hpp"

/// Which options a command takes, and which of those have an effect.
namespace noise2net::study {

struct Scope {
  std::vector<Topic> topics;
  /// Options of other topics that it takes too, with what they mean here.
  std::map<std::string_view, std::string_view> borrowed{};

  bool takes(const Option& option) const {
    return std::ranges::count(topics, option.topic) > 0 || borrowed.contains(option.name);
  }
};

/// The defaults of a simulation say nothing of a recording.
inline bool keeps_default_if_borrowed(const Option& option) {
  return std::ranges::count(kSimulationTopics, option.topic) == 0;
}

extern const Scope kRunScope, kSimulateScope, kInferScope, kSweepScope, kMergeScope, kCompareScope;

/// The kind of input that a command starts from.
enum class Input { kSimulation, kRecording, kCovariance, kResult };

/// Finds the options that were given, but have no effect on any of the jobs that were added.
class Usage {
 public:
  explicit Usage(const Scope& scope) : scope_(&scope) {}

  Usage& add(const Options& options, Input input);
  void warn(const Observer& observer) const;

 private:
  const Scope* scope_;
  std::set<const Option*> read_;
  std::map<const Option*, std::string> unread_;  ///< each with its warning
};

/// Returns the first option that asks `infer` for another estimate than the default one, or null.
const Option* option_for_estimate(const Options& options);

}  // namespace noise2net::study
