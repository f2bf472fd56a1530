"""`infer`, by the conventions of scikit-learn."""

from typing import Any

import numpy as np
import pandas as pd

from .commands import infer
from .keywords import PROGRESS, check_names, keywords_of, spell_out, with_parameters
from .tables import Array

try:
    from sklearn.base import BaseEstimator
except ImportError as error:
    raise ImportError("NetworkEstimator needs: pip install 'noise2net[sklearn]'") from error

KEYWORDS = {name: each for name, each in keywords_of("infer").items() if each.shapes_estimate}
KEYWORDS["progress"] = PROGRESS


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
        The weights of the links, and zero elsewhere. The row acts on the column.
    n_features_in_, feature_names_in_
        The number of columns of X, and their names if it has any.
    """

    def __init__(self, **keywords: Any) -> None:
        check_names("NetworkEstimator", keywords, KEYWORDS)
        for name, keyword in KEYWORDS.items():
            setattr(self, name, keywords.get(name, keyword.python_default))

    def fit(self, X: Any, y: Any = None) -> "NetworkEstimator":
        """X is anything that `noise2net.infer` takes, and y is ignored."""
        changed: Any = {
            name: getattr(self, name)
            for name, keyword in KEYWORDS.items()
            if not np.array_equal(getattr(self, name), keyword.python_default)
        }
        is_plain_table = getattr(X, "ndim", 0) == 2 and not self.get_params()["transpose"]
        if is_plain_table and type(X) is np.ndarray:
            X = pd.DataFrame(X, copy=False)  # so that the nodes keep the numbers of their columns
        result = self.result_ = infer(X, **changed)

        features = list(X.columns) if is_plain_table and isinstance(X, pd.DataFrame) else []
        places = {feature: place for place, feature in enumerate(features)}
        if len(places) < len(features) or not set(result.nodes) <= set(places):
            features = result.nodes  # as when a long table names them in a column
            places = {feature: place for place, feature in enumerate(features)}
        self.n_features_in_ = len(features)
        self.__dict__.pop("feature_names_in_", None)
        if all(isinstance(feature, str) for feature in features):
            self.feature_names_in_ = np.array(features, dtype=object)

        def over_features(matrix: Array) -> Array:
            rows = [places[node] for node in result.nodes]
            whole = np.zeros((len(features), len(features)))
            whole[np.ix_(rows, rows)] = matrix
            return whole

        self.laplacian_ = over_features(result["laplacian"])
        self.covariance_ = over_features(result["correlation"])
        self.adjacency_ = over_features(result.to_scipy().toarray())
        # The likeliest scale of a precision matrix makes the trace of the product its rank.
        rank = np.count_nonzero(self.covariance_.diagonal()) - 1
        symmetric = (self.laplacian_ + self.laplacian_.T) / 2
        self.precision_ = symmetric * rank / np.vdot(symmetric, self.covariance_)
        return self

    def get_precision(self) -> Array:
        """Returns `precision_`, as the estimators of sklearn.covariance do."""
        return np.asarray(self.precision_)

    def __sklearn_tags__(self) -> Any:
        tags = super().__sklearn_tags__()
        tags.input_tags.allow_nan = tags.input_tags.three_d_array = True
        return tags


spell_out(NetworkEstimator.__init__, KEYWORDS.values())
NetworkEstimator.__doc__ = with_parameters(NetworkEstimator.__doc__, KEYWORDS.values())
