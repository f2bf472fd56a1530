#include "study/files/result_file.hpp"

#include "inference/answers/readings.hpp"
#include "noise2net/graph/network_file.hpp"
#include "noise2net/parallel/collectives.hpp"
#include "noise2net/parallel/memory.hpp"
#include "study/files/candidates_file.hpp"
#include "study/files/parts_file.hpp"
#include "study/pipeline/room.hpp"

namespace noise2net::study {
namespace {

graph::LinkColumn varying_among(std::span<const graph::Link> links,
                                const inference::Variation& variation) {
  graph::LinkColumn column{"varies", std::vector<double>(links.size())};
  std::ranges::transform(links, column.values.begin(), [&](const graph::Link& link) {
    const std::optional<std::size_t> place = inference::place_in(variation.pairs, link);
    return place && variation.varies[*place] != 0 ? 1 : 0;
  });
  return column;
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
  const std::string& text = outputs.table.empty() ? outputs.edges : outputs.table;
  if (!text.empty()) text_.emplace(comm, text, outputs.replace);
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
                         const std::function<void(io::Hdf5File&)>& describe,
                         const PartsReport& by_part) {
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
    if (!by_part.parts.empty()) write_parts(file, by_part);
    file.close();
  };
  commit(write_result, [&](std::ostream& out) {
    const inference::LinkSelection& cut = analysis.findings.chosen();
    const graph::Graph found{names, cut.links, analysis.scatter.directed()};
    std::vector<graph::LinkColumn> columns{graph::weights_of(cut.links),
                                           {"probability", cut.probabilities}};
    columns.push_back({"standard_error", cut.standard_errors});
    if (!by_part.parts.empty()) columns.push_back(varying_among(cut.links, by_part.variation));
    if (analysis.has_delays) columns.push_back({"delay", cut.delays});
    graph::write_link_table(out, text_->path(), found, columns);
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

void ResultFiles::finish(const std::function<void(io::Hdf5File&)>& write, const graph::Graph& links,
                         std::span<const graph::LinkColumn> columns) {
  const auto write_result = [&] {
    io::Hdf5File file = io::Hdf5File::create(result_->temporary());
    write(file);
    file.close();
  };
  commit(write_result,
         [&](std::ostream& out) { write_link_table(out, text_->path(), links, columns); });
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
