"""The panels of the weights in a record's parts, and in two conditions."""

from typing import Any

import h5py
import numpy as np

from .network import kinds_of_change
from .style import GREY, RED, PlotError, literal

MOST_LABELS = 25
MOST_ROWS = 600


def parts(axes: Any, file: h5py.File) -> None:
    """Draws a row for each link. Those that vary are on top, in the order of their time."""
    if "variation" not in file:
        raise PlotError("this result has no parts; analyse it with windows, or each subject")
    group = file["variation"]
    weights, varies = group["weights"][()].T, group["varies"][()] > 0
    if len(weights) == 0:
        axes.text(0.5, 0.5, "no links", ha="center", transform=axes.transAxes)
        return
    count = weights.shape[1]
    lateness = np.abs(weights) @ np.arange(count) / np.abs(weights).sum(axis=1).clip(1e-300)
    rows = np.lexsort([np.where(varies, lateness, -np.abs(weights.mean(axis=1))), ~varies])
    rows = rows[:MOST_ROWS]
    if "window" in file.attrs:
        step = file.attrs.get("step", file.attrs["window"])
        centres = group["first_samples"][()] + file.attrs["window"] / 2
        borders = np.append(centres - step / 2, centres[-1] + step / 2)
        axes.set_xlabel("sample")
        for change in group["changes"]:
            axes.axvline(change, color="black", linestyle="--", linewidth=0.8)
    else:
        borders = np.arange(count + 1) - 0.5
        axes.set_xlabel(literal(file.attrs["each"]))
        if count <= MOST_LABELS:
            labels = [literal(label[-15:]) for label in group["labels"].asstr()]
            axes.set_xticks(range(count), labels, rotation=90 * (sum(map(len, labels)) > 30))
    limit = np.quantile(np.abs(weights), 0.99)
    colours = {"cmap": "RdBu", "vmin": -limit, "vmax": limit, "rasterized": True}
    mesh = axes.pcolormesh(borders, np.arange(len(rows) + 1) - 0.5, weights[rows], **colours)
    axes.figure.colorbar(mesh, ax=axes, label="weight")
    if 0 < varies.sum() < len(rows):
        axes.axhline(varies.sum() - 0.5, color=RED, linewidth=0.8)
    axes.set(ylim=(len(rows) - 0.5, -0.5), ylabel=f"links; the top {varies.sum()} vary", yticks=[])
    if len(rows) <= MOST_LABELS:
        names, joint = file["node_names"].asstr(), "→" if file.attrs["edges_directed"] else "–"
        links = [literal(f"{names[a]}{joint}{names[b]}") for a, b in group["edges"][()][rows]]
        axes.set_yticks(range(len(rows)), links, size=6)


def comparison(axes: Any, file: h5py.File) -> None:
    """The bars reach 1.96 standard errors of the difference."""
    a, b, errors = (file[name][()] for name in ("weight_a", "weight_b", "standard_error"))
    axes.axline((0, 0), slope=1, color=GREY, linestyle=":", linewidth=0.8)
    for name, rows, colour in kinds_of_change(file):
        style = {"color": colour, "markersize": 2.5, "elinewidth": 0.5, "fmt": "o"}
        axes.errorbar(a[rows], b[rows], 1.96 * errors[rows], label=f"{rows.sum()} {name}", **style)
    axes.set(xlabel="weight in A", ylabel="weight in B")
    axes.legend()
