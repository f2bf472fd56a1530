"""Chooses the picture that suits a kind of file, and saves it."""

from collections.abc import Collection
from pathlib import Path
from typing import Any

import h5py
import matplotlib

# Absolute, as this folder is also imported as noise2net_plot.
from noise2net.files.pending_file import pending_file
from noise2net.memory_cap import reserve_numpy_buffer

from . import run, sweep
from .style import SETTINGS, Canvas, PlotError

FORMATS = (".png", ".pdf", ".svg")


def checked(panels: list[str], known: Collection[str]) -> list[str]:
    if not set(panels) <= set(known):
        raise PlotError(f"this kind of file has only the panels {', '.join(known)}")
    return panels


def draw(
    files: list[h5py.File],
    panels: list[str],
    measure: str,
    columns: int | None,
    x: str | None = None,
    curves: str | None = None,
    canvas: Canvas = Canvas(),
) -> Any:
    file = files[0]
    if (x or curves) and "sweep" not in file:
        raise PlotError(f"{file.filename} is no sweep, so it has no column {x or curves}")
    if all("edges" in file for file in files):
        usual = run.panels_of(files)
        known = usual if "changed" in file else [*usual, *run.ON_REQUEST]
        if len(canvas.axes) == 1:
            usual = [panel for panel in usual if panel in run.WITH_POINTS]
        return run.draw_runs(files, checked(panels, known) or usual, columns, canvas)
    if len(files) > 1:
        raise PlotError("only results of runs go side by side; join shards with noise2net merge")
    if "sweep" in file:
        return sweep.draw_sweep(file, checked(panels, sweep.PANELS), measure, columns, x, curves)
    if "series" in file:
        return run.draw_series(file, canvas)
    raise PlotError(f"{file.filename} is not a result, a sweep or a series of noise2net")


def picture(
    files: list[h5py.File],
    panels: list[str],
    measure: str,
    columns: int | None,
    path: Path | None,
    *,
    x: str | None = None,
    curves: str | None = None,
    canvas: Canvas = Canvas(),
) -> Any:
    """Draws the `panels`, or else the usual ones, and saves the figure if there is a `path`.

    For a sweep, `x` names the column on the horizontal axis, and `curves` the one that makes the
    curves.
    """
    if path and path.suffix.lower() not in FORMATS:
        raise PlotError(f"{path} must end in one of {', '.join(FORMATS)}")
    reserve_numpy_buffer()
    with matplotlib.rc_context(SETTINGS):
        try:
            figure = draw(files, panels, measure, columns, x, curves, canvas)
        except KeyError as error:
            raise PlotError(f"a file lacks a part: {error.args[0]}") from error
        if path:
            with pending_file(path, force=True) as temporary:
                figure.savefig(temporary, format=path.suffix[1:].lower())
    return figure


def hand_to_pyplot(figure: Any) -> None:
    """Registers a figure with pyplot, so that pyplot.show() or a notebook's cell shows it."""
    from matplotlib import pyplot

    def display_once() -> None:
        from IPython.display import display

        del figure._ipython_display_
        pyplot.close(figure)
        display(figure)

    adopt: Any = lambda *_, **__: figure  # noqa: E731
    pyplot.figure(FigureClass=adopt)
    if "inline" in pyplot.get_backend():  # it would show a cell's last value a second time
        figure._ipython_display_ = display_once
