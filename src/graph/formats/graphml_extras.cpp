// What igraph does not read in GraphML: links of mixed kinds, and the labels of yEd.
#include <boost/property_tree/ptree.hpp>
#include <boost/property_tree/xml_parser.hpp>
#include <set>
#include <sstream>

#include "graph/formats/formats.hpp"
#include "noise2net/parallel/error.hpp"
#include "text/records.hpp"

namespace noise2net::graph::formats {
namespace {

using Xml = boost::property_tree::ptree;

/// Tells whether an XML element has this name, with any namespace prefix.
bool is_element(const Xml::value_type& child, const std::string& name) {
  return child.first == name || child.first.ends_with(':' + name);
}

Xml& first_element(Xml& parent, const std::string& name) {
  for (Xml::value_type& child : parent) {
    if (is_element(child, name)) return child.second;
  }
  throw boost::property_tree::ptree_error("it has no element " + name);
}

Xml xml_of(const std::string& content) {
  std::istringstream in(content);
  Xml document;
  read_xml(in, document, boost::property_tree::xml_parser::no_comments);
  return document;
}

/// Gives each node the first label with text that is drawn within it. `id` is the enclosing node's.
void collect_labels(const Xml& parent, std::map<std::string, std::string>& label_of,
                    const std::string& id = "") {
  for (const Xml::value_type& child : parent) {
    if (is_element(child, "edge")) continue;
    // The first is the desktop program's, and the others are those of yEd Live.
    if (is_element(child, "NodeLabel") || is_element(child, "Label") ||
        is_element(child, "Label.Text")) {
      std::string label = child.second.get("<xmlattr>.Text", child.second.data());
      text::join_lines(label);
      if (!text::trimmed(label).empty()) label_of.emplace(id, text::trimmed(label));
    }
    collect_labels(child.second, label_of,
                   is_element(child, "node") ? child.second.get("<xmlattr>.id", "") : id);
  }
}

/// A quick search of the text, which spares parsing the XML of a file that cannot be mixed.
bool has_directed_attribute(std::string_view content) {
  constexpr std::string_view kName = "directed";
  for (std::size_t at = 0; (at = content.find(kName, at)) != std::string_view::npos;) {
    at = content.find_first_not_of(" \t\n", at + kName.size());
    if (at != std::string_view::npos && content[at] == '=') return true;
  }
  return false;
}

void unmix(Xml& graph, bool directed_by_default) {
  std::vector<Xml::value_type> reversed;
  bool has_arcs = false;
  for (Xml::value_type& child : graph) {
    if (!is_element(child, "edge")) continue;
    const std::string stated = text::lower_case(text::trimmed(
        child.second.get("<xmlattr>.directed", directed_by_default ? "true" : "false")));
    if (stated == "true" || stated == "1") {
      has_arcs = true;
    } else if (stated == "false" || stated == "0") {
      Xml& ends = reversed.emplace_back(child).second.get_child("<xmlattr>");
      std::swap(ends.get_child("source").data(), ends.get_child("target").data());
      if (ends.get_child("source") == ends.get_child("target")) reversed.pop_back();
    } else {
      throw boost::property_tree::ptree_error(
          fmt::format("a link has directed='{:.40}', which is neither true nor false", stated));
    }
  }
  graph.put("<xmlattr>.edgedefault", has_arcs ? "directed" : "undirected");
  if (has_arcs) graph.insert(graph.end(), reversed.begin(), reversed.end());
}

}  // namespace

void take_yed_labels(const Document& file, Listing& listing) try {
  if (file.text.find("NodeLabel") == std::string::npos) return;
  std::map<std::string, std::string> label_of;
  collect_labels(xml_of(file.text), label_of);
  std::vector<std::string> names = listing.names;
  for (std::string& name : names) {
    if (label_of.contains(name)) name = label_of.at(name);
  }
  if (std::set(names.begin(), names.end()).size() == names.size()) {
    listing.names = std::move(names);
  } else {
    listing.notes.add(
        {NoteKind::kFileLayout, "named the nodes by their ids, as some labels are equal"});
  }
} catch (const boost::property_tree::ptree_error& error) {
  throw bad_input("{} is malformed: {}", file.path, error.what());
}

std::optional<std::string> unmixed_graphml(const std::string& path, const std::string& content,
                                           bool directed_by_default) try {
  if (!has_directed_attribute(content)) return std::nullopt;
  Xml document = xml_of(content);
  unmix(first_element(first_element(document, "graphml"), "graph"), directed_by_default);
  std::ostringstream out;
  write_xml(out, document);
  return out.str();
} catch (const boost::property_tree::ptree_error& error) {
  throw bad_input("{} is malformed: {}", path, error.what());
}

}  // namespace noise2net::graph::formats
