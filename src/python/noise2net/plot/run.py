"""The panels of one result."""

import math
from collections.abc import Callable
from typing import Any

import h5py
import numpy as np
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from .layout import MOST_NODES, part_around, place_nodes
from .roc import roc
from .style import BLUE, GREY, ORANGE, RED, SKY, Array, in_words, literal, panel_grid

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
    found, is_scored = pairs_in(file, "edges"), "true_edges" in file
    true = pairs_in(file, "true_edges") if is_scored else found
    kinds = [("right" if is_scored else "links found", found & true, GREY)]
    if is_scored:
        kinds += [("false", found - true, RED), ("missed", true - found, BLUE)]
    nodes = len(file["node_names"])
    links, shown = as_array(true or found), np.arange(nodes)
    if nodes > MOST_NODES:
        hub = int(np.bincount(links.ravel(), minlength=nodes).argmax())
        start = hub if found == true else min(found ^ true)[0]
        shown = part_around(start, as_array(found | true))
        caption = f"the {len(shown)} nodes nearest to {literal(file['node_names'].asstr()[start])}"
        axes.text(0.5, 1, caption, transform=axes.transAxes, ha="center", va="top")
        axes.margins(y=0.1)

    def within(pairs: Array) -> Array:
        return np.asarray(np.searchsorted(shown, pairs[np.isin(pairs, shown).all(axis=1)]))

    place = place_nodes(len(shown), within(links))
    points = np.column_stack([place.real, place.imag])
    thin = float(np.clip(12 / math.sqrt(len(within(as_array(found))) + 1), 0.15, 1))
    for name, pairs, colour in kinds:
        lines, label = points[within(as_array(pairs))], f"{len(pairs)} {name}"
        width = thin if colour == GREY else max(thin, 0.7)
        axes.add_collection(LineCollection(lines, colors=colour, label=label, linewidths=width))
        if file.attrs["edges_directed"] and len(found) <= MOST_ARROWS:
            for source, target in lines:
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


def label_log_axis(axis: Any, whole: bool = False) -> None:
    """Sets the ticks of a short logarithmic axis, on which Matplotlib would label too few."""
    low, high = axis.get_view_interval()
    if high > 100 * low:
        return
    short = high < 5 * low
    axis.set_major_locator(
        MaxNLocator(5, integer=whole, min_n_ticks=1) if short else LogLocator(subs=(1, 2, 5))
    )
    axis.set_minor_locator(NullLocator())
    axis.set_major_formatter(FuncFormatter(lambda value, _: f"{value:g}"))


def degree(axes: Any, file: h5py.File) -> None:
    """The paper's Figure 2: C_ii = sigma^2 (1 + 1 / <k>) / (2 c k)."""
    known = "true_edges" in file
    directed = bool(file.attrs["true_edges_directed" if known else "edges_directed"])
    links = file["true_edges" if known else "edges"][()]
    if "candidates" in file:
        variances = file["candidates/variance"][()]
    else:
        correlation = file["correlation"]
        variances = np.array([correlation[i, i] for i in range(len(correlation))])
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
    "roc": roc,
}
ON_REQUEST = ("roc",)
NEEDS_ONE_OF = {"degree": ("correlation", "candidates"), "check": ("check",)}


def panels_of(files: list[h5py.File]) -> list[str]:
    return [
        name
        for name in PANELS
        if name not in ON_REQUEST
        and all(any(part in file for part in NEEDS_ONE_OF.get(name, ["edges"])) for file in files)
    ]


def describe(file: h5py.File) -> str:
    names = [file.attrs[key] for key in ("network", "dynamics") if key in file.attrs]
    text = ", ".join(map(in_words, names or file.attrs.get("files", "").splitlines()[:3]))
    return text + (" (does not fit the model)" if file.attrs.get("model_check") == "failed" else "")


def draw_runs(files: list[h5py.File], panels: list[str], columns: int | None) -> Figure:
    cells = [(file, panel) for file in files for panel in panels]
    is_table = len(files) > 1 and len(panels) > 1
    fitting = 2 if len(cells) == 4 else len(panels) if is_table else 3
    titles = [describe(file) if len(files) > 1 else "" for file, _ in cells]
    figure, grid = panel_grid(titles, columns or fitting)
    for axes, (file, panel) in zip(grid, cells):
        PANELS[panel](axes, file)
    if len(files) == 1:
        figure.suptitle(describe(files[0]))
    return figure


def draw_series(file: h5py.File) -> Figure:
    """Draws the start of the first replica, for a few nodes."""
    figure, (axes,) = panel_grid([""], 1)
    series = file["series"][0, :500]
    time = file.attrs["interval"] * np.arange(len(series))
    departures = (series - series.mean(axis=1, keepdims=True))[:, :6]
    offsets = 6 * departures.std() * np.arange(departures.shape[1])
    axes.plot(time, departures + offsets, color=BLUE, linewidth=0.5)
    axes.set_yticks(offsets, [literal(name) for name in file["node_names"].asstr()[:6]])
    axes.set(xlabel="time", ylabel="node, less the network's mean", title=describe(file))
    return figure
