"""Places nodes in the plane."""

import numpy as np

from .style import Array

MOST_NODES = 1500  # beyond that, the layout is slow and the picture is unreadable
NODES_IN_PART = 200
ITERATIONS = 150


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
