"""Describes arrays and DataFrames to the program, which reads their numbers in place."""

from collections.abc import Hashable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from .._core import Kind, read_numbers
from ..errors import DataError
from ..files.foreign import has_own_index, name_of

Array = NDArray[Any]
Column = tuple[str, Kind, Array, list[str]]


def has_masks(rows: Any) -> bool:
    """Whether nested lists hold a masked array, whose mask NumPy would drop."""
    if isinstance(rows, (list, tuple)):
        return len(rows) > 0 and hasattr(rows[0], "__len__") and any(map(has_masks, rows))
    return isinstance(rows, np.ma.MaskedArray)


def real_array(data: Any, source: str) -> Array:
    """Returns an array of real numbers, copying only masked data and types the program lacks."""
    try:
        if isinstance(data, (list, tuple)) and has_masks(data):
            data = [real_array(row, source) for row in data]
        array = np.asarray(data)
        if array.dtype == object and array.ndim == 0:
            raise TypeError(f"it is a {type(data).__name__}")
        if isinstance(data, np.ma.MaskedArray) and np.any(data.mask):
            array = np.where(data.mask, np.nan, array)
        if array.dtype.kind == "b":
            return array.view(np.uint8)
        if array.dtype.kind == "O" or array.dtype.char == "g":
            array = array.astype(float)
    except (TypeError, ValueError) as error:
        raise DataError(f"{source} is not an array of real numbers: {error}") from None
    if array.dtype.kind not in "fiu":
        hint = "; for phases, pass their numpy.angle and `phases=True`" * (array.dtype.kind == "c")
        raise DataError(f"{source} holds {array.dtype}, and not real numbers{hint}")
    return array


def number_in(cell: Any) -> float:
    with suppress(TypeError, ValueError, OverflowError):
        return float(cell)
    return np.nan


def numbers_in(cells: Any, source: str) -> Array:
    """Reads each cell as a number, also as a spreadsheet spells it, or else as NaN."""
    numbers = np.array([*map(number_in, cells)], dtype=float)
    texts = np.flatnonzero([isinstance(cell, str) for cell in cells])
    if np.isnan(numbers[texts]).any():
        numbers[texts] = read_numbers([name_of(cells[i]) for i in texts], source)
    return numbers


def seconds_in(values: Any) -> Array:
    """Converts durations, dates or periods to seconds. Dates count from 1970, in UTC."""
    # pandas itself would go through nanoseconds, which reach only from 1677 to 2262.
    if isinstance(values.dtype, pd.PeriodDtype):
        times = values.dt.asfreq("s", how="start").array.asi8.view("m8[s]")
        if values.dtype.name.endswith(("L]", "U]", "N]", "ms]", "us]", "ns]")):
            times = values.dt.to_timestamp().to_numpy()
    else:
        times = np.asarray(values.values)
        if times.dtype.kind == "O":  # from Arrow, with a time zone
            times = pd.DatetimeIndex(values).values
    if times.dtype.kind == "M":
        times = times - np.datetime64(0, "s")
    return np.asarray(times / np.timedelta64(1, "s"), dtype=float)


def column_of(label: Hashable, values: Any, numbers: Kind, source: str) -> Column:
    """A column of objects counts as numbers if most of its cells are, as it does in a text file."""
    name = name_of(label)
    if isinstance(values.dtype, pd.CategoricalDtype) and values.cat.categories.dtype.kind == "f":
        values = values.astype(float)
    kind = values.dtype.kind
    if kind in "mM" or isinstance(values.dtype, pd.PeriodDtype):
        return name, Kind.SECONDS, seconds_in(values), []
    if kind in "fiuc":
        is_plain = isinstance(values.dtype, np.dtype)
        array = values.to_numpy() if is_plain else values.to_numpy(float, na_value=np.nan)
        return name, numbers, real_array(array, f"column {name!r} of {source}"), []
    try:
        codes, cells = pd.factorize(values.array)
    except TypeError as error:
        raise DataError(f"column {name!r} of {source} holds no numbers or text: {error}") from None
    if kind != "b" and not isinstance(values.dtype, pd.CategoricalDtype):
        parsed = np.append(numbers_in(list(cells), f"column {name!r} of {source}"), np.nan)[codes]
        if 2 * np.count_nonzero(~np.isnan(parsed)) >= np.count_nonzero(codes >= 0):
            return name, numbers, parsed, []
    return name, Kind.TEXTS, codes, [name_of(cell) for cell in cells]


def columns_of(frame: pd.DataFrame, source: str) -> list[Column]:
    """Lists a frame's columns, after the levels of its index, as a CSV file would have them."""
    kinds = [dtype.kind for dtype in frame.dtypes]
    # Among measured values, a few columns of truth values are flags, and no channels.
    if kinds.count("b") > sum(kind in "fiu" for kind in kinds):
        frame = frame.apply(lambda each: each.astype(float) if each.dtype.kind == "b" else each)
    count = frame.index.nlevels if has_own_index(frame) else 0
    levels = map(frame.index.get_level_values, range(count))
    return [
        *(column_of(level.name, pd.Series(level), Kind.INDEX, source) for level in levels),
        *(column_of(label, values, Kind.NUMBERS, source) for label, values in frame.items()),
    ]
