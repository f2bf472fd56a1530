"""The commands. commands.pyi has their types."""

from pathlib import Path
from typing import Any

import pandas as pd

from . import _core
from .calls.execution import execute, sweep_table_in
from .calls.keywords import takes_options
from .calls.request import PATHS, Named
from .comparison import Comparison
from .errors import FileError, OptionError
from .result import Result
from .series import Series
from .stored.source import OnDisk


@takes_options
def infer(data: Any, **keywords: Any) -> Any:
    """Finds the links behind a recording.

    Parameters
    ----------
    data : array, DataFrame, path, or a list of these
        A row for each time and a column for each node, or an array of trials x time x nodes. The
        items of a list are trials of one experiment. NaN marks a missing value. It may also be a
        covariance matrix, a Series from `simulate`, or a Result that is to be thresholded again.
        `truth`, `allowed` and `known` take what `network` does in `run`.

    Returns
    -------
    Result, or with `dry_run` the forecast as text.
    """
    return execute("infer", data, keywords, Result)


@takes_options
def compare(a: Any, b: Any, **keywords: Any) -> Any:
    """Finds the links that differ between two conditions.

    Parameters
    ----------
    a, b : Result, path, or a list of these
        Two results are compared by their standard errors. Two lists of results or parts, or two
        results from `each`, are groups, and are compared across their subjects.

    Returns
    -------
    Comparison
    """
    named: dict[str, Any] = {}
    for side, given in (("a", a), ("b", b)):
        members = list(given) if isinstance(given, (list, tuple)) else [given]
        if not members or not all(isinstance(each, (Result, *PATHS)) for each in members):
            raise OptionError(
                f"`{side}` needs a result of infer or run, its path, or a list of such"
            )
        if side == "b" and len(named) + len(members) > 2:
            keywords.setdefault("split", len(named))
        for number, member in enumerate(members):
            named[f"{side} {number}" if len(members) > 1 else side] = member
    return execute("compare", Named(named), keywords, Comparison)


@takes_options
def run(**keywords: Any) -> Any:
    """Simulates a noisy network, recovers its links, and scores them.

    `network` may also be a NetworkX graph, a dense or sparse adjacency matrix, or a DataFrame with
    the columns source and target. Its directions and weights count only with `directed=True` and
    `weighted=True`. `dynamics` may be a name, a file of equations or their text, and
    `set={"a": 0.7}` replaces their parameters.

    Returns
    -------
    Result, or with `dry_run` the forecast as text.
    """
    return execute("run", None, keywords, Result)


@takes_options
def simulate(**keywords: Any) -> Any:
    """Simulates a noisy network, and keeps its time series.

    `network`, `dynamics` and `set` are as in `run`. On several ranks, the series needs an `output`.

    Returns
    -------
    Series, or with `dry_run` the forecast as text.
    """
    return execute("simulate", None, keywords, Series)


@takes_options
def sweep(**keywords: Any) -> Any:
    """Does a run for every combination of the values that the keywords list.

    For example: `sweep(nodes=40, noise=[1, 2], mean_degree=[4, 6])`. The parameters of typed
    equations take lists too: `set={"a": [0.7, 0.9]}` gives the column `set_a`.

    Returns
    -------
    DataFrame with a row for each run. The columns `status` and `reason` tell of failed runs.
    With `dry_run`, the forecast as text.
    """
    return execute("sweep", None, keywords, pd.DataFrame)


@takes_options
def merge(paths: Any, **keywords: Any) -> Any:
    """Joins the files of a sweep's shards, and returns a DataFrame with a row for each run.

    With `partial=True`, shards may be missing, and a warning names their runs.
    """
    return execute("merge", paths, keywords, pd.DataFrame)


def load(path: Any) -> Any:
    """Opens an HDF5 file that this package or the program wrote, in any release.

    Returns
    -------
    Result, Series, Comparison, or the DataFrame of a sweep, by what the file holds.
    """
    path = Path(path)
    try:
        source = OnDisk(path).in_memory_if_small()
        with source.open() as file:
            kind, version = (file.attrs.get(name) for name in ("kind", "format_version"))
    except FileError:
        raise
    except (OSError, ValueError, OverflowError) as error:
        raise FileError(f"{path} is not a whole HDF5 file; a recording goes to infer") from error
    if version is None or kind not in ("run", "infer", "series", "sweep", "comparison"):
        raise FileError(f"{path} is not a result, a series or a sweep of noise2net")
    if version > _core.FORMAT_VERSION:
        raise FileError(f"{path} was written by a later release; use that")
    if kind == "sweep":
        return sweep_table_in(source)
    return {"series": Series, "comparison": Comparison}.get(kind, Result)(source)
