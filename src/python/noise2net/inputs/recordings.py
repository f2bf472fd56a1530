"""Reduces the many containers of time series to a DataFrame, an array, or a list of those."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandas.core.groupby import DataFrameGroupBy

from .._core import role_of_axis
from ..errors import DataError, OptionError
from ..files.foreign import name_of

AXES = ("segments", "time", "nodes")


def has_fields(data: Any) -> bool:
    return bool(getattr(getattr(data, "dtype", None), "names", None))


def fields_of(records: Any) -> Iterator[tuple[str, Any]]:
    """Lists the columns of a record array. A field that is an array makes several."""
    for name in records.dtype.names:
        values = records[name]
        if values.ndim == records.ndim:
            yield name, values
        else:
            yield from (
                (f"{name}_{i}", each) for i, each in enumerate(values.reshape(len(values), -1).T)
            )


def has_named_axes(data: Any) -> bool:
    """Whether the data is like a DataArray of xarray."""
    return hasattr(data, "dims") and hasattr(data, "to_pandas") and hasattr(data, "shape")


def role_of(array: Any, dim: Any) -> str:
    """Returns the role that an axis has by its name or its coordinates; empty if it shows none."""
    if dim in array.coords and array.sizes[dim] > 0:
        values = array.coords[dim]
        is_dated = values.dtype.kind in "mM" or hasattr(values.values.flat[0], "calendar")
        if (
            is_dated
            or " since " in str(values.attrs.get("units"))
            or values.attrs.get("axis") == "T"
        ):
            return "time"
    return role_of_axis(name_of(dim))


def with_ordered_axes(array: Any, layout: Any) -> Any:
    """Transposes named axes to trials x time x nodes. `layout` may say which axis is which."""
    needed = AXES[-array.ndim:]
    if layout is not None:
        roles = layout.replace(" ", "").split(",") if isinstance(layout, str) else list(layout)
        if sorted(roles) != sorted(AXES):
            raise OptionError("`layout` takes segments,time,nodes in any order")
        roles = [role for role in roles if role in needed]
    else:
        roles = [role_of(array, dim) for dim in array.dims]
        left = [role for role in needed if role not in roles]
        if roles.count("") == 1 and left:
            roles[roles.index("")] = left[0]
    if sorted(roles) == sorted(needed):
        return array.transpose(*(array.dims[roles.index(role)] for role in needed))
    if array.ndim == 3 and "time" in roles and roles[1] != "time":
        raise DataError(
            f"the axes {', '.join(map(str, array.dims))} could be read in several ways; name them, "
            'as in `layout="segments,time,nodes"`'
        )
    return array


def trials_in(data: Any, layout: Any, transpose: bool) -> list[Any]:
    """Splits a dict, a groupby or a labelled array into its trials; other data is one trial."""
    if isinstance(data, Mapping):
        # Several arrays, as in an .npz file or a dataset, are seldom trials of one quantity.
        items = list(data.values())
        if len(items) == 1 and len(getattr(items[0], "shape", ())) > 1:
            return trials_in(items[0], layout, transpose)
        return items if items and all(isinstance(item, pd.DataFrame) for item in items) else [data]
    if isinstance(data, DataFrameGroupBy):
        return [group for _, group in data]
    if has_named_axes(data) and data.ndim == 3:
        return list(with_ordered_axes(data, layout))
    if has_named_axes(data) and data.ndim == 2 and not transpose:
        return [with_ordered_axes(data, layout)]
    return [data]


def with_old_dates_as_text(values: Any) -> Any:
    """Before version 2, pandas holds only the dates from 1677 to 2262."""
    if not isinstance(values, np.ndarray) or values.dtype.kind != "M":
        return values
    years = values[~np.isnat(values)].astype("M8[Y]").astype(int) + 1970
    if ((years > 1677) & (years < 2262)).all():
        return values
    return np.datetime_as_string(values, unit="s")


def as_frame(data: Any, source: str) -> pd.DataFrame | None:
    """Converts data with named columns to a DataFrame; other data gives None."""
    if isinstance(data, pd.DataFrame):
        return data
    try:
        if hasattr(data, "to_pandas") and getattr(data, "ndim", 2) == 2:  # Arrow, Polars, xarray
            return pd.DataFrame(data.to_pandas())
        if has_fields(data):
            return pd.DataFrame(
                {name: with_old_dates_as_text(each) for name, each in fields_of(data)}
            )
        if isinstance(data, Mapping):
            return pd.DataFrame({name: with_old_dates_as_text(each) for name, each in data.items()})
    except (TypeError, ValueError) as error:
        raise DataError(f"{source} is not a table: {error}") from None
    return None


def transposed(frame: pd.DataFrame) -> pd.DataFrame:
    """Transposes a frame. A first column of text names the nodes, as it does in a file."""
    has_names = [dtype.kind in "OU" for dtype in frame.dtypes.iloc[:2]] == [True, False]
    return (frame.iloc[:, 1:].set_axis(frame.iloc[:, 0], axis=0) if has_names else frame).T
