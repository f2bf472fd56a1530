#include "study/files/analysis_file.hpp"

namespace noise2net::study {
namespace {

using inference::LinkSelection;
using inference::Score;

void write_rules(io::Hdf5File& file, const Analysis& analysis) {
  const std::vector<LinkSelection>& cuts = analysis.findings.cuts;
  write_column(file, "rules/name", cuts, &LinkSelection::rule);
  write_column(file, "rules/threshold", cuts, &LinkSelection::threshold);
  write_column(file, "rules/links", cuts,
               [](const LinkSelection& cut) { return std::int64_t{std::ssize(cut.links)}; });
  write_column(file, "rules/expected_false_links", cuts, &LinkSelection::expected_false_links);
  write_column(file, "rules/expected_missed_links", cuts, &LinkSelection::expected_missed_links);
  if (analysis.scores.empty()) return;
  write_column(file, "rules/srel", analysis.scores, &Score::srel);
  write_column(file, "rules/srnl", analysis.scores, &Score::srnl);
  write_column(file, "rules/false_links", analysis.scores, &Score::false_links);
  write_column(file, "rules/missed_links", analysis.scores, &Score::missed_links);
  file.write({{"srel", analysis.scores.front().srel()}, {"srnl", analysis.scores.front().srnl()}});
}

void write_ranking(io::Hdf5File& file, const inference::Ranking& ranking) {
  if (ranking.weight_error) file.write({{"weight_error", *ranking.weight_error}});
  if (!ranking.average_precision) return;
  file.write({{"average_precision", *ranking.average_precision},
              {"ranked_by_magnitude", std::int64_t{ranking.by_magnitude}}});
  if (!ranking.auroc) return;
  file.write({{"auroc", *ranking.auroc}});
  using inference::RocPoint;
  write_column(file, "roc/false_positive_rate", ranking.roc, &RocPoint::false_positive_rate);
  write_column(file, "roc/true_positive_rate", ranking.roc, &RocPoint::true_positive_rate);
}

void write_workings(io::Hdf5File& file, const inference::EstimateInfo& workings) {
  file.write({{"estimator_used", workings.estimator},
              {"solver_used", workings.solver},
              {"matrix_rank", workings.rank},
              {"residual", workings.residual},
              {"common_mode", std::string(name_of(workings.common_mode))},
              {"has_baseline", std::int64_t{workings.has_baseline}},
              {"iterations", workings.iterations},
              {"lag_used", workings.lags.empty() ? 0 : workings.lags.front()},
              {"lags_used", std::int64_t{std::ssize(workings.lags)}},
              {"units", workings.units},
              {"has_repulsion", std::int64_t{workings.has_repulsion}},
              {"fits_repulsion", std::int64_t{workings.fits_repulsion}},
              {"peaks_merge", std::int64_t{workings.peaks_merge}},
              {"has_plain_edge", std::int64_t{workings.has_plain_edge}},
              {"lagged_form", workings.form}});
}

void write_check(io::Hdf5File& file, const inference::ModelCheck& check) {
  file.write({{"model_check", std::string(name_of(check.verdict))}});
  if (check.repeatability) file.write({{"repeatability", *check.repeatability}});
  if (check.tests.empty()) return;
  write_column(file, "check/name", check.tests, &inference::ModelCheck::Test::name);
  write_column(file, "check/score", check.tests, &inference::ModelCheck::Test::score);
  file.write("check/causes", check.causes);
  file.write({{"remedy", check.remedy}, {"untested", check.untested}});
  if (check.common_inputs.empty()) return;
  std::vector<double> loads;
  for (const auto& input : check.common_inputs) {
    loads.insert(loads.end(), input.begin(), input.end());
  }
  file.write("common_inputs", loads,
             {check.common_inputs.size(), check.common_inputs.front().size()});
}

/// Writes what a later command needs to give any pair its error, and to compare the weights.
void write_error_basis(io::Hdf5File& file, const Analysis& analysis) {
  const inference::Yardstick& yardstick = analysis.yardstick;
  file.write({{"errors_from", analysis.block_errors ? "blocks" : "model"},
              {"weight_factor", yardstick.factor},
              {"sample_noise", yardstick.noise},
              {"sample_noise_error", yardstick.noise_error},
              {"sample_noise_doubt", yardstick.noise_doubt},
              {"relaxation_rate", yardstick.rate}});
  if (analysis.scatter.shortfall) file.write({{"fit_shortfall", *analysis.scatter.shortfall}});
  if (!analysis.block_errors) return;
  const auto& [factors, of_others, freedom] = *analysis.block_errors;
  write_links(file, "scatter/block_edges", "scatter/block_factors", factors);
  file.write({{"block_factor", of_others}, {"block_freedom", freedom}});
}

void write_prior(io::Hdf5File& file, const Analysis& analysis) {
  if (!analysis.allowed && analysis.known.empty()) return;
  if (analysis.allowed) write_ends(file, "allowed_edges", *analysis.allowed);
  write_ends(file, "known_edges", analysis.known);
  write_links(file, "contradicted_edges", "contradicted_weights", analysis.findings.contradictions);
}

}  // namespace

void write_notes(io::Hdf5File& file, const std::string& singular, const Notes& notes) {
  file.write(singular + "s", notes);
  file.write(singular + "_kinds", notes.kind_names());
}

void write_ends(io::Hdf5File& file, const std::string& name, std::span<const graph::Link> links) {
  std::vector<std::int64_t> ends;
  for (const graph::Link& link : links) ends.insert(ends.end(), {link.source, link.target});
  file.write(name, ends, {links.size(), 2});
}

void write_links(io::Hdf5File& file, const std::string& ends_name, const std::string& weights_name,
                 std::span<const graph::Link> links) {
  write_ends(file, ends_name, links);
  write_column(file, weights_name, links, &graph::Link::weight);
}

void write_truth(io::Hdf5File& file, const graph::Graph& truth) {
  write_links(file, "true_edges", "true_weights", truth.links);
  file.write({{"true_edges_directed", std::int64_t{truth.directed}}});
}

void write_analysis(io::Hdf5File& file, const Analysis& analysis) {
  const inference::Findings& findings = analysis.findings;
  const LinkSelection& cut = findings.chosen();
  write_links(file, "edges", "edge_weights", cut.links);
  file.write("edge_probability", cut.probabilities);
  file.write("edge_standard_error", cut.standard_errors);
  if (analysis.has_delays) file.write("edge_delays", cut.delays);
  file.write("degree_estimate", findings.degrees);
  file.write("histogram/edges", findings.histogram.edges);
  file.write("histogram/counts", findings.histogram.counts);
  file.write("scatter/amplitude", analysis.scatter.amplitudes);
  file.write("scatter/memory", analysis.scatter.memories);
  write_notes(file, "warning", findings.warnings);
  write_notes(file, "estimator_warning", analysis.estimator_warnings);
  if (analysis.scatter.directed()) {
    file.write("scatter/source_amplitude", analysis.scatter.source_amplitudes);
  }
  if (!analysis.scatter.noises.empty()) file.write("scatter/noise", analysis.scatter.noises);
  if (!analysis.node_noise.empty()) file.write("node_noise", analysis.node_noise);
  file.write({{"threshold", cut.threshold},
              {"expected_false_links", cut.expected_false_links},
              {"expected_missed_links", cut.expected_missed_links},
              {"edges_directed", std::int64_t{analysis.scatter.directed()}}});
  if (findings.record_factor) file.write({{"record_factor", *findings.record_factor}});
  write_workings(file, analysis.workings);
  write_error_basis(file, analysis);
  write_prior(file, analysis);
  write_check(file, analysis.check);
  write_rules(file, analysis);
  write_ranking(file, analysis.ranking);
}

}  // namespace noise2net::study
