"""The commands. commands.pyi has their types."""

from pathlib import Path
from typing import Any

from .execution import execute, opened
from .keywords import takes_options


@takes_options
def infer(data: Any, **keywords: Any) -> Any:
    """Finds the links behind a recording.

    Parameters
    ----------
    data : array, DataFrame, path, or a list of these
        A row for each time and a column for each node, or an array of trials x time x nodes. The
        items of a list are trials of one experiment. NaN marks a missing value. It may also be a
        covariance matrix, a Series from `simulate`, or a Result that is to be thresholded again.
        `truth` takes what `network` does in `run`.

    Returns
    -------
    Result, or with `dry_run` the forecast as text.
    """
    return execute("infer", data, keywords)


@takes_options
def run(**keywords: Any) -> Any:
    """Simulates a noisy network, recovers its links, and scores them.

    `network` may also be a NetworkX graph, a dense or sparse adjacency matrix, or a DataFrame with
    the columns source and target. Its directions and weights count only with `directed=True` and
    `weighted=True`.

    Returns
    -------
    Result, or with `dry_run` the forecast as text.
    """
    return execute("run", None, keywords)


@takes_options
def simulate(**keywords: Any) -> Any:
    """Simulates a noisy network, and keeps its time series.

    `network` takes what it does in `run`. On several ranks, the series needs an `output`.

    Returns
    -------
    Series, or with `dry_run` the forecast as text.
    """
    return execute("simulate", None, keywords)


@takes_options
def sweep(**keywords: Any) -> Any:
    """Does a run for every combination of the values that the keywords list.

    For example: `sweep(nodes=40, noise=[1, 2], mean_degree=[4, 6])`.

    Returns
    -------
    DataFrame with a row for each run. One that failed has its `status` and `reason` say so.
    """
    return execute("sweep", None, keywords)


@takes_options
def merge(paths: Any, **keywords: Any) -> Any:
    """Joins the files of a sweep's shards, and returns a DataFrame with a row for each run."""
    return execute("merge", paths, keywords)


def load(path: Any) -> Any:
    """Opens an HDF5 file that this package or the program wrote, in any release.

    Returns
    -------
    Result, Series, or the DataFrame of a sweep, by what the file holds.
    """
    return opened(Path(path))
