"""Describes arrays and DataFrames to the program, which reads their numbers where they lie."""

from collections.abc import Hashable
from contextlib import suppress
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ._core import Kind
from .errors import DataError
from .formats import has_own_index, name_of

Array = NDArray[Any]
Column = tuple[str, Kind, Array, list[str]]


def real_array(data: Any, source: str) -> Array:
    """Without a copy, unless the values are masked, or of a type that the program lacks."""
    try:
        if isinstance(data, np.ma.MaskedArray) and np.any(data.mask):
            data = data.astype(np.result_type(data.dtype, float)).filled(np.nan)
        array = np.asarray(data)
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


def seconds_in(values: Any) -> Array:
    """Dates count from 1970, in UTC."""
    if values.dtype.kind == "M":
        values = values - pd.Timestamp(0, tz=None if values.dt.tz is None else "UTC")
    return np.asarray(values.dt.total_seconds(), dtype=float)


def column_of(label: Hashable, values: Any, numbers: Kind, source: str) -> Column:
    """A column of objects counts as numbers if most of its cells are, as it does in a text file."""
    name = name_of(label)
    if isinstance(values.dtype, pd.PeriodDtype):
        values = values.dt.to_timestamp()
    kind = values.dtype.kind
    if kind in "mM" and "date32" not in str(values.dtype):
        return name, Kind.SECONDS, seconds_in(values), []
    if kind in "fiuc":
        is_plain = isinstance(values.dtype, np.dtype)
        array = values.to_numpy() if is_plain else values.to_numpy(float, na_value=np.nan)
        return name, numbers, real_array(array, f"column {name!r} of {source}"), []
    try:
        codes, cells = pd.factorize(values)
    except TypeError as error:
        raise DataError(f"column {name!r} of {source} holds no numbers or text: {error}") from None
    if kind != "b" and not isinstance(values.dtype, pd.CategoricalDtype):
        parsed = np.array([*map(number_in, cells), np.nan])[codes]
        if 2 * np.count_nonzero(~np.isnan(parsed)) >= np.count_nonzero(codes >= 0):
            return name, numbers, parsed, []
    return name, Kind.TEXTS, codes, [name_of(cell) for cell in cells]


def columns_of(frame: pd.DataFrame, source: str) -> list[Column]:
    """The levels of the index come first, as in a CSV file."""
    index = frame.index
    levels = [
        index.get_level_values(i) for i in range(index.nlevels if has_own_index(frame) else 0)
    ]
    return [
        *(column_of(level.name, pd.Series(level), Kind.INDEX, source) for level in levels),
        *(column_of(label, values, Kind.NUMBERS, source) for label, values in frame.items()),
    ]
