"""Exact samples of linear networks, which share nothing with the program's integrator."""

from collections.abc import Iterable
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from harness import Array
from scipy.sparse.linalg import expm  # that of scipy.linalg 1.10 fails from 400 rows on

Pairs = set[tuple[int, int]]


def connected_graph(random: np.random.Generator, nodes: int = 30, links: int = 75) -> Array:
    """Returns an adjacency matrix."""
    while True:
        graph = nx.gnm_random_graph(nodes, links, seed=int(random.integers(1 << 30)))
        if nx.is_connected(graph):
            return np.asarray(nx.to_numpy_array(graph))


def pairs_of(adjacency: Array) -> Pairs:
    return {(int(a), int(b)) for a, b in np.argwhere(np.triu(adjacency) != 0)}


def links_in(table: pd.DataFrame) -> Pairs:
    return set(zip(table.source, table.target))


def f1_of(found: Pairs, true: Pairs) -> float:
    return 2 * len(found & true) / max(len(found) + len(true), 1)


def with_weights(adjacency: Array, pairs: Iterable[Any], weight: float) -> Array:
    changed = adjacency.copy()
    for a, b in pairs:
        changed[a, b] = changed[b, a] = weight
    return changed


def rewired(random: np.random.Generator, adjacency: Array, share: float) -> Array:
    links = sorted(pairs_of(adjacency))
    others = sorted(pairs_of(1 - np.eye(len(adjacency))) - set(links))
    count = round(share * len(links))
    fewer = with_weights(adjacency, random.permutation(links)[:count], 0)
    return with_weights(fewer, random.permutation(others)[:count], 1)


def record(
    random: np.random.Generator,
    adjacency: Array,
    samples: int,
    interval: float = 0.1,
    leak: float = 0,
    drive: Array | None = None,
) -> Array:
    """Samples dx/dt = -(L + leak) x + noise of strength 2, with links from row to column.

    Each row of `drive` is added to the state after one interval.
    """
    laplacian = np.diag(adjacency.sum(axis=0) + leak) - adjacency.T
    nodes = len(laplacian)
    # Van Loan's block exponential gives the propagator and the noise of one interval.
    block = np.block([[laplacian, 2 * np.eye(nodes)], [0 * laplacian, -laplacian.T]])
    exponential = expm(interval * block)
    propagator = exponential[nodes:, nodes:].T
    root = np.linalg.cholesky(propagator @ exponential[:nodes, nodes:])
    burn_in = round(30 / interval)
    series = random.standard_normal((burn_in + samples, nodes)) @ root.T
    if drive is not None:
        series[burn_in:] += drive
    for time in range(1, len(series)):
        series[time] += propagator @ series[time - 1]
    return np.asarray(series[burn_in:])
