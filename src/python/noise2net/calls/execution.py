"""Runs a command of the program, and opens its output."""

import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

import pandas as pd

from .. import _core
from ..errors import Error
from ..stored.base import Text, attributes_of, saved_notes, values_of
from ..stored.source import InMemory, OnDisk, Source
from .helper import RecordedInputs, execute_in_helper, needs_helper
from .ranks import Ranks
from .reporter import Reporter
from .request import RequestBuilder


def sweep_table_in(source: Source) -> pd.DataFrame:
    """Reads a sweep's table. A file from an earlier release may lack some columns."""
    with source.open() as file:
        names = [name for name in _core.sweep_columns() if name in file["sweep"]]
        names += sorted(name for name in file["sweep"] if name not in names)  # such as set_a
        table = pd.DataFrame({name: values_of(file["sweep"][name]) for name in names})
        table.attrs = {**attributes_of(file), "axes": values_of(file["axes"]).tolist()}
        if "missing_runs" in file:
            table.attrs["missing_runs"] = values_of(file["missing_runs"]).tolist()
    return table


@contextmanager
def scratch_folder() -> Iterator[Path]:
    """Makes a temporary folder, and removes its path from errors, where it would only confuse."""
    with TemporaryDirectory() as folder:
        try:
            yield Path(folder)
        except Error as error:
            error.args = (str(error).replace(folder + os.sep, ""),)
            raise


def execute(command: str, data: Any, keywords: dict[str, Any], returns: type[Any]) -> Any:
    """Returns the output as `returns`: a Stored class or DataFrame. A dry run gives text."""
    ranks, progress = Ranks(keywords.pop("comm", None)), keywords.pop("progress", True)
    ranks.check_same({"data": data, **keywords})
    in_helper = ranks.handle is None and needs_helper()
    inputs: Any = RecordedInputs() if in_helper else _core.Inputs()
    reporter = Reporter(progress, ranks.is_first)
    with ExitStack() as stack:
        stack.callback(reporter.clear)
        builder = RequestBuilder(inputs, lambda: stack.enter_context(scratch_folder()))
        request = ranks.from_first(lambda: builder.build(command, data, keywords))
        arguments = command, request.options, request.configs, request.files
        if in_helper:
            summary, image, output = execute_in_helper(arguments, inputs, reporter)
        else:
            summary, image, output = _core.execute(*arguments, inputs, ranks.handle, reporter)
    if not image and not output:
        return Text(summary)
    source: Source = InMemory(image)
    if output:
        # Several ranks do not each take a copy, and some may not even see the file.
        on_disk = OnDisk(Path(os.fsdecode(output)))
        source = on_disk if ranks.size > 1 else on_disk.in_memory_if_small()
    if returns is pd.DataFrame:
        return ranks.from_first(partial(sweep_table_in, source))
    if request.has_unlabelled_array:
        for kind, text, _ in ranks.from_first(lambda: saved_notes(source)):
            if kind == "columns-set-aside":
                warning = f"{text}; so the nodes' numbers count only the other columns"
                reporter([(kind, warning, True)], "", 0)
    return returns(source, summary, reporter.notes, request.labels)
