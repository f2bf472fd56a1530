"""Prints the speed of the kernels beside that of their peers. bench/run.sh starts it."""

import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import peers

MODELS = ("consensus", "rossler", "rossler-nonidentical", "kuramoto")
NODES = 500
ROUNDS = 7


def kernel(build: Path, name: str, nodes: int, ranks: int = 1) -> float:
    command = ["mpirun", "-n", str(ranks), str(build / "noise2net-kernels"), name, str(nodes)]
    return float(subprocess.run(command, check=True, capture_output=True, text=True).stdout)


def medians(measurements: dict[str, Callable[[], float]], rounds: int) -> dict[str, float]:
    """The measurements take turns, so that a change in the machine's load hits all alike."""
    results = [{name: measure() for name, measure in measurements.items()} for _ in range(rounds)]
    return {name: statistics.median(result[name] for result in results) for name in measurements}


def report_integration(build: Path) -> None:
    measurements: dict[str, Callable[[], float]] = {
        model: partial(kernel, build, model, NODES) for model in MODELS
    }
    peer = "consensus, NumPy/SciPy"
    measurements[peer] = partial(peers.consensus_nanoseconds, NODES)
    times = medians(measurements, ROUNDS)
    print(f"Integration on one core, N = {NODES}, ns per node, replica and step")
    for name, nanoseconds in times.items():
        print(f"  {name:<28}{nanoseconds:8.2f}")
    print(f"  {'consensus, ratio':<28}{times[peer] / times['consensus']:8.1f}")


def report_update(build: Path) -> None:
    measurements: dict[str, Callable[[], float]] = {
        f"N = {nodes}, ranks = {ranks}": partial(kernel, build, "update", nodes, ranks)
        for nodes in (NODES, 3000)
        for ranks in (1, 2)
    }
    print("Rank-k update, Gflop/s")
    for name, speed in medians(measurements, 3).items():
        print(f"  {name:<28}{speed:8.1f}")


def seconds(build: Path, ranks: int, line: str) -> float:
    """Of the whole command, the start of MPI included."""
    command = ["mpirun", "-n", str(ranks), str(build / "noise2net"), *line.split()]
    start = time.perf_counter()
    subprocess.run(command, check=True, capture_output=True)
    return time.perf_counter() - start


def report_sweep(build: Path) -> None:
    line = "sweep --nodes 30,60 --mean-degree 4,8 --noise 1,2,4 --samples 20000 --realizations 25"
    times = medians({f"ranks = {n}": partial(seconds, build, n, line) for n in (1, 2)}, 3)
    print("A sweep of 300 small runs, s")
    for name, taken in times.items():
        print(f"  {name:<28}{taken:8.2f}")
    print(f"  {'ratio':<28}{times['ranks = 1'] / times['ranks = 2']:8.2f}")


def peak_and_seconds(build: Path, recording: Path) -> tuple[float, float]:
    """Megabytes and seconds of one rank, without a launcher between it and the measurement."""
    command = ["/usr/bin/time", "-f", "%M %e", str(build / "noise2net"), "infer", str(recording)]
    errors = subprocess.run(command, check=True, capture_output=True, text=True).stderr
    kilobytes, taken = errors.split()[-2:]
    return float(kilobytes) / 1000, float(taken)


def reading_seconds(build: Path, recording: Path) -> float:
    command = [str(build / "noise2net"), "infer", str(recording)]
    words = subprocess.run(command, check=True, capture_output=True, text=True).stdout.split()
    return float(words[words.index("reading") + 1].rstrip(","))


def report_infer(build: Path) -> None:
    print("infer on one core, 100 nodes; 500,000 samples against 50,000")
    with tempfile.TemporaryDirectory() as folder:
        for kind in ("npy", "csv"):
            files = [peers.write_recording(Path(folder), 100, n, kind) for n in (50_000, 500_000)]
            short, long = np.median(
                [[peak_and_seconds(build, file) for file in files] for _ in range(3)], axis=0
            )
            for name, few, many in zip(("MB", "s"), short, long):
                print(f"  {f'{kind}, {name}':<28}{many:8.2f}{few:8.2f}   ratio {many / few:.2f}")
        times = medians(
            {
                "reading the long CSV, s": partial(reading_seconds, build, files[1]),
                "pandas.read_csv, s": partial(peers.read_csv_seconds, files[1]),
            },
            3,
        )
    for name, taken in times.items():
        print(f"  {name:<28}{taken:8.2f}")


REPORTS = {
    "infer": report_infer,
    "integration": report_integration,
    "update": report_update,
    "sweep": report_sweep,
}

if __name__ == "__main__":
    for report in sys.argv[2:] or REPORTS:
        REPORTS[report](Path(sys.argv[1]))
