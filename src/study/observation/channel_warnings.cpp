#include "study/observation/channel_warnings.hpp"

#include "noise2net/inference/diagnosis.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::study {
namespace {

std::optional<Note> dependence_warning(const Observation& observation,
                                       const inference::Estimate& estimate) {
  if (estimate.dependent_nodes.empty()) return std::nullopt;
  const std::vector<std::string> names =
      picked(observation.report.names, picked(observation.nodes, estimate.dependent_nodes));
  // If most channels are dependent, none is to blame, and leaving one out would not help.
  if (names.size() > 3 && 2 * names.size() > observation.nodes.size()) {
    return Note(NoteKind::kDependentChannels,
                "the channels have fewer dimensions than their number, as after a component was "
                "removed by ICA or by a projection; that spoils the links, and more data will not "
                "help, so use the recording from before that step, or if one channel is a sum of "
                "the others, leave it out with `columns`");
  }
  return Note(NoteKind::kDependentChannels,
              "the other channels all but determine {}, as they would a rounded copy, a difference "
              "or a mean; that spoils the links, so leave the derived channel out with `columns`",
              text::first_few(names));
}

std::optional<Note> drift_warning(const Observation& observation, const inference::Answer& answer,
                                  bool standardised) {
  if (observation.trends.empty()) return std::nullopt;
  const inference::Correlation& correlation = observation.correlation;
  const std::vector<std::string> names = picked(observation.report.names, observation.nodes);
  const std::vector<double> variances = correlation.diagonal();
  const auto warning_beyond = [&](std::span<const double> walks) {
    return inference::drift_warning(observation.trends, names, variances, standardised, walks);
  };
  if (!warning_beyond({})) return std::nullopt;  // spares selecting the links
  const std::optional<std::string> warning =
      warning_beyond(inference::variances_of_walks(correlation, inference::links_of(answer).links));
  return warning ? std::optional(Note(NoteKind::kDrift, "{}", *warning)) : std::nullopt;
}

}  // namespace

std::optional<Note> warning_about_channels(const Observation& observation,
                                           const inference::Answer& answer, bool standardised) {
  const std::optional<Note> warning = dependence_warning(observation, answer.estimate);
  return warning ? warning : drift_warning(observation, answer, standardised);
}

}  // namespace noise2net::study
