"""Other estimators, for the benchmark alone. Each scores the pairs from times x nodes."""

import contextlib
import importlib
import importlib.util
import sys
import warnings
from collections.abc import Callable
from typing import Any

import numpy as np
from harness import Array
from scipy import signal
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


def normalised(precision: Array) -> Array:
    """The real parts of the partial correlations, or coherences, of an inverse."""
    roots = np.sqrt(precision.diagonal().real)
    return np.asarray(-precision.real / np.outer(roots, roots))


def partial_correlation(series: Array) -> list[Array]:
    shrunk = covariance.LedoitWolf().fit(standardised(series)).precision_
    return [normalised(shrunk), normalised(np.linalg.pinv(np.corrcoef(series.T)))]


def partial_coherence(series: Array) -> list[Array]:
    """Signed, from Hann windows of 16 samples, and averaged over the frequencies."""
    length, nodes = 16, series.shape[1]
    windows = np.lib.stride_tricks.sliding_window_view(standardised(series), length, axis=0)
    windows, taper = windows[::length // 4], signal.get_window("hann", length)
    scores = []
    for takes_out_mean in (False, True):
        spectra = np.zeros((length // 2 + 1, nodes, nodes), complex)
        for part in np.array_split(windows, len(windows) // 2000 + 1):
            part = part - takes_out_mean * part.mean(axis=2, keepdims=True)
            for spectrum, waves in zip(spectra, np.fft.rfft(part * taper).T):
                waves = np.ascontiguousarray(waves)
                spectrum += waves @ waves.conj().T
        for shrinkage in (0.01, 0.1, 0.5):
            shrunk = (
                (1 - shrinkage) * each + shrinkage * np.diag(each.diagonal()) for each in spectra
            )
            scores.append(np.mean([normalised(np.linalg.inv(each)) for each in shrunk], axis=0))
    return scores


def graphical_lasso(series: Array) -> list[Array]:
    """With the penalty that cross-validation chooses, and with two fixed ones."""
    error = 1 / len(series) ** 0.5  # of a correlation
    penalties = list(error * 2.0 ** np.arange(-1, 5))
    converged = {"tol": 1e-4, "enet_tol": 1e-7, "max_iter": 200}
    methods = [
        covariance.GraphicalLassoCV(alphas=penalties, cv=3, **converged),
        *(covariance.GraphicalLasso(errors * error, **converged) for errors in (1, 2.5)),
    ]
    data, scores = standardised(series), []
    for method in methods:
        with contextlib.suppress(FloatingPointError):
            precision = method.fit(data).precision_
            scores += [-precision, normalised(precision)]
    return scores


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
    "Pearson": correlation,
    "Ledoit–Wolf": ledoit_wolf,
    "partial correlation": partial_correlation,
    "partial coherence": partial_coherence,
    "graphical lasso": graphical_lasso,
    "netrd": netrd,
}

# For each of PEERS: what it ranks the pairs by, and its variants.
DESCRIPTIONS = {
    "Pearson": ("their Pearson correlation coefficient", ""),
    "Ledoit–Wolf": (
        "the inverse of a covariance matrix that is shrunk towards a multiple of the identity",
        "raw or standardised data",
    ),
    "partial correlation": (
        "the normalised inverse covariance of standardised data",
        "with or without that shrinkage",
    ),
    "partial coherence": (
        "its real part, averaged over the frequencies of Hann windows of 16 samples",
        "three shrinkages; with or without each window's mean",
    ),
    "graphical lasso": (
        "a sparse inverse covariance matrix from scikit-learn, iterated to a duality gap of 10⁻⁴ "
        "(at most 200 times)",
        "a cross-validated penalty and two fixed ones; normalised or not",
    ),
    "netrd": (
        "the weights from that package's `OUInference`, which assumes an Ornstein–Uhlenbeck "
        "process",
        "either sign",
    ),
}
