#include <fmt/format.h>

#include <array>
#include <bit>
#include <filesystem>

#include "noise2net/graph/network_file.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::graph {
namespace {

/// With the character references that XML and GML share. GML files must be `ascii_only`.
std::string escaped(std::string_view utf8, bool ascii_only) {
  std::string result;
  for (std::size_t at = 0; at < utf8.size(); ++at) {
    const auto byte = static_cast<unsigned char>(utf8[at]);
    if (byte >= 0x80 && ascii_only) {
      const int length = std::countl_one(byte);
      unsigned code = byte & (0x7FU >> length);
      for (int i = 1; i < length && at + 1 < utf8.size(); ++i) {
        code = code << 6 | (static_cast<unsigned char>(utf8[++at]) & 0x3FU);
      }
      result += fmt::format("&#{};", code);
    } else if (const std::size_t special = std::string_view("&<>\"").find(utf8[at]); special < 4) {
      result += std::array{"&amp;", "&lt;", "&gt;", "&quot;"}[special];
    } else {
      result += byte < ' ' ? ' ' : utf8[at];  // XML has no way to write most control characters
    }
  }
  return result;
}

void write_csv(std::ostream& out, const Graph& graph, std::span<const double> probabilities) {
  out << "source,target,weight,probability\n";
  for (std::size_t i = 0; i < graph.links.size(); ++i) {
    const Link& link = graph.links[i];
    out << fmt::format("{},{},{},{}\n", text::csv_field(graph.names[link.source]),
                       text::csv_field(graph.names[link.target]), link.weight, probabilities[i]);
  }
}

void write_gml(std::ostream& out, const Graph& graph, std::span<const double> probabilities) {
  out << fmt::format("graph [\n  directed {:d}\n", graph.directed);
  for (int node = 0; node < graph.nodes(); ++node) {
    out << fmt::format("  node [ id {} label \"{}\" ]\n", node, escaped(graph.names[node], true));
  }
  // A real number in GML needs a decimal point.
  for (std::size_t i = 0; i < graph.links.size(); ++i) {
    const Link& link = graph.links[i];
    out << fmt::format("  edge [ source {} target {} weight {:.16e} probability {:.16e} ]\n",
                       link.source, link.target, link.weight, probabilities[i]);
  }
  out << "]\n";
}

void write_graphml(std::ostream& out, const Graph& graph, std::span<const double> probabilities) {
  out << fmt::format(R"(<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="label" for="node" attr.name="label" attr.type="string"/>
  <key id="weight" for="edge" attr.name="weight" attr.type="double"/>
  <key id="probability" for="edge" attr.name="probability" attr.type="double"/>
  <graph edgedefault="{}">
)",
                     graph.directed ? "directed" : "undirected");
  for (int node = 0; node < graph.nodes(); ++node) {
    out << fmt::format(R"(    <node id="n{}"><data key="label">{}</data></node>)", node,
                       escaped(graph.names[node], false))
        << '\n';
  }
  for (std::size_t i = 0; i < graph.links.size(); ++i) {
    const Link& link = graph.links[i];
    out << fmt::format(R"(    <edge source="n{}" target="n{}"><data key="weight">{}</data>)"
                       R"(<data key="probability">{}</data></edge>)",
                       link.source, link.target, link.weight, probabilities[i])
        << '\n';
  }
  out << "  </graph>\n</graphml>\n";
}

}  // namespace

void write_network(std::ostream& out, const std::string& path, const Graph& graph,
                   std::span<const double> probabilities) {
  const std::string extension = text::lower_case(std::filesystem::path(path).extension().string());
  if (extension == ".graphml") {
    write_graphml(out, graph, probabilities);
  } else if (extension == ".gml") {
    write_gml(out, graph, probabilities);
  } else {
    write_csv(out, graph, probabilities);
  }
}

}  // namespace noise2net::graph
