"""noise2net-plot: recognises the kind of file, and writes its picture."""

import argparse
import io
import sys
from collections.abc import Collection
from contextlib import ExitStack
from pathlib import Path

import h5py
import matplotlib
from matplotlib.figure import Figure

from . import run, sweep
from .style import SETTINGS, PlotError

FORMATS = (".png", ".pdf", ".svg")


def parse_arguments() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        prog="noise2net-plot", description="Draws a result, a sweep or a series of noise2net."
    )
    add = parser.add_argument
    add(
        "files", nargs="+", type=Path, metavar="RESULT.h5", help="several runs are set side by side"
    )
    add("-o", "--output", type=Path, required=True, help="a .png, .pdf or .svg file to write")
    add(
        "--panel",
        action="append",
        default=[],
        choices=[*run.PANELS, *sweep.PANELS],
        help="draw only this; may be repeated",
    )
    add("--measure", default="f1", help="the column of a sweep to draw (default: f1)")
    add("--columns", type=int, choices=range(1, 9), metavar="N", help="panels in a row, up to 8")
    return parser.parse_args()


def open_file(path: Path) -> h5py.File:
    if not path.is_file():
        raise PlotError(f"there is no file {path}")
    try:
        return h5py.File(path, "r")
    except OSError as error:
        raise PlotError(f"{path} is not a whole HDF5 file") from error


def checked(panels: list[str], known: Collection[str]) -> list[str]:
    if not set(panels) <= set(known):
        raise PlotError(f"this kind of file has only the panels {', '.join(known)}")
    return panels


def draw(files: list[h5py.File], arguments: argparse.Namespace) -> Figure:
    if all("edges" in file for file in files):
        known = run.panels_of(files)
        panels = checked(arguments.panel, known) or known
        return run.draw_runs(files, panels, arguments.columns)
    file = files[0]
    if len(files) > 1:
        raise PlotError("only results of runs go side by side; join shards with noise2net merge")
    if "sweep" in file:
        panels = checked(arguments.panel, sweep.PANELS)
        return sweep.draw_sweep(file, panels, arguments.measure, arguments.columns)
    if "series" in file:
        return run.draw_series(file)
    raise PlotError(f"{file.filename} is not a result, a sweep or a series of noise2net")


def plot(arguments: argparse.Namespace) -> None:
    extension = arguments.output.suffix.lower()
    if extension not in FORMATS:
        raise PlotError(f"{arguments.output} must end in one of {', '.join(FORMATS)}")
    picture = io.BytesIO()  # so that a failure leaves an old picture whole
    with ExitStack() as stack, matplotlib.rc_context(SETTINGS):
        files = [stack.enter_context(open_file(path)) for path in arguments.files]
        try:
            draw(files, arguments).savefig(picture, format=extension[1:])
        except KeyError as error:
            raise PlotError(f"a file lacks a part: {error.args[0]}") from error
    arguments.output.write_bytes(picture.getvalue())


def main() -> int:
    try:
        plot(parse_arguments())
    except (PlotError, OSError) as error:
        print(f"noise2net-plot: error: {error}", file=sys.stderr)
        return 2
    return 0


if __name__ == "__main__":
    sys.exit(main())
