"""Error bars, comparisons, changes, prior knowledge and covariates, on fresh simulations."""

import warnings
from collections.abc import Callable
from typing import Any

import networkx as nx
import numpy as np
import pandas as pd
from harness import Array, Program, medians, print_table, ratio, seconds_of
from linear_records import (
    connected_graph,
    f1_of,
    links_in,
    pairs_of,
    record,
    rewired,
    with_weights,
)

import noise2net

Random = np.random.Generator
IN_UNITS = {"coupling": 1, "noise": 2, "interval": 0.1}


def infer(data: Any, **keywords: Any) -> Any:
    return noise2net.infer(data, progress=False, **keywords)


def percent(outcomes: Any) -> str:
    return f"{100 * np.mean(outcomes):.1f}%"


def weighted(random: Random) -> Array:
    weights = np.triu(random.uniform(0.5, 2, (30, 30)))
    return np.asarray(connected_graph(random) * (weights + weights.T))


def as_matrix(graph: Any) -> Array:
    return np.asarray(nx.to_numpy_array(graph))


def of_family(make: Callable[..., Any], *sizes: Any) -> Callable[[Random], Array]:
    return lambda random: as_matrix(make(*sizes, seed=int(random.integers(1 << 30))))


def coverage(random: Random) -> None:
    cases: dict[str, tuple[Callable[[Random], Array], int, float, int]] = {
        "random, 30 nodes, 30,000 samples": (connected_graph, 30_000, 0, 20),
        "the same, 8,000 samples": (connected_graph, 8000, 0, 20),
        "the same, with a leak": (connected_graph, 20_000, 1, 20),
        "weights from 0.5 to 2": (weighted, 30_000, 0, 20),
        "small world, 60 nodes": (
            of_family(nx.connected_watts_strogatz_graph, 60, 4, 0.2),
            20_000,
            0,
            12,
        ),
        "scale-free, 60 nodes": (of_family(nx.barabasi_albert_graph, 60, 2), 60_000, 0, 12),
        "random, 200 nodes": (lambda random: connected_graph(random, 200, 800), 30_000, 0, 2),
        "grid, 6 by 6": (lambda _: as_matrix(nx.grid_2d_graph(6, 6)), 20_000, 0, 20),
        "six cliques in a ring": (
            lambda _: as_matrix(nx.connected_caveman_graph(6, 5)),
            20_000,
            0,
            20,
        ),
        "ring, 30 nodes": (lambda _: as_matrix(nx.cycle_graph(30)), 20_000, 0, 40),
    }
    estimators = ("pinv", "fit", "lagged", "screened")
    rows = []
    for name, (make, samples, leak, records) in cases.items():
        covered: dict[str, list[bool]] = {estimator: [] for estimator in estimators}
        for _ in range(records):
            adjacency = make(random)
            series = record(random, adjacency, samples, leak=leak)
            for estimator in estimators:
                result = infer(series, estimator=estimator, **IN_UNITS)
                edges = result.edges
                true = adjacency[edges.source, edges.target]
                if result.attrs["units"] == "absolute":
                    within = abs(edges.weight - true) < 1.96 * edges.standard_error
                    covered[estimator] += list(within[true != 0])
        rows.append([name, *map(percent, covered.values())])
    print_table(["Network", *estimators], rows, "True weights within 1.96 standard errors")


def off_the_model(random: Random) -> None:
    def smoothed(series: Array) -> Array:
        return np.asarray(pd.DataFrame(series).ewm(alpha=0.3).mean())

    def in_bursts(series: Array) -> Array:
        gains = np.repeat(np.exp(0.6 * random.standard_normal(len(series) // 50)), 50)
        return np.asarray((series - series.mean(axis=1, keepdims=True)) * gains[:, None])

    rows = []
    for name, spoil in {"a low-pass filter": smoothed, "bursts": in_bursts}.items():
        adjacency = connected_graph(random)
        records = [spoil(record(random, adjacency, 20_000, leak=1)) for _ in range(30)]
        for estimator in ("pinv", "spectral"):
            results = [infer(series, estimator=estimator) for series in records]
            table = pd.concat(result.edges for result in results).groupby(["source", "target"])
            usual = table.size() > 0.9 * len(results)
            errors = (table.standard_error.mean() / table.weight.std())[usual]
            by_blocks = [result.attrs["errors_from"] == "blocks" for result in results]
            alarms = [
                noise2net.compare(a, b).edges.changed.any()
                for a, b in zip(results[::2], results[1::2])
            ]
            rows.append(
                [name, estimator, percent(by_blocks), errors.mean(), f"{sum(alarms)} of 15"]
            )
    header = ["Departure", "Estimator", "From blocks", "Error over the spread of 30 records"]
    print_table([*header, "Comparisons with a change"], rows, "After a failed check")


def comparisons(random: Random) -> None:
    cases: dict[str, dict[str, Any]] = {
        "30,000 samples each": {},
        "three times the gain in B": {"gain": 3},
        "B has 3,000 samples": {"samples": 3000},
        "both by `fit`": {"estimator": "fit"},
        "both by `lagged`": {"estimator": "lagged"},
    }
    rows = []
    for name, case in cases.items():
        alarms, scores, doubled_weights = [], [], []
        for repeat in range(200 if not case else 100):
            adjacency = connected_graph(random)

            def result_of(network: Array, samples: int = 30_000, gain: float = 1) -> Any:
                series = gain * record(random, network, samples)
                return infer(series, estimator=case.get("estimator", "auto"))

            first = result_of(adjacency)
            of_b = {key: value for key, value in case.items() if key != "estimator"}
            alarms.append(
                noise2net.compare(first, result_of(adjacency, **of_b)).edges.changed.any()
            )
            if repeat >= 15:
                continue
            doubled = {(a, b) for a, b in random.permutation(sorted(pairs_of(adjacency)))[:45]}
            second = result_of(with_weights(adjacency, doubled, 2), **of_b)
            edges = noise2net.compare(first, second).edges
            changed = edges[edges.changed]
            scores.append(f1_of({(min(link), max(link)) for link in links_in(changed)}, doubled))
            doubled_weights.append((changed.weight_b / changed.weight_a).median())
        rows.append(
            [name, f"{sum(alarms)} of {len(alarms)}", np.mean(scores), min(scores)]
            + [np.nanmean(doubled_weights)]
        )
    header = ["Case", "Same network: any change", "45 of 75 doubled: mean F1", "Least F1"]
    print_table([*header, "B over A"], rows, "Comparisons at a false discovery rate of 0.05")


def changes(random: Random) -> None:
    rows = []
    for window, step, samples in ((2000, None, 30_000), (500, None, 10_000), (3000, 1500, 24_000)):
        errors, steady, varying, scores = [], [], [], []
        for repeat in range(100 if window == 2000 else 50):
            before = connected_graph(random)
            keywords = {"window": window, "step": step}
            result = infer(record(random, before, samples), **keywords)
            steady.append(not result.changes)
            varying.append(result.variation.varies.any())
            if repeat >= 20:
                continue
            after, time = rewired(random, before, 0.2), int(random.uniform(0.15, 0.85) * samples)
            series = record(random, before, time)
            later = record(random, after, samples - time)
            result = infer(
                np.vstack([series, later - later[0].mean() + series[-1].mean()]), **keywords
            )
            errors.append(abs(result.changes[0] - time) if len(result.changes) == 1 else np.inf)
            found = result.variation[result.variation.varies]
            scores.append(f1_of(links_in(found), pairs_of(before) ^ pairs_of(after)))
        rows.append(
            [f"{window:,} of {samples:,}" + f", every {step}" * bool(step)]
            + [f"{sum(error <= window for error in errors)} of {len(errors)}", np.mean(scores)]
            + [percent(steady), percent(varying)]
        )
    header = ["Window", "One change, within a window", "F1 of the varying links"]
    header += ["Steady: no change", "Steady: any link varies"]
    print_table(header, rows, "A fifth of the links rewired at a random time")


def allowed_pairs(random: Random) -> None:
    rows = []
    for estimator, samples in (
        ("auto", 300),
        ("auto", 1000),
        ("pinv", 1000),
        ("screened", 1000),
        ("spectral", 1000),
        ("lagged", 3000),
    ):
        scores = []
        for _ in range(20):
            graph = nx.random_geometric_graph(60, 0.2, seed=int(random.integers(1 << 30)))
            near = nx.random_geometric_graph(60, 0.3, pos=dict(graph.nodes(data="pos")))
            series = record(random, nx.to_numpy_array(graph), samples, leak=0.5)
            free, limited = (
                infer(series, estimator=estimator, allowed=allowed) for allowed in (None, near)
            )
            found = [set(each.to_networkx().to_directed().edges) for each in (free, limited)]
            kept = {link for link in found[0] if near.has_edge(*link)}
            scores.append(
                [
                    f1_of(links, set(graph.to_directed().edges))
                    for links in (found[0], kept, found[1])
                ]
            )
        wins = sum(limited > deleted for _, deleted, limited in scores)
        rows.append([estimator, samples, *np.mean(scores, axis=0), f"{wins} of {len(scores)}"])
    header = ["Estimator", "Samples", "F1 without", "Deleted afterwards", "`--allowed`", "Wins"]
    print_table(
        header, rows, "Geometric graphs of 60 nodes, with pairs allowed to 1.5 times the range"
    )


def stimuli(random: Random) -> None:
    samples = 10_000
    times = np.arange(samples)
    shapes: dict[str, Callable[[], Array]] = {
        "white noise": lambda: random.standard_normal(samples),
        "blocks": lambda: np.asarray(times // 100 % 2, float),
        "a sine": lambda: np.asarray(np.sin(times / 7)),
    }
    rows = []
    for shape, make in shapes.items():
        for way in ("added, 3 samples late", "driving the nodes"):
            outcomes = []
            for _ in range(10):
                adjacency, stimulus = connected_graph(random), make()
                seed = random.integers(1 << 30)
                clean = record(np.random.default_rng(seed), adjacency, samples)
                effect = np.outer(np.append(np.zeros(3), stimulus[:-3]), random.standard_normal(30))
                if way.startswith("driving"):
                    drive = np.outer(stimulus, random.standard_normal(30))
                    effect = (
                        record(np.random.default_rng(seed), adjacency, samples, drive=drive) - clean
                    )
                effect *= 2 * spread_of(clean) / spread_of(effect)
                table = pd.DataFrame(clean + effect).assign(stimulus=stimulus)
                results = [infer(clean), infer(clean + effect), infer(table, covariates="stimulus")]
                scores = [f1_of(links_in(each.edges), pairs_of(adjacency)) for each in results]
                outcomes.append([*scores, *(each.model_check == "passed" for each in results[1:])])
            means = np.mean(outcomes, axis=0)
            rows.append(
                [
                    f"{shape}, {way}",
                    *means[:3],
                    *(f"{round(10 * share)} of 10" for share in means[3:]),
                ]
            )
    header = ["Stimulus", "F1 without it", "Ignored", "As a covariate"]
    print_table(
        [*header, "Ignored: passes", "Covariate: passes"],
        rows,
        "A stimulus of two standard deviations",
    )


def spread_of(series: Array) -> float:
    """The typical standard deviation of a node about the nodes' mean."""
    return float(np.sqrt((series - series.mean(axis=1, keepdims=True)).var(axis=0).mean()))


def cost_of_windows(random: Random, program: Program) -> None:
    rows = []
    for nodes, window in ((30, 2000), (100, 3000)):
        series = record(random, connected_graph(random, nodes, 5 * nodes // 2), 100 * window)
        paths = [program.scratch / f"{index}.npy" for index in range(101)]
        for path, part in zip(paths, [series, *np.split(series, 100)]):
            np.save(path, part)
        seconds = medians(
            {
                "windows": lambda: seconds_of(lambda: infer(paths[0], window=window)),
                "files": lambda: seconds_of(lambda: [infer(path) for path in paths[1:]]),
            }
        )
        peaks = [
            program.result(f"infer 0.npy --window {length}")["peak_memory"] / 1e6
            for length in (10 * window, window)
        ]
        rows.append([nodes, window, *seconds.values(), ratio(*seconds.values()), *peaks])
    header = ["Nodes", "Window", "100 windows", "100 files", "Ratio"]
    print_table(
        [*header, "MB for 10 windows", "MB for 100"], rows, "Seconds and memory for windows"
    )


def next_questions(program: Program) -> None:
    """Error bars, comparisons, changes, prior knowledge and covariates

    NumPy draws exact samples of diffusively coupled nodes, at an interval of 0.1/c, with new seeds
    each time that this report is made. Unless a row says otherwise, the network is a random one of
    30 nodes and 75 links, and the estimator is `auto`. Only the first table tells the program the
    scale, and it leaves out records for which `lagged` gives scores.
    """
    warnings.simplefilter("ignore", noise2net.Noise2NetWarning)
    random = np.random.default_rng()
    for table in (coverage, off_the_model, comparisons, changes, allowed_pairs, stimuli):
        table(random)
    cost_of_windows(random, program)
