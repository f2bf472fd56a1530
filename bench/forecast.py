"""Holds the memory that `--dry-run` forecasts against the memory that a run takes."""

import re

import h5py
import numpy as np
from harness import Array, Program, print_table
from scipy import sparse


def taking_every_remedy(nodes: int, samples: int, seed: int = 1) -> Array:
    """Phases with one-way links, a common input and three unlocked nodes.

    The others lock at angles apart, which hides their links from the regression on sines. So that
    remedy is not clear, and does not end the search.
    """
    random = np.random.default_rng(seed)
    targets, sources = np.repeat(np.arange(nodes), 2), random.integers(nodes, size=2 * nodes)
    weights = np.full(2 * nodes, min(0.22, 8 / samples**0.5))  # unclear in a record of any length
    pull = sparse.csr_array((weights, (targets, sources)), shape=(nodes, nodes))
    series = random.standard_normal((samples, nodes))
    series += np.outer(random.standard_normal(samples), random.normal(0, 0.3, nodes))
    for time in range(1, samples):
        series[time] += 0.45 * series[time - 1] + pull @ series[time - 1]
    series = 0.1 * series + random.uniform(-1.5, 1.5, nodes)
    series[:, :3] = random.standard_normal((samples, 3)).cumsum(axis=0)
    return np.asarray(series % (2 * np.pi))


def forecast_bytes(summary: str) -> float:
    ((size, unit),) = re.findall(r"^Memory +(\S+) (.)B", summary, re.MULTILINE)
    return float(size) * {"M": 1e6, "G": 1e9}[unit]


def beside_the_peak(program: Program) -> None:
    """The forecast of memory beside the measured peak

    The recording has 8 samples for each node, and fails the check in so many ways that `auto` with
    `--phases` tries all five remedies, and then compares the halves. The peak is the resident
    memory of the fullest rank. Sizes are in MB.
    """
    rows = []
    for nodes, ranks, options in (
        (300, 1, "--phases"),
        (300, 2, "--phases --teams 2"),
        (300, 1, "--phases --estimator lagged"),
        (300, 1, "--phases --estimator spectral"),
        (300, 1, "--phases --estimator pinv"),
        (300, 1, "--phases --estimator screened"),
        (600, 1, "--phases"),
        (600, 2, "--phases"),
    ):
        np.save(program.scratch / "series.npy", taking_every_remedy(nodes, 8 * nodes))
        line = f"infer series.npy {options} -o result.h5 --force"
        forecast = forecast_bytes(program(f"{line} --dry-run", ranks))
        log = program.launch(["sh", "-c", f'"$0" {line} 2>&1', program.build / "noise2net"], ranks)
        with h5py.File(program.scratch / "result.h5") as file:
            peak = file.attrs["peak_memory"]
        tried = log.count("trying the estimator")
        rows.append([nodes, ranks, f"`{options}`", tried, round(forecast / 1e6), round(peak / 1e6)])
    print_table(["N", "P", "Options", "Remedies tried", "Forecast", "Peak"], rows)
