// Reduces a Pajek file to what igraph's parser accepts. Pajek and NetworkX also write attributes,
// numbered relations, and sections that are no network.
#include <fmt/ranges.h>

#include <map>

#include "graph/formats/formats.hpp"
#include "noise2net/graph/network_file.hpp"
#include "noise2net/parallel/error.hpp"
#include "text/input_file.hpp"

namespace noise2net::graph::formats {
namespace {

using Words = std::vector<std::string>;

struct Section {
  enum Kind { kOther, kVertices, kArcs, kEdges };

  Kind kind = kOther;
  std::size_t words = 0;  ///< that a line needs; a weight may follow, and then attributes
};

const std::map<std::string, Section> kSections{{"*vertices", {Section::kVertices, 1}},
                                               {"*arcs", {Section::kArcs, 2}},
                                               {"*edges", {Section::kEdges, 2}},
                                               {"*arcslist", {Section::kArcs, SIZE_MAX}},
                                               {"*edgeslist", {Section::kEdges, SIZE_MAX}},
                                               {"*matrix", {Section::kArcs, SIZE_MAX}}};

/// Joins the first `count` words, and the next if it is a number.
std::string up_to_number(Words words, std::size_t count) {
  if (words.size() > count) words.resize(text::parse_number(words[count]) ? count + 1 : count);
  return fmt::format("{}", fmt::join(words, " "));
}

}  // namespace

PajekParts split_pajek(const Document& file) {
  PajekParts parts;
  Section section;
  std::string heading;
  std::map<std::string, int> counts;
  for (std::string_view rest = file.text; !rest.empty();) {
    const Words words = text::split_fields(text::take_line(rest), text::kWhitespace);
    std::string line = "%";  // a comment, so that errors name the right line
    if (!words.empty() && words[0].starts_with('*')) {
      // A partition or a vector has a line of vertices too.
      const bool is_network = heading.empty() || heading == "*network";
      heading = text::lower_case(words[0].substr(0, words[0].find(':')));
      const bool is_known = kSections.contains(heading) && (heading != "*vertices" || is_network);
      section = is_known ? kSections.at(heading) : Section{};
      if (section.kind == Section::kVertices && words.size() > 1 &&
          text::parse_number(words[1]) > kMaxNodes) {
        // igraph allocates whatever number of nodes the header claims.
        throw too_large("{} claims {} nodes; the limit is {}", file.path, words[1], kMaxNodes);
      }
      if (is_known && ++counts[heading] > 1 && (heading == "*vertices" || heading == "*matrix")) {
        throw bad_input("{} holds several networks; save the one that is meant alone", file.path);
      }
      line = section.kind == Section::kVertices ? up_to_number(words, 2) : heading;
    } else if (!words.empty() && !words[0].starts_with('%')) {
      line =
          section.kind == Section::kVertices ? words[0] + " x" : up_to_number(words, section.words);
      if (section.kind == Section::kVertices) {
        parts.labels[text::parse_integer(words[0]).value_or(0)] = words.size() > 1 ? words[1] : "";
      }
    }
    const auto add = [&](std::string& part, Section::Kind kind) {
      const bool belongs = section.kind == kind || section.kind == Section::kVertices;
      part.append(belongs ? line : "%").push_back('\n');
    };
    add(parts.arcs, Section::kArcs);
    add(parts.edges, Section::kEdges);
  }
  if (counts["*vertices"] == 0) {
    throw bad_input("{} is malformed: it has no line *Vertices", file.path);
  }
  return parts;
}

}  // namespace noise2net::graph::formats
