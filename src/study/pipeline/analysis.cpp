#include "study/pipeline/steps.hpp"

namespace noise2net::study {
namespace {

inference::Answer noting_solver(inference::Answer answer, const Plan& plan,
                                const Observer& observer) {
  const std::string& solver = answer.estimate.workings.solver;
  if (!solver.empty() && solver != plan.solver->name) {
    observer.send_note({NoteKind::kNumerics,
                        "the matrix is too ill-conditioned for {}, so {} took over",
                        plan.solver->name, solver});
  }
  return answer;
}

}  // namespace

std::vector<double> embedded(const std::vector<double>& values, io::Embedding embedding) {
  if (values.empty() || embedding.places.empty()) return values;
  std::vector<double> all(embedding.size);
  for (std::size_t i = 0; i < values.size(); ++i) all[embedding.places[i]] = values[i];
  return all;
}

graph::Link embedded(const graph::Link& link, io::Embedding embedding) {
  if (embedding.places.empty()) return link;
  return {embedding.places[link.source], embedding.places[link.target], link.weight};
}

inference::Answer estimate(const inference::Correlation& correlation, const Plan& plan,
                           const inference::RecordingInfo& circumstances,
                           const Observer& observer) {
  return noting_solver(
      inference::estimate_network(correlation, plan, circumstances, observer.progress), plan,
      observer);
}

inference::Answer estimate_and_check(const inference::Correlation& correlation, const Plan& plan,
                                     const inference::RecordingInfo& circumstances,
                                     const inference::Symptoms& symptoms,
                                     const inference::Replay* replay, const Observer& observer) {
  return noting_solver(inference::checked_answer(correlation, plan, circumstances, symptoms, replay,
                                                 observer.progress),
                       plan, observer);
}

Analysis analyse(const inference::Correlation& correlation, const inference::Answer& answer,
                 const std::string& rule, std::optional<inference::Scale> scale,
                 io::Embedding embedding, const graph::Graph* truth, const Observer& observer) {
  const inference::Estimate& estimate = answer.estimate;
  const auto unit = scale ? std::optional(scale->unit()) : std::nullopt;
  Analysis analysis{{},
                    {},
                    estimate.workings,
                    estimate.scatter,
                    estimate.node_noise,
                    estimate.warnings,
                    estimate.check};
  inference::Findings& findings = analysis.findings;
  findings = inference::find_links(correlation, answer, rule, unit);
  for (const Note& warning : findings.warnings.items()) observer.send_warning(warning);
  inference::StandardErrors& scatter = analysis.scatter;
  for (auto* values : {&findings.degrees, &analysis.node_noise, &scatter.amplitudes,
                       &scatter.memories, &scatter.source_amplitudes, &scatter.noises}) {
    *values = embedded(*values, embedding);
  }
  for (std::vector<double>& loads : analysis.check.common_inputs) {
    loads = embedded(loads, embedding);
  }
  for (inference::LinkSelection& cut : findings.cuts) {
    for (graph::Link& link : cut.links) link = embedded(link, embedding);
    if (truth == nullptr) continue;
    analysis.scores.push_back(inference::score(cut.links, *truth, scatter.directed()));
  }
  return analysis;
}

}  // namespace noise2net::study
