"""Reduces the many containers of time series to a DataFrame, an array, or a list of those."""

from collections.abc import Iterable, Mapping
from typing import Any

import pandas as pd
from pandas.core.groupby import DataFrameGroupBy

from ..errors import DataError, OptionError

AXES = ("segments", "time", "nodes")


def has_fields(data: Any) -> bool:
    return bool(getattr(getattr(data, "dtype", None), "names", None))


def has_named_axes(data: Any) -> bool:
    """Whether the data is like a DataArray of xarray."""
    return hasattr(data, "dims") and hasattr(data, "to_pandas") and hasattr(data, "shape")


def with_ordered_axes(array: Any, layout: Any) -> Any:
    """Transposes named axes to trials x time x nodes. `layout` may say which axis is which."""
    dims = list(array.dims)
    if layout is not None:
        meanings = layout.replace(" ", "").split(",") if isinstance(layout, str) else list(layout)
        if sorted(meanings) != sorted(AXES):
            raise OptionError("`layout` takes segments,time,nodes in any order")
        return array.transpose(*(dims[meanings.index(meaning)] for meaning in AXES))
    if "time" in dims and dims[1] != "time":
        raise DataError(
            f"the axes {', '.join(map(str, dims))} could be read in several ways; name them, as in "
            '`layout="segments,time,nodes"`'
        )
    return array


def trials_in(data: Any, layout: Any) -> Iterable[Any] | None:
    """Splits a dict, a groupby or a labelled 3-D array into trials; other data gives None."""
    if isinstance(data, Mapping):
        # Several arrays, as in an .npz file or a dataset, are seldom trials of one quantity.
        items = list(data.values())
        if len(items) == 1 and len(getattr(items[0], "shape", ())) > 1:
            return trials_in(items[0], layout) or items
        return items if all(isinstance(item, pd.DataFrame) for item in items) else None
    if isinstance(data, DataFrameGroupBy):
        return [group for _, group in data]
    if has_named_axes(data) and data.ndim == 3:
        return list(with_ordered_axes(data, layout))
    return None


def as_frame(data: Any, source: str) -> pd.DataFrame | None:
    """Converts data with named columns to a DataFrame; other data gives None."""
    if isinstance(data, pd.DataFrame):
        return data
    try:
        if hasattr(data, "to_pandas") and getattr(data, "ndim", 2) == 2:  # Arrow, Polars, xarray
            return pd.DataFrame(data.to_pandas())
        if isinstance(data, Mapping) or has_fields(data):
            return pd.DataFrame(dict(data) if isinstance(data, Mapping) else data)
    except (TypeError, ValueError) as error:
        raise DataError(f"{source} is not a table: {error}") from None
    return None


def transposed(frame: pd.DataFrame) -> pd.DataFrame:
    """Transposes a frame. A first column of text names the nodes, as it does in a file."""
    has_names = [dtype.kind in "OU" for dtype in frame.dtypes.iloc[:2]] == [True, False]
    return (frame.iloc[:, 1:].set_axis(frame.iloc[:, 0], axis=0) if has_names else frame).T
