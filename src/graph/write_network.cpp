#include <fmt/format.h>

#include <array>
#include <bit>
#include <filesystem>

#include "noise2net/graph/network_file.hpp"
#include "noise2net/text/fields.hpp"

namespace noise2net::graph {
namespace {

/// Escapes text with the character references that XML and GML share. GML must be `ascii_only`.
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

/// The format strings of a kind of file. Each may leave arguments unused.
struct Syntax {
  std::string_view opening;  ///< takes 1 or 0, and "directed" or "undirected"
  std::string_view node;     ///< takes its number and its escaped name
  std::string_view link;     ///< takes the source, the target, the weight and the probability
  std::string_view closing;
};

constexpr Syntax kCsv{"source,target,weight,probability\n", "", "{},{},{},{}\n", ""};

// A real number in GML needs a decimal point.
constexpr Syntax kGml{"graph [\n  directed {0}\n", "  node [ id {} label \"{}\" ]\n",
                      "  edge [ source {} target {} weight {:.16e} probability {:.16e} ]\n", "]\n"};

constexpr Syntax kGraphml{
    R"(<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="label" for="node" attr.name="label" attr.type="string"/>
  <key id="weight" for="edge" attr.name="weight" attr.type="double"/>
  <key id="probability" for="edge" attr.name="probability" attr.type="double"/>
  <graph edgedefault="{1}">
)",
    "    <node id=\"n{}\"><data key=\"label\">{}</data></node>\n",
    "    <edge source=\"n{}\" target=\"n{}\"><data key=\"weight\">{}</data>"
    "<data key=\"probability\">{}</data></edge>\n",
    "  </graph>\n</graphml>\n"};

}  // namespace

void write_network(std::ostream& out, const std::string& path, const Graph& graph,
                   std::span<const double> probabilities) {
  const std::string extension = text::lower_case(std::filesystem::path(path).extension().string());
  const Syntax& syntax = extension == ".graphml" ? kGraphml : extension == ".gml" ? kGml : kCsv;
  out << fmt::format(fmt::runtime(syntax.opening), graph.directed ? 1 : 0,
                     graph.directed ? "directed" : "undirected");
  std::vector<std::string> ids = numbered_names(graph.nodes());
  for (int node = 0; node < graph.nodes(); ++node) {
    const std::string& name = graph.names[node];
    if (&syntax == &kCsv) ids[node] = text::csv_field(name);
    out << fmt::format(fmt::runtime(syntax.node), node, escaped(name, &syntax == &kGml));
  }
  for (std::size_t i = 0; i < graph.links.size(); ++i) {
    const auto& [source, target, weight] = graph.links[i];
    out << fmt::format(fmt::runtime(syntax.link), ids[source], ids[target], weight,
                       probabilities[i]);
  }
  out << syntax.closing;
}

}  // namespace noise2net::graph
