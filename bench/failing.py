"""The time that `infer` takes when a recording fails the check of the model."""

from functools import partial

import departures
import linear_records
import numpy as np
from harness import Array, Program, adjacency_of, median_results, print_table, ratio

NODES, SAMPLES = 500, 10_000
OTHER_DEPARTURES = ("sensor noise", "coloured noise", "common inputs", "directed")


def random_network(has_gains: bool) -> tuple[Array, Array]:
    random = np.random.default_rng(11)
    weights = linear_records.connected_graph(random, NODES, 6 * NODES)
    series = linear_records.record(random, weights, SAMPLES)
    return series * np.exp(has_gains * random.uniform(-0.7, 0.7, NODES)), weights


def beside_passing(program: Program) -> None:
    """Recordings that fail the check, beside ones that pass

    The table gives the whole time of `infer` on 1 rank, for 500 nodes and 10,000 exact samples.
    Each time is compared with that for the same network without the departure. Unequal gains
    multiply each channel by 0.5 to 2. The random network has a mean degree of 12, and the other
    recordings are those of [the departures](departures.md), with a mean degree of 6.
    """
    kinds = {"random": {"none": random_network(False), "unequal gains": random_network(True)}}
    for network, more in (("scale-free", ()), ("small-world", OTHER_DEPARTURES)):
        kinds[network] = {
            name: departures.recording(name, network, 11, NODES, SAMPLES)
            for name in ("none", "unequal gains", *more)
        }
    rows = []
    for network, recordings in kinds.items():
        runs = {}
        for index, (name, (series, _)) in enumerate(recordings.items()):
            np.save(program.scratch / f"{index}.npy", series)
            runs[name] = partial(program.result, f"infer {index}.npy")
        results = median_results(dict(runs))
        for name, result in results.items():
            weights = recordings[name][1]
            found = adjacency_of(result["edges"], NODES, directed=False)
            wrong = int((found != ((weights != 0) | (weights.T != 0))).sum()) // 2
            how = [result["model_check"], f"`{result['estimator_used']}`", wrong, result["seconds"]]
            rows.append([network, name, *how, ratio(result["seconds"], results["none"]["seconds"])])
    header = ["Network", "Departure", "Check", "Estimator", "Wrong links", "Time", "Ratio"]
    print_table(header, rows)
