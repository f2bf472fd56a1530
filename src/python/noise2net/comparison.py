"""What `compare` returns."""

import pandas as pd

from .stored.base import Stored
from .stored.overview import Rows, as_html, as_text

COLUMNS = ("weight_a", "weight_b", "difference", "standard_error", "p_value")


class Comparison(Stored):
    """How the links differ between the conditions A and B."""

    @property
    def edges(self) -> pd.DataFrame:
        """A row for each pair that is a link in either condition.

        `weight_a` and `weight_b` are on the scale of A, and without the estimator's bias. The
        `difference` is B less A, with its `standard_error` and `p_value`. `changed` marks the
        links that differ, at the false discovery rate `attrs["fdr"]`.
        """
        table = self._pairs_in("edges").assign(**{name: self[name] for name in COLUMNS})
        return table.assign(changed=self["changed"].astype(bool))

    def _overview(self) -> Rows:
        attrs, changed = self.attrs, self["changed"]
        subjects = f"{attrs['members_a']} with {attrs['members_b']} subjects"
        return [
            ("Compared", subjects if attrs["members_a"] > 1 else "two records"),
            ("Scale", f"that of A, from {attrs['scale_from']}"),
            (
                "Changed",
                f"{changed.sum():.0f} of {len(changed)} links, at a false discovery rate of "
                f"{attrs['fdr']:g}",
            ),
            *(("Warning", warning) for warning in self.warnings),
        ]

    def __repr__(self) -> str:
        return as_text("Comparison", self._overview())

    def _repr_html_(self) -> str:
        clearest = self.edges.sort_values("p_value")
        return as_html("Comparison", self._overview(), "The clearest differences", clearest)
