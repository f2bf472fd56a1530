"""Writers of one network in every layout. NetworkX and SciPy write what they can."""

import gzip

import networkx as nx
import numpy as np
from binary_layouts import cell, hdf5, matlab_73, saved
from scipy import io, sparse
from text_layouts import lines

NAMES = {
    "from 0": str,
    "from 1": lambda node: str(node + 1),
    "words": lambda node: f"{'abcdefghijklmnopqrstuvwxyz'[node]}x",
    "tuples": lambda node: str(divmod(node, 4)),
    "hashtags": lambda node: f"#tag{node}" if node % 3 else f"user{node}",
}


def by_networkx(write, **options):
    return lambda graph: saved(lambda file: write(graph, file, **options))


def links(graph, weighted=True):
    return [[a, b, w][: 2 + weighted] for a, b, w in graph.edges.data("weight")]


def numbered(graph, first, weighted=False):
    return [[first + number, *link] for number, link in enumerate(links(graph, weighted))]


def as_r_writes(*rows, separator):
    return "".join(separator.join(f'"{cell}"' for cell in row) + "\n" for row in rows)


def matrix(graph):
    return nx.to_numpy_array(graph)


def market(graph, keep):
    """Of its first lines, which are the banner, a comment and the sizes."""
    text = saved(io.mmwrite, sparse.coo_matrix(matrix(graph)), symmetry="general").splitlines(True)
    return b"".join([text[index] for index in keep] + text[3:])


def sif(graph):
    return lines(
        *[[node, *(["pp", *to] if to else [])] for node, to in graph.adjacency()], separator="\t"
    )


def sparse_73(graph):
    columns = sparse.csc_matrix(matrix(graph))
    return matlab_73({"A": {"data": columns.data, "ir": columns.indices, "jc": columns.indptr}})


# name: (suffix, names of the nodes, whether it has weights, writer)
LAYOUTS = {
    "edge list": (".txt", "from 0", True, by_networkx(nx.write_edgelist)),
    "gzip": (".txt.gz", "words", True, lambda g: gzip.compress(lines(*links(g)).encode())),
    "tuples": (".txt", "tuples", True, by_networkx(nx.write_edgelist)),
    "tuples, commas": (
        ".csv",
        "tuples",
        True,
        by_networkx(nx.write_weighted_edgelist, delimiter=","),
    ),
    "hashtags": (".csv", "hashtags", True, lambda g: "# tags, by day, 2024\n" + lines(*links(g))),
    "hashtags, blanks": (".txt", "hashtags", False, by_networkx(nx.write_edgelist, data=False)),
    "pandas": (".csv", "from 0", True, lambda g: lines(["", 0, 1, 2], *numbered(g, 0, True))),
    "pandas, no index": (".csv", "words", False, lambda g: lines([0, 1], *links(g, False))),
    "pandas, no header": (".csv", "words", False, lambda g: lines(*numbered(g, 0))),
    "pandas, odd names": (".csv", "words", False, lambda g: lines(["", "u", "v"], *numbered(g, 0))),
    "write.csv": (
        ".csv",
        "from 1",
        False,
        lambda g: as_r_writes(["", "V1", "V2"], *numbered(g, 1), separator=","),
    ),
    "write.table": (
        ".txt",
        "words",
        True,
        lambda g: as_r_writes(["from", "to", "weight"], *numbered(g, 1, True), separator=" "),
    ),
    "write.table, odd names": (
        ".txt",
        "words",
        False,
        lambda g: as_r_writes(["u", "v"], *numbered(g, 1), separator=" "),
    ),
    "ids": (
        ".csv",
        "from 0",
        True,
        lambda g: lines(["line", "from_bus", "to_bus", "x"], *numbered(g, 100, True)),
    ),
    "ids, odd names": (
        ".csv",
        "from 0",
        False,
        lambda g: lines(["edge_id", "i", "j"], *numbered(g, 0)),
    ),
    "ids in words": (
        ".csv",
        "words",
        False,
        lambda g: lines(["id", "u", "v"], *[[f"e{n}", a, b] for n, a, b in numbered(g, 0)]),
    ),
    "ids, no header": (".txt", "from 0", False, lambda g: lines(*numbered(g, 100), separator=" ")),
    "pair of titles": (
        ".csv",
        "words",
        False,
        lambda g: lines(["gene1", "gene2"], *links(g, False)),
    ),
    "sif": (".sif", "from 1", False, sif),
    "sif by content": (".txt", "words", False, sif),
    "adjacency list": (".adjlist", "from 0", False, by_networkx(nx.write_adjlist)),
    "adjacency list by content": (".txt", "from 0", False, by_networkx(nx.write_adjlist)),
    "adjacency list, colons": (
        ".txt",
        "words",
        False,
        lambda g: "".join(f"{n}: {' '.join(g[n])}\n" for n in g),
    ),
    "matrix": (
        ".csv",
        "words",
        True,
        lambda g: lines(["", *g], *[[n, *row] for n, row in zip(g, matrix(g))]),
    ),
    "market": (".mtx", "from 1", True, lambda g: market(g, [0, 1, 2])),
    "market, no banner": (".mtx", "from 1", True, lambda g: market(g, [2])),
    "market, no sizes": (".mtx", "from 1", True, lambda g: market(g, [0])),
    "market, neither": (".mtx.gz", "from 1", True, lambda g: gzip.compress(market(g, []))),
    "gml": (".gml", "words", True, by_networkx(nx.write_gml)),
    "graphml": (".graphml", "words", True, by_networkx(nx.write_graphml_xml)),
    "pajek": (".net", "words", True, by_networkx(nx.write_pajek)),
    "npy": (".npy", "from 0", True, lambda g: saved(np.save, np.asfortranarray(matrix(g)))),
    "npy of truths": (".npy", "from 0", False, lambda g: saved(np.save, matrix(g) > 0)),
    "npz": (".npz", "words", True, lambda g: saved(np.savez, matrix(g), nodes=list(g))),
    "csr": (".npz", "from 0", True, lambda g: saved(sparse.save_npz, sparse.csr_matrix(matrix(g)))),
    "csc": (".npz", "from 0", True, lambda g: saved(sparse.save_npz, sparse.csc_matrix(matrix(g)))),
    "hdf5": (".h5", "from 0", True, lambda g: hdf5(lambda file: file.update(w=matrix(g)))),
    "matlab": (
        ".mat",
        "words",
        True,
        lambda g: saved(io.savemat, {"A": matrix(g), "D": 1 + matrix(g), "labels": cell(list(g))}),
    ),
    "matlab, logical": (".mat", "from 0", False, lambda g: saved(io.savemat, {"W": matrix(g) > 0})),
    "matlab, sparse": (
        ".mat",
        "from 0",
        True,
        lambda g: saved(io.savemat, {"Problem": {"A": sparse.csc_matrix(matrix(g))}}),
    ),
    "matlab 7.3": (".mat", "from 0", True, lambda g: matlab_73({"W": matrix(g)})),
    "matlab 7.3, sparse": (".mat", "from 0", True, sparse_73),
}


def random_network(random, naming):
    name_of = NAMES[naming]
    nodes = random.integers(8, 20)
    pairs = [(node, (node + 1) % nodes) for node in range(nodes)]
    pairs += [(a, b) for a, b in random.integers(nodes, size=(nodes, 2)) if a != b]
    graph = nx.DiGraph()
    graph.add_nodes_from(name_of(node) for node in range(nodes))
    for a, b in pairs:
        graph.add_edge(name_of(int(a)), name_of(int(b)), weight=int(random.integers(9)) / 4 + 0.125)
    return graph
