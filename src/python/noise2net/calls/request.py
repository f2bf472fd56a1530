"""Turns the arguments of a call into those of a command line. Data in memory gets a name in angle
brackets, such as <data>, which the program opens as if it were a file."""

import os
from collections.abc import Callable, Hashable, Iterable, Mapping
from dataclasses import dataclass, field
from functools import partial
from pathlib import Path
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from pandas.core.groupby import DataFrameGroupBy

from .. import _core
from ..errors import DataError, OptionError
from ..files.foreign import Sheet, name_of, read_foreign, write_csv
from ..files.hdf5_trial import try_in_subprocess
from ..inputs.named_axes import has_named_axes, is_dataset
from ..inputs.networks import has_no_links, network_of, pairs_in
from ..inputs.recordings import as_frame, has_fields, transposed, trials_in
from ..inputs.tables import columns_of, real_array
from ..stored.base import Stored
from .keywords import COMMON, check_names, keywords_of
from .reporter import warn

PATHS = (str, bytes, os.PathLike)
SINGLE = (*PATHS, Stored, nx.Graph, Mapping)  # never a list of parts, even if iterable
NETWORKS = ("network", "truth", "allowed", "known")


class Named(dict[Hashable, Any]):
    """Recordings or results, under the names that messages and parts give them."""


@dataclass
class Request:
    """A command's arguments, which all ranks get. Data in memory stays on the first rank."""

    options: list[tuple[str, bytes]] = field(default_factory=list)
    configs: list[bytes] = field(default_factory=list)
    files: list[bytes] = field(default_factory=list)
    labels: dict[str, Hashable] = field(default_factory=dict)
    """The caller's label for each node, by the node's name in the program."""
    has_unlabelled_array: bool = False
    """Whether the data is a plain array, whose nodes are known only by their positions."""


def is_part(item: Any) -> bool:
    """Whether an item of a list is a recording or a network, and not just a row of one."""
    if isinstance(item, (list, tuple)):
        return len(item) > 0 and isinstance(item[0], Iterable)
    return isinstance(item, SINGLE) or len(getattr(item, "shape", ())) > 1 or has_fields(item)


def parts_of(value: Any) -> list[Any]:
    """Lists the trials, files or networks that a value holds, of which there may be just one."""
    if isinstance(value, SINGLE) or hasattr(value, "shape") or not isinstance(value, Iterable):
        return [value]
    items = list(value)
    return items if not items or is_part(items[0]) else [items]


def is_signal(value: Any) -> bool:
    """Whether a value holds samples, and not the names or numbers of some columns."""
    if isinstance(value, np.ndarray):
        return value.ndim > 1 or value.dtype.kind in "fb" or len(np.unique(value)) < value.size
    return isinstance(value, (pd.Series, pd.DataFrame))


class RequestBuilder:
    """Builds a request, and adds the data in memory to `inputs`, which reads it in place."""

    def __init__(self, inputs: _core.Inputs, scratch: Callable[[], Path]) -> None:
        self._inputs = inputs
        self._scratch = scratch
        self._request = Request()
        self._keywords: dict[str, Any] = {}
        self._handled_here: set[str] = set()

    def build(self, command: str, data: Any, keywords: Mapping[str, Any]) -> Request:
        known = keywords_of(command)
        check_names(command, keywords, [*known, *(each.name for each in COMMON)])
        given = self._keywords = {key: each for key, each in keywords.items() if each is not None}
        request = self._request
        request.configs = [os.fsencode(path) for path in parts_of(given.pop("config", []))]
        named = Named() if data is None else self._recordings_in(data)
        recordings = list(named.values())
        paths = [Path(os.fsdecode(each)) for each in recordings if isinstance(each, PATHS)]
        for_pandas = try_in_subprocess(paths, str(given.get("dataset", "")))
        for name, recording in named.items():
            file = self._add_recording(recording, f"<{name_of(name)}>", for_pandas)
            request.files.append(os.fsencode(file))
        if has_no_links(given.get("known")):
            del given["known"]
        for keyword in [name for name in NETWORKS if name in given]:
            add = partial(self._add_network, keyword)
            given[keyword] = self._add_each(keyword, known[keyword].varies, add)
        for each in recordings:  # after `truth`, whose rows follow the observed nodes alone
            self._remember_labels(each.hidden_nodes if isinstance(each, Stored) else ())
        if "dynamics" in given:
            varies = known["dynamics"].varies
            given["dynamics"] = self._add_each("dynamics", varies, self._add_model)
        if is_signal(given.get("covariates")):
            raise OptionError("`covariates` takes the names of columns; join them to the data")
        for keyword in {"columns", "segment_by", "covariates"} & set(given):
            if isinstance(given[keyword], (list, pd.Index)):
                given[keyword] = [name_of(label) for label in given[keyword]]
        for keyword in given.keys() - self._handled_here:
            for text in known[keyword].texts_for(given[keyword]):
                request.options.append((known[keyword].option, os.fsencode(text)))
        return request

    def _recordings_in(self, data: Any) -> Named:
        if isinstance(data, Named):
            return data
        layout, transpose = self._keywords.get("layout"), bool(self._keywords.get("transpose"))
        if "each" in self._keywords and isinstance(data, Mapping) and not is_dataset(data):
            if all(map(is_part, data.values())):
                return Named(data)  # its keys label the parts
        parts = [data] if isinstance(data, DataFrameGroupBy) else parts_of(data)
        recordings = [trial for part in parts for trial in trials_in(part, layout, transpose)]
        if all(map(has_named_axes, recordings)):
            self._handled_here.add("layout")
        if len(recordings) == 1:
            return Named(data=recordings[0])
        return Named({f"trial {number}": trial for number, trial in enumerate(recordings)})

    def _remember_labels(self, labels: Iterable[Hashable]) -> None:
        for label in labels:
            self._request.labels.setdefault(name_of(label), label)

    def _as_text_file(self, table: pd.DataFrame | Sheet, path: Path) -> Path:
        """Writes a table as CSV, so that the program's rules for text find its header."""
        converted = self._scratch() / f"{path.name}.csv"
        write_csv(table, converted)
        return converted

    def _add_recording(self, data: Any, source: str, for_pandas: set[Path]) -> str | Path:
        if isinstance(data, Stored):
            self._remember_labels(data.nodes)
            return data._source.add_to(self._inputs, source)
        if isinstance(data, PATHS):
            path, dataset = Path(os.fsdecode(data)), self._keywords.get("dataset")
            content = read_foreign(path, dataset, path in for_pandas)
            if content is None:
                return os.fsdecode(data)
            self._handled_here.add("dataset")
            if isinstance(content, Sheet):
                return self._as_text_file(content, path)
            data, source = content, str(path)
        if isinstance(data, nx.Graph):
            raise DataError(f"{source} is a network, and not a recording; pass it as `truth`")
        frame = as_frame(data, source, bool(self._keywords.get("transpose")))
        if frame is None:
            array = real_array(data, source)
            if array.ndim not in (2, 3):
                raise DataError(
                    f"{source} has the shape {array.shape}, but needs two axes, time and nodes, "
                    "or three with trials"
                )
            self._inputs.add_arrays(source, {"": array}, {})
            self._request.has_unlabelled_array = not self._request.labels
            return source
        if self._keywords.get("transpose"):  # the program takes a table's columns as they are
            frame = transposed(frame)
        self._remember_labels(frame.columns)
        self._inputs.add_table(source, columns_of(frame, source))
        return source

    def _add_each(self, keyword: str, varies: bool, add: Callable[[Any, str], Any]) -> Any:
        """Calls `add` with each value of a keyword and a name for it, and returns their texts."""
        value = self._keywords[keyword]
        parts = parts_of(value) if varies else [value]
        if len(parts) == 1:
            name = add(parts[0], f"<{keyword}>")
            return [name] if varies and not isinstance(value, str) else name
        return [add(one, f"<{keyword} {i}>") for i, one in enumerate(parts)]

    def _add_model(self, value: Any, source: str) -> Any:
        """Equations have a heading and a line below it, which no name or path has."""
        if not isinstance(value, str) or "\n" not in value:
            return value
        self._inputs.add_text(source, value.encode(errors="replace"))
        return source

    def _add_network(self, keyword: str, value: Any, source: str) -> str | Path:
        if isinstance(value, PATHS):
            path = Path(os.fsdecode(value))
            is_file = not _core.is_generator(os.fsencode(value))
            content = read_foreign(path, None, bool(try_in_subprocess([path]))) if is_file else None
            if content is None:
                return os.fsdecode(value)
            if not isinstance(content, nx.Graph):
                return self._as_text_file(content, path)
            value, source = content, str(path)
        if keyword != "network":
            value = pairs_in(value)
        network = network_of(value, source)
        labels = list(self._request.labels.values())
        is_labelled = isinstance(value, (nx.Graph, pd.DataFrame))
        if keyword != "network" and not is_labelled and len(labels) == len(network.nodes):
            network.nodes = labels  # the rows follow the data's columns, whatever their labels
        names = [name_of(node) for node in network.nodes]
        if len(set(names)) < len(names):
            twice = pd.Index(names)[pd.Index(names).duplicated()][0]
            raise DataError(f"{source} has two nodes that are both written {twice!r}; rename one")
        if keyword == "network":
            self._remember_labels(network.nodes)
            is_list = isinstance(value, pd.DataFrame) and "source" in value
            if network.directed and not is_list and "directed" not in self._keywords:
                warn("network", f"{source} has directions, which count only with `directed=True`")
        if len(network.ends) == 0:
            raise DataError(f"{source} has no links")
        arrays = {
            "true_edges": network.ends,
            "true_weights": network.weights,
            "true_edges_directed": np.array([int(network.directed)]),
        }
        self._inputs.add_arrays(source, arrays, {"node_names": names})
        return source
