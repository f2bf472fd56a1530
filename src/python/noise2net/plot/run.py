"""The panels of one result."""

import math
from collections.abc import Callable
from typing import Any

import h5py
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from .layout import MOST_NODES, part_around, place_nodes
from .style import (
    BLUE,
    GREY,
    ORANGE,
    RED,
    SKY,
    Array,
    in_words,
    label_log_axis,
    literal,
    panel_grid,
    set_title,
)

RULE_LINES = {"auto": (SKY, "-", 2.5), "analytic": (RED, "--", 1.2), "gap": ("black", ":", 1.2)}
MOST_PIXELS = 600
MOST_SQUARES = 150
MOST_ARROWS = 300


def histogram(axes: Any, file: h5py.File) -> None:
    counts = file["histogram/counts"][()]
    joined = 4 if counts.sum() < 2000 else 2 if counts.sum() < 20000 else 1
    counts = counts.reshape(-1, joined).sum(axis=1)
    axes.stairs(counts, file["histogram/edges"][::joined], fill=True, color=GREY)
    for rule, threshold in zip(file["rules/name"].asstr(), file["rules/threshold"]):
        colour, line, width = RULE_LINES.get(rule, (ORANGE, "-.", 1.2))
        axes.axvline(
            threshold, ymax=0.88, color=colour, linestyle=line, linewidth=width, label=literal(rule)
        )
    # The headroom is for the legend.
    axes.set(yscale="log", ylim=(0.7, 3 * counts.max() ** 1.2))
    axes.set(xlabel="estimate of $L_{ij}$", ylabel="pairs of nodes")
    axes.legend(loc="upper center", ncol=4, columnspacing=1, borderaxespad=0)


def shrunk(dataset: h5py.Dataset) -> Array:
    """Reduces each square of a matrix to its extreme entry, so that links stay visible."""
    nodes = len(dataset)
    side = math.ceil(nodes / MOST_PIXELS)
    starts = np.arange(0, nodes, side)
    rows = []
    for start in starts:  # the whole matrix may not fit in memory
        slab = dataset[slice(start, start + side)]
        np.fill_diagonal(slab[:, start:], 0)
        least = np.minimum.reduceat(slab.min(axis=0), starts)
        most = np.maximum.reduceat(slab.max(axis=0), starts)
        rows.append(np.where(most > -least, most, least))
    return np.array(rows)


def link_counts(file: h5py.File) -> Array:
    """Counts the links in each square of the matrix, in which the column acts on the row."""
    nodes, links = len(file["node_names"]), file["edges"][()]
    side = math.ceil(nodes / MOST_SQUARES)
    counts = np.zeros((math.ceil(nodes / side),) * 2)
    np.add.at(counts, (links[:, 1] // side, links[:, 0] // side), 1)
    return counts if file.attrs["edges_directed"] else counts + counts.T


def matrix(axes: Any, file: h5py.File) -> None:
    if "laplacian" in file:
        picture, label = shrunk(file["laplacian"]), r"estimate of $L_{ij}$, $i \ne j$"
        limit = np.abs(picture).max()
        colours = {"cmap": "RdBu_r", "vmin": -limit, "vmax": limit}
    else:
        picture, label = link_counts(file), "links found in a square"
        colours = {"cmap": "Blues", "vmin": 0, "vmax": max(picture.max(), 1)}
    end = len(file["node_names"]) - 0.5
    image = axes.imshow(picture, interpolation="none", extent=(-0.5, end, end, -0.5), **colours)
    axes.figure.colorbar(image, ax=axes, label=label)
    axes.set(xlabel="node $j$", ylabel="node $i$")
    axes.spines[:].set_visible(True)


def pairs_in(file: h5py.File, name: str) -> set[tuple[int, int]]:
    """Returns links as they are scored: with directions only if the links found have them."""
    links = {(source, target) for source, target in file[name][()].tolist()}
    if not file.attrs["edges_directed"]:
        return {(min(link), max(link)) for link in links}
    return links if file.attrs[f"{name}_directed"] else links | {(b, a) for a, b in links}


def as_array(pairs: set[tuple[int, int]]) -> Array:
    return np.array(sorted(pairs), dtype=int).reshape(-1, 2)


def network(axes: Any, file: h5py.File) -> None:
    found = pairs_in(file, "edges")
    true = pairs_in(file, "true_edges") if "true_edges" in file else None
    kinds = (
        [("links found", found, GREY)]
        if true is None
        else [
            ("right", found & true, GREY),
            ("false", found - true, RED),
            ("missed", true - found, BLUE),
        ]
    )
    nodes = len(file["node_names"])
    links, shown = as_array(true or found), np.arange(nodes)
    if nodes > MOST_NODES:
        wrong = set() if true is None else found ^ true
        hub = int(np.bincount(links.ravel(), minlength=nodes).argmax())
        start = min(wrong)[0] if wrong else hub
        shown = part_around(start, nodes, as_array(found | wrong))
        caption = f"the {len(shown)} nodes nearest to {literal(file['node_names'].asstr()[start])}"
        axes.text(0.5, 1, caption, transform=axes.transAxes, ha="center", va="top")
        axes.margins(y=0.1)

    def within(pairs: Array) -> Array:
        return np.asarray(np.searchsorted(shown, pairs[np.isin(pairs, shown).all(axis=1)]))

    place = place_nodes(len(shown), within(links))
    points = np.column_stack([place.real, place.imag])
    thin = float(np.clip(12 / math.sqrt(len(within(as_array(found))) + 1), 0.15, 1))
    for label, pairs, colour in kinds:
        axes.add_collection(
            LineCollection(
                points[within(as_array(pairs))],
                colors=colour,
                label=f"{len(pairs)} {label}",
                linewidths=thin if colour == GREY else max(thin, 0.7),
            )
        )
    if file.attrs["edges_directed"] and len(found) <= MOST_ARROWS:
        for _, pairs, colour in kinds:
            for source, target in points[within(as_array(pairs))]:
                arrow = {"arrowstyle": "-|>", "color": colour, "linewidth": 0, "mutation_scale": 7}
                axes.annotate("", target, source, arrowprops=arrow)
    axes.scatter(
        *points.T, s=np.clip(900 / len(shown), 0.5, 20), color="black", linewidths=0, zorder=3
    )
    if nodes <= 20:
        for name, point in zip(file["node_names"].asstr(), points):
            axes.annotate(literal(name), point, xytext=(3, 3), textcoords="offset points", size=7)
    axes.set_axis_off()
    legend = axes.legend(loc="upper center", bbox_to_anchor=(0.5, 0), ncol=3, columnspacing=1)
    for line in legend.get_lines():
        line.set_linewidth(1.5)


def variances_in(file: h5py.File) -> Array:
    if "candidates" in file:
        return np.asarray(file["candidates/variance"])
    correlation = file["correlation"]
    return np.array([correlation[i, i] for i in range(len(correlation))])


def degree(axes: Any, file: h5py.File) -> None:
    """The paper's Figure 2: C_ii = sigma^2 (1 + 1 / <k>) / (2 c k)."""
    known = "true_edges" in file
    directed = bool(file.attrs["true_edges_directed" if known else "edges_directed"])
    links = file["true_edges" if known else "edges"][()]
    variances = variances_in(file)
    degrees = np.bincount(links[:, 1] if directed else links.ravel(), minlength=len(variances))
    name = ("in-degree" if directed else "degree") + (" $k$" if known else " $k$, as found")
    axes.set(xlabel=name, ylabel="variance $C_{ii}$")
    linked = np.flatnonzero(degrees)
    if len(linked) == 0:
        return
    axes.loglog(
        degrees[linked],
        variances[linked],
        "o",
        color=BLUE,
        alpha=0.5,
        markersize=3,
        markeredgewidth=0,
        label="nodes",
        rasterized=len(linked) > MOST_NODES,
    )
    if "noise" in file.attrs and "coupling" in file.attrs:
        noise = (file.attrs["noise"] + file.attrs.get("noise_max", file.attrs["noise"])) / 2
        scale = noise * (1 + 1 / degrees.mean()) / (2 * file.attrs["coupling"])
        ends = np.array([0.9 * degrees[linked].min(), 1.1 * degrees.max()])
        axes.plot(ends, scale / ends, color=RED, linewidth=1.2, label="predicted")
    label_log_axis(axes.xaxis, whole=True)
    label_log_axis(axes.yaxis)
    axes.legend(loc="upper right")


def check(axes: Any, file: h5py.File) -> None:
    least, most = 0.03, 30
    scores = np.clip(file["check/score"][()], least, most)
    colours = [RED if score > 1 else GREY for score in scores]
    axes.barh(file["check/name"].asstr()[()], scores, color=colours)
    axes.axvline(1, color="black", linewidth=0.8)
    verdict = f"model check: {file.attrs['model_check']}"
    if "repeatability" in file.attrs:
        verdict += f"; {math.floor(100 * file.attrs['repeatability'])}% of links repeat"
    axes.set(xscale="log", xlim=(least, most), xlabel=f"score; a test fails above 1\n{verdict}")
    axes.set_xticks([0.1, 1, 10], ["0.1", "1", "10"])
    axes.invert_yaxis()


PANELS: dict[str, Callable[[Any, h5py.File], None]] = {
    "histogram": histogram,
    "matrix": matrix,
    "network": network,
    "degree": degree,
    "check": check,
}
NEEDS_ONE_OF = {"degree": ("correlation", "candidates"), "check": ("check",)}


def panels_of(files: list[h5py.File]) -> list[str]:
    return [
        name
        for name in PANELS
        if all(any(part in file for part in NEEDS_ONE_OF.get(name, ["edges"])) for file in files)
    ]


def describe(file: h5py.File) -> str:
    names = [file.attrs[key] for key in ("network", "dynamics") if key in file.attrs]
    text = ", ".join(map(in_words, names or file.attrs.get("files", "").splitlines()[:3]))
    return text + (" (does not fit the model)" if file.attrs.get("model_check") == "failed" else "")


def draw_runs(files: list[h5py.File], panels: list[str], columns: int | None) -> Figure:
    cells = [(file, panel) for file in files for panel in panels]
    is_table = len(files) > 1 and len(panels) > 1
    fitting = 2 if len(cells) == 4 else len(panels) if is_table else 3
    figure, grid = panel_grid(len(cells), columns or fitting)
    for index, (axes, (file, panel)) in enumerate(zip(grid, cells)):
        PANELS[panel](axes, file)
        set_title(axes, index, len(cells), describe(file) if len(files) > 1 else "")
    if len(files) == 1:
        figure.suptitle(describe(files[0]))
    return figure


def draw_series(file: h5py.File) -> Figure:
    """Draws the start of the first replica, for a few nodes."""
    figure, (axes,) = panel_grid(1, 1)
    series = file["series"][0, :500]
    time = file.attrs["interval"] * np.arange(len(series))
    departures = (series - series.mean(axis=1, keepdims=True))[:, :6]
    offsets = 6 * departures.std() * np.arange(departures.shape[1])
    axes.plot(time, departures + offsets, color=BLUE, linewidth=0.5)
    axes.set_yticks(offsets, [literal(name) for name in file["node_names"].asstr()[:6]])
    axes.set(xlabel="time", ylabel="node, less the network's mean", title=describe(file))
    return figure
