#include "study/pipeline/analysis.hpp"

#include <fmt/format.h>

#include <algorithm>

namespace noise2net::study {
namespace {

void spread_out(std::vector<double>& values, io::Embedding embedding) {
  if (values.empty()) return;
  std::vector<double> all(embedding.size);
  for (std::size_t i = 0; i < values.size(); ++i) all[embedding.places[i]] = values[i];
  values = std::move(all);
}

}  // namespace

inference::Answer estimate(const inference::Correlation& correlation,
                           const inference::Method& method,
                           const inference::Circumstances& circumstances,
                           const Observer& observer) {
  if (!method.directed() && (method.lag || method.two_lags)) {
    observer.note("--lag and --two-lags have no effect without --estimator lagged");
  }
  inference::Answer answer =
      inference::estimate_network(correlation, method, circumstances, observer.progress);
  const std::string& solver = answer.estimate.workings.solver;
  if (!solver.empty() && solver != method.solver) {
    observer.note(fmt::format("the matrix is too ill-conditioned for {}, so {} took over",
                              method.solver, solver));
  }
  return answer;
}

Analysis analyse(const inference::Correlation& correlation, const inference::Answer& answer,
                 const std::string& rule, std::optional<inference::Scale> scale,
                 io::Embedding embedding, const graph::Graph* truth, const Observer& observer) {
  const inference::Estimate& estimate = answer.estimate;
  const auto unit = scale ? std::optional(scale->unit()) : std::nullopt;
  Analysis analysis{inference::find_links(correlation, answer, rule, unit),
                    {},
                    estimate.workings,
                    estimate.scatter,
                    estimate.node_noise,
                    estimate.warnings};
  inference::Findings& findings = analysis.findings;
  for (const std::string& warning : findings.warnings) observer.warn(warning);
  inference::Scatter& scatter = analysis.scatter;
  for (auto* values : {&findings.degrees, &analysis.node_noise, &scatter.amplitudes,
                       &scatter.memories, &scatter.source_amplitudes, &scatter.noises}) {
    spread_out(*values, embedding);
  }
  for (inference::Cut& cut : findings.cuts) {
    for (graph::Link& link : cut.links) {
      link = {embedding.places[link.source], embedding.places[link.target], link.weight};
    }
    if (truth == nullptr) continue;
    analysis.scores.push_back(inference::score(cut.links, *truth, scatter.directed()));
  }
  return analysis;
}

}  // namespace noise2net::study
