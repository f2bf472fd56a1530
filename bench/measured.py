"""How well the links are found where the model is only roughly true."""

import os
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from typing import Any

import departures
import numpy as np
import peer_inference
from accuracy import best_f1, own_scratch, pairs_of
from harness import Array, Program, adjacency_of, print_table, public_data, score_cells
from sklearn import metrics

SEEDS = range(101, 106)
# For each file: the set's name, its nodes and samples, its true links, and who made it.
SETS = {
    "danube": (
        "Danube discharge",
        "31 × 18,263",
        "the river",
        "Bavarian Environment Agency; Asadi, Davison and Engelke (2015)",
    ),
    "temperature": (
        "temperature in Brittany",
        "37 × 744",
        "neighbouring stations",
        "Météo-France; Girault (2015)",
    ),
    "chickenpox": (
        "chickenpox in Hungary",
        "20 × 521",
        "county borders",
        "Rozemberczki et al. (2021)",
    ),
    "traffic": (
        "traffic in Los Angeles",
        "207 × 2,016",
        "short distances by road",
        "METR-LA: Li et al. (2018); Zhao et al. (2019)",
    ),
    "flu_japan": (
        "influenza in Japan",
        "47 × 348",
        "prefecture borders",
        "Japan's Infectious Diseases Weekly Report; Deng et al. (2020)",
    ),
    "brain_gw": (
        "resting fMRI",
        "94 × 355, of 5 subjects",
        "the strongest tenth of the fibre tracts",
        "Cakan, Jajcay and Obermayer (neurolib)",
    ),
}
DETAILS = {
    "unequal gains": "each channel is multiplied by 0.5 to 2",
    "z-scored": "unequal leak terms, then standardised",
    "unequal noise, slow samples": "σ² differs by up to 7 times; a sample every 1/c",
    "sensor noise": "white, with 0.3 to 1 times the signal's standard deviation",
    "coloured noise": "the noise relaxes at a rate of 1 to 3 times c",
    "inertia": "second-order dynamics with unequal masses",
    "low-pass": "at 0.15 of the Nyquist frequency",
    "band-pass": "0.02 to 0.2 of the Nyquist frequency",
    "common inputs": "three slow sources drive all nodes",
    "mains hum": "a sine of up to 3 standard deviations",
    "baseline wander": "a random walk that reaches about 4 standard deviations",
    "hidden nodes": "a fifth are not observed",
    "repulsive links": "a quarter of the links",
    "directed": "one-way links, scored without direction",
    "dropouts": "5% of the values are missing",
    "heavy tails": "Student's t noise with 2.5 degrees of freedom",
    "unlocked phases": "weakly coupled Kuramoto oscillators, with `--phases`",
}


def infer(program: Program, series: Array, options: str = "") -> dict[str, Any]:
    program = own_scratch(program, os.getpid())
    np.save(program.scratch / "series.npy", series)
    layout = "--layout segments,time,nodes" if series.ndim == 3 else ""
    return program.result(f"infer series.npy {layout} {options}")


def f1_and_errors(result: dict[str, Any], truth: Array) -> tuple[float, int]:
    """Scores the links without their directions."""
    found = adjacency_of(result["edges"], len(truth), directed=False)
    f1 = 2 * (found & truth).sum() / max(found.sum() + truth.sum(), 1)
    return f1, (found ^ truth).sum() // 2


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
    }


def departures_from_the_model(program: Program) -> None:
    """Departures from the model

    Each case breaks the model in one way, as `bench/departures.py` defines, except for the first,
    which is a control. The networks have 100 nodes and a mean degree of 6, and there are 20,000
    samples, most often one every 0.05/c. The table gives the F1 of `infer` with its default
    options, as a mean over seeds 101 to 105, and how many of the ten recordings failed the check.
    """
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
                DETAILS.get(name, ""),
                *(f"{np.mean([run['f1'] for run in cell]):.3f}" for cell in cells),
                sum(run["failed"] for run in runs),
            ])
    print_table(["Departure", "Details", "Small world", "Scale-free", "Failed checks"], rows)
    print(f"\nThe mean F1 is {np.mean(scores):.3f}, and the worst recording has {min(scores):.3f}.")
    print("Recordings that did not fail the check, and yet have more wrong links than five plus")
    print(f"three times the expected number: {overconfident}.")


def one_set(program: Program, name: str) -> list[float]:
    """Returns the average precision of each method, the F1 of each, and our best F1."""
    folder = public_data("wired")
    series = np.load(folder / f"{name}.npy").astype(float)
    links = np.loadtxt(folder / f"{name}.links.csv", int, delimiter=",", skiprows=1)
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
        best_f1(ours[0][0], truth),
    ]


def measured_sets(program: Program) -> None:
    """Measured data, beside other methods

    noise2net has its default options and chooses its own threshold. For the average precision, its
    pairs are ranked by `/laplacian`. [The other methods](accuracy.md#the-other-methods) get the
    variant and the threshold that score best. The best score in a row is in bold. In the traffic
    set, seven sensors stand still for a while; noise2net leaves out those 193 samples, and the
    other methods keep them.
    """
    with ProcessPoolExecutor(2) as pool:
        table = np.array(list(pool.map(partial(one_set, program), SETS)))
    table = np.vstack([table, table.mean(axis=0)])
    table, best = table[:, :-1], table[:, -1]
    print_table(["Set", "Nodes × samples", "True links", "Credit"], list(SETS.values()), "The sets")
    names = [*(name for name, *_ in SETS.values()), "mean"]
    for title, scores in zip(("Average precision", "F1"), np.hsplit(table, 2)):
        rows = [[name, *score_cells([row[0], *row[2:]])] for name, row in zip(names, scores)]
        print_table(["Set", "noise2net", *peer_inference.PEERS], rows, title)
        print(f"\nWith directions ignored, `--estimator lagged` has a mean of {scores[-1, 1]:.3f}.")
    own = np.hsplit(table, 2)[1][:, 0]
    rows = [[name, f"{most:.3f}", f"{f1 / most:.2f}"] for name, f1, most in zip(names, own, best)]
    print_table(["Set", "F1 at the best threshold", "Share reached"], rows, "Our own threshold")
