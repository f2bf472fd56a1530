"""How well one-way links are found, beside Granger's test and PCMCI+ (the peers)."""

import os
import sys
from collections.abc import Callable, Sequence
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any
from unittest import mock

import numpy as np
import peer_directed
from accuracy import pairs_of
from harness import (
    Array,
    Program,
    adjacency_of,
    print_table,
    public_data,
    public_module,
    score_cells,
)
from measured import infer
from peer_directed import Answer
from scipy import io
from sklearn import metrics

SEEDS = (101, 102)
SUBJECTS = 50  # of NetSim 4
METHODS = ("noise2net", "Granger", "PCMCI+")
UNCOUPLED = {"rossler_x": "Rössler", "fitzhugh": "FitzHugh–Nagumo", "logistic": "logistic maps"}
PUBLISHED = {
    "lorenz96_f10": "Lorenz-96, F = 10",
    "lorenz96_f40": "Lorenz-96, F = 40",
    "var3": "autoregression of order 3",
}


@dataclass
class Recording:
    series: Array  # times x nodes, or segments x times x nodes
    truth: Array  # the column acts on the row
    are_phases: bool = False
    peer_lags: int = peer_directed.LAGS
    estimators: Sequence[str] = ("lagged",)


@dataclass
class Outcome:
    truth: Array
    results: dict[str, dict[str, Any]]  # by the estimator that was asked for
    peers: list[Answer]

    @property
    def lagged(self) -> dict[str, Any]:
        return self.results["lagged"]

    def answers(self, estimator: str = "lagged") -> list[Answer]:
        return [answer_of(self.results[estimator]), *self.peers]


Groups = dict[str, list[Outcome]]


def systems() -> Any:
    return public_module("../cases/systems.py")


def system(name: str, seed: int) -> Recording:
    series, weights = systems().CASES[name](seed)
    lags = 5 if name == "linear_delays" else peer_directed.LAGS
    return Recording(series, weights != 0, name in systems().PHASES, lags, ("lagged", "auto"))


def uncoupled(name: str, seed: int) -> Recording:
    """The nodes of these systems meet only through the Laplacian."""
    with mock.patch.object(systems(), "laplacian", np.zeros_like):
        series, weights = systems().CASES[name](seed)
    return Recording(series, np.zeros_like(weights, dtype=bool))


def stored(name: str) -> Recording:
    series = np.load(public_data(f"{name}.npy")).astype(float)
    links = np.loadtxt(public_data(f"{name}.links.csv"), int, delimiter=",", skiprows=1)
    return Recording(series, adjacency_of(links, series.shape[-1], directed=True))


def netsim(subjects: int | slice) -> Recording:
    data = io.loadmat(public_data("series/netsim_mat/sim4.mat"))
    series = data["ts"].reshape(SUBJECTS, -1, data["ts"].shape[1]).astype(float)
    return Recording(series[subjects], data["net"][0].T > 0)


def analyse(program: Program, make: Callable[[], Recording]) -> Outcome:
    recording = make()
    series, phases = recording.series, "--phases" if recording.are_phases else ""
    results = {
        name: infer(program, series, f"--estimator {name} {phases}")
        for name in recording.estimators
    }
    segments = (np.sin(series) if phases else series).reshape(-1, *series.shape[-2:])
    segments = segments - segments.mean(axis=1, keepdims=True)
    folder = Path(os.environ.get("NOISE2NET_PEER_CACHE", program.build / "peer-cache"))
    peers = [
        peer_directed.granger(segments),
        peer_directed.cached_pcmci(segments, recording.peer_lags, folder),
    ]
    return Outcome(recording.truth, results, peers)


def answer_of(result: dict[str, Any]) -> Answer:
    scores = abs(result["laplacian"])
    return Answer(scores, adjacency_of(result["edges"], len(scores), result["edges_directed"]))


def f1_of(arcs: Array, truth: Array) -> float:
    return float(2 * (arcs & truth).sum() / (arcs.sum() + truth.sum()))


def f1_of_pairs(arcs: Array, truth: Array) -> float:
    return f1_of(arcs | arcs.T, truth | truth.T)


def joined(groups: Groups) -> list[Outcome]:
    return [outcome for group in groups.values() for outcome in group]


def with_mean(groups: Groups) -> Groups:
    return {**groups, "**mean**": joined(groups)}


def tally(names: Sequence[str]) -> str:
    counts = {name: names.count(name) for name in sorted(names)}
    return ", ".join(f"`{name}`" + f" ({n})" * (len(counts) > 1) for name, n in counts.items())


def scores_of_arcs(outcome: Outcome) -> list[list[float]]:
    precision = partial(metrics.average_precision_score, pairs_of(outcome.truth))
    return [
        [precision(pairs_of(answer.scores)) for answer in outcome.answers()],
        [f1_of(answer.arcs, outcome.truth) for answer in outcome.answers()],
    ]


def print_arcs(groups: Groups, title: str) -> None:
    rows = []
    for name, group in groups.items():
        precisions, f1s = np.mean([scores_of_arcs(outcome) for outcome in group], axis=0)
        cells = map(" / ".join, zip(score_cells(precisions), score_cells(f1s)))
        rows.append([name, *cells, tally([outcome.lagged["lagged_form"] for outcome in group])])
    print_table(["Case", *METHODS, "`lagged_form`"], rows, title)


def print_pairs(groups: Groups, estimator: str, title: str) -> None:
    rows = []
    for name, group in groups.items():
        f1s = [
            [f1_of_pairs(answer.arcs, outcome.truth) for answer in outcome.answers(estimator)]
            for outcome in group
        ]
        used = tally([outcome.results[estimator]["estimator_used"] for outcome in group])
        rows.append([name, *score_cells(np.mean(f1s, axis=0)), used])
    header = ["Case", f"noise2net, `{estimator}`", *METHODS[1:], "`estimator_used`"]
    print_table(header, rows, title)


def print_false_links(groups: Groups) -> None:
    rows = []
    for name, group in groups.items():
        counts = [
            [len(outcome.lagged["edges"]), *(peer.arcs.sum() for peer in outcome.peers)]
            for outcome in group
        ]
        rows.append([name, *(f"{mean:.1f}" for mean in np.mean(counts, axis=0))])
    print_table(["20 nodes", *METHODS], rows, "False links between uncoupled nodes")


def errors_of(result: dict[str, Any], truth: Array) -> list[float]:
    """An answer without directions expects errors of pairs, so its real ones are of pairs too."""
    found = answer_of(result).arcs
    if not result["edges_directed"]:
        found, truth = np.triu(found), np.triu(truth | truth.T)
    return [
        (found & ~truth).sum(),
        result["expected_false_links"],
        (truth & ~found).sum(),
        result["expected_missed_links"],
    ]


def print_errors(groups: Groups) -> None:
    rows = []
    for name, group in {**groups, "**all**": joined(groups)}.items():
        sums = np.sum([errors_of(outcome.lagged, outcome.truth) for outcome in group], axis=0)
        wrong = [*sums, sums[0] + sums[2], sums[1] + sums[3]]
        rows.append([name, *(f"{count:.{column % 2}f}" for column, count in enumerate(wrong))])
    header = ["False links", "Expected false", "Missed links", "Expected missed"]
    print_table(["Sum over", *header, "Wrong links", "Expected wrong"], rows, "Expected errors")


def beside_granger_and_pcmci(program: Program) -> None:
    """Directed links, beside Granger's test and PCMCI+

    An arc is a link with its direction. Unless a table says otherwise, its cells give the average
    precision and the F1 of the arcs, and the best in a row is in bold. Every method chooses its own
    threshold, and a link that it reports without a direction counts as two arcs.

    - noise2net runs `infer --estimator lagged`, with `--phases` for `kuramoto` and no other option.
      Its arcs are ranked by the magnitude of `/laplacian`.
    - Granger's test is the conditional F-test in a linear autoregression of all nodes. The Bayesian
      information criterion chooses the order, up to 10. The arcs are ranked by F, and cut at a
      false discovery rate of 0.05.
    - PCMCI+ is that of the package tigramite, with the linear test ParCorr, α = 0.01 and three lags
      (five for `linear_delays`). The arcs are ranked by the largest magnitude of their partial
      correlations. To save time, the benchmark computes those from one correlation matrix.

    The other two methods were not tuned, and get the sines of phases. The 15 systems have 20 nodes
    and 5,000 samples, and their figures are means over seeds 101 and 102, as are those of the
    uncoupled nodes. The published simulations (Khanna and Tan, 2020) have 10 nodes and five
    recordings of each kind. [The Danube](measured.md) is measured. The 50 subjects of
    [NetSim 4](netsim.md) are analysed together, as the segments of one recording, and also one by
    one, which gives a mean over 50 records of 200 samples.
    """
    for folder in ("directed", "wired", "series/netsim_mat"):
        public_data(folder)
    plans: list[dict[str, Sequence[Callable[[], Recording]]]] = [
        {f"`{name}`": [partial(system, name, seed) for seed in SEEDS] for name in systems().CASES},
        {
            title: [partial(stored, f"directed/{name}_{number}") for number in range(1, 6)]
            for name, title in PUBLISHED.items()
        },
        {
            title: [partial(uncoupled, name, seed) for seed in SEEDS]
            for name, title in UNCOUPLED.items()
        },
        {
            "the Danube": [partial(stored, "wired/danube")],
            "NetSim 4, all subjects together": [partial(netsim, slice(SUBJECTS))],
            "NetSim 4, each subject alone": [partial(netsim, each) for each in range(SUBJECTS)],
        },
    ]
    tables: list[Groups] = [{} for _ in plans]
    with ProcessPoolExecutor(2) as pool:
        jobs = [
            (table, name, pool.map(partial(analyse, program), makers))
            for table, plan in zip(tables, plans)
            for name, makers in plan.items()
        ]
        for table, name, job in jobs:
            table[name] = list(job)
            print(f"{name}: done", file=sys.stderr, flush=True)
    coupled, published, unlinked, slow = tables

    print_arcs(with_mean(coupled), "The 15 systems")
    print_arcs(with_mean(published), "Published simulations")
    print_arcs(slow, "Slow samples")
    print_pairs(slow, "lagged", "Slow samples: F1 without directions")
    print_pairs(with_mean(coupled), "auto", "The 15 systems: F1 without directions")
    print_false_links(unlinked)
    print_errors({
        "the 15 systems": joined(coupled),
        "the published simulations": joined(published),
        "the uncoupled nodes": joined(unlinked),
    })
