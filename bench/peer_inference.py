"""Other estimators, for the benchmark alone. Each scores the pairs from times x nodes."""

import importlib
import importlib.util
import sys
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from harness import Array
from sklearn import covariance

warnings.filterwarnings("ignore", module="sklearn|netrd")


def standardised(series: Array) -> Array:
    return np.asarray((series - series.mean(axis=0)) / series.std(axis=0))


def correlation(series: Array) -> list[Array]:
    return [np.corrcoef(series.T)]


def ledoit_wolf(series: Array) -> list[Array]:
    return [
        -covariance.LedoitWolf().fit(data).precision_ for data in (series, standardised(series))
    ]


def graphical_lasso(series: Array) -> list[Array]:
    """With penalties of one and of two and a half standard errors of a correlation."""
    matrix, scores = np.corrcoef(series.T), []
    for errors in (1, 2.5):
        try:
            alpha = errors / len(series) ** 0.5
            scores.append(-covariance.graphical_lasso(matrix, alpha, max_iter=10, tol=1e-2)[1])
        except FloatingPointError:
            pass
    return scores


def graphical_lasso_cv(series: Array) -> list[Array]:
    return [-covariance.GraphicalLassoCV().fit(standardised(series)).precision_]


def netrd_module(name: str) -> Any:
    """Without running the packages' own __init__, which import what only other methods need."""
    for package in ("netrd", "netrd.reconstruction"):
        specification = None if package in sys.modules else importlib.util.find_spec(package)
        if specification is not None:
            sys.modules[package] = importlib.util.module_from_spec(specification)
    return importlib.import_module(f"netrd.reconstruction.{name}")


def netrd(series: Array) -> list[Array]:
    """OUInference, in both signs, as its weights come without a convention."""
    method = netrd_module("ou_inference").OUInference()
    method.fit(series.T, cutoffs=[(np.inf, np.inf)])  # its own cut is not used, so it keeps nothing
    weights = method.results["weights_matrix"].real
    return [weights, -weights]


PEERS: dict[str, Callable[[Array], list[Array]]] = {
    "correlation": correlation,
    "Ledoit–Wolf": ledoit_wolf,
    "graphical lasso": graphical_lasso,
    "netrd": netrd,
}
