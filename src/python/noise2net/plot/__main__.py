"""noise2net-plot: recognises the kind of file, and writes its picture."""

import argparse
import sys
from pathlib import Path

import h5py

# Absolute, as this folder is also imported as noise2net_plot.
from noise2net.console import run_command
from noise2net.errors import Error

from . import run, sweep
from .picture import picture
from .style import PlotError


def open_file(path: Path) -> h5py.File:
    if not path.is_file():
        raise PlotError(f"there is no file {path}")
    try:
        return h5py.File(path, "r")
    except OSError as error:
        raise PlotError(f"{path} is not a whole HDF5 file; give one from noise2net -o") from error


def plot() -> None:
    parser = argparse.ArgumentParser(
        prog="noise2net-plot", description="Draws any file that noise2net has written."
    )
    add = parser.add_argument
    add(
        "files", nargs="+", type=Path, metavar="RESULT.h5", help="several runs are set side by side"
    )
    add(
        "-o",
        "--output",
        type=Path,
        required=True,
        help="a .png, .pdf or .svg file to write or replace",
    )
    add(
        "--panel",
        action="append",
        default=[],
        choices=list(run.PANELS | run.COMPARISON_PANELS | sweep.PANELS),
        help="draw only this; may be repeated",
    )
    add("--measure", default="f1", help="the column of a sweep to draw (default: f1)")
    add("--x", metavar="NAME", help="the column of a sweep on the horizontal axis")
    add("--curves", metavar="NAME", help="the column of a sweep that makes the curves")
    add("--columns", type=int, choices=range(1, 9), metavar="N", help="panels in a row, up to 8")
    given = parser.parse_args()
    files = [open_file(path) for path in given.files]
    roles = {"x": given.x, "curves": given.curves}
    picture(files, given.panel, given.measure, given.columns, given.output, **roles)


def main() -> int:
    return run_command("noise2net-plot", plot, (Error, OSError))


if __name__ == "__main__":
    sys.exit(main())
