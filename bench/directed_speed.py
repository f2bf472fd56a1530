"""The time and memory that it takes to find one-way links."""

import math
import multiprocessing
import sys
from collections.abc import Callable
from functools import partial
from typing import Any

import numpy as np
import peer_directed
from directed import answer_of, f1_of
from forecast import forecast_bytes
from harness import Array, Program, cell, median_results, print_table, ratio, seconds_of
from peer_directed import Answer
from scipy import sparse

ESTIMATORS = ("lagged", "regression")
SIZES, RANKS = (100, 300, 1000), 2
PATIENCE = 300  # seconds


def rate_network(nodes: int, samples: int, seed: int = 101) -> tuple[Array, Array]:
    """Returns times x nodes, and the true arcs; the column acts on the row."""
    inputs, step, steps_in_sample, burn_in = 3, 0.05, 4, 200
    random = np.random.default_rng(seed)
    targets = np.repeat(np.arange(nodes), inputs)
    offsets = [1 + random.choice(nodes - 1, inputs, replace=False) for _ in range(nodes)]
    sources = (targets + np.concatenate(offsets)) % nodes
    strengths = random.uniform(0.6, 1.8, len(targets)) * random.choice([-1, 1], len(targets))
    weights = sparse.csr_array((strengths, (targets, sources)), shape=(nodes, nodes))
    series, state = np.empty((burn_in + samples, nodes)), random.standard_normal(nodes)
    for sample in series:
        for kick in random.normal(0, 0.5 * step**0.5, (steps_in_sample, nodes)):
            state += step * (weights @ np.tanh(state) - state) + kick
        sample[:] = state
    return series[burn_in:], weights.toarray() != 0


def capped_pcmci_seconds(series: Array) -> float:
    """Returns at most PATIENCE, at which PCMCI+ is stopped."""
    with multiprocessing.Pool(1) as pool:
        job = pool.apply_async(peer_directed.pcmci, [series[None]])
        seconds = seconds_of(lambda: job.wait(PATIENCE))
        if job.ready():
            job.get()  # raises its error, if it had one
    return min(seconds, PATIENCE)


def print_beside_peers(program: Program) -> None:
    series, truth = rate_network(50, 5000)
    np.save(program.scratch / "series.npy", series)

    def ours(estimator: str) -> dict[str, Any]:
        result = program.result(f"infer series.npy --estimator {estimator}")
        return {"seconds": result["seconds"], "answer": answer_of(result)}

    def peer(method: Callable[[Array], Answer]) -> dict[str, Any]:
        run: dict[str, Any] = {}
        run["seconds"] = seconds_of(lambda: run.update(answer=method(series[None])))
        return run

    runs = median_results({
        **{f"`--estimator {name}`": partial(ours, name) for name in ESTIMATORS},
        "Granger": partial(peer, peer_directed.granger),
    })
    runs["PCMCI+, from one correlation matrix"] = peer(peer_directed.pcmci_from_sums)
    yardstick = runs["`--estimator lagged`"]["seconds"]
    rows = [
        [
            name,
            run["seconds"],
            ratio(run["seconds"], yardstick),
            f"{f1_of(run['answer'].arcs, truth):.3f}",
        ]
        for name, run in runs.items()
    ]
    seconds = float(capped_pcmci_seconds(series))
    bound = "over " * (seconds == PATIENCE)
    rows.append(["PCMCI+", bound + cell(seconds), bound + ratio(seconds, yardstick), "the same"])
    print_table(["Method", "Time", "Over `lagged`", "F1"], rows, "50 nodes on one core")


def print_growth(program: Program) -> None:
    rows: dict[str, list[list[object]]] = {name: [] for name in ESTIMATORS}
    seconds = {}
    for nodes in SIZES:
        series, truth = rate_network(nodes, 20_000)
        np.save(program.scratch / "series.npy", series)
        for name in ESTIMATORS:
            line = f"infer series.npy --estimator {name}"
            forecast = forecast_bytes(program(f"{line} -o result.h5 --force --dry-run", RANKS))
            result = program.result(line, RANKS)
            seconds[name, nodes] = result["seconds"]
            megabytes = [round(RANKS * each / 1e6) for each in (result["peak_memory"], forecast)]
            f1 = f"{f1_of(answer_of(result).arcs, truth):.3f}"
            rows[name].append([f"`{name}`", nodes, result["seconds"], *megabytes, f1])
            print(*rows[name][-1], file=sys.stderr, flush=True)
    header = ["Estimator", "N", "Time", "Peak MB", "Forecast MB", "F1"]
    print_table(header, [row for name in ESTIMATORS for row in rows[name]], "Growth on two ranks")

    spans = [(nodes, SIZES[-1]) for nodes in SIZES[:-1]]
    exponents = [
        [f"`{name}`", *(math.log(seconds[name, b] / seconds[name, a], b / a) for a, b in spans)]
        for name in ESTIMATORS
    ]
    print("\nThe time grows as N to these powers:")
    print_table(["Estimator", *(f"From {a:,} to {b:,} nodes" for a, b in spans)], exponents)


def time_and_memory(program: Program) -> None:
    """The time and memory for directed links

    The recordings come from a network of firing rates, dx = (W tanh x − x) dt plus noise, which is
    sampled every 0.2. Each node has three inputs of either sign. The F1 is that of the links with
    their directions. The times of noise2net are those of the whole `infer` command, including the
    start of MPI.

    The first table is for 5,000 samples. [Granger's test and PCMCI+](directed.md) get the data in
    memory. With tigramite's own ParCorr, PCMCI+ goes over the samples for each test, and is stopped
    after five minutes. The benchmark also times a shortcut of its own, which takes the same tests
    from one correlation matrix. Both run once, and the other times are medians of three runs that
    take turns.

    The second table is for 20,000 samples, with one run each. The peak memory and the forecast of
    `--dry-run` are for both ranks together, taken as twice those of the fuller rank.
    """
    print_beside_peers(program)
    print_growth(program)
