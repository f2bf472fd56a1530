"""Runs a command of the program, and opens what it gives."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from . import _core
from .errors import Error, FileError
from .inputs.request import Preparation
from .ranks import Ranks
from .reporter import Reporter
from .result import Result, notes_in
from .series import Series
from .source import InMemory, OnDisk, Source
from .stored import Text, attributes_of, values_of


def table_in(source: Source) -> pd.DataFrame:
    """Of a sweep. A file from an earlier release may lack a column."""
    with source.open() as file:
        names = [name for name in _core.sweep_columns() if name in file["sweep"]]
        table = pd.DataFrame({name: values_of(file["sweep"][name]) for name in names})
        table.attrs = {**attributes_of(file), "axes": values_of(file["axes"]).tolist()}
    return table


def opened(path: Path) -> Result | Series | pd.DataFrame:
    try:
        source = OnDisk(path).held_if_small()
        with source.open() as file:
            kind, version = (file.attrs.get(name) for name in ("kind", "format_version"))
    except FileError:
        raise
    except (OSError, ValueError, OverflowError) as error:
        raise FileError(f"{path} is not a whole HDF5 file; a recording goes to infer") from error
    if version is None or kind not in ("run", "infer", "series", "sweep"):
        raise FileError(f"{path} is not a result, a series or a sweep of noise2net")
    if version > _core.FORMAT_VERSION:
        raise FileError(f"{path} was written by a later release; use that")
    return table_in(source) if kind == "sweep" else (Series if kind == "series" else Result)(source)


@contextmanager
def unmentioned_folder() -> Iterator[Path]:
    """A temporary folder, whose name would only confuse in an error."""
    with TemporaryDirectory() as folder:
        try:
            yield Path(folder)
        except Error as error:
            error.args = (str(error).replace(folder + os.sep, ""),)
            raise


def execute(command: str, data: Any, keywords: dict[str, Any]) -> Any:
    ranks, progress = Ranks(keywords.pop("comm", None)), keywords.pop("progress", True)
    ranks.check_same({"data": data, **keywords})
    inputs, reporter = _core.Inputs(), Reporter(progress, ranks.is_first)
    with ExitStack() as stack:
        stack.callback(reporter.clear)
        preparation = Preparation(inputs, lambda: stack.enter_context(unmentioned_folder()))
        request = ranks.from_first(lambda: preparation.request_for(command, data, keywords))
        summary, image, output = _core.execute(
            command, request.options, request.configs, request.files, inputs, ranks.handle, reporter
        )
    for note in notes_in(summary):
        if request.numbers_nodes and note.startswith("set aside"):
            reporter([], [f"{note}; so the nodes' numbers count only the other columns"], "", 0)
    if not image and not output:
        return Text(summary)
    source: Source = InMemory(image)
    if output:
        # Several ranks do not each take a copy, and some may not even see the file.
        on_disk = OnDisk(Path(os.fsdecode(output)))
        source = on_disk if ranks.size > 1 else on_disk.held_if_small()
    if command in ("sweep", "merge"):
        return ranks.from_first(partial(table_in, source))
    kind = Series if command == "simulate" else Result
    return kind(source, summary, reporter.warnings, request.labels)
