"""A sweep's table, and the parts that its columns play in a picture."""

import difflib
from typing import NamedTuple

import h5py
import numpy as np

from .style import Array, PlotError

Table = dict[str, Array]

SCORES = ("srel", "srnl", "precision", "f1", "auroc", "average_precision", "weight_error")
MOST_CURVES = 24
PATTERN = "network_pattern"  # the network as it was listed, which all realizations have in common
# Where these options vary, the columns with their own names hold something else.
COLUMNS_OF_OPTIONS = {"threshold": "threshold_rule", "precision": "arithmetic", "network": PATTERN}


class Roles(NamedTuple):
    x: str
    curves: str  # empty if there is one curve
    facets: list[str]  # each combination of their values gets a row of panels


def is_numeric(values: Array) -> bool:
    return values.dtype.kind in "if"


def is_given(values: Array) -> Array:
    return np.asarray(~np.isnan(values) if is_numeric(values) else values != "")


def distinct(values: Array) -> Array:
    values = values[is_given(values)]
    return np.unique(values) if is_numeric(values) else np.array(list(dict.fromkeys(values)))


def read_table(file: h5py.File) -> Table:
    table = {
        name: column.asstr()[()] if column.dtype.kind == "O" else column[()]
        for name, column in file["sweep"].items()
    }
    if not (table["status"] == "ok").any():
        raise PlotError(f"{file.filename} has no run that succeeded")
    return table


def filled_columns(table: Table) -> list[str]:
    is_good = table["status"] == "ok"
    return [name for name, values in table.items() if is_given(values[is_good]).any()]


def refusal(problem: str, name: str, known: list[str], choices: str) -> PlotError:
    near = difflib.get_close_matches(name, known, 1, 0.75)
    return PlotError(f"{problem}; {f'did you mean {near[0]}? If not, ' if near else ''}{choices}")


def measure_called(table: Table, name: str) -> str:
    column = name.replace("-", "_")
    known = [other for other in filled_columns(table) if is_numeric(table[other])]
    if column in known:
        return column
    choices = f"try {', '.join(score for score in SCORES if score in known)}"
    raise refusal(f"the sweep has no numbers called {name}", column, known, choices)


def column_called(table: Table, axes: list[str], name: str) -> str:
    """Takes an option's name, its column's, or that of a parameter which `set` has varied."""
    column, known = name.replace("-", "_"), filled_columns(table)
    for axis in (column, COLUMNS_OF_OPTIONS.get(column), f"set_{column}"):
        if axis in axes:
            return axis
    if column in known:
        return column
    choices = f"choose from {', '.join(axes)}, which it varies, or" if axes else "choose"
    raise refusal(
        f"the sweep has no values called {name}",
        column,
        known,
        f"{choices} any {'other ' if axes else ''}column of its table, such as realization",
    )


def stands_for(table: Table, name: str, axis: str) -> bool:
    """Tells whether a column only relabels an axis, as the number of nodes may a list of files."""
    is_good = table["status"] == "ok"
    values, keys = (table[column][is_good].astype(str) for column in (name, axis))
    return len(set(values)) == len(set(keys)) == len(set(zip(values, keys)))


def roles_of(table: Table, axes: list[str], x: str | None, curves: str | None) -> Roles:
    """Gives each of the `axes` a part. `x` and `curves` are the user's choices, if any."""
    x, curves = (column_called(table, axes, name) if name else "" for name in (x, curves))
    if x and x == curves:
        raise PlotError(f"{x} cannot be on the horizontal axis and also make the curves")
    if curves and curves not in axes and len(distinct(table[curves])) > MOST_CURVES:
        raise PlotError(f"{curves} has over {MOST_CURVES} values, which is too many for curves")
    free = [axis for axis in axes if axis not in (x, curves)]
    for name in (x, curves):
        if name and name not in axes:
            twin = next((axis for axis in free if stands_for(table, name, axis)), None)
            free = [axis for axis in free if axis != twin]
    # Noise goes along x, each mean degree gets a curve, and axes of text are left for the facets.
    order = {"noise": 0, "measurement_noise": 1, "samples": 2}
    free.sort(key=lambda axis: (not is_numeric(table[axis]), order.get(axis, 3)))
    network = PATTERN if PATTERN in table else "network"
    x = x or (free.pop(0) if free else "dynamics" if curves.startswith("network") else network)
    free.sort(key=lambda axis: axis != "mean_degree")
    return Roles(x, curves or (free.pop(0) if free else ""), free)
