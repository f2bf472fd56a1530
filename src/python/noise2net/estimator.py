"""`infer`, by the conventions of scikit-learn."""

import warnings
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

from .calls.keywords import PROGRESS, check_names, document, keywords_of
from .calls.request import is_part
from .commands import infer
from .errors import DataError, Noise2NetWarning, OptionError
from .inputs.named_axes import has_named_axes
from .inputs.recordings import as_frame, trials_in
from .inputs.tables import Array, real_array
from .likelihood import gain_from_links
from .result import Result
from .stored.base import Stored

try:
    from sklearn.base import BaseEstimator
    from sklearn.utils.validation import check_is_fitted
except ImportError as error:
    raise ImportError("NetworkEstimator needs: pip install 'noise2net[sklearn]'") from error

KEYWORDS = {name: each for name, each in keywords_of("infer").items() if each.shapes_estimate}
KEYWORDS["progress"] = PROGRESS
# These choose the links, and leave the covariance matrix as it is.
METHOD = ("estimator", "threshold", "lag", "two_lags", "inverse", "allowed", "known")


def table_in(data: Any) -> pd.DataFrame | None:
    """Makes a frame if possible, whose nodes keep their numbers when a column is set aside."""
    if isinstance(data, Stored):
        return None
    trials = trials_in(data, None, transpose=False)
    if has_named_axes(data) and data.ndim == 2:
        data = trials[0]
    elif len(trials) != 1 or trials[0] is not data:
        return None
    frame = as_frame(data, "X")
    is_rows = isinstance(data, (list, tuple)) and not any(map(is_part, data[:1]))
    if frame is None and (is_rows or getattr(data, "ndim", 0) == 2):
        array = real_array(data, "X")
        return pd.DataFrame(array, copy=False) if array.ndim == 2 else None
    return frame


class NetworkEstimator(BaseEstimator):  # type: ignore[misc]
    """Finds the links among the columns of X, whose rows must be in the order of time.

    The parameters are the keywords of `noise2net.infer` that shape the estimate, and `progress`.

    Attributes
    ----------
    result_ : Result
        The links, their probabilities, the warnings and the check of the model.
    laplacian_, covariance_ : array, features x features
        As in the result. A column that took no part, such as the time, has zeros.
    precision_ : array, features x features
        The symmetric part of the Laplacian, scaled to estimate the inverse of `covariance_`.
    adjacency_ : array, features x features
        The weights of the links, and zero elsewhere. The row acts on the column. With
        estimator="screened" it is sparse, and the three matrices above are None.
    n_features_in_, feature_names_in_
        The number of columns of X, and their names if it has any.
    """

    result_: Result
    laplacian_: Any
    covariance_: Any
    precision_: Any

    def __init__(self, **keywords: Any) -> None:
        check_names("NetworkEstimator", keywords, KEYWORDS)
        for name, keyword in KEYWORDS.items():
            setattr(self, name, keywords.get(name, keyword.python_default))

    def fit(self, X: Any, y: Any = None) -> "NetworkEstimator":
        """X is anything that `noise2net.infer` takes, and y is ignored."""
        data, features, keys = self._prepared(X)
        result = self.result_ = infer(data, **self._keywords())

        if not set(result.nodes) <= set(keys):
            features = keys = result.nodes  # as when a long table names them in a column
        places = {key: place for place, key in enumerate(keys)}
        self.n_features_in_ = len(features)
        self.__dict__.pop("feature_names_in_", None)
        if all(isinstance(feature, str) for feature in features):
            self.feature_names_in_ = np.array(features, dtype=object)

        rows = np.array([places[node] for node in result.nodes])
        shape = (len(features), len(features))
        links = result.to_scipy().tocoo()
        ends = rows[links.row], rows[links.col]
        self.adjacency_ = sparse.csr_array((links.data, ends), shape=shape)
        if "laplacian" not in result:
            self.laplacian_ = self.covariance_ = self.precision_ = None
            return self

        self.adjacency_ = self.adjacency_.toarray()
        self.laplacian_, self.covariance_ = np.zeros(shape), np.zeros(shape)
        self.laplacian_[np.ix_(rows, rows)] = result["laplacian"]
        self.covariance_[np.ix_(rows, rows)] = result["correlation"]
        # Maximum likelihood scales a precision matrix P so that trace(P C) is the rank of C.
        rank = np.count_nonzero(self.covariance_.diagonal()) - 1
        symmetric = (self.laplacian_ + self.laplacian_.T) / 2
        self.precision_ = symmetric * rank / np.vdot(symmetric, self.covariance_)
        return self

    def score(self, X: Any, y: Any = None) -> float:
        """Tells how well the links that were found explain other samples; higher is better.

        Each node is predicted from its neighbours, by the regression that the fitted data gave.
        The score is how much that raises the mean logarithm of the Gaussian likelihood of X, over
        having no links. Missed links and false ones both lower it. Directions are ignored.
        """
        self.get_precision()  # which says why there is no covariance matrix
        keywords = {name: each for name, each in self._keywords().items() if name not in METHOD}
        with warnings.catch_warnings():  # only the covariances of X are needed
            warnings.simplefilter("ignore", Noise2NetWarning)
            held_out = infer(self._prepared(X)[0], estimator="fit", **keywords)
        nodes = self.result_.nodes
        if set(held_out.nodes) != set(nodes):
            raise DataError("X has other nodes than the data that the estimator was fitted to")
        order = pd.Index(held_out.nodes, tupleize_cols=False).get_indexer(nodes)
        covariance = held_out.covariance[np.ix_(order, order)]
        return gain_from_links(self.result_.to_scipy(), self.result_.covariance, covariance)

    def _keywords(self) -> dict[str, Any]:
        values = ((name, getattr(self, name), each) for name, each in KEYWORDS.items())
        return {
            name: value
            for name, value, keyword in values
            if value is not None and not (np.isscalar(value) and value == keyword.python_default)
        }

    def _prepared(self, X: Any) -> tuple[Any, list[Any], list[Any]]:
        """Returns the data for `infer`, the labels of X's columns, and their labels there."""
        table = None if {"transpose", "layout"} & set(self._keywords()) else table_in(X)
        if table is None:
            return X, [], []
        features = list(table.columns)
        if len(set(features)) == len(features):
            return table, features, features
        keys = list(range(len(features)))
        return table.set_axis(keys, axis=1), features, keys

    def get_precision(self) -> Array:
        """Returns `precision_`, as the estimators of sklearn.covariance do."""
        check_is_fitted(self)
        if self.precision_ is None:
            name = self.result_.attrs["estimator_used"]
            raise OptionError(f'estimator="{name}" makes no precision matrix; use `adjacency_`')
        return np.asarray(self.precision_)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.three_d_array = True
        return tags


document(NetworkEstimator.__init__, KEYWORDS.values(), NetworkEstimator)
