// Networks in text that the program knows but does not read. Some would pass for an edge list or a
// matrix, and lose their names or their links.
#include <array>
#include <regex>
#include <set>

#include "graph/formats/formats.hpp"
#include "text/input_file.hpp"
#include "text/other_formats.hpp"

namespace noise2net::graph::formats {
namespace {

struct Dialect {
  const char* opening;  ///< a pattern for the first line that is no comment, in lower case
  std::string_view name;
  std::string_view command;  ///< with {} for the old and the new file
  std::string_view ending;
  const char* sequel = ".*";  ///< a pattern for the line after the opening
};

constexpr std::string_view kThroughGephi = "Gephi, by opening {} and exporting {}";

constexpr std::array kDialects{
    Dialect{R"(dl($|[\s,]+(n|nr|nc|nm|format)\s*=.*|[\s,]+n\s+\d+.*))", "a UCINET file (DL)",
            kThroughGephi, ".graphml"},
    Dialect{R"((strict\s+)?(di)?graph(\s*("[^"]*"|\w+)?\s*\{.*)|(strict\s+)?digraph(\s+\w+)?)",
            "a Graphviz file (DOT)", "gv2gml {} -o {}", ".gml"},
    Dialect{
        "graph nodes:", "a graph of Tetrad or causal-learn",
        R"(awk '$3 == "-->" {{print $2, $4}} $3 ~ /^(---|o-.|<->)$/ {{print $2, $4; print $4, $2}}' {} > {})",
        ".edges"},
    Dialect{R"(nodedef>.*)", "a GUESS file (GDF)", kThroughGephi, ".graphml"},
    Dialect{R"(\*(node|tie) (data|properties))", "a NetDraw file (VNA)", kThroughGephi, ".graphml"},
    Dialect{R"(\(tlp .*)", "a Tulip file", kThroughGephi, ".graphml"},
    Dialect{R"(\S+ [1-9]\d*)", "a multiline adjacency list of NetworkX",
            "python3 -c 'import networkx as nx, sys; nx.write_graphml(nx.read_multiline_adjlist("
            "sys.argv[1], create_using=nx.DiGraph), sys.argv[2])' {} {}",
            ".graphml", R"(\S+ \{.*)"},
    Dialect{R"((p?dag|mag|pag) \{)", "a graph of dagitty", "grep -e ' <*-[->]* ' {} > {}",
            ".edges"},
    Dialect{R"((flowchart|graph) (lr|rl|td|tb|bt);?)", "a Mermaid diagram",
            R"(awk '$2 == "-->" {{print $1, $3}}' {} > {})", ".edges"},
    Dialect{R"(leda\.graph)", "a LEDA file",
            "python3 -c 'import networkx as nx, sys; nx.write_graphml(nx.read_leda(sys.argv[1]), "
            "sys.argv[2])' {} {}",
            ".graphml"},
    Dialect{R"(p (edge|col|sp|max|min) \d+ \d+)", "a DIMACS file",
            R"(awk '$1 == "e" || $1 == "a" {{print $2, $3, $4}}' {} > {})", ".edges"},
    Dialect{R"([\[{]\s*([\[{"].*)?)", "a JSON file",
            "the library that wrote {}, such as NetworkX, which can write GraphML to {}",
            ".graphml"},
};

/// The Trivial Graph Format has no opening. It lists the nodes, each with a label or none, then a #
/// alone, and then links between those nodes.
bool is_trivial_graph_format(std::string_view rest) {
  const auto words = [&] { return text::split_fields(text::take_line(rest), text::kWhitespace); };
  if (rest.find("\n#\n") == std::string_view::npos) return false;
  std::set<std::string> ids;
  std::vector<std::string> labels;
  for (auto node = words(); node != std::vector<std::string>{"#"}; node = words()) {
    if (node.empty() || node[0].starts_with('#') || !ids.insert(node[0]).second) return false;
    if (node.size() > 1 && node[1] != node[0]) labels.push_back(node[1]);
  }
  const auto is_id = [&](const std::string& word) { return ids.contains(word); };
  if (std::ranges::any_of(labels, is_id) || text::is_blank(rest)) return false;
  while (!rest.empty()) {
    const std::vector<std::string> link = words();
    if (!link.empty() && (link.size() < 2 || !is_id(link[0]) || !is_id(link[1]))) return false;
  }
  return true;
}

}  // namespace

void refuse_other_dialects(const Document& file) {
  constexpr std::size_t kMostLines = 200;
  constexpr std::size_t kLongestOpening = 200;
  static const std::regex comment(R"(([#%]|//|/?\*[\s*/]|\*$|c\s|c$).*|)");
  std::string_view rest = file.text;
  for (std::size_t line = 0; line < kMostLines && !rest.empty(); ++line) {
    const std::string opening =
        text::lower_case(text::trimmed(text::take_line(rest)).substr(0, kLongestOpening));
    if (std::regex_match(opening, comment)) continue;
    const std::string sequel(text::take_line(rest).substr(0, kLongestOpening));
    for (const Dialect& dialect : kDialects) {
      if (!std::regex_match(opening, std::regex(dialect.opening)) ||
          !std::regex_match(sequel, std::regex(dialect.sequel))) {
        continue;
      }
      throw text::convertible(file.path, dialect.name, dialect.command, dialect.ending);
    }
    break;
  }
  if (!is_trivial_graph_format(file.text)) return;
  throw text::convertible(
      file.path, "a file in the Trivial Graph Format",
      R"(awk '/^#/ {{links = 1; next}} links {{print name[$1] "\t" name[$2]; next}} {{id = $1; sub(/^[^ ]+ /, ""); name[id] = $0}}' {} > {})",
      ".edges");
}

}  // namespace noise2net::graph::formats
