"""How well the links are found, beside the peers.

The program gets the bare series, with no coupling, noise or truth, and chooses its own cut. Each
peer gets its best cut and the best of its variants, by the truth.
"""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import peer_inference
from harness import DATA, Array, Program, adjacency_of, print_table
from scipy import io
from sklearn import metrics

SEEDS = range(101, 106)
WORM = f"--network {DATA}/networks/celegansneural.gml --directed --interval 0.0015"
DIRECTED = "--nodes 200 --directed"
UNEQUAL = "--nodes 200 --noise 0.5 --noise-max 4"
LAGGED = "--estimator lagged"

# The name, the options of `simulate`, and those of `infer`.
CASES = [
    *((f"random, {n}", f"--samples {n}", "") for n in (1500, 3000, 6000)),
    *((f"scale-free, {n}", f"--network scale-free --samples {n}", "") for n in (3000, 6000)),
    ("small-world, 1500", "--network small-world --samples 1500", ""),
    ("weighted, 60000", "--nodes 200 --weighted --samples 60000", ""),
    ("weighted, 3000", "--nodes 200 --weighted --samples 3000", ""),
    *((f"unequal noise, {n}", f"{UNEQUAL} --samples {n}", "") for n in (3000, 60000)),
    ("unequal noise, slow sampling, 3000", f"{UNEQUAL} --interval 0.04 --samples 3000", ""),
    ("measurement noise, 60000", "--nodes 200 --measurement-noise 0.0048 --samples 60000", ""),
    ("directed, unequal noise, 60000", f"{UNEQUAL} --directed --samples 60000", LAGGED),
    ("directed, 10000", f"{DIRECTED} --samples 10000", LAGGED),
    (
        "directed, measurement noise, 400000",
        "--nodes 100 --directed --measurement-noise 0.01 --samples 400000",
        f"{LAGGED} --two-lags",
    ),
    ("C. elegans, 300000", f"{WORM} --samples 300000", LAGGED),
    (
        "C. elegans, Kuramoto, 300000",
        f"{WORM} --dynamics kuramoto --samples 300000",
        f"{LAGGED} --phases",
    ),
]


def pairs_of(matrix: Array) -> Array:
    return np.asarray(matrix[~np.eye(len(matrix), dtype=bool)])


def best_f1(scores: Array, truth: Array) -> float:
    precision, recall, _ = metrics.precision_recall_curve(pairs_of(truth), pairs_of(scores))
    return float((2 * precision * recall / np.maximum(precision + recall, 1e-12)).max())


def own_scratch(program: Program, name: object) -> Program:
    (program.scratch / str(name)).mkdir(exist_ok=True)
    return Program(program.build, program.scratch / str(name))


def one_seed(program: Program, simulation: str, inference: str, seed: int) -> list[float]:
    program = own_scratch(program, os.getpid())
    made = program.result(f"simulate {simulation} --seed {seed}")
    np.save(program.scratch / "series.npy", made["series"])
    found = program.result(
        f"infer series.npy --layout segments,time,nodes --solver cholesky {inference}"
    )
    (program.scratch / "series.npy").unlink()
    (program.scratch / "result.h5").rename(program.scratch / "found.h5")
    cautious = program.result("infer found.h5 --threshold fdr:0.05")["edges"]

    sources, targets = made["true_edges"].T
    truth = adjacency_of(made["true_edges"], made["nodes"], made["directed"])
    right = truth[found["edges"][:, 1], found["edges"][:, 0]]
    false, missed = (~right).sum(), len(sources) - right.sum()
    weights = -found["laplacian"][targets, sources], made["true_weights"]

    series = made.pop("series")
    series -= series.mean(axis=1, keepdims=True)
    series = series.reshape(-1, made["nodes"])
    # The nodes' mean wanders. Without any of it, the covariance would have no inverse.
    series -= series.mean(axis=1, keepdims=True)
    series += np.random.default_rng(seed).normal(
        0, series.std() / made["nodes"] ** 0.5, (len(series), 1)
    )
    peers = [
        max((best_f1(scores, truth) for scores in peer(series)), default=np.nan)
        for peer in peer_inference.PEERS.values()
    ]
    return [
        2 * right.sum() / (2 * right.sum() + false + missed),
        *peers,
        false,
        found["expected_false_links"],
        missed,
        found["expected_missed_links"],
        1 - truth[cautious[:, 1], cautious[:, 0]].mean(),
        np.corrcoef(weights)[0, 1] if made["weighted"] else np.nan,
        found["model_check"] == "failed",
    ]


def simulated(program: Program) -> None:
    scores, errors = [], []
    cases = [case for case in CASES if WORM not in case[1] or DATA.joinpath("networks").is_dir()]
    with ProcessPoolExecutor(2) as pool:
        jobs = [pool.map(partial(one_seed, program, *case[1:]), SEEDS) for case in cases]
        for (name, *_), job in zip(cases, jobs):
            means = np.mean(list(job), axis=0)
            print(f"{name}: F1 {means[0]:.3f}", file=sys.stderr, flush=True)
            f1s, counts, rest = np.split(means, [-7, -3])
            scores.append([name, *(f"{f1:.3f}" for f1 in f1s)])
            errors.append([name, *(f"{n:.1f}" for n in counts), *(f"{x:.3f}" for x in rest)])
    print_table(
        "F1, mean of five seeds", ["Case, samples", "noise2net", *peer_inference.PEERS], scores
    )
    header = ["Case, samples", "false", "expected", "missed", "expected", "fdr:0.05", "weights"]
    print_table(
        "Wrong links, the false share under fdr:0.05, the weights' correlation, and failed checks",
        [*header, "failed"],
        errors,
    )


def one_subject(program: Program, series: Array, truth: Array, subject: int) -> list[float]:
    program = own_scratch(program, subject)
    series = series.reshape(50, 200, -1)[subject].astype(float)
    np.save(program.scratch / "series.npy", series)
    ours = [
        [-program.result(f"infer series.npy {options}")["laplacian"]]
        for options in ("", "--estimator fit", "--estimator pinv")
    ]
    return [
        max(
            metrics.average_precision_score(pairs_of(truth), pairs_of(scores))
            for scores in variants
        )
        for variants in (*ours, *(peer(series) for peer in peer_inference.PEERS.values()))
    ]


def netsim(program: Program) -> None:
    path = DATA / "series" / "netsim_mat" / "sim4.mat"
    if not path.exists():
        print("SKIPPED: NetSim; set NOISE2NET_DATA to the public data")
        return
    data = io.loadmat(path)
    truth = data["net"][0] > 0
    with ProcessPoolExecutor(2) as pool:
        rows = list(pool.map(partial(one_subject, program, data["ts"], truth | truth.T), range(50)))
    names = ["default", "fit", "pinv", *peer_inference.PEERS]
    print_table(
        "NetSim 4, mean average precision of 50 subjects, each alone",
        names,
        [np.mean(rows, axis=0).tolist()],
    )
