"""How well the links are found where the model is only roughly true, beside the peers.

The program has its default options and its own threshold. Each peer gets the best of its variants
and its best cut, by the truth.
"""

import os
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import departures
import numpy as np
import peer_inference
from accuracy import best_f1, own_scratch, pairs_of
from harness import DATA, Array, Program, adjacency_of, print_table
from sklearn import metrics

SEEDS = range(101, 106)
SETS = ("danube", "temperature", "chickenpox", "traffic", "flu_japan", "brain_gw")


def infer(program: Program, series: Array, options: str = "") -> dict[str, Any]:
    program = own_scratch(program, os.getpid())
    np.save(program.scratch / "series.npy", series)
    layout = "--layout segments,time,nodes" if series.ndim == 3 else ""
    return program.result(f"infer series.npy {layout} {options}")


def f1_and_errors(result: dict[str, Any], truth: Array) -> tuple[float, int]:
    """Without directions."""
    found = adjacency_of(result["edges"], len(truth), directed=False)
    return 2 * (found & truth).sum() / (found.sum() + truth.sum()), (found ^ truth).sum() // 2


def is_overconfident(result: dict[str, Any], errors: int) -> bool:
    expected = result["expected_false_links"] + result["expected_missed_links"]
    return bool(result["model_check"] != "failed" and errors > 5 + 3 * expected)


def one_departure(program: Program, name: str, network: str, seed: int) -> dict[str, Any]:
    series, weights = departures.recording(name, network, seed)
    truth = (weights != 0) | (weights.T != 0)
    result = infer(program, series, "--phases" if "phases" in name else "")
    f1, errors = f1_and_errors(result, truth)
    return {
        "f1": f1,
        "failed": result["model_check"] == "failed",
        "overconfident": is_overconfident(result, errors),
        "estimator": result["estimator_used"],
    }


def departures_from_the_model(program: Program) -> None:
    rows, scores, overconfident = [], [], 0
    with ProcessPoolExecutor(2) as pool:
        for name in departures.DEPARTURES:
            cells = [
                list(pool.map(partial(one_departure, program, name, network), SEEDS))
                for network in departures.NETWORKS
            ]
            runs = [run for cell in cells for run in cell]
            scores += [run["f1"] for run in runs]
            overconfident += sum(run["overconfident"] for run in runs)
            rows.append([
                name,
                *(f"{np.mean([run['f1'] for run in cell]):.3f}" for cell in cells),
                sum(run["failed"] for run in runs),
                ", ".join(sorted({f"`{run['estimator']}`" for run in runs})),
            ])
    header = ["Departure", *departures.NETWORKS, "Checks failed, of 10", "Estimators used"]
    print_table("F1, mean of five seeds", header, rows)
    print(f"\nMean F1 {np.mean(scores):.4f}; worst run {min(scores):.3f}")
    print(f"Runs with over 5 + 3 times the expected errors, and no failed check: {overconfident}")


def false_alarm(program: Program, source: str, seed: int) -> bool:
    if source in departures.NETWORKS:
        series = departures.recording("none", source, seed)[0]
    else:
        made = own_scratch(program, os.getpid()).result(f"simulate {source} --seed {seed}")
        series = made["series"]
    return bool(infer(program, series)["model_check"] != "passed")


def false_alarms(program: Program) -> None:
    simulations = (
        "--nodes 100 --samples 20000",
        "--nodes 100 --mean-degree 3 --samples 2000",
        "--nodes 20 --mean-degree 4 --samples 1000 --replicas 1",
    )
    with ProcessPoolExecutor(2) as pool:
        rows = [
            [source, sum(pool.map(partial(false_alarm, program, source), range(101, 201)))]
            for source in (*departures.NETWORKS, *simulations)
        ]
    print_table("Ideal recordings that do not pass the check", ["Source", "Of 100 seeds"], rows)


def one_set(program: Program, name: str) -> list[float]:
    """The average precision of each method, then its F1, and then the links that repeat."""
    series = np.load(DATA / "wired" / f"{name}.npy").astype(float)
    links = np.loadtxt(DATA / "wired" / f"{name}.links.csv", int, delimiter=",", skiprows=1)
    truth = adjacency_of(links, series.shape[-1], directed=False)
    results = [infer(program, series, options) for options in ("", "--estimator lagged")]
    ours = [[-result["laplacian"] - result["laplacian"].T] for result in results]
    series = series.reshape(-1, len(truth))
    peers = [peer(series) for peer in peer_inference.PEERS.values()]
    precision = partial(metrics.average_precision_score, pairs_of(truth))
    return [
        *(max((precision(pairs_of(each)) for each in v), default=np.nan) for v in ours + peers),
        *(f1_and_errors(result, truth)[0] for result in results),
        *(max((best_f1(each, truth) for each in v), default=np.nan) for v in peers),
        results[0]["repeatability"],
    ]


def measured_sets(program: Program) -> None:
    if not DATA.joinpath("wired").is_dir():
        print("SKIPPED: the measured sets; set NOISE2NET_DATA to the public data")
        return
    with ProcessPoolExecutor(2) as pool:
        table = np.array(list(pool.map(partial(one_set, program), SETS)))
    table = np.vstack([table, table.mean(axis=0)])
    methods = ["noise2net", "`lagged`", *peer_inference.PEERS]
    for title, header, columns in (
        ("Average precision", methods, table[:, :len(methods)]),
        ("F1", [*methods, "repeats"], table[:, len(methods):]),
    ):
        rows = [[name, *(f"{x:.3f}" for x in row)] for name, row in zip((*SETS, "mean"), columns)]
        print_table(title, ["Set", *header], rows)
