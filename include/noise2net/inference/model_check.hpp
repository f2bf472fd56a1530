#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace noise2net::inference {

/// Whether a recording agrees with diffusive coupling under white, independent noise, and what was
/// done if it does not. See docs/explanation/assumptions.md.
struct ModelCheck {
  enum class Verdict { kUnknown, kPassed, kFailed };

  struct Test {
    std::string name;
    double score;  ///< what was measured, over the most that the model and chance allow

    bool fails() const { return score > 1; }
  };

  Verdict verdict = Verdict::kUnknown;
  std::vector<Test> tests{};
  std::vector<std::string> causes{};  ///< the likely reason for each test that fails, in words
  std::string remedy{};               ///< what was done about them, or what to try
  /// The F1 score between the links that the two halves of the record give, each alone.
  std::optional<double> repeatability{};
  /// [input][node]: each node's correlation with each signal that many nodes share.
  std::vector<std::vector<double>> common_inputs{};
  std::string untested{};  ///< what the record did not allow to be tested, and why; may be empty

  bool failed() const { return verdict == Verdict::kFailed; }
};

/// Returns "unknown", "passed" or "failed".
std::string_view name_of(ModelCheck::Verdict verdict);
/// Any other name gives `kUnknown`.
ModelCheck::Verdict verdict_called(std::string_view name);

}  // namespace noise2net::inference
