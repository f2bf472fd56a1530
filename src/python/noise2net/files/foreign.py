"""Reads the formats that the program cannot, through pandas or NetworkX."""

import zipfile
from collections.abc import Callable, Hashable
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import networkx as nx
import pandas as pd

from ..errors import Error, FileError, OptionError


def name_of(label: Hashable) -> str:
    """Returns the text for a column's or a node's label, as the program and its files have it."""
    if isinstance(label, tuple):
        return "_".join(map(name_of, label))
    if isinstance(label, bytes):
        return label.decode(errors="replace")
    return "" if label is None else str(label).encode(errors="replace").decode().replace("\0", "")


def has_own_index(frame: pd.DataFrame) -> bool:
    index = frame.index
    return not isinstance(index, pd.RangeIndex) or index.name is not None or index.step < 0


@dataclass
class Sheet:
    """A spreadsheet's raw cells. The program finds the header among them, as in a text file."""

    cells: pd.DataFrame


def choose_table(path: Path, names: list[str], dataset: str | None) -> str:
    if dataset in names or (dataset is None and len(names) == 1):
        return dataset or names[0]
    if not names:
        raise FileError(f"{path} holds no table")
    problem = "holds several tables" if dataset is None else f"has no table {dataset!r}"
    raise OptionError(f"{path} {problem}; choose one with `dataset`: {', '.join(names)}")


def open_workbook(path: Path) -> Any:
    """Opens an .xlsx file through openpyxl, as pandas alone would not show merged cells."""
    if not zipfile.is_zipfile(path) or not has_member(path, "xl/workbook.xml"):
        return pd.ExcelFile(path)
    import openpyxl

    with path.open("rb") as file:
        return pd.ExcelFile(openpyxl.load_workbook(file, data_only=True), engine="openpyxl")


def read_sheet(path: Path, dataset: str | None) -> Sheet:
    with open_workbook(path) as workbook:
        sheets = pd.read_excel(
            workbook, sheet_name=None, header=None, dtype=object, na_filter=False
        )
        name = choose_table(path, [name for name in sheets if not sheets[name].empty], dataset)
        merged = workbook.book[name].merged_cells.ranges if workbook.engine == "openpyxl" else []
    cells = sheets[name]
    for left, top, _, bottom in (block.bounds for block in merged):
        if top <= len(cells) and left <= cells.shape[1]:
            cells.iloc[top:bottom, left - 1] = cells.iat[top - 1, left - 1]
    return Sheet(cells.loc[:, (cells != "").any()])


def read_hdf(path: Path, dataset: str | None) -> pd.DataFrame:
    with pd.HDFStore(path, "r") as store:
        keys = [key.lstrip("/") for key in store.keys()]
        return pd.DataFrame(store[choose_table(path, keys, dataset and dataset.lstrip("/"))])


def read_gexf(path: Path, _: str | None) -> Any:
    """Names the nodes by their labels if those are unique, and otherwise by their ids."""
    graph = nx.read_gexf(path)
    labels = {node: label or node for node, label in graph.nodes(data="label")}
    return nx.relabel_nodes(graph, labels) if len(set(labels.values())) == len(graph) else graph


def start_of(path: Path) -> bytes:
    """Returns a file's first bytes; none if it is unreadable, or a pipe that would lose them."""
    with suppress(OSError):
        if path.is_file():
            with path.open("rb") as file:
                return file.read(1024)
    return b""


def has_member(path: Path, *beginnings: str) -> bool:
    with zipfile.ZipFile(path) as archive:
        return any(name.startswith(beginnings) for name in archive.namelist())


# A format is the extra of this package that installs its libraries, and a function that reads it.
Format = tuple[str, Callable[[Path, str | None], Any]]
PARQUET: Format = ("parquet", lambda path, _: pd.read_parquet(path))
FEATHER: Format = ("parquet", lambda path, _: pd.read_feather(path))
EXCEL: Format = ("excel", read_sheet)
MAGIC = {b"PAR1": PARQUET, b"ARROW1": FEATHER, b"FEA1": FEATHER, b"\xd0\xcf\x11": EXCEL}


def format_of(path: Path, hdf5_is_foreign: bool) -> Format | None:
    """Tells the format by the content. None leaves the file, and its faults, to the program."""
    with suppress(OSError, zipfile.BadZipFile):
        if any(path.glob("*.parquet")) or any(path.glob("*=*/**/*.parquet")):  # a folder of parts
            return PARQUET
        start = start_of(path)
        for magic, found in MAGIC.items():
            if start.startswith(magic):
                return found
        if start.startswith(b"PK\x03\x04") and has_member(path, "xl/", "content.xml"):
            return EXCEL
        if start.startswith(b"\x89HDF") and hdf5_is_foreign:
            return "hdf5", read_hdf
        if b"<gexf" in start:
            return "all", read_gexf
    return None


def read_foreign(path: Path, dataset: str | None, hdf5_is_foreign: bool) -> Any:
    """Returns a DataFrame, a Sheet or a NetworkX graph, or None if the program reads the file."""
    found = format_of(path, hdf5_is_foreign)
    if found is None:
        return None
    extra, read = found
    try:
        return read(path, dataset)
    except (Error, MemoryError):
        raise
    except ImportError as error:
        raise FileError(f"to read {path}, run: pip install 'noise2net[{extra}]'") from error
    except Exception as error:  # each library has its own exceptions for a damaged file
        raise FileError(f"cannot read {path}: {' '.join(str(error).split())}") from error


def write_csv(table: pd.DataFrame | Sheet, path: Path, text: Callable[[Any], Any] = str) -> None:
    """`text` is applied to every name, and to every cell that is a string."""
    frame = table.cells if isinstance(table, Sheet) else table
    names = [] if isinstance(table, Sheet) else list(frame.columns)
    numbers = pd.to_numeric(pd.Series(map(name_of, names), dtype=object), errors="coerce")
    # Without a first column, a header of numbers would be read as a sample, and others as comments.
    is_unclear = names and (numbers.notna().all() or name_of(names[0]).startswith(("#", "%", "//")))
    if is_unclear and frame.index.names == [None]:
        frame = frame.rename_axis("index")
    if names and has_own_index(frame):
        names = [*frame.index.names, *names]
        frame = pd.concat([frame.index.to_frame(False), frame.reset_index(drop=True)], axis=1)
    columns = []
    for _, cells in frame.items():
        if cells.dtype.kind in "OU":
            cells = cells.map(lambda cell: text(cell) if isinstance(cell, str) else cell)
        columns.append(cells)
    header = [text(name_of(name)) for name in names] or False
    pd.concat(columns or [frame], axis=1).to_csv(path, index=False, header=header, compression=None)
