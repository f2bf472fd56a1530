"""What `simulate` returns."""

from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from .inputs.tables import Array
from .stored.base import Stored


class Series(Stored):
    """Simulated time series, with their true network. `infer` takes it, and scores its answer."""

    @cached_property
    def series(self) -> Array:
        """The samples, as replicas x time x nodes. Copy them if you want to change them."""
        return self._source.view("series")

    def __array__(self, dtype: Any = None, copy: bool | None = None) -> Array:
        return np.array(self.series, dtype) if copy else np.asarray(self.series, dtype)

    def to_pandas(self) -> pd.DataFrame:
        """A column for each node, and a row for each replica and time."""
        replicas, times, nodes = self.series.shape
        index = pd.MultiIndex.from_product(
            [range(replicas), self.attrs["interval"] * np.arange(times)], names=["trial", "time"]
        )
        columns = pd.Index(self.nodes, tupleize_cols=False)
        return pd.DataFrame(self.series.reshape(-1, nodes), index, columns, copy=True)

    def __repr__(self) -> str:
        return (
            f"<noise2net.Series: {self.attrs['samples']} samples of {len(self.nodes)} nodes, "
            f"{self.attrs['dynamics']} on {self.attrs['network']}>"
        )
