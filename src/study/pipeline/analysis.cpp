#include "study/pipeline/analysis.hpp"

#include "inference/links/ranking.hpp"
#include "study/pipeline/prior.hpp"
#include "study/pipeline/room.hpp"

namespace noise2net::study {

inference::Solution solve(const inference::Task& task, inference::SolveSettings settings,
                          const Observer& observer, std::optional<inference::Answer> first) {
  settings.available_bytes = bytes_for_inference(task.correlation.comm(), task.correlation.nodes());
  inference::Solution answer = inference::solve(task, settings, std::move(first));
  const std::string& solver = answer.estimate.workings.solver;
  if (!solver.empty() && solver != task.plan.solver->name) {
    observer.send_note({NoteKind::kNumerics,
                        "the matrix is too ill-conditioned for {}, so {} took over",
                        task.plan.solver->name, solver});
  }
  if (answer.plan.precision != task.plan.precision) {
    observer.send_note({NoteKind::kNumerics,
                        "the matrix is too ill-conditioned for `precision integer`, so the links "
                        "come from a second sum in double precision"});
  }
  return answer;
}

Analysis analyse(const inference::Correlation& correlation, const inference::Answer& answer,
                 const std::string& rule, std::optional<inference::Scale> scale,
                 io::Embedding embedding, std::span<const std::string> names,
                 const graph::Graph* truth, const Observer& observer) {
  const inference::Estimate& estimate = answer.estimate;
  const auto unit = scale ? std::optional(scale->unit()) : std::nullopt;
  Analysis analysis{{},
                    {},
                    estimate.workings,
                    estimate.scatter,
                    estimate.node_noise,
                    estimate.warnings,
                    estimate.check};
  analysis.has_delays = estimate.delays.has_value();
  inference::Findings& findings = analysis.findings;
  findings = inference::find_links(correlation, answer, rule, unit);
  if (truth != nullptr && graph::has_repulsive_links(*truth) && !estimate.workings.has_repulsion) {
    findings.warnings.add({NoteKind::kNetwork,
                           "the true network has repulsive links, which the estimate does not "
                           "allow for; they are missed, and the expected errors leave them out"});
  }
  analysis.block_errors = estimate.block_errors;
  analysis.yardstick = estimate.yardstick;
  if (analysis.block_errors) embed(analysis.block_errors->factors, embedding);
  if (estimate.prior) add_prior(*estimate.prior, embedding, names, analysis);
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
    embed(cut.links, embedding);
    if (truth == nullptr) continue;
    analysis.scores.push_back(inference::score(cut.links, *truth, scatter.directed()));
  }
  if (truth != nullptr) {
    analysis.ranking = inference::rank_pairs(estimate, *truth, embedding.places);
  }
  return analysis;
}

}  // namespace noise2net::study
