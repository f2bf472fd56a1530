"""What all pictures share: the look, the words, and the grid of panels."""

import math
from pathlib import PurePath
from typing import Any

from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, LogLocator, MaxNLocator, NullLocator
from numpy.typing import NDArray

Array = NDArray[Any]

# Okabe and Ito's colours, which colour-blind readers can tell apart.
BLUE = "#0072B2"
ORANGE = "#E69F00"
GREEN = "#009E73"
RED = "#D55E00"
PURPLE = "#CC79A7"
SKY = "#56B4E9"
GREY = "#8C8C8C"
COLOURS = (BLUE, ORANGE, GREEN, RED, PURPLE, SKY, "black", GREY)
MARKERS = "os^Dv<>P"

SETTINGS = {
    "font.size": 9,
    "axes.titlesize": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "legend.fontsize": 8,
    "legend.frameon": False,
    "savefig.dpi": 200,
    "pdf.fonttype": 42,  # journals refuse Type 3
}

WORDS = {
    "rossler": "identical Rössler",
    "rossler-nonidentical": "non-identical Rössler",
    "kuramoto": "Kuramoto",
    "noise": r"noise strength $\sigma^2$",
    "mean_degree": r"mean degree $\langle k \rangle$",
    "coupling": "coupling $c$",
    "nodes": "nodes $N$",
    "srel": "SREL",
    "srnl": "SRNL",
    "f1": "F1",
}


class PlotError(ValueError):
    """A fault in the user's options or files."""


def literal(text: str) -> str:
    """Escapes a user's text, so that Matplotlib does not read it as a formula."""
    return text.replace("$", r"\$")


def in_words(name: str) -> str:
    """Returns the label to show for a sweep's column, a model or a network file."""
    return WORDS.get(name, literal(PurePath(name).stem.replace("_", " ")))


def panel_grid(count: int, columns: int) -> tuple[Figure, list[Any]]:
    columns = min(columns, count)
    rows = math.ceil(count / columns)
    figure = Figure(figsize=(3.6 * columns, 2.9 * rows), layout="constrained")
    return figure, [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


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


def set_title(axes: Any, index: int, count: int, title: str) -> None:
    letter = f"({chr(ord('a') + index)}) " if 1 < count <= 26 else ""
    axes.set_title(letter + title, loc="left")
