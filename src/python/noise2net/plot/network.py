"""The panels that draw links between nodes."""

import math
from typing import Any

import h5py
import numpy as np
from matplotlib.collections import LineCollection

from .layout import MOST_NODES, part_around, place_nodes
from .style import BLUE, GREY, RED, Array, literal

MOST_ARROWS = 300
MOST_NAMES = 20
Pairs = set[tuple[int, int]]


def as_set(links: Array) -> Pairs:
    return {(source, target) for source, target in links.tolist()}


def pairs_in(file: h5py.File, name: str) -> Pairs:
    """Returns links as they are scored: with directions only if the links found have them."""
    links = as_set(file[name][()])
    if not file.attrs["edges_directed"]:
        return {(min(link), max(link)) for link in links}
    return links if file.attrs[f"{name}_directed"] else links | {(b, a) for a, b in links}


def as_array(pairs: Pairs) -> Array:
    return np.array(sorted(pairs), dtype=int).reshape(-1, 2)


def draw_links(
    axes: Any,
    file: h5py.File,
    kinds: list[tuple[str, Pairs, str]],
    springs: Pairs,
    points: Array | None,
) -> None:
    """Draws each kind of link in its colour. The first kind is the usual one.

    Without `points`, the `springs` lay the nodes out, and of a large network only a part is shown.
    """
    nodes, names = len(file["node_names"]), file["node_names"].asstr()
    unusual = set().union(*(pairs for _, pairs, _ in kinds[1:]))
    every, shown = kinds[0][1] | unusual, np.arange(nodes)
    if nodes > MOST_NODES and points is None:
        hub = int(np.bincount(as_array(springs).ravel(), minlength=nodes).argmax())
        start = min(unusual)[0] if unusual else hub
        shown = part_around(start, as_array(every))
        caption = f"the {len(shown)} nodes nearest to {literal(names[start])}"
        axes.text(0.5, 1, caption, transform=axes.transAxes, ha="center", va="top")
        axes.margins(y=0.1)

    def within(pairs: Pairs) -> Array:
        ends = as_array(pairs)
        return np.asarray(np.searchsorted(shown, ends[np.isin(ends, shown).all(axis=1)]))

    if points is None:
        place = place_nodes(len(shown), within(springs))
        points = np.column_stack([place.real, place.imag])
        axes.set_axis_off()
    thin = float(np.clip(12 / math.sqrt(len(within(every)) + 1), 0.15, 1))
    for name, pairs, colour in kinds:
        lines, label = points[within(pairs)], f"{len(pairs)} {name}"
        width = thin if colour == GREY else max(thin, 0.7)
        axes.add_collection(LineCollection(lines, colors=colour, label=label, linewidths=width))
        if file.attrs["edges_directed"] and len(every) <= MOST_ARROWS:
            for source, target in lines:
                arrow = {"arrowstyle": "-|>", "color": colour, "linewidth": 0, "mutation_scale": 7}
                axes.annotate("", target, source, arrowprops=arrow)
    axes.scatter(
        *points.T, s=np.clip(900 / len(shown), 0.5, 20), color="black", linewidths=0, zorder=3
    )
    if nodes <= MOST_NAMES:
        for name, point in zip(names, points):
            axes.annotate(literal(name), point, xytext=(3, 3), textcoords="offset points", size=7)
    below = -0.08 if axes.axison else 0
    legend = axes.legend(loc="upper center", bbox_to_anchor=(0.5, below), ncol=3, columnspacing=1)
    for line in legend.get_lines():
        line.set_linewidth(1.5)


def network(axes: Any, file: h5py.File, points: Array | None = None) -> None:
    found = pairs_in(file, "edges")
    if "true_edges" not in file:
        return draw_links(axes, file, [("links found", found, GREY)], found, points)
    true = pairs_in(file, "true_edges")
    kinds = [("right", found & true, GREY), ("false", found - true, RED)]
    draw_links(axes, file, [*kinds, ("missed", true - found, BLUE)], true or found, points)


def kinds_of_change(file: h5py.File) -> list[tuple[str, Array, str]]:
    """Returns the name, the rows and the colour of each outcome of a comparison."""
    changed, grows = file["changed"][()] > 0, np.abs(file["weight_b"]) > np.abs(file["weight_a"])
    return [
        ("not told apart", ~changed, GREY),
        ("stronger in B", changed & grows, RED),
        ("weaker", changed & ~grows, BLUE),
    ]


def changes(axes: Any, file: h5py.File, points: Array | None = None) -> None:
    links = file["edges"][()]
    kinds = [(name, as_set(links[rows]), colour) for name, rows, colour in kinds_of_change(file)]
    draw_links(axes, file, kinds, as_set(links), points)
