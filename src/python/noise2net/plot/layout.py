"""Places nodes in the plane."""

from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np

from .style import Array, PlotError

MOST_NODES = 1500  # beyond that, the layout is slow and the picture is unreadable
NODES_IN_PART = 200
ITERATIONS = 150


def points_of(positions: Any, nodes: Sequence[Hashable]) -> Array:
    """Returns x and y for each node, from a mapping or a table by label, or from rows in order."""
    if hasattr(positions, "iloc"):
        positions = dict(zip(positions.index, positions.to_numpy()))
    if hasattr(positions, "keys"):
        by_text = {str(label): point for label, point in positions.items()}
        if lacking := [node for node in nodes if str(node) not in by_text]:
            raise PlotError(f"`pos` has no position for the node {lacking[0]!r}")
        positions = [by_text[str(node)] for node in nodes]
    try:
        points = np.array(positions, dtype=float)
    except (TypeError, ValueError):
        points = np.empty(0)
    if points.shape != (len(nodes), 2) or not np.isfinite(points).all():
        raise PlotError(f"`pos` needs two numbers, x and y, for each of the {len(nodes)} nodes")
    return points


def part_around(start: int, links: Array) -> Array:
    """Returns the numbers of the nodes that are the fewest links from `start`, sorted."""
    taken = near = np.array([start])
    while len(near) > 0 and len(taken) < NODES_IN_PART:
        near = np.setdiff1d(links[np.isin(links, taken).any(axis=1)], taken)
        taken = np.union1d(taken, near[:NODES_IN_PART - len(taken)])
    return taken


def place_nodes(nodes: int, links: Array) -> Array:
    """Returns positions as complex numbers, by Fruchterman and Reingold's spring layout."""
    random = np.random.default_rng(0)
    place: Array = random.normal(size=nodes) + 1j * random.normal(size=nodes)
    place *= np.sqrt(nodes)
    source, target = links.T
    for reach in np.sqrt(nodes) * np.geomspace(1, 0.003, ITERATIONS):
        apart = place[:, None] - place
        # The pull to the centre keeps separate components in the picture.
        force = (apart / (apart.real**2 + apart.imag**2 + 1e-9)).sum(axis=1) - place
        pull = apart[source, target] * np.abs(apart[source, target])
        np.add.at(force, source, -pull)
        np.add.at(force, target, pull)
        place += force * reach / np.maximum(np.abs(force), reach)
    return place
