"""The panels of a sweep."""

from typing import Any

import h5py
import numpy as np
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from .style import COLOURS, MARKERS, PlotError, in_words, literal, panel_grid
from .sweep_table import PATTERN, Table, distinct, is_numeric, measure_called, read_table, roles_of

MOST_FACETS = 24
RATES = ("srel", "srnl", "precision", "f1", "auroc")
LENGTH = "samples"
PARAMETER = "set_"


def column_in_words(name: str) -> str:
    return name.removeprefix(PARAMETER) if name.startswith(PARAMETER) else in_words(name)


def label_of(value: Any, name: str) -> str:
    """Returns the label for a value in the column `name`."""
    if not isinstance(value, str):
        return f"{value:.4g}"
    is_name = name in ("network", PATTERN, "dynamics") and not set(value) & set("*?[")
    return in_words(value) if is_name else literal(value)


def title_of(value: Any, name: str) -> str:
    """Returns that label after the column's name, unless the label is a word that says enough."""
    is_word = isinstance(value, str) and not name.startswith(PARAMETER)
    return label_of(value, name) if is_word else f"{column_in_words(name)} {label_of(value, name)}"


class Facet:
    """A measure at each value of two axes, with all other axes fixed. NaN where no run is good."""

    def __init__(self, table: Table, measure: str, x_name: str, group_name: str) -> None:
        self.measure, self.x_name, self.group_name = measure, x_name, group_name
        by_group = table[group_name] if group_name else np.zeros(len(table[x_name]))
        self.xs, self.groups = distinct(table[x_name]), distinct(by_group)
        shape = len(self.groups), len(self.xs)
        self.means, self.errors = np.full(shape, np.nan), np.zeros(shape)
        # A mean is only a lower bound if a run stopped at `max_samples`.
        self.is_bound = np.zeros(shape, dtype=bool)
        is_good = (table["status"] == "ok") & ~np.isnan(table[measure])
        for i, j in np.ndindex(shape):
            chosen = is_good & (by_group == self.groups[i]) & (table[x_name] == self.xs[j])
            values = table[measure][chosen]
            if len(values) > 0:
                self.means[i, j] = values.mean()
            if len(values) > 1:
                self.errors[i, j] = values.std(ddof=1) / np.sqrt(len(values))
            if measure == LENGTH and "target_reached" in table:
                self.is_bound[i, j] = (table["target_reached"][chosen] == 0).any()


def floor_of(facet: Facet) -> float:
    """Returns the low end of a rate's scale. Guessing already gives an AUROC of one half."""
    return float(np.nanmin(facet.means, initial=0.5)) if facet.measure == "auroc" else 0


def curves(axes: Any, facet: Facet) -> None:
    numeric = is_numeric(facet.xs)
    x = facet.xs if numeric else np.arange(len(facet.xs))
    for i, group in enumerate(facet.groups):
        shift = 0 if numeric else 0.5 * (i - (len(facet.groups) - 1) / 2) / len(facet.groups)
        axes.errorbar(
            x + shift,
            facet.means[i],
            facet.errors[i] if np.isfinite(facet.means[i]).any() else None,  # or Matplotlib warns
            label=label_of(group, facet.group_name),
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
        labels = [label_of(value, facet.x_name) for value in facet.xs]
        axes.set_xticks(x, labels, rotation=30, ha="right")
    elif x.min() > 0 and x.max() > 30 * x.min():
        axes.set_xscale("log")
    if facet.measure.endswith(RATES) and (np.nan_to_num(facet.means, nan=1) < 0.9).any():
        axes.set_ylim(floor_of(facet) - 0.03, 1.03)
    axes.ticklabel_format(axis="y", useOffset=False)
    if facet.measure == LENGTH:
        axes.set_yscale("log")
    axes.set(xlabel=column_in_words(facet.x_name), ylabel=column_in_words(facet.measure))
    if facet.group_name:
        axes.legend(title=column_in_words(facet.group_name), title_fontsize=8)


def heat_map(axes: Any, facet: Facet) -> None:
    is_rate = facet.measure.endswith(RATES)
    limits: dict[str, Any] = {"vmin": floor_of(facet), "vmax": 1} if is_rate else {}
    if facet.measure == LENGTH and np.isfinite(facet.means).any():
        limits = {"norm": LogNorm()}
    image = axes.imshow(facet.means, origin="lower", aspect="auto", interpolation="none", **limits)
    axes.figure.colorbar(image, ax=axes, label=column_in_words(facet.measure))
    for mark, cells in (("×", np.isnan(facet.means)), ("↑", facet.is_bound)):
        for row, column in np.argwhere(cells):
            axes.text(column, row, mark, ha="center", va="center")
    every = 1 + len(facet.xs) // 10
    axes.set_xticks(
        range(0, len(facet.xs), every),
        [label_of(value, facet.x_name) for value in facet.xs[::every]],
        rotation=45,
        ha="right",
        rotation_mode="anchor",
    )
    labels = [label_of(value, facet.group_name) for value in facet.groups]
    axes.set_yticks(range(len(labels)), labels)
    axes.set(xlabel=column_in_words(facet.x_name), ylabel=column_in_words(facet.group_name))


PANELS = {"curves": curves, "heat-map": heat_map, "roc": curves}
OWN_MEASURES = {"roc": "auroc"}  # a sweep keeps no ROC curves, only the areas under them


def draw_sweep(
    file: h5py.File,
    panels: list[str],
    measure: str,
    columns: int | None,
    x: str | None = None,
    curves: str | None = None,
) -> Figure:
    table = read_table(file)
    roles = roles_of(table, list(file["axes"].asstr()[()]), x, curves)
    panels = panels or (["curves", "heat-map"] if roles.curves else ["curves"])
    measures = [measure_called(table, OWN_MEASURES.get(panel, measure)) for panel in panels]

    # Values are compared as text, since NaN differs from itself.
    facets: dict[tuple[str, ...], list[int]] = {}
    for row in range(len(table["status"])):
        facets.setdefault(tuple(str(table[name][row]) for name in roles.facets), []).append(row)
    if len(facets) > MOST_FACETS:
        raise PlotError(f"the sweep would need {len(facets)} rows of panels; plot its CSV instead")
    titles = [
        ",\n".join(title_of(table[name][rows[0]], name) for name in roles.facets)
        for rows in facets.values()
        for _ in panels
    ]
    figure, grid = panel_grid(titles, columns or 2)
    cells = iter(grid)
    for rows in facets.values():
        part = {name: column[rows] for name, column in table.items()}
        for panel, shown in zip(panels, measures):
            axes, facet = next(cells), Facet(part, shown, roles.x, roles.curves)
            if np.isfinite(facet.means).any():
                PANELS[panel](axes, facet)
            else:
                axes.text(0.5, 0.5, "no run has a value", ha="center", va="center")
                axes.set(xticks=[], yticks=[])
    return figure
