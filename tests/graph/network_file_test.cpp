#include "noise2net/graph/network_file.hpp"

#include <random>
#include <set>
#include <sstream>

#include "noise2net/graph/generators.hpp"
#include "support/support.hpp"

namespace noise2net::test {
namespace {

using graph::Link;

graph::NetworkFile read(std::string_view content, bool directed = true, bool weighted = true,
                        std::string_view name = "network.txt") {
  return graph::read_network(scratch_file(name, content), {directed, weighted});
}

}  // namespace

TEST(NetworkFileSerial, EveryLayoutOfOneNetworkReadsAlike) {
  const std::vector<Link> expected{{0, 1, 1.5}, {1, 2, 2}, {2, 3, 1}, {3, 0, 4}};
  for (const char* content : {
           "0 1 1.5\n1 2 2\n2 3 1\n3 0 4\n",
           "# a comment\n% another\n4\t1\t4\n\n1\t2\t1.5\n2\t3\t2 # why\n3\t4\t1\n1\t3\t0\n",
           "source,target,weight\r\na,b,1.5,\r\nb,c,2,\r\nc,\"d, e\",1,\r\n\"d, e\",a,4,\r\n,,\r\n",
           "My network\nVon;Nach;Gewicht\na;b;1,5\nb;c;2\nc;d;1\nd;a;4\n",
           "Id,Target,Source,Type,Weight\n0,b,a,D,1.5\n1,c,b,D,2\n2,d,c,D,1\n3,a,d,D,4\n",
           "0 1 {'weight': 1.5}\n1 2 {'weight': 2, 'x': 1}\n2 3 {}\n3 0 {'weight': 4}\n",
           "0.0e+00 1.0e+00 1.5\n1.0e+00 2.0e+00 2\n2.0e+00 3.0e+00 1\n3.0e+00 0.0e+00 4\n",
           "0 1.5 0 0\n0 0 2 0\n0 0 0 1\n4 0 0 0\n",
           "a,b,c,d\n0,1.5,0,0\n0,0,2,0\n0,0,0,1\n4,0,0,0\n",
           "0,1,2,3\n0,1.5,0,0\n0,0,2,0\n0,0,0,1\n4,0,0,0\n",
           ",0,1,2,3\n0,0,1.5,0,0\n1,0,0,2,0\n2,0,0,0,1\n3,4,0,0,0\n",
           ",a,b,c,d\na,0,1.5,0,0\nb,0,0,2,0\nc,0,0,0,1\nd,4,0,0,0\n",
           "a b c d\na 0 1.5 0 0\nb 0 0 2 0\nc 0 0 0 1\nd 4 0 0 0\n",
           "%%MatrixMarket matrix coordinate real general\n4 4 4\n1 2 1.5\n2 3 2\n3 4 1\n4 1 4\n",
           "%%MatrixMarket matrix array real general\n4 "
           "4\n0\n0\n0\n4\n1.5\n0\n0\n0\n0\n2\n0\n0\n0\n0\n1\n0\n",
#ifdef NOISE2NET_HAS_IGRAPH
           "*Vertices 4\n*Arcs\n1 2 1.5\n2 3 2\n3 4 1\n4 1 4\n",
#endif
       }) {
    const graph::Graph graph = read(content).graph;
    EXPECT_EQ(graph.links, expected) << content;
    EXPECT_EQ(graph.nodes(), 4) << content;
  }
}

TEST(NetworkFileSerial, AnEdgeAmongArcsIsTwoArcs) {
  const auto graphml = [](std::string_view by_default, std::string_view arc,
                          std::string_view edge) {
    return fmt::format(
        "<graphml xmlns='http://graphml.graphdrawing.org/xmlns'>"
        "<key id='w' for='edge' attr.name='weight' attr.type='double'/>"
        "<graph edgedefault='{}'><node id='a&amp;'/><node id='b'/><node id='c'/>"
        "<!-- <edge source='a' target='c' directed='true'/> -->"
        "<edge source='b' target='a&amp;' {}><data key='w'>2</data></edge>"
        "<edge source='b' target='c' {}><data key='w'>3</data></edge></graph></graphml>",
        by_default, arc, edge);
  };
  for (const std::string& content : std::vector<std::string>{
           "Source,Target,Type,Weight\n1,0,Directed,2\n1,2,Undirected,3\n",
#ifdef NOISE2NET_HAS_IGRAPH
           "*Vertices 3\n*Arcs\n2 1 2\n*Edges\n2 3 3\n",
           "*vertices 3\n1 a\n2 b\n3 c\n*edges\n3 2 3\n*arcs\n2 1 2\n*edges\n",
           graphml("directed", "", "directed='false'"),
           graphml("undirected", "directed = 'true'", ""),
           graphml("undirected", "directed='1'", "directed='0'"),
#endif
       }) {
    EXPECT_THAT(read(content).graph.links, ElementsAre(Link{1, 0, 2}, Link{1, 2, 3}, Link{2, 1, 3}))
        << content;
    EXPECT_THAT(read(content, false).graph.links, ElementsAre(Link{0, 1, 2}, Link{1, 2, 3}))
        << content;
  }
  EXPECT_FALSE(read("Source,Target,Type,Weight\n1,0,Undirected,2\n").graph.directed);
#ifdef NOISE2NET_HAS_IGRAPH
  EXPECT_THAT(read("*Vertices 3\n*Arcslist\n2 1\n*Edgeslist\n3 2\n", true, false).graph.links,
              ElementsAre(Link{1, 0}, Link{1, 2}, Link{2, 1}));
  // Pajek itself writes both headings, also when one section is empty.
  EXPECT_THAT(read("*Vertices 2\n*Arcs\n2 1 2\n*Edges\n").graph.links, ElementsAre(Link{1, 0, 2}));
  EXPECT_FALSE(read("*Vertices 2\n*Edges\n2 1 2\n*Arcs\n").graph.directed);
  EXPECT_FALSE(read(graphml("directed", "directed='false'", "directed='false'")).graph.directed);
  EXPECT_THAT(error_of([&] { read(graphml("directed", "directed='both'", "")); }),
              HasSubstr("directed='both'"));
  EXPECT_THAT(error_of([&] { read("*Vertices 3\n*Arcs\n2 1\n*Edges\n2 x\n"); }),
              HasSubstr("line 5"));
#endif
}

TEST(NetworkFileSerial, TinyTablesAreToldApart) {
  EXPECT_THAT(read("0 1\n1 2\n", false, false).graph.links, ElementsAre(Link{0, 1}, Link{1, 2}));
  EXPECT_THAT(read("0 1\n", false, false).graph.links, ElementsAre(Link{0, 1}));
  EXPECT_THAT(read("0 1 0\n1 0 1\n0 1 0\n", false).graph.links,
              ElementsAre(Link{0, 1}, Link{1, 2}));
  EXPECT_THAT(read("a b\nb 7\n", false, false).graph.names, ElementsAre("a", "b", "7"));
}

TEST(NetworkFileSerial, CountsWhatItMergesAndDrops) {
  const graph::NetworkFile file = read("70 5 1\n5 9 1\n70 5 3\n9 9 1\n9 5 1\n", false);
  EXPECT_THAT(file.graph.names, ElementsAre("70", "5", "9"));
  EXPECT_THAT(file.graph.links, ElementsAre(Link{0, 1, 3}, Link{1, 2, 1}));
  EXPECT_THAT(file.notes, ElementsAre(HasSubstr("1 self-loop"), HasSubstr("1 duplicate link"),
                                      HasSubstr("two directions of 1 link")));
  EXPECT_THAT(read("Ann b 1\nb ann 1\n").notes, ElementsAre(HasSubstr("'Ann' and 'ann'")));
}

TEST(NetworkFileSerial, NotesHaveKinds) {
  EXPECT_THAT(read("Ann b 1\nb ann 1\nb b 1\n").notes.kind_names(),
              ElementsAre("file-layout", "network"));
  EXPECT_THAT(
      read("%%MatrixMarket matrix coordinate real symmetric\n3 3 1\n2 1 1\n").notes.kind_names(),
      ElementsAre("unused-option"));
}

TEST(NetworkFileSerial, FaultsAreNamedWithTheirLine) {
  for (const auto& [content, message] : std::vector<std::pair<std::string, std::string>>{
           {"", "is empty"},
           {"1 2 1\n# note\n3\n4 5 1\n", "line 3"},
           {"1 2 1\n2 3 heavy\n3 4 1\n4 5 1\n", "line 2"},
           {"1 2 1\n2 3 nan\n", "line 2"},
           {"1 2\n2 3\n3 4\n", "no weights"},
           {"1 1 1\n", "no links"},
           {",a,b,c\na,0,NA,0\nb,1,0,1\nc,0,1,0\n", "line 2: column 3"},
           {",a,b,c\nx,0,1,1\ny,1,0,1\nz,0,1,0\n", "no row is called like a column"},
           {"a,b,c,d,\n0,1,0,0,a\n1,0,1,0,b\n0,1,0,1,c\n0,0,1,0,d\n", "line 2: column 5"},
           {"0 1 0 0 0\n1 0 0 0 0\n0 0 0 1\n0 0 1 0 0\n0 0 0 0 0\n", "line 3"},
           {"%%MatrixMarket matrix coordinate real general\n3 3 2\n1 2 1\n", "cut short"},
           {"%%MatrixMarket matrix coordinate real general\n3 3 1\n1 4 1\n", "line 3"},
           {"%%MatrixMarket matrix coordinate real general\n9999999999 9999999999 0\n", "line 2"},
#ifdef NOISE2NET_HAS_IGRAPH
           {"graph [\n node [ id 1 ]\n edge [ source 1\n", "line"},
           {"<graphml><graph><node id='a'></graph>", "malformed"},
           {"*Vertices 900000000\n", "limit"},
#endif
       }) {
    const std::string& file = content;
    EXPECT_THAT(error_of([&] { read(file); }), HasSubstr(message)) << content;
  }
}

TEST(NetworkFileSerial, WhatIsWrittenReadsBack) {
  graph::Graph graph = graph::generate(
      "small-world",
      {.nodes = 6, .mean_degree = 2, .rewire = 0, .directed = true, .weighted = true});
  graph.names = {"a&b", "<c>", "d \"e\", f", "# g", "h;i", "j"};
  const std::vector<double> probabilities(graph.links.size(), 1e-7);
  const auto by_name = [](const graph::Graph& network) {
    std::set<std::tuple<std::string, std::string, double>> links;
    for (const auto& [a, b, weight] : network.links) {
      links.emplace(network.names[a], network.names[b], weight);
    }
    return links;
  };
  std::vector<std::string> names{"links.csv"};
#ifdef NOISE2NET_HAS_IGRAPH
  names.insert(names.end(), {"links.gml", "links.graphml"});
#endif
  for (const std::string& name : names) {
    std::ostringstream plain;
    std::ostringstream delayed;
    graph::write_network(plain, name, graph, probabilities);
    graph::write_network(delayed, name, graph, probabilities, std::vector(graph.links.size(), 3.0));
    for (const std::string& text : {plain.str(), delayed.str()}) {
      EXPECT_EQ(by_name(read(text, true, true, name).graph), by_name(graph)) << text;
    }
  }
}

TEST(NetworkFileSerial, DamagedTextGivesAValidGraphOrAnError) {
  const std::string symbols = "0123456789 \t\n,;\"#%.-e{}'a";
  std::mt19937 random(5);
  for (std::string content :
       {"source,target,weight\n0,1,2\n1,2,3\n2,3,1\n", ",a,b,c\na,0,1,0\nb,1,0,1\nc,0,1,0\n",
        "%%MatrixMarket matrix coordinate real symmetric\n3 3 2\n2 1 1\n3 2 1\n"}) {
    for (int trial = 0; trial < 1000; ++trial) {
      std::string damaged = content;
      for (int edit = 0; edit <= trial % 6; ++edit) {
        damaged.replace(random() % damaged.size(), random() % 3, 1,
                        symbols[random() % symbols.size()]);
      }
      graph::Graph graph;
      error_of([&] { graph = read(damaged, false, false).graph; });
      for (const Link& link : graph.links) {
        EXPECT_TRUE(0 <= link.source && link.source < link.target && link.target < graph.nodes());
      }
    }
  }
}

#ifdef NOISE2NET_HAS_IGRAPH
TEST(NetworkFileSerial, PublicNetworksHaveTheirPublishedSizes) {
  if (public_network("karate.gml").empty()) GTEST_SKIP() << "set NOISE2NET_DATA to the public data";
  for (const auto& [name, directed, nodes, links] :
       std::vector<std::tuple<std::string, bool, int, int>>{
           {"karate.gml", false, 34, 78},
           {"football.gml", false, 115, 613},
           {"celegansneural.gml", false, 297, 2148},
           {"s838_st.txt", false, 512, 819},
           {"netscience.gml", false, 1589, 2742},
           {"formats/USAir97.net", false, 332, 2126},
           {"formats/airlines.graphml", false, 235, 1297},
           {"formats/chesapeake.mtx", false, 39, 170},
           {"formats/foodweb-baydry.konect", true, 128, 2137},
           {"formats/wiki-Vote.txt", true, 7115, 103'689}}) {
    const graph::Graph graph = graph::read_network(public_network(name), {directed}).graph;
    EXPECT_EQ(graph.nodes(), nodes) << name;
    EXPECT_EQ(graph.links.size(), links) << name;
  }
}
#endif

}  // namespace noise2net::test
