"""What `infer` and `run` return."""

import html
import math
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from . import _core
from .calls.execution import execute
from .errors import OptionError
from .inputs.networks import Network
from .inputs.tables import Array
from .stored.base import Stored, values_of

LINKS_SHOWN = 10


class Result(Stored):
    """The links that were found, and how far they can be trusted.

    `result["name"]` gives any dataset of the result file, and `attrs` has its attributes.
    """

    @property
    def directed(self) -> bool:
        """Whether a link's source acts on its target only, as with `estimator="lagged"`."""
        return bool(self.attrs["edges_directed"])

    @property
    def edges(self) -> pd.DataFrame:
        """A row for each link: its source, target, weight, probability and any delay."""
        nodes, ends = pd.Index(self.nodes, tupleize_cols=False), self["edges"]
        links = pd.DataFrame({"source": nodes[ends[:, 0]], "target": nodes[ends[:, 1]]})
        return links.assign(weight=self["edge_weights"], **self._link_attributes())

    @property
    def edge_delays(self) -> Array | None:
        """The delay in samples for each row of `edges`, or None if the estimator gave none."""
        return self["edge_delays"] if "edge_delays" in self else None

    @cached_property
    def laplacian(self) -> Array:
        """The estimated Laplacian. Entry (i, j) is minus the weight with which j acts on i."""
        return self._matrix("laplacian")

    @cached_property
    def covariance(self) -> Array:
        """The covariance matrix, after subtracting the mean over the nodes from each sample."""
        return self._matrix("correlation")

    @property
    def model_check(self) -> str:
        """'passed', 'failed' or 'unknown'. After 'failed', a link is just a partial correlation."""
        return str(self.attrs.get("model_check", "unknown"))

    @property
    def rules(self) -> pd.DataFrame:
        """The links and errors of several threshold rules. The first is the one that was used."""
        with self._source.open() as file:
            columns = {name: values_of(column) for name, column in file["rules"].items()}
        return pd.DataFrame(columns).set_index("name").rename_axis("rule")

    @property
    def f1(self) -> float | None:
        """The F1 score of the links, or None if the true network is not known."""
        if "rules/false_links" not in self:
            return None
        links, false, missed = (
            int(self[f"rules/{name}"][0]) for name in ("links", "false_links", "missed_links")
        )
        return 2 * (links - false) / max(2 * links - false + missed, 1)

    @property
    def auroc(self) -> float | None:
        """The area under the ROC curve, or None without a true network to compare with."""
        return self.attrs.get("auroc")

    @property
    def average_precision(self) -> float | None:
        """The mean precision at the thresholds where a true link is found, or None likewise."""
        return self.attrs.get("average_precision")

    @property
    def weight_error(self) -> float | None:
        """The relative error of the true links' estimated weights, or None likewise."""
        return self.attrs.get("weight_error")

    def to_networkx(self) -> Any:
        """A Graph, or a DiGraph, of all nodes. Each link has the values of its row in `edges`."""
        network = Network(self.nodes, self["edges"], self["edge_weights"], self.directed)
        return network.to_networkx(**self._link_attributes())

    def to_scipy(self) -> Any:
        """The weights as a sparse adjacency matrix. As in NetworkX, the row acts on the column."""
        ends, size = self["edges"].astype(np.int32), len(self.nodes)  # csgraph needs int32
        matrix = sparse.csr_array((self["edge_weights"], tuple(ends.T)), shape=(size, size))
        return matrix if self.directed else matrix + matrix.T

    def rethreshold(self, threshold: str, **keywords: Any) -> "Result":
        """A new result from the same estimate by another rule, such as "fdr:0.01" or "links:20".

        The `keywords` are those of `infer` that apply, such as `truth`.
        """
        if "candidates/edges" not in self:
            self._require_matrices()
        result: Result = execute("infer", self, {"threshold": threshold, **keywords}, Result)
        return result

    def _link_attributes(self) -> dict[str, Array]:
        """What is known of each link besides its ends and its weight."""
        datasets = {"probability": "edge_probability", "delay": "edge_delays"}
        return {key: self[name] for key, name in datasets.items() if name in self}

    def _matrix(self, name: str) -> Array:
        estimator = self.attrs["estimator_used"]
        if name not in self and not _core.makes_matrices(estimator):
            raise OptionError(
                f'estimator="{estimator}" makes no matrices; `to_scipy()` gives the weights as a '
                "sparse one"
            )
        self._require_matrices()
        return self[name]

    def _require_matrices(self) -> None:
        if "laplacian" not in self:
            raise OptionError(
                "this result has no matrices; pass `matrices=True`, which on several ranks gives "
                "each a whole copy, or pass `output`"
            )

    def _overview(self) -> list[tuple[str, str]]:
        attrs, failed = self.attrs, self.model_check == "failed"
        hidden = f" and {len(self.hidden_nodes)} hidden ones" if self.hidden_nodes else ""
        rows = [
            ("Nodes", f"{len(self.nodes)}{hidden}, with {attrs['samples']} samples"),
            *(("Input", note) for note in self._texts("input_notes")),
            ("Estimator", f"{attrs['estimator_used']}, with the rule {attrs['threshold_rule']}"),
            (
                "Links",
                f"{len(self['edges'])}{' directed' * self.directed}; expected{' at least' * failed}"
                f": {attrs['expected_false_links']:.2f} false, "
                f"{attrs['expected_missed_links']:.2f} missed",
            ),
        ]
        if (f1 := self.f1) is not None:  # only a perfect score shows as 1
            rows.append(("F1", f"{math.floor(1e4 * f1) / 1e4:.4f}"))
        if attrs["kind"] == "infer" or "check/name" in self:
            rows.append(("Check", self.model_check))
        rows += [("Cause", cause) for cause in self._texts("check/causes")]
        rows += [(name.title(), attrs[name]) for name in ("untested", "remedy") if attrs.get(name)]
        return rows + [("Warning", warning) for warning in self.warnings]

    def __repr__(self) -> str:
        return "noise2net.Result" + "".join(f"\n{key:<10}{text}" for key, text in self._overview())

    def _repr_html_(self) -> str:
        left = 'style="text-align: left"'
        rows = "".join(
            f"<tr><th {left}>{label}</th><td {left}>{html.escape(text)}</td></tr>"
            for label, text in self._overview()
        )
        strongest = self.edges.sort_values("weight", key=abs, ascending=False).head(LINKS_SHOWN)
        return (
            f'<div class="tex2jax_ignore mathjax_ignore"><b>noise2net.Result</b>'
            f"<table>{rows}</table><b>The strongest links</b>"
            f"{strongest.to_html(index=False, float_format='{:.3f}'.format)}</div>"
        )
