"""Places nodes in the plane."""

import numpy as np

from .style import Array

MOST_NODES_FOR_SPRINGS = 1500
ITERATIONS = 150


def place_nodes(nodes: int, links: Array) -> Array:
    """Complex positions, by Fruchterman and Reingold's springs; on a circle if that is too slow."""
    if nodes > MOST_NODES_FOR_SPRINGS:
        return np.asarray(np.exp(2j * np.pi * np.arange(nodes) / nodes))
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
