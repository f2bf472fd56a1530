"""What all pictures share: the look, the words, and the grid of panels."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import PurePath
from typing import Any

from matplotlib.figure import Figure
from numpy.typing import NDArray

# Absolute, as this folder is also imported as noise2net_plot.
from noise2net.errors import OptionError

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
    "network_pattern": "network",
    "srel": "SREL",
    "srnl": "SRNL",
    "f1": "F1",
    "auroc": "AUROC",
}


class PlotError(OptionError):
    """A fault in the user's options or files."""


def literal(text: str) -> str:
    """Escapes a user's text, so that Matplotlib reads no formula and an SVG stays valid XML."""
    return re.sub("[\x00-\x1f\x7f\ud800-\udfff\ufffe\uffff]", " ", text).replace("$", r"\$")


def in_words(name: str) -> str:
    """Returns the label to show for a sweep's column, a model or a network file."""
    return WORDS.get(name, literal(PurePath(name).stem.replace("_", " ")))


@dataclass(frozen=True)
class Canvas:
    """Where a caller wants a picture: in axes of their own, and with the nodes at these points."""

    axes: Sequence[Any] = ()
    points: Array | None = None


def panel_grid(titles: list[str], columns: int, own: Sequence[Any] = ()) -> tuple[Any, list[Any]]:
    """Makes a figure with a panel for each title, unless the caller has their `own` axes."""
    if len(own) > 0:
        if len(own) != len(titles):
            raise PlotError(f"there are {len(own)} axes for {len(titles)} panels; name the panels")
        return own[0].figure.figure, list(own)  # twice, as the axes may be in a subfigure
    columns = min(columns, len(titles))
    rows = math.ceil(len(titles) / columns)
    figure = Figure(figsize=(3.6 * columns, 2.9 * rows), layout="constrained")
    for index, title in enumerate(titles):
        letter = f"({chr(ord('a') + index)}) " if 1 < len(titles) <= 26 else ""
        figure.add_subplot(rows, columns, index + 1).set_title(letter + title, loc="left")
    return figure, figure.axes
