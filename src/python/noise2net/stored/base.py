"""The base class of Result and Series, which reads from the HDF5 file that a command wrote."""

import os
import re
from collections.abc import Hashable, Mapping, Sequence
from functools import cached_property
from pathlib import Path
from typing import Any

import h5py
import numpy as np
import pandas as pd

from ..errors import OptionError
from ..files.pending_file import pending_file
from ..inputs.networks import Network
from ..inputs.tables import Array
from .source import Source

PathLike = str | os.PathLike[str]
Note = tuple[str, str, bool]  # the kind, the text, and whether it is a warning


def values_of(dataset: h5py.Dataset) -> Array:
    return np.asarray(dataset.asstr(errors="replace")[()] if dataset.dtype == object else dataset)


def attributes_of(file: h5py.File) -> dict[str, Any]:
    return {
        name: value.item() if isinstance(value, np.generic) else value
        for name, value in file.attrs.items()
    }


def saved_notes(source: Source) -> list[Note]:
    """Reads a file's notes and warnings. Files of release 0.1.0 do not have their kinds."""
    notes: list[Note] = []
    with source.open() as file:
        for name, is_warning in (("input_note", False), ("input_warning", True), ("warning", True)):
            texts, kinds = file.get(f"{name}s"), file.get(f"{name}_kinds")
            if texts is not None:
                kinds = ["unknown"] * len(texts) if kinds is None else values_of(kinds)
                notes += [(kind, text, is_warning) for kind, text in zip(kinds, values_of(texts))]
    return notes


class Stored:
    def __init__(
        self,
        source: Source,
        summary: str = "",
        notes: Sequence[Note] = (),
        labels: Mapping[str, Hashable] | None = None,
    ) -> None:
        self._source = source
        self._summary = summary
        self._notes = list(notes)  # from the call, which reports more than its file keeps
        self._labels = dict(labels or {})

    def __setstate__(self, state: dict[str, Any]) -> None:
        """Release 0.1.0 pickled the texts of the warnings in place of the notes."""
        self._notes = [("unknown", text, True) for text in state.get("_warnings", ())]
        self.__dict__.update(state)

    __iter__ = None  # without this, a loop would call __getitem__ with 0, 1, 2

    def __contains__(self, name: str) -> bool:
        with self._source.open() as file:
            return isinstance(file.get(name), h5py.Dataset)

    def __getitem__(self, name: str) -> Array:
        """A copy of any dataset that the manual's page "Result file" lists."""
        with self._source.open() as file:
            if not isinstance(name, str) or not isinstance(file.get(name), h5py.Dataset):
                raise KeyError(f"there is no dataset {name!r}")
            return values_of(file[name])

    @cached_property
    def attrs(self) -> dict[str, Any]:
        """The value used for every option, and the other attributes of the result file."""
        with self._source.open() as file:
            return attributes_of(file)

    @cached_property
    def nodes(self) -> list[Hashable]:
        """The labels of the columns or of the network, in the order of all arrays; else numbers."""
        return self._labelled(self._texts("node_names"))

    @property
    def hidden_nodes(self) -> list[Hashable]:
        """The labels of the nodes that were simulated but not observed, as `hidden` asks."""
        return self._labelled(self._texts("hidden_nodes"))

    @property
    def equations(self) -> str | None:
        """The text of the typed model that was simulated, which `dynamics` takes, or None."""
        return Text(self.attrs["equations"]) if "equations" in self.attrs else None

    def _texts(self, name: str) -> list[str]:
        return list(self[name]) if name in self else []

    def _labelled(self, names: list[Any]) -> list[Hashable]:
        if set(names).isdisjoint(self._labels):
            hidden = set(self._texts("hidden_nodes"))
            observed = self._texts("node_names")
            count = map(str, range(len(observed) + len(hidden)))
            is_count = observed == [name for name in count if name not in hidden]
            # A long table has its nodes' labels in a column, and whole numbers there stay numbers.
            are_ids = self._labels and all(re.fullmatch("0|-?[1-9][0-9]*", name) for name in names)
            return list(map(int, names)) if is_count or are_ids else names
        return [self._labels.get(name, name) for name in names]

    @property
    def notes(self) -> pd.DataFrame:
        """A row for each note or warning, with the columns kind, text and is_warning."""
        rows = [*self._notes, *saved_notes(self._source)]
        table = pd.DataFrame(rows, columns=["kind", "text", "is_warning"])
        return table.astype({"is_warning": bool}).drop_duplicates("text", ignore_index=True)

    @property
    def warnings(self) -> list[str]:
        """All warnings about the input, the keywords and the answer."""
        notes = self.notes
        return list(notes.text[notes.is_warning])

    @property
    def truth(self) -> Any:
        """The true network as a NetworkX graph, or None if it is not known."""
        if "true_edges" not in self:
            return None
        directed = bool(self.attrs["true_edges_directed"])
        return Network(self.nodes, self["true_edges"], self["true_weights"], directed).to_networkx()

    def summary(self) -> str:
        """The text that the program prints. For a file that the program wrote, a shorter one."""
        text = self._summary or (self["summary"][0] if "summary" in self else "")
        return Text(text or f"{self!r}\n")

    def save(self, path: PathLike, *, force: bool = False) -> None:
        """Writes the HDF5 file that `output` would have. Only `force` replaces a file."""
        if Path(path).suffix.lower() in (".csv", ".gml", ".graphml", ".png", ".pdf", ".svg"):
            raise OptionError(
                f"save writes HDF5, so {path} would mislead; use edges, to_networkx or plot"
            )
        with pending_file(Path(path), force) as temporary:
            self._source.copy_to(temporary)

    def plot(
        self,
        path: PathLike | None = None,
        *,
        panels: str | Sequence[str] = (),
        ax: Any = None,
        pos: Any = None,
    ) -> Any:
        """Draws what noise2net-plot does, and returns the Matplotlib figure.

        With a `path` that ends in .png, .pdf or .svg the picture is saved, and otherwise pyplot
        shows it. A result's `panels` are histogram, matrix, network, degree, check, roc and parts,
        and those of a comparison are comparison and changes. `ax` is an Axes of your own, which
        gets the network unless you name a panel, or one for each panel. `pos` gives each node's x
        and y, by its label as in NetworkX, or as rows in the order of `nodes`.
        """
        from ..plot.layout import points_of  # Matplotlib takes long to import
        from ..plot.picture import hand_to_pyplot, picture
        from ..plot.style import Canvas

        wanted = [panels] if isinstance(panels, str) else list(panels)
        canvas = Canvas(
            [] if ax is None else list(np.ravel(ax)),
            None if pos is None else points_of(pos, self.nodes),
        )
        with self._source.open() as file:
            figure = picture([file], wanted, "", None, Path(path) if path else None, canvas=canvas)
        if not path and ax is None:
            hand_to_pyplot(figure)
        return figure

    def _pairs_in(self, name: str) -> pd.DataFrame:
        """The labels of the sources and targets in a dataset of pairs."""
        nodes, ends = pd.Index(self.nodes, tupleize_cols=False), self[name]
        return pd.DataFrame({"source": nodes[ends[:, 0]], "target": nodes[ends[:, 1]]})


class Text(str):
    """A string that a notebook or a prompt shows as it is, without quotes and escapes."""

    def __repr__(self) -> str:
        return str(self)
