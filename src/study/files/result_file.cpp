#include "study/files/result_file.hpp"

#include "noise2net/graph/network_file.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/memory.hpp"
#include "study/files/candidates_file.hpp"
#include "study/pipeline/room.hpp"

namespace noise2net::study {
namespace {

using inference::LinkSelection;
using inference::Score;

template <class Rows, class Get>
void write_column(io::Hdf5File& file, const std::string& name, const Rows& rows, Get get) {
  std::vector<std::decay_t<decltype(std::invoke(get, rows.front()))>> column;
  column.reserve(rows.size());
  for (const auto& row : rows) column.push_back(std::invoke(get, row));
  file.write(name, column);
}

void write_notes(io::Hdf5File& file, const std::string& singular, const Notes& notes) {
  file.write(singular + "s", notes);
  file.write(singular + "_kinds", notes.kind_names());
}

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

void write_analysis(io::Hdf5File& file, const Analysis& analysis) {
  const inference::Findings& findings = analysis.findings;
  const LinkSelection& cut = findings.chosen();
  write_links(file, "edges", "edge_weights", cut.links);
  file.write("edge_probability", cut.probabilities);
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
  write_check(file, analysis.check);
  write_rules(file, analysis);
  write_ranking(file, analysis.ranking);
}

}  // namespace

io::Attributes provenance(std::string_view kind, const parallel::Communicator& comm,
                          std::span<const PhaseTime> times) {
  io::Attributes attributes{{"format_version", kFormatVersion},
                            {"kind", std::string(kind)},
                            {"version", std::string(version())},
                            {"ranks", comm.size()}};
  for (const PhaseTime& time : times) attributes.emplace_back("time_" + time.phase, time.seconds);
  return attributes;
}

void write_links(io::Hdf5File& file, const std::string& ends_name, const std::string& weights_name,
                 std::span<const graph::Link> links) {
  std::vector<std::int64_t> ends;
  for (const graph::Link& link : links) ends.insert(ends.end(), {link.source, link.target});
  file.write(ends_name, ends, {links.size(), 2});
  write_column(file, weights_name, links, &graph::Link::weight);
}

void write_truth(io::Hdf5File& file, const graph::Graph& truth) {
  write_links(file, "true_edges", "true_weights", truth.links);
  file.write({{"true_edges_directed", std::int64_t{truth.directed}}});
}

ResultFiles::ResultFiles(const parallel::Communicator& comm, const Outputs& outputs,
                         const Plan& plan, int nodes)
    : comm_(&comm), matrices_(outputs.matrices), hints_(outputs.hints) {
  const double bytes = result_bytes(plan, outputs.matrices, nodes);
  if (!outputs.result.empty()) result_.emplace(comm, outputs.result, outputs.replace, bytes);
  if (!outputs.edges.empty()) text_.emplace(comm, outputs.edges, outputs.replace);
}

ResultFiles::ResultFiles(const parallel::Communicator& comm, const Outputs& outputs)
    : comm_(&comm) {
  if (!outputs.result.empty()) result_.emplace(comm, outputs.result, outputs.replace);
  if (!outputs.table.empty()) text_.emplace(comm, outputs.table, outputs.replace);
}

void ResultFiles::write_matrices(const inference::Correlation& correlation,
                                 const inference::Estimate& estimate, io::Embedding embedding) {
  if (!result_) return;
  std::vector<io::NamedMatrix> named;
  if (matrices_ && correlation.has_matrix()) {
    named = {{"correlation", &correlation.matrix}, {"laplacian", &estimate.laplacian}};
    if (estimate.unconstrained) named.push_back({"unconstrained", &*estimate.unconstrained});
    if (estimate.delays) named.push_back({"delays", &*estimate.delays});
  }
  io::write_matrices(*comm_, result_->temporary(), named, embedding, hints_);
  if (matrices_ && estimate.candidates) {
    write_candidates(result_->temporary(), correlation, *estimate.candidates, embedding);
  }
}

void ResultFiles::finish(const Analysis& analysis, const std::vector<std::string>& names,
                         const graph::Graph* truth, const InputReport& input,
                         const std::function<void(io::Hdf5File&)>& describe) {
  const double peak_memory = parallel::peak_memory(*comm_);
  const auto write_result = [&] {
    io::Hdf5File file = io::Hdf5File::open_to_write(result_->temporary());
    describe(file);
    file.write({{"peak_memory", peak_memory}});
    file.write("node_names", names);
    write_notes(file, "input_note", input.notes);
    write_notes(file, "input_warning", input.warnings);
    write_analysis(file, analysis);
    if (truth != nullptr) write_truth(file, *truth);
    file.close();
  };
  commit(write_result, [&](std::ostream& out) {
    const LinkSelection& cut = analysis.findings.chosen();
    const graph::Graph found{names, cut.links, analysis.scatter.directed()};
    graph::write_network(out, text_->path(), found, cut.probabilities,
                         analysis.has_delays ? std::optional(std::span(cut.delays)) : std::nullopt);
  });
}

void ResultFiles::finish(const SweepTable& table, std::span<const PhaseTime> times) {
  const auto write_result = [&] {
    io::Hdf5File file = io::Hdf5File::create(result_->temporary());
    file.write(provenance("sweep", *comm_, times));
    write_table(file, table);
    file.close();
  };
  commit(write_result, [&](std::ostream& out) { write_csv(out, table); });
}

void ResultFiles::commit(const std::function<void()>& write_result,
                         const std::function<void(std::ostream&)>& write_text) {
  parallel::on_root(*comm_, [&] {
    if (result_) write_result();
    if (text_) text_->write_text(write_text);
  });
  if (result_) result_->commit();
  if (text_) text_->commit();
}

}  // namespace noise2net::study
