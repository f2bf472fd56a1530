"""Reduces the many containers of time series to a DataFrame, an array, or a list of those."""

from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import pandas as pd
from pandas.core.groupby import DataFrameGroupBy

from ..errors import DataError
from .named_axes import (
    frame_of_array,
    frame_of_dataset,
    has_named_axes,
    is_dataset,
    measured_part,
    with_ordered_axes,
)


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


def trials_in(data: Any, layout: Any, transpose: bool) -> list[Any]:
    """Splits a dict, a groupby or a labelled array into its trials; other data is one trial."""
    if isinstance(data, Mapping):
        # Several arrays, as in an .npz file or a dataset, are seldom trials of one quantity.
        items = list((measured_part(data) if is_dataset(data) else data).values())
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


def as_frame(data: Any, source: str, transpose: bool = False) -> pd.DataFrame | None:
    """Converts data with named columns to a DataFrame; other data gives None."""
    if isinstance(data, pd.DataFrame):
        return data
    if is_dataset(data):
        return frame_of_dataset(measured_part(data), source)
    if has_named_axes(data) and data.ndim == 2:
        return frame_of_array(data, transpose)
    if hasattr(data, "to_data_frame"):  # of MNE, whose triggers only the user can leave out
        raise DataError(f"{source} is a {type(data).__name__}; pass its to_data_frame(picks=...)")
    try:
        if hasattr(data, "to_pandas") and getattr(data, "ndim", 2) == 2:  # Arrow, Polars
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
