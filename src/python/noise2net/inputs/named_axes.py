"""Reads the arrays and datasets of xarray by the CF conventions, as the program reads NetCDF."""

from typing import Any

import numpy as np
import pandas as pd

from .._core import roles_of_axes, seconds_in_unit
from ..errors import DataError, OptionError
from ..files.foreign import name_of

AXES = ("segments", "time", "nodes")


def has_named_axes(data: Any) -> bool:
    """Whether the data is like a DataArray."""
    return hasattr(data, "dims") and hasattr(data, "to_pandas") and hasattr(data, "shape")


def is_dataset(data: Any) -> bool:
    return hasattr(data, "data_vars") and hasattr(data, "set_coords")


def units_of(variable: Any) -> str:
    return str(variable.attrs.get("units", ""))


def has_calendar(variable: Any) -> bool:
    """Whether the values are dates of cftime."""
    return variable.dtype == object and variable.size and hasattr(variable.values[0], "calendar")


def holds_dates(variable: Any) -> bool:
    is_declared = " since " in units_of(variable) or variable.attrs.get("axis") == "T"
    return bool(variable.dtype.kind == "M" or has_calendar(variable) or is_declared)


def holds_durations(variable: Any) -> bool:
    has_unit = " " not in units_of(variable) and seconds_in_unit(units_of(variable)) is not None
    return bool(variable.dtype.kind == "m" or has_unit)


def holds_texts(variable: Any) -> bool:
    return variable.dtype.kind in "OSU" and not has_calendar(variable)


def identifies(variable: Any) -> bool:
    return bool(variable.attrs.get("cf_role") == "timeseries_id")


def measured_part(dataset: Any) -> Any:
    """Makes coordinates of the variables that only describe others, and drops axes of length 1."""
    named = [
        str(each.attrs.get(key, each.encoding.get(key, "")))
        for each in dataset.variables.values()
        for key in ("bounds", "ancillary_variables")
    ]
    auxiliaries = [
        name
        for name, each in dataset.data_vars.items()
        if name in " ".join(named).split()
        or "flag_meanings" in each.attrs
        or each.ndim == 0
        or (each.ndim == 1 and (identifies(each) or holds_dates(each)))
    ]
    return dataset.set_coords(auxiliaries).squeeze()


def facts_of(array: Any, dim: Any) -> tuple[str, bool, bool, bool]:
    along = [each for each in array.coords.values() if each.dims == (dim,)]
    own = [array.coords[dim]] if dim in array.coords else along
    is_dated = any(map(holds_dates, own))
    has_durations = not is_dated and any(map(holds_durations, own))
    return name_of(dim), is_dated, has_durations, any(map(holds_texts, own))


def with_ordered_axes(array: Any, layout: Any) -> Any:
    """Transposes named axes to trials x time x nodes. `layout` may say which axis is which."""
    needed = AXES[-array.ndim:]
    if layout is not None:
        roles = layout.replace(" ", "").split(",") if isinstance(layout, str) else list(layout)
        if sorted(roles) != sorted(AXES):
            raise OptionError("`layout` takes segments,time,nodes in any order")
        roles = [role for role in roles if role in needed]
    else:
        roles, is_unclear = roles_of_axes([facts_of(array, dim) for dim in array.dims])
        if is_unclear:
            raise DataError(
                f"the axes {', '.join(map(str, array.dims))} could be read in several ways; if two "
                "make a grid, stack them into one axis of nodes, and otherwise give their roles, "
                'as in `layout="segments,time,nodes"`'
            )
    return array.transpose(*(array.dims[roles.index(role)] for role in needed)) if roles else array


def times_in(variable: Any) -> pd.Index:
    """Returns dates or seconds, or for an unknown unit only the rows' numbers."""
    values = variable.values
    if values.dtype.kind in "mM":
        return pd.Index(values, name=variable.name)
    if has_calendar(variable):
        return pd.Index([(each - values[0]).total_seconds() for each in values], name="time")
    unit = seconds_in_unit(units_of(variable) or "s")
    return pd.Index(unit * values, name="time") if unit else pd.RangeIndex(len(values))


def labels_along(data: Any, dim: Any, is_time: bool) -> pd.Index:
    """Returns the coordinate that best labels an axis. One that only counts yields to others."""
    along = [each for each in data.coords.values() if each.dims == (dim,)]
    own = data.coords[dim] if dim in data.coords else None
    if own is not None and (holds_dates(own) or (is_time and holds_durations(own))):
        return times_in(own)
    if is_time:
        others = [times_in(each) for each in along if holds_dates(each)]
    else:
        names = [each for each in along if identifies(each) or holds_texts(each)]
        names.sort(key=lambda each: not identifies(each))
        others = [index for each in names if (index := pd.Index(each.values)).is_unique]
    counts = own is None or own.dtype.kind in "iu"
    if not (others and counts) and own is None:
        return pd.RangeIndex(data.sizes[dim])
    labels = others[0] if others and counts else data.get_index(dim)
    is_bytes = labels.inferred_type == "bytes"
    return labels.map(lambda name: name.decode(errors="replace")) if is_bytes else labels


def frame_of_array(array: Any, is_transposed: bool) -> pd.DataFrame:
    rows = labels_along(array, array.dims[0], is_time=not is_transposed)
    columns = labels_along(array, array.dims[1], is_time=is_transposed)
    return pd.DataFrame(np.asarray(array), rows, columns, copy=False)


def frame_of_dataset(dataset: Any, source: str) -> pd.DataFrame:
    """Each variable is a channel. A coordinate of labels, such as the trial, is a column too."""
    shapes = {each.dims for each in dataset.data_vars.values()}
    if len(shapes) != 1 or len(dims := shapes.pop()) != 1:
        names = ", ".join(map(str, dataset.data_vars))
        raise DataError(f"{source} holds several arrays; pass one, or vectors of one axis: {names}")
    along = [each for each in dataset.coords.values() if each.dims == dims != (each.name,)]
    labels = [
        each
        for each in along
        if each.dtype.kind in "iuOSU"
        and not holds_dates(each)
        and "flag_meanings" not in each.attrs
    ]
    columns = {each.name: each.values for each in [*labels, *dataset.data_vars.values()]}
    return pd.DataFrame(columns, labels_along(dataset, dims[0], is_time=True))
