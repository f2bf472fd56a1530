"""Prints the speed of the kernels beside that of their peers. bench/run.sh starts it."""

import statistics
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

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


if __name__ == "__main__":
    report_integration(Path(sys.argv[1]))
    report_update(Path(sys.argv[1]))
