"""How well the links of simulated networks are found, beside other methods (the peers)."""

import os
import sys
from concurrent.futures import ProcessPoolExecutor
from functools import partial

import numpy as np
import peer_inference
from harness import DATA, Array, Program, adjacency_of, print_table, public_data, score_cells
from scipy import io
from sklearn import metrics

SEEDS = range(101, 106)
WORM = f"--network {DATA}/networks/celegansneural.gml --directed --interval 0.0015"
UNEQUAL = "--noise 0.5 --noise-max 4"
LAGGED = "--estimator lagged"

# The name, the nodes, the samples, the other options of `simulate`, and those of `infer`.
CASES = [
    *(("random", 500, n, "", "") for n in (1500, 3000, 6000)),
    *(("scale-free", 500, n, "--network scale-free", "") for n in (3000, 6000)),
    ("small world", 500, 1500, "--network small-world", ""),
    *(("weights from 0.5 to 2", 200, n, "--weighted", "") for n in (60_000, 3000)),
    *(("σ² from 0.5 to 4", 200, n, UNEQUAL, "") for n in (60_000, 3000)),
    ("σ² from 0.5 to 4, a sample every 0.4/c", 200, 3000, f"{UNEQUAL} --interval 0.04", ""),
    ("measurement noise of half a node's variance", 200, 60_000, "--measurement-noise 0.0048", ""),
    ("directed random", 200, 10_000, "--directed", LAGGED),
    ("directed, σ² from 0.5 to 4", 200, 60_000, f"{UNEQUAL} --directed", LAGGED),
    (
        "directed, measurement noise of variance 0.01, `--two-lags`",
        100,
        400_000,
        "--directed --measurement-noise 0.01",
        f"{LAGGED} --two-lags",
    ),
    ("directed C. elegans, a sample every 0.015/c", 297, 300_000, WORM, LAGGED),
    (
        "directed C. elegans, a sample every 0.015/c, Kuramoto",
        297,
        300_000,
        f"{WORM} --dynamics kuramoto",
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
    """Accuracy on simulated networks, beside other methods

    Each figure is a mean over seeds 101 to 105. Unless a row says otherwise, the dynamics is
    consensus, the network is random with mean degree 12, and 8 replicas are sampled every 0.1/c. On
    directed networks noise2net uses `--estimator lagged`, and a link counts only if its direction
    is right.

    noise2net gets only the time series, without c, σ² or the true links, and **chooses its own
    threshold**. Each other method gets the **threshold and the variant that score best** against
    the true network. For those methods, the wandering common mode is replaced by weak white noise,
    so that the covariance matrix can be inverted.

    The best F1 in a row is in bold, unless noise2net ties for it. Expected errors are given for the
    cases with 20 or more wrong links. Their last column is the actual fraction of false links under
    `--threshold fdr:0.05`.
    """
    public_data("networks")
    scores, errors, weights, failures = [], [], [], []
    with ProcessPoolExecutor(2) as pool:
        jobs = []
        for _, nodes, samples, simulation, inference in CASES:
            line = f"--nodes {nodes} --samples {samples} {simulation}"
            jobs.append(pool.map(partial(one_seed, program, line, inference), SEEDS))
        for (name, nodes, samples, *_), job in zip(CASES, jobs):
            means = np.mean(list(job), axis=0).tolist()
            print(f"{name}, {samples}: F1 {means[0]:.3f}", file=sys.stderr, flush=True)
            f1s, counts, (false_share, correlation, failed) = means[:-7], means[-7:-3], means[-3:]
            scores.append([name, nodes, samples, *score_cells(f1s)])
            if counts[0] + counts[2] >= 20:
                errors.append([name, samples, *map(round, counts), f"{false_share:.3f}"])
            if not np.isnan(correlation):
                weights.append([samples, f"{correlation:.3f}"])
            if failed:
                failures.append(name)
    peers = [[name, *words] for name, words in peer_inference.DESCRIPTIONS.items()]
    print_table(["Method", "Ranks the pairs by", "Variants"], peers, "The other methods")
    print_table(["Case", "N", "Samples", "noise2net", *peer_inference.PEERS], scores, "F1")
    print(f"\nCases that fail the check of the model: {'; '.join(failures) or 'none'}.")
    header = ["Case", "Samples", "False links", "Expected false", "Missed links", "Expected missed"]
    print_table([*header, "`fdr:0.05`"], errors, "Expected errors")
    header = ["Samples", "Pearson correlation of the links' estimated and true weights"]
    print_table(header, weights, "Weights from 0.5 to 2")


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
    """Simulated fMRI

    The NetSim 4 data set (Smith et al., 2011) has 50 nodes, and 200 samples for each of 50
    subjects. Each subject is analysed alone, and the table gives the mean of their average
    precisions. The first three columns are noise2net, and the others are [the other
    methods](accuracy.md#the-other-methods) in their best variants.
    """
    data = io.loadmat(public_data("series/netsim_mat/sim4.mat"))
    truth = data["net"][0] > 0
    with ProcessPoolExecutor(2) as pool:
        rows = list(pool.map(partial(one_subject, program, data["ts"], truth | truth.T), range(50)))
    names = ["default", "`fit`", "`pinv`", *peer_inference.PEERS]
    print_table(names, [score_cells(np.mean(rows, axis=0).tolist())])
