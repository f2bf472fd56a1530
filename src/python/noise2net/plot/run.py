"""The panels of one result, and the table of all panels."""

import math
from collections.abc import Callable
from typing import Any

import h5py
import numpy as np
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator

from .differences import comparison, parts
from .layout import MOST_NODES
from .network import MOST_NAMES, changes, network
from .roc import roc
from .style import BLUE, GREY, ORANGE, RED, SKY, Array, Canvas, PlotError
from .style import in_words, literal, panel_grid

RULE_LINES = {"auto": (SKY, "-", 2.5), "analytic": (RED, "--", 1.2), "gap": ("black", ":", 1.2)}
MOST_PIXELS = 600
MOST_SQUARES = 150
LONGEST_TICK_LABEL = 12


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
    names = [literal(name) for name in file["node_names"].asstr()[: MOST_NAMES + 1]]
    if len(names) <= MOST_NAMES and max(map(len, names)) <= LONGEST_TICK_LABEL:
        axes.set_xticks(range(len(names)), names, size=6, rotation=90)
        axes.set_yticks(range(len(names)), names, size=6)
    axes.spines[:].set_visible(True)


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


PANELS: dict[str, Callable[..., None]] = {
    "histogram": histogram,
    "matrix": matrix,
    "network": network,
    "degree": degree,
    "check": check,
    "roc": roc,
    "parts": parts,
}
COMPARISON_PANELS: dict[str, Callable[..., None]] = {"comparison": comparison, "changes": changes}
WITH_POINTS = ("network", "changes")
ON_REQUEST = ("roc",)
NEEDS_ONE_OF = {
    "degree": ("correlation", "candidates"),
    "check": ("check",),
    "parts": ("variation",),
}


def panels_of(files: list[h5py.File]) -> list[str]:
    if any("changed" in file for file in files):
        if not all("changed" in file for file in files):
            raise PlotError("a comparison and a result cannot go side by side")
        return list(COMPARISON_PANELS)
    return [
        name
        for name in PANELS
        if name not in ON_REQUEST
        and all(any(part in file for part in NEEDS_ONE_OF.get(name, ["edges"])) for file in files)
    ]


def describe(file: h5py.File) -> str:
    names = [file.attrs[key] for key in ("network", "dynamics") if key in file.attrs]
    # Data from memory has only a stand-in for a name, in angle brackets.
    paths = [path for path in file.attrs.get("files", "").splitlines() if path[:1] != "<"]
    text = ", ".join(map(in_words, names or paths[:3]))
    text += f", part {literal(file.attrs['label'])}" if "label" in file.attrs else ""
    text += " (does not fit the model)" if file.attrs.get("model_check") == "failed" else ""
    return text.removeprefix(", ").lstrip()


def draw_runs(
    files: list[h5py.File], panels: list[str], columns: int | None, canvas: Canvas = Canvas()
) -> Any:
    cells = [(file, panel) for file in files for panel in panels]
    is_table = len(files) > 1 and len(panels) > 1
    fitting = 2 if len(cells) == 4 else len(panels) if is_table else 3
    titles = [describe(file) if len(files) > 1 else "" for file, _ in cells]
    figure, grid = panel_grid(titles, columns or fitting, canvas.axes)
    for axes, (file, panel) in zip(grid, cells):
        points = [canvas.points] if panel in WITH_POINTS else []
        (PANELS | COMPARISON_PANELS)[panel](axes, file, *points)
    if len(files) == 1 and not canvas.axes:
        figure.suptitle(describe(files[0]))
    return figure


def draw_series(file: h5py.File, canvas: Canvas = Canvas()) -> Any:
    """Draws the start of the first replica, for a few nodes."""
    figure, (axes,) = panel_grid([""], 1, canvas.axes)
    series = file["series"][0, :500]
    time = file.attrs["interval"] * np.arange(len(series))
    departures = (series - series.mean(axis=1, keepdims=True))[:, :6]
    offsets = 6 * departures.std() * np.arange(departures.shape[1])
    axes.plot(time, departures + offsets, color=BLUE, linewidth=0.5)
    axes.set_yticks(offsets, [literal(name) for name in file["node_names"].asstr()[:6]])
    axes.set(xlabel="time", ylabel="node, less the network's mean", title=describe(file))
    return figure
