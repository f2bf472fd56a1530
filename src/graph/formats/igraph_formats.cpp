#include "graph/formats/formats.hpp"
#include "noise2net/parallel/error.hpp"

#ifdef NOISE2NET_HAS_IGRAPH

#include <igraph.h>

#include <boost/locale/encoding_utf.hpp>
#include <charconv>
#include <cmath>
#include <cstdio>
#include <memory>

namespace noise2net::graph::formats {
namespace {

thread_local std::string first_error;  ///< igraph's message

/// For its lifetime, igraph keeps attributes, stays silent, and reports errors rather than abort.
class IgraphScope {
 public:
  IgraphScope()
      : attributes_(igraph_set_attribute_table(&igraph_cattribute_table)),
        on_error_(igraph_set_error_handler(remember)),
        on_warning_(igraph_set_warning_handler(igraph_warning_handler_ignore)) {
    first_error.clear();
  }
  IgraphScope(const IgraphScope&) = delete;
  IgraphScope& operator=(const IgraphScope&) = delete;
  ~IgraphScope() {
    igraph_set_attribute_table(attributes_);
    igraph_set_error_handler(on_error_);
    igraph_set_warning_handler(on_warning_);
  }

 private:
  static void remember(const char* reason, const char*, int, igraph_error_t) {
    if (first_error.empty()) first_error = reason;
    IGRAPH_FINALLY_FREE();
  }

  igraph_attribute_table_t* attributes_;
  igraph_error_handler_t* on_error_;
  igraph_warning_handler_t* on_warning_;
};

igraph_attribute_type_t type_of(const igraph_t& graph, igraph_attribute_elemtype_t element,
                                const char* attribute) {
  igraph_attribute_type_t type = IGRAPH_ATTRIBUTE_UNSPECIFIED;
  if (igraph_cattribute_has_attr(&graph, element, attribute)) {
#if IGRAPH_VERSION_MAJOR >= 1
    igraph_cattribute_table.get_type(&graph, &type, element, attribute);
#else
    igraph_cattribute_table.gettype(&graph, &type, element, attribute);
#endif
  }
  return type;
}

std::string name_of(const igraph_t& graph, int node) {
  for (const char* attribute : {"label", "name", "id"}) {
    const igraph_attribute_type_t type = type_of(graph, IGRAPH_ATTRIBUTE_VERTEX, attribute);
    if (type == IGRAPH_ATTRIBUTE_STRING && *VAS(&graph, attribute, node) != '\0') {
      return VAS(&graph, attribute, node);
    }
    if (type == IGRAPH_ATTRIBUTE_NUMERIC && std::isfinite(VAN(&graph, attribute, node))) {
      return fmt::format("{}", VAN(&graph, attribute, node));
    }
  }
  return std::to_string(node + 1);
}

Listing listing_of(const igraph_t& graph) {
  Listing listing;
  listing.directed = igraph_is_directed(&graph);
  for (int node = 0; node < igraph_vcount(&graph); ++node) {
    listing.names.push_back(name_of(graph, node));
  }
  const char* weights = nullptr;
  for (const char* attribute : {"value", "Weight", "weight"}) {
    if (type_of(graph, IGRAPH_ATTRIBUTE_EDGE, attribute) == IGRAPH_ATTRIBUTE_NUMERIC) {
      weights = attribute;
    }
  }
  listing.has_weights = weights != nullptr;
  for (igraph_integer_t link = 0; link < igraph_ecount(&graph); ++link) {
    const double weight = listing.has_weights ? EAN(&graph, weights, link) : 1;
    listing.links.push_back({static_cast<int>(IGRAPH_FROM(&graph, link)),
                             static_cast<int>(IGRAPH_TO(&graph, link)),
                             std::isnan(weight) ? 1 : weight});  // NaN: the link has no weight
  }
  return listing;
}

Listing parse(const std::string& path, std::string content,
              igraph_error_t (*read)(igraph_t*, std::FILE*)) {
  if (content.find_first_not_of(" \t\n") == std::string::npos) {
    throw bad_input("{} is empty: it lists no links", path);
  }
  const std::unique_ptr<std::FILE, int (*)(std::FILE*)> stream(
      fmemopen(content.data(), content.size(), "r"), &std::fclose);
  const IgraphScope scope;
  igraph_t graph;
  if (!stream || read(&graph, stream.get()) != IGRAPH_SUCCESS) {
    first_error.erase(first_error.find_last_not_of(".\n ") + 1);
    throw bad_input("{} is malformed: {}", path, first_error);
  }
  const std::unique_ptr<igraph_t, void (*)(igraph_t*)> owner(&graph, &igraph_destroy);
  return listing_of(graph);
}

/// GML is ASCII, with references such as &#233; for other characters. igraph leaves those as they
/// are, and knows only the references that have names.
std::string without_numeric_references(std::string_view rest) {
  std::string decoded;
  for (std::size_t at = 0; (at = rest.find("&#")) != std::string_view::npos;) {
    decoded += rest.substr(0, at);
    rest.remove_prefix(at);
    const bool is_hex = rest.starts_with("&#x");
    std::uint32_t code = 0;
    const char* const last = rest.data() + rest.size();
    const char* const end =
        std::from_chars(rest.data() + (is_hex ? 3 : 2), last, code, is_hex ? 16 : 10).ptr;
    const bool is_reference = code > 0 && end != last && *end == ';';
    decoded += !is_reference ? "&"
               : code == '&' ? "&amp;"
               : code == '"' ? "&quot;"
                             : boost::locale::conv::utf_to_utf<char>(&code, &code + 1);
    rest.remove_prefix(is_reference ? end + 1 - rest.data() : 1);
  }
  return decoded.append(rest);
}

}  // namespace

Listing read_gml(const Document& file) {
  return parse(file.path, without_numeric_references(file.text), igraph_read_graph_gml);
}

Listing read_graphml(const Document& file) {
  auto [path, content] = file;
  // The text is UTF-8 by now, whatever the declaration says.
  const std::size_t start = content.find_first_not_of(" \t\n");
  if (start != std::string::npos && content.compare(start, 5, "<?xml") == 0) {
    const std::size_t end = content.find("?>", start);
    if (end != std::string::npos) content.erase(start, end + 2 - start);
  }
  const auto read = [](igraph_t* graph, std::FILE* stream) {
    return igraph_read_graph_graphml(graph, stream, 0);
  };
  Listing listing = parse(path, content, read);
  if (auto unmixed = unmixed_graphml(path, content, listing.directed)) {
    listing = parse(path, std::move(*unmixed), read);
  }
  take_yed_labels({path, content}, listing);
  return listing;
}

Listing read_pajek(const Document& file) {
  PajekParts parts = split_pajek(file);
  Listing listing = parse(file.path, std::move(parts.arcs), igraph_read_graph_pajek);
  const Listing edges = parse(file.path, std::move(parts.edges), igraph_read_graph_pajek);
  listing.directed = true;
  for (int node = 0; node < std::ssize(listing.names); ++node) {
    const std::string& label = parts.labels[node + 1];
    listing.names[node] = label.empty() ? std::to_string(node + 1) : label;
  }
  listing.has_weights = listing.has_weights || edges.has_weights;
  add_undirected(listing, edges.links);
  return listing;
}

}  // namespace noise2net::graph::formats

#else

namespace noise2net::graph::formats {

Listing read_gml(const Document& file) {
  throw bad_file(
      "{} needs igraph, which this build lacks; install it and build again, or "
      "convert the file to an edge list",
      file.path);
}

Listing read_graphml(const Document& file) {
  return read_gml(file);
}

Listing read_pajek(const Document& file) {
  return read_gml(file);
}

}  // namespace noise2net::graph::formats

#endif
