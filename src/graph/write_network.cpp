#include <fmt/format.h>

#include <algorithm>
#include <array>
#include <bit>
#include <filesystem>

#include "noise2net/graph/network_file.hpp"
#include "noise2net/text/fields.hpp"
#include "text/labels.hpp"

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
      result += utf8[at];
    }
  }
  return result;
}

/// The format strings of a kind of file. Each may leave arguments unused.
struct Syntax {
  std::string_view opening;  ///< takes the keys, 1 or 0, and "directed" or "undirected"
  std::string_view key;      ///< takes the name of a value that all links have
  std::string_view node;     ///< takes its number and its escaped name
  std::string_view link;     ///< takes the source, the target and the values
  std::string_view value;    ///< takes its name and the number
  std::string_view closing;
};

constexpr Syntax kCsv{"source,target{0}\n", ",{}", "", "{},{}{}\n", ",{1}", ""};

constexpr Syntax kGml{"graph [\n  directed {1}\n",
                      "",
                      "  node [ id {} label \"{}\" ]\n",
                      "  edge [ source {} target {}{} ]\n",
                      " {} {:.16e}",  // a real number needs a decimal point
                      "]\n"};

constexpr Syntax kGraphml{
    R"(<?xml version="1.0" encoding="UTF-8"?>
<graphml xmlns="http://graphml.graphdrawing.org/xmlns">
  <key id="label" for="node" attr.name="label" attr.type="string"/>
{0}  <graph edgedefault="{2}">
)",
    "  <key id=\"{0}\" for=\"edge\" attr.name=\"{0}\" attr.type=\"double\"/>\n",
    "    <node id=\"n{}\"><data key=\"label\">{}</data></node>\n",
    "    <edge source=\"n{}\" target=\"n{}\">{}</edge>\n",
    "<data key=\"{}\">{}</data>",
    "  </graph>\n</graphml>\n"};

}  // namespace

void write_network(std::ostream& out, const std::string& path, const Graph& graph,
                   std::span<const double> probabilities,
                   std::optional<std::span<const double>> delays) {
  std::vector<LinkColumn> columns{weights_of(graph.links),
                                  {"probability", {probabilities.begin(), probabilities.end()}}};
  if (delays) columns.push_back({"delay", {delays->begin(), delays->end()}});
  write_link_table(out, path, graph, columns);
}

LinkColumn weights_of(std::span<const Link> links) {
  LinkColumn column{"weight", std::vector<double>(links.size())};
  std::ranges::transform(links, column.values.begin(), &Link::weight);
  return column;
}

void write_link_table(std::ostream& out, const std::string& path, const Graph& graph,
                      std::span<const LinkColumn> columns) {
  const std::string extension = text::lower_case(std::filesystem::path(path).extension().string());
  const Syntax& syntax = extension == ".graphml" ? kGraphml : extension == ".gml" ? kGml : kCsv;
  std::string keys;
  for (const auto& [name, column] : columns) keys += fmt::format(fmt::runtime(syntax.key), name);
  out << fmt::format(fmt::runtime(syntax.opening), keys, graph.directed ? 1 : 0,
                     graph.directed ? "directed" : "undirected");
  std::vector<std::string> ids = numbered_names(graph.nodes());
  for (int node = 0; node < graph.nodes(); ++node) {
    const std::string& name = graph.names[node];
    if (&syntax == &kCsv) ids[node] = text::csv_field(name);
    out << fmt::format(fmt::runtime(syntax.node), node,
                       escaped(text::printable(name), &syntax == &kGml));
  }
  for (std::size_t i = 0; i < graph.links.size(); ++i) {
    std::string values;
    for (const auto& [name, column] : columns) {
      values += fmt::format(fmt::runtime(syntax.value), name, column[i]);
    }
    const Link& link = graph.links[i];
    out << fmt::format(fmt::runtime(syntax.link), ids[link.source], ids[link.target], values);
  }
  out << syntax.closing;
}

}  // namespace noise2net::graph
