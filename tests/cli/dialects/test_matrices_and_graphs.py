"""Matrices are matched by their labels, and a network's dialect is read or else named."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import h5py
import networkx as nx
import numpy as np
import pytest

pd = pytest.importorskip("pandas")

LINKS = [
    ("ann", "bob"),
    ("bob", "cy"),
    ("cy", "dee"),
    ("ann", "dee"),
    ("eve", "bob"),
    ("cy", "fay"),
]


def links_in(noise2net, path):
    noise2net(f"simulate --network {path} --directed --samples 16 -o series.h5 --force")
    with h5py.File("series.h5") as file:
        names = list(file["node_names"].asstr())
        return {(names[a], names[b]) for a, b in file["true_edges"]}


@pytest.mark.parametrize(
    "margins", [{}, {"margins": True}, {"margins": True, "margins_name": "Gesamt"}]
)
@pytest.mark.parametrize("links", [LINKS, LINKS[:5]], ids=["square", "oblong"])
def test_cross_tables(noise2net, links, margins):
    frame = pd.DataFrame(links, columns=["from", "to"])
    pd.crosstab(frame["from"], frame["to"], **margins).to_csv("x.csv")
    assert links_in(noise2net, "x.csv") == set(links)


@pytest.mark.parametrize("names", [list("abcdef"), [3, 1, 2, 0, 5, 4], [10, 200, 3, 44, 5, 61]])
def test_rows_in_another_order_than_the_columns(noise2net, names):
    graph = nx.relabel_nodes(nx.gnm_random_graph(6, 12, 0, directed=True), dict(enumerate(names)))
    nx.to_pandas_adjacency(graph).iloc[[2, 0, 1, 5, 3, 4]].to_csv("x.tsv", sep="\t")
    assert links_in(noise2net, "x.tsv") == {(str(a), str(b)) for a, b in graph.edges}


@pytest.mark.parametrize(
    "write",
    [
        lambda table: table.to_string(),
        lambda table: table.where(table > 0).to_csv(),
        lambda table: table.replace({0: "", 1: "x"}).to_csv(sep=";"),
        lambda table: table.assign(degree=table.sum(axis=1)).to_csv(),
    ],
    ids="printed empty ticks degrees".split(),
)
def test_cross_tables_as_people_save_them(noise2net, write):
    Path("x.txt").write_text(write(pd.crosstab(*np.transpose(LINKS))))
    assert links_in(noise2net, "x.txt") == set(LINKS)


@pytest.mark.parametrize("respell", [float, "X{}".format])
def test_numbers_as_pandas_and_r_respell_them(noise2net, respell):
    links = [(1, 2), (1, 3), (2, 3), (3, 4), (4, 5)]
    pd.crosstab(*np.transpose(links)).rename(columns=respell).to_csv("x.csv")
    assert links_in(noise2net, "x.csv") == {(str(a), str(b)) for a, b in links}


@pytest.mark.parametrize(
    "content", ["a --> b\nc <-- a\nc <-> d\n", "a -> b\na -> c\nd -- c\n", "a: b, c\nc: d\nd: c\n"]
)
def test_arrows_and_lists_that_were_typed(noise2net, content):
    Path("x.txt").write_text(content)
    assert links_in(noise2net, "x.txt") == {tuple(link) for link in ("ab", "ac", "cd", "dc")}


def test_gml_from_networkx_keeps_its_names(noise2net):
    links = {("Zürich", 'R&D "東"'), ("&#233;", "Zürich")}
    nx.write_gml(nx.DiGraph(sorted(links)), "x.gml")
    assert links_in(noise2net, "x.gml") == links


def test_two_kinds_of_label_need_a_symmetric_matrix(noise2net):
    graph = nx.Graph(LINKS)
    frame = nx.to_pandas_adjacency(graph).set_axis(list("QWERTY"), axis=1)
    frame.to_csv("x.csv")
    assert links_in(noise2net, "x.csv") == set(graph.to_directed().edges)
    frame.iloc[::-1].to_csv("x.csv")
    assert "no row is called like a column" in noise2net("run --network x.csv", status=2).stderr


@pytest.fixture
def covariance(linear):
    ring = linear(nodes=8, samples=20000, leak=0.5)
    return ring, pd.DataFrame(np.cov(ring.series.T), ring.names, ring.names)


def named(result):
    return {frozenset(result.names[i] for i in link) for link in result.links}


LOWER = np.tri(8, dtype=bool)


@pytest.mark.parametrize(
    "change",
    [
        lambda c: c.where(LOWER),
        lambda c: c.where(LOWER.T),
        lambda c: c.where(LOWER, 0),
        lambda c: c.iloc[::-1],
        lambda c: c.where(LOWER).iloc[[1, 0, 2, 3, 7, 5, 6, 4]],
        lambda c: c.reindex(["gone", *c.index], columns=["gone", *c.index]),
        lambda c: c.where(LOWER.T).reindex([*c.index, "gone"], columns=[*c.index, "gone"]),
    ],
    ids=range(7),
)
def test_parts_of_a_covariance_matrix(infer, covariance, change):
    ring, matrix = covariance
    change(matrix).to_csv("x.csv")
    result = infer("x.csv", ranks=2)
    assert named(result) == {frozenset(ring.names[i] for i in link) for link in ring.links}
    assert ("gone" in result.warnings) == ("gone" in result.names)


def test_a_triangle_whose_rows_end_at_the_diagonal_is_named(noise2net, covariance):
    matrix = covariance[1]
    rows = [" ".join(map(str, row[: i + 1])) for i, row in enumerate(matrix.to_numpy())]
    Path("x.txt").write_text("\n".join(rows))
    assert "one triangle of a matrix" in noise2net("infer x.txt", status=2).stderr


def test_one_missing_covariance_is_refused(noise2net, covariance):
    matrix = covariance[1]
    matrix.iloc[2, 5] = matrix.iloc[5, 2] = np.nan
    matrix.to_csv("x.csv")
    assert "n5 and n2 is missing" in noise2net("infer x.csv", status=2).stderr


@pytest.mark.parametrize("kind", [nx.DiGraph, nx.MultiDiGraph])
def test_pajek_with_attributes_from_networkx(noise2net, kind):
    graph = nx.relabel_nodes(kind(LINKS), {"ann": "Ann Lee"})
    nx.set_node_attributes(graph, "red wine", "colour")
    nx.set_node_attributes(graph, "x", "group")
    for *_, attributes in graph.edges(data=True):
        attributes.update(kind="a friend", weight=2.0, label="3")
    nx.write_pajek(graph, "x.net")
    assert links_in(noise2net, "x.net") == set(graph.edges())


def test_labels_of_yed(noise2net):
    nodes = "".join(
        f"<node id='n{i}'><data key='d'><y:{shape}><y:Geometry x='1'/><y:NodeLabel a='b'>{label}"
        f"<y:LabelModel/></y:NodeLabel></y:{shape}></data></node>"
        for i, (shape, label) in enumerate([("ShapeNode", "R&amp;D"), ("GenericNode", "Öl")])
    )
    Path("x.graphml").write_text(
        "<graphml xmlns='http://graphml.graphdrawing.org/xmlns' "
        "xmlns:y='http://www.yworks.com/xml/graphml'><key for='node' id='d' "
        f"yfiles.type='nodegraphics'/><graph edgedefault='directed'>{nodes}"
        "<edge source='n1' target='n0'/></graph></graphml>"
    )
    labels = nx.get_node_attributes(nx.read_graphml("x.graphml"), "label")
    assert links_in(noise2net, "x.graphml") == {(labels["n1"], labels["n0"])}


@pytest.mark.parametrize(
    "name, content",
    [
        ("Graphviz", "/* made by hand */\ndigraph G {\n 1 -> 2;\n 2 -> 3 [color=red];\n}\n"),
        ("Tetrad", "Graph Nodes:\n1;2;3\n\nGraph Edges:\n1. 1 --> 2\n2. 2 --> 3\n"),
        ("Mermaid", "flowchart LR\n  1 --> 2\n  2 --> 3\n"),
        ("Trivial Graph Format", "x 1\ny 2\nz 3\n#\nx y\ny z knows\n"),
        ("dagitty", "dag {\n1 -> 2\n2 -> 3\n}\n"),
        ("multiline", "# NetworkX\n1 1\n2 {}\n2 1\n3 {}\n3 0\n"),
        ("DIMACS", "c a path\np sp 3 2\na 1 2 1\na 2 3 1\n"),
        (
            "LEDA",
            "LEDA.GRAPH\nstring\nint\n-1\n3\n|{1}|\n|{2}|\n|{3}|\n2\n1 2 0 |{}|\n2 3 0 |{}|\n",
        ),
    ],
    ids=lambda text: text[:8],
)
def test_the_command_in_the_refusal_converts_the_file(noise2net, name, content):
    Path("x.txt").write_text(content)
    message = noise2net("run --network x.txt", status=2).stderr
    assert name in message
    command = re.search(r"(gv2gml|awk|grep|python3) .*", message).group()
    if shutil.which(command.split()[0]) is None:
        pytest.skip(f"{command.split()[0]} is not installed")
    subprocess.run(command.replace("python3", sys.executable), shell=True, check=True)
    assert links_in(noise2net, command.split()[-1]) == {("1", "2"), ("2", "3")}


@pytest.mark.parametrize(
    "name, content",
    [
        ("UCINET", "DL n=3\nformat = edgelist1\ndata:\n1 2\n2 3\n"),
        ("GDF", "nodedef>name VARCHAR\na\nb\nedgedef>node1 VARCHAR,node2 VARCHAR\na,b\n"),
        ("JSON", '{"directed": true, "nodes": [{"id": 1}], "links": []}'),
        ("colons", "a:b:c\nb:c\n"),
    ],
    ids=lambda text: text[:6],
)
def test_other_dialects_are_named(noise2net, name, content):
    Path("x.txt").write_text(content)
    assert name in noise2net("run --network x.txt --samples 99", status=2).stderr
