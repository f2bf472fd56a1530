"""Networks that users bring, as lists of nodes and links."""

from collections.abc import Hashable
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from scipy import sparse

from .._core import names_a_total
from ..errors import DataError
from .tables import Array, real_array


@dataclass
class Network:
    nodes: list[Hashable]
    ends: Array
    """A row for each link, with the numbers of its source and its target."""
    weights: Array
    directed: bool

    def to_networkx(self, **more_attributes: Array) -> Any:
        graph = nx.DiGraph() if self.directed else nx.Graph()
        graph.add_nodes_from(self.nodes)
        attributes = {"weight": self.weights, **more_attributes}
        values = zip(*(column.tolist() for column in attributes.values()))
        graph.add_edges_from(
            (self.nodes[source], self.nodes[target], dict(zip(attributes, row)))
            for (source, target), row in zip(self.ends.tolist(), values)
        )
        return graph


def from_links(
    nodes: list[Hashable], links: list[tuple[Any, Any, Any]], directed: bool, source: str
) -> Network:
    number = {node: index for index, node in enumerate(nodes)}
    ends = np.array([(number[a], number[b]) for a, b, _ in links], dtype=np.int64).reshape(-1, 2)
    weights = real_array([weight for _, _, weight in links], f"the attribute 'weight' of {source}")
    return Network(nodes, ends, weights, directed)


def from_matrix(matrix: Any, nodes: list[Hashable] | None, source: str) -> Network:
    """Converts an adjacency matrix whose entry (i, j) is a link from i to j, as in NetworkX."""
    if not sparse.issparse(matrix):
        matrix = real_array(matrix, source)
    if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
        raise DataError(f"{source} has the shape {matrix.shape}, and an adjacency matrix is square")
    entries = sparse.coo_matrix(matrix, copy=True)
    entries.sum_duplicates()
    ends, weights = np.column_stack([entries.row, entries.col]), real_array(entries.data, source)
    directed = (entries != entries.T).nnz > 0
    kept = np.logical_or(directed, entries.row <= entries.col)
    return Network(nodes or list(range(matrix.shape[0])), ends[kept], weights[kept], directed)


def without_total_row(frame: pd.DataFrame) -> pd.DataFrame:
    """Drops the margin of a cross-table or a pivot table."""
    if len(frame) < 2 or not names_a_total(str(frame.index[-1])):
        return frame
    values = frame.apply(pd.to_numeric, errors="coerce").to_numpy(float)
    return frame[:-1] if np.allclose(values[:-1].sum(axis=0), values[-1], rtol=0.04) else frame


def from_frame(frame: pd.DataFrame, source: str) -> Network:
    if {"source", "target"} <= set(frame.columns):
        weights = frame["weight"] if "weight" in frame else np.ones(len(frame))
        links = list(zip(frame["source"], frame["target"], weights))
        nodes = list(dict.fromkeys(node for link in links for node in link[:2]))
        return from_links(nodes, links, True, source)
    frame = without_total_row(without_total_row(frame).T).T
    rows, columns = set(frame.index), set(frame.columns)
    is_labelled = not isinstance(frame.index, pd.RangeIndex) and not rows.isdisjoint(columns)
    if frame.index.is_unique and frame.columns.is_unique and (rows == columns or is_labelled):
        # A cross-table lacks the rows of nodes without targets, and likewise some columns.
        nodes = list(dict.fromkeys([*frame.columns, *frame.index]))
        frame = frame.reindex(index=nodes, columns=nodes, fill_value=0)
    elif not isinstance(frame.index, pd.RangeIndex) or frame.shape[0] != frame.shape[1]:
        raise DataError(
            f"{source} needs the columns 'source' and 'target', or else a row and a column for "
            "each node"
        )
    return from_matrix(frame.to_numpy(), list(frame.columns), source)


def pairs_in(value: Any) -> Any:
    """Makes a table of links from a list or a set of tuples. Anything else stays as it is."""
    if not isinstance(value, (list, set, frozenset, nx.reportviews.OutEdgeView)):
        return value
    if not all(isinstance(pair, tuple) and len(pair) == 2 for pair in value):
        return value
    return pd.DataFrame(list(value), columns=["source", "target"], dtype=object)


def has_no_links(value: Any) -> bool:
    if isinstance(value, nx.Graph):
        return not value.edges
    return isinstance(value, (list, set, pd.DataFrame)) and len(value) == 0


def network_of(value: Any, source: str) -> Network:
    """Converts a NetworkX graph, a dense or sparse matrix, or a DataFrame."""
    if isinstance(value, nx.Graph):
        links = list(value.edges(data="weight", default=1))
        return from_links(list(value), links, value.is_directed(), source)
    if isinstance(value, pd.DataFrame):
        return from_frame(value, source)
    return from_matrix(value, None, source)
