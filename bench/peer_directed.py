"""Other estimators of one-way links, for the benchmark alone.

Each takes segments x times x nodes. In every matrix that they return, the column acts on the row.
"""

import hashlib
import importlib.metadata
from collections.abc import Mapping
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
from harness import Array
from scipy import linalg, special, stats
from tigramite.data_processing import DataFrame
from tigramite.independence_tests.parcorr import ParCorr
from tigramite.pcmci import PCMCI

HIGHEST_ORDER, FALSE_DISCOVERY_RATE = 10, 0.05
ALPHA, LAGS = 0.01, 3
Variables = list[tuple[int, int]]  # each is a node and minus its lag


class Answer(NamedTuple):
    scores: Array
    arcs: Array


def triangle_of_lags(series: Array, order: int) -> Array:
    """R of the QR decomposition of the columns: a constant, lags 1 to `order`, and the present."""
    length = series.shape[1]
    lags = [series[:, order - lag:length - lag] for lag in (*range(1, order + 1), 0)]
    columns = np.concatenate([np.ones_like(lags[0][..., :1]), *lags], axis=2)
    return np.asarray(np.linalg.qr(columns.reshape(-1, columns.shape[2]), mode="r"))


def order_by_bic(series: Array) -> int:
    """All orders are fitted to the same samples, so one decomposition serves them all."""
    segments, length, nodes = series.shape
    highest = min(HIGHEST_ORDER, segments * length // (2 * nodes))  # two samples for each term
    samples = segments * (length - highest)
    present = triangle_of_lags(series, highest)[:, -nodes:]

    def bic(order: int) -> float:
        left = present[1 + order * nodes:]
        penalty = order * nodes**2 * np.log(samples)
        return float(samples * np.linalg.slogdet(left.T @ left)[1] + penalty)

    return min(range(1, highest + 1), key=bic)


def discoveries(p_values: Array) -> Array:
    """Benjamini and Hochberg's rule, for the entries off the diagonal."""
    is_pair = ~np.eye(len(p_values), dtype=bool)
    rising = np.sort(p_values[is_pair])
    passes = rising <= FALSE_DISCOVERY_RATE * np.arange(1, len(rising) + 1) / len(rising)
    return np.asarray(is_pair & (p_values <= rising[passes].max(initial=-1)))


def granger(series: Array) -> Answer:
    """The F-test of all lags of one node, given those of the others, from a single fit."""
    segments, length, nodes = series.shape
    order = order_by_bic(series)
    triangle = triangle_of_lags(series, order)
    inverse = linalg.inv(triangle[:-nodes, :-nodes])
    coefficients = inverse @ triangle[:-nodes, -nodes:]
    freedom = segments * (length - order) - len(inverse)
    variances = (triangle[-nodes:, -nodes:] ** 2).sum(axis=0) / freedom
    f = np.empty((nodes, nodes))
    for source in range(nodes):
        rows, weights = inverse[1 + source::nodes], coefficients[1 + source::nodes]
        explained = (weights * np.linalg.solve(rows @ rows.T, weights)).sum(axis=0)
        f[:, source] = explained / order / variances
    return Answer(f, discoveries(stats.f.sf(f, order, freedom)))


def parcorr_from_sums(series: Array, lags: int) -> Any:
    """Returns ParCorr with the same answers, taken from one correlation matrix of all lags.

    ParCorr itself goes over the samples for each test, which takes minutes for one recording.
    """
    length, nodes = series.shape[1:]
    deepest = 2 * lags  # as the conditions of a lagged node lie further back still
    shifted = [series[:, deepest - lag:length - lag] for lag in range(deepest + 1)]
    columns = np.concatenate(shifted, axis=2).reshape(-1, len(shifted) * nodes)
    correlation = np.corrcoef(columns.T)

    def run_test(
        X: Variables, Y: Variables, Z: Variables, tau_max: int, alpha_or_thres: float
    ) -> tuple[float, float, bool]:
        chosen = [node - lag * nodes for node, lag in dict.fromkeys([*X, *Y, *Z])]
        inverse = np.linalg.inv(correlation[np.ix_(chosen, chosen)])
        value = -inverse[0, 1] / np.sqrt(inverse[0, 0] * inverse[1, 1])
        freedom = len(columns) - len(chosen)
        p_value = 2 * special.stdtr(freedom, -abs(value) * np.sqrt(freedom / (1 - value**2)))
        return value, p_value, p_value <= alpha_or_thres

    test = ParCorr()
    test.run_test = run_test
    return test


def run_pcmci(series: Array, lags: int, test: Any) -> dict[str, Array]:
    frame = DataFrame(series, analysis_mode="multiple") if len(series) > 1 else DataFrame(series[0])
    found = PCMCI(frame, test).run_pcmciplus(tau_max=lags, pc_alpha=ALPHA)
    return {name: found[name] for name in ("graph", "val_matrix")}


def answer_of(found: Mapping[str, Array]) -> Answer:
    """A simultaneous link that PCMCI+ cannot orient counts in both directions."""
    is_forward = found["graph"] != "<--"
    arcs = (is_forward & (found["graph"] != "")).any(axis=2).T
    np.fill_diagonal(arcs, False)
    return Answer((is_forward * abs(found["val_matrix"])).max(axis=2).T, arcs)


def pcmci(series: Array) -> Answer:
    """PCMCI+ as its users run it."""
    return answer_of(run_pcmci(series, LAGS, ParCorr()))


def pcmci_from_sums(series: Array) -> Answer:
    return answer_of(run_pcmci(series, LAGS, parcorr_from_sums(series, LAGS)))


def cached_pcmci(series: Array, lags: int, cache: Path) -> Answer:
    """As `pcmci_from_sums`, but the answer is kept in the folder `cache`."""
    settings = ("PCMCI+ ParCorr", importlib.metadata.version("tigramite"), ALPHA, lags)
    key = hashlib.sha256(repr((*settings, series.shape)).encode() + series.tobytes()).hexdigest()
    path, pending = cache / f"{key}.npz", cache / f"{key}.pending.npz"
    if not path.exists():
        cache.mkdir(parents=True, exist_ok=True)
        np.savez(pending, **run_pcmci(series, lags, parcorr_from_sums(series, lags)))
        pending.rename(path)
    with np.load(path) as found:
        return answer_of(found)
