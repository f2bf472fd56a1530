"""The panels of a sweep."""

from typing import Any

import h5py
import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from .style import COLOURS, MARKERS, Array, PlotError, in_words, panel_grid

MOST_FACETS = 24
RATES = ("srel", "srnl", "precision", "f1")
LENGTH = "samples"


def is_numeric(values: Array) -> bool:
    return values.dtype.kind in "if"


def distinct(values: Array) -> Array:
    return np.unique(values) if is_numeric(values) else np.array(list(dict.fromkeys(values)))


def label_of(value: Any, name: str = "") -> str:
    """Returns the label for a value of an axis. Only a number is preceded by the axis's `name`."""
    return in_words(value) if isinstance(value, str) else f"{in_words(name)} {value:.4g}".lstrip()


class Facet:
    """A measure at each value of two axes, with all other axes fixed. NaN where no run is good."""

    def __init__(self, table: dict[str, Array], measure: str, x_name: str, group_name: str) -> None:
        self.measure, self.x_name, self.group_name = measure, x_name, group_name
        by_group = table[group_name] if group_name else np.zeros(len(table[x_name]))
        self.xs, self.groups = distinct(table[x_name]), distinct(by_group)
        shape = len(self.groups), len(self.xs)
        self.means, self.errors = np.full(shape, np.nan), np.zeros(shape)
        # A mean is only a lower bound if a run stopped at `max_samples`.
        self.is_bound = np.zeros(shape, dtype=bool)
        is_good = table["status"] == "ok"
        for i, j in np.ndindex(shape):
            chosen = is_good & (by_group == self.groups[i]) & (table[x_name] == self.xs[j])
            values = table[measure][chosen]
            if len(values) > 0:
                self.means[i, j] = values.mean()
            if len(values) > 1:
                self.errors[i, j] = values.std(ddof=1) / np.sqrt(len(values))
            if measure == LENGTH and "target_reached" in table:
                self.is_bound[i, j] = (table["target_reached"][chosen] == 0).any()


def curves(axes: Any, facet: Facet) -> None:
    numeric = is_numeric(facet.xs)
    x = facet.xs if numeric else np.arange(len(facet.xs))
    for i, group in enumerate(facet.groups):
        shift = 0 if numeric else 0.5 * (i - (len(facet.groups) - 1) / 2) / len(facet.groups)
        axes.errorbar(
            x + shift,
            facet.means[i],
            facet.errors[i],
            label=label_of(group),
            color=COLOURS[i % len(COLOURS)],
            marker=MARKERS[i % len(MARKERS)],
            markersize=3.5,
            capsize=2,
            linewidth=1,
            linestyle="-" if numeric else "",
        )
        for j in np.flatnonzero(facet.is_bound[i]):
            axes.text(x[j] + shift, facet.means[i, j], "↑", ha="center", va="bottom")
    if not numeric:
        axes.set_xticks(x, map(label_of, facet.xs), rotation=30, ha="right")
    elif x.min() > 0 and x.max() > 30 * x.min():
        axes.set_xscale("log")
    if facet.measure.endswith(RATES) and (np.nan_to_num(facet.means, nan=1) < 0.9).any():
        axes.set_ylim(-0.03, 1.03)
    axes.ticklabel_format(axis="y", useOffset=False)
    if facet.measure == LENGTH:
        axes.set_yscale("log")
    axes.set(xlabel=in_words(facet.x_name), ylabel=in_words(facet.measure))
    if facet.group_name:
        axes.legend(title=in_words(facet.group_name), title_fontsize=8)


def heat_map(axes: Any, facet: Facet) -> None:
    limits: dict[str, Any] = {"vmin": 0, "vmax": 1} if facet.measure.endswith(RATES) else {}
    if facet.measure == LENGTH and np.isfinite(facet.means).any():
        limits = {"norm": LogNorm()}
    image = axes.imshow(facet.means, origin="lower", aspect="auto", interpolation="none", **limits)
    axes.figure.colorbar(image, ax=axes, label=in_words(facet.measure))
    for mark, cells in (("×", np.isnan(facet.means)), ("↑", facet.is_bound)):
        for row, column in np.argwhere(cells):
            axes.text(column, row, mark, ha="center", va="center")
    every = 1 + len(facet.xs) // 10
    axes.set_xticks(
        range(0, len(facet.xs), every),
        map(label_of, facet.xs[::every]),
        rotation=45,
        ha="right",
        rotation_mode="anchor",
    )
    axes.set_yticks(range(len(facet.groups)), map(label_of, facet.groups))
    axes.set(xlabel=in_words(facet.x_name), ylabel=in_words(facet.group_name))


PANELS = {"curves": curves, "heat-map": heat_map}


def read_table(file: h5py.File, measure: str) -> dict[str, Array]:
    table = {
        name: column.asstr()[()] if column.dtype.kind == "O" else column[()]
        for name, column in file["sweep"].items()
    }
    if measure not in table or not is_numeric(table[measure]):
        raise PlotError(f"the sweep has no numbers called {measure}; try {', '.join(RATES)}")
    if not (table["status"] == "ok").any():
        raise PlotError(f"{file.filename} has no run that succeeded")
    return table


def draw_sweep(file: h5py.File, panels: list[str], measure: str, columns: int | None) -> Figure:
    table = read_table(file, measure)
    # Noise goes along x, each mean degree gets a curve, and axes of text are left for the facets.
    order = {"noise": 0, "measurement_noise": 1, "samples": 2}
    names: list[str] = list(file["axes"].asstr()[()])
    names.sort(key=lambda name: (not is_numeric(table[name]), order.get(name, 3)))
    x_name = names.pop(0) if names else "network"
    names.sort(key=lambda name: name != "mean_degree")
    group_name = names.pop(0) if names else ""
    panels = panels or (list(PANELS) if group_name else ["curves"])

    keys = [tuple(table[name][row] for name in names) for row in range(len(table["status"]))]
    facets = list(dict.fromkeys(keys))
    if len(facets) > MOST_FACETS:
        raise PlotError(f"the sweep would need {len(facets)} rows of panels; plot its CSV instead")
    titles = [",\n".join(map(label_of, key, names)) for key in facets for _ in panels]
    figure, grid = panel_grid(titles, columns or 2)
    for row, key in enumerate(facets):
        chosen = np.array([other == key for other in keys])
        part = {name: column[chosen] for name, column in table.items()}
        facet = Facet(part, measure, x_name, group_name)
        for index, panel in enumerate(panels, start=row * len(panels)):
            PANELS[panel](grid[index], facet)
    return figure
