"""What `infer` and `run` return."""

import math
import warnings
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from . import _core
from .calls.execution import execute
from .errors import Noise2NetWarning, OptionError
from .inputs.networks import Network
from .inputs.tables import Array
from .stored.base import Stored, values_of
from .stored.overview import as_html, as_text
from .stored.source import InGroup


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
        """A row for each link: its source, target, weight, probability and standard_error.

        There may also be whether it `varies` between the parts, and last its `delay`.
        """
        links = self._pairs_in("edges")
        return links.assign(weight=self["edge_weights"], **self._link_attributes())

    @property
    def pairs(self) -> pd.DataFrame:
        """As `edges`, for every pair of nodes. After estimator="screened", for its candidates."""
        return self._all_pairs.copy()

    @cached_property
    def _all_pairs(self) -> pd.DataFrame:
        with warnings.catch_warnings():  # they are those of this result
            warnings.simplefilter("ignore", Noise2NetWarning)
            return self.rethreshold("all", matrices=False).edges

    @property
    def contradictions(self) -> pd.DataFrame:
        """The pairs at which the data clearly contradicts `allowed` or `known`, with weights."""
        if "contradicted_edges" not in self:
            return pd.DataFrame(columns=["source", "target", "weight"])
        return self._pairs_in("contradicted_edges").assign(weight=self["contradicted_weights"])

    @cached_property
    def parts(self) -> list["Result"]:
        """A result for each window, subject, trial or file; empty without `window` or `each`.

        They share one estimator and one scale, and keep their links but no matrices.
        """
        count = len(self._texts("variation/labels"))
        groups = (InGroup(self._source, f"parts/{index}") for index in range(count))
        return [Result(group, labels=self._labels) for group in groups]

    @property
    def label(self) -> str | None:
        """The name of a part, or None for a whole record. A window's is its range of samples."""
        return self.attrs.get("label")

    @property
    def variation(self) -> pd.DataFrame:
        """A row for each pair that was followed through the parts, with its `mean_weight`.

        `varies` says whether its weights differ by more than chance, at the false discovery rate
        `fdr`, and `p_value` is the chance of such differences.
        """
        self._require_parts()
        return self._pairs_in("variation/edges").assign(
            mean_weight=self["variation/mean_weights"],
            p_value=self["variation/p_values"],
            varies=self["variation/varies"].astype(bool),
        )

    @property
    def part_weights(self) -> pd.DataFrame:
        """The weights of those pairs, without bias, with a row for each part."""
        self._require_parts()
        index = pd.Index(self["variation/labels"], name="part")
        if "window" in self.attrs:
            index = pd.Index(self["variation/first_samples"], name="first_sample")
        pairs = pd.MultiIndex.from_frame(self._pairs_in("variation/edges"))
        return pd.DataFrame(self["variation/weights"], index, pairs)

    @property
    def changes(self) -> list[int]:
        """The samples near which the network changed, counted from the start of the record."""
        if "window" not in self.attrs or self.label is not None:
            raise OptionError("the times of changes need `window`")
        return [int(sample) for sample in self["variation/changes"]]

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
        datasets = {"probability": "edge_probability", "standard_error": "edge_standard_error"}
        columns = {key: self[name] for key, name in datasets.items() if name in self}
        if "variation/varies" in self:
            as_number = np.array([len(self.nodes), 1])
            varying = self["variation/edges"][self["variation/varies"] > 0]
            columns["varies"] = np.isin(self["edges"] @ as_number, varying @ as_number)
        return columns | ({"delay": self["edge_delays"]} if "edge_delays" in self else {})

    def _require_parts(self) -> None:
        if "variation/edges" not in self:
            raise OptionError("this result has no parts; pass `window` or `each` to infer")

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
        if self.label is not None:
            raise OptionError(
                "a part keeps only its links; `part_weights` of the whole result has more pairs, "
                "and analysing the part alone gives all"
            )
        if "laplacian" not in self:
            raise OptionError(
                "this result has no matrices; pass `matrices=True`, which on several ranks gives "
                "each a whole copy, or pass `output`"
            )

    def _overview(self) -> list[tuple[str, str]]:
        attrs, failed = self.attrs, self.model_check == "failed"
        hidden = f" and {len(self.hidden_nodes)} hidden ones" if self.hidden_nodes else ""
        is_blind = "no-links" in set(self.notes.kind)
        missed = "an unknown number" if is_blind else f"{attrs['expected_missed_links']:.2f}"
        rows = [
            ("Nodes", f"{len(self.nodes)}{hidden}, with {attrs['samples']} samples"),
            *(("Input", note) for note in self._texts("input_notes")),
            ("Estimator", f"{attrs['estimator_used']}, with the rule {attrs['threshold_rule']}"),
            (
                "Links",
                f"{len(self['edges'])}{' directed' * self.directed}; expected{' at least' * failed}"
                f": {attrs['expected_false_links']:.2f} false, {missed} missed",
            ),
        ]
        if self.label is not None:
            rows.insert(0, ("Part", self.label))
        if "variation/varies" in self:
            varying = np.count_nonzero(self["variation/varies"])
            rows.append(("Parts", f"{len(self.parts)}, between which {varying} links vary"))
        if "window" in attrs and self.label is None:
            rows.append(("Changes", ", ".join(map(str, self.changes)) or "none found"))
        if (f1 := self.f1) is not None:  # only a perfect score shows as 1
            rows.append(("F1", f"{math.floor(1e4 * f1) / 1e4:.4f}"))
        if attrs["kind"] == "infer" or "check/name" in self:
            rows.append(("Check", self.model_check))
        rows += [("Cause", cause) for cause in self._texts("check/causes")]
        rows += [(name.title(), attrs[name]) for name in ("untested", "remedy") if attrs.get(name)]
        return rows + [("Warning", warning) for warning in self.warnings]

    def __repr__(self) -> str:
        return as_text("Result", self._overview())

    def _repr_html_(self) -> str:
        strongest = self.edges.sort_values("weight", key=abs, ascending=False)
        return as_html("Result", self._overview(), "The strongest links", strongest)
