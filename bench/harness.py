"""Starts the program, and reads what it writes."""

import importlib.util
import os
import statistics
import subprocess
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]
ROOT = Path(__file__).resolve().parent.parent
DATA = Path(os.environ.get("NOISE2NET_DATA", "."))


@dataclass
class Program:
    build: Path
    scratch: Path
    before_mpirun: Sequence[object] = ()

    def launch(self, words: Sequence[object], ranks: int = 1) -> str:
        command = [
            str(word)
            for word in (
                *self.before_mpirun,
                "mpirun",
                *(["--bind-to", "none"] if ranks == 1 else []),
                "-n",
                ranks,
                *words,
            )
        ]
        done = subprocess.run(command, cwd=self.scratch, capture_output=True, text=True)
        if done.returncode != 0:
            raise RuntimeError(f"{' '.join(command)}\n{done.stderr}")
        return done.stdout

    def __call__(self, line: str, ranks: int = 1, mpi_options: Sequence[str] = ()) -> str:
        return self.launch([*mpi_options, self.build / "noise2net", *line.split()], ranks)

    def seconds(self, line: str, ranks: int = 1) -> float:
        """Times the whole command, including the start of MPI."""
        return seconds_of(lambda: self(line, ranks))

    def kernel(self, name: str, nodes: int, ranks: int = 1) -> float:
        return float(self.launch([self.build / "noise2net-kernels", name, nodes], ranks))

    def result(self, line: str, ranks: int = 1, mpi_options: Sequence[str] = ()) -> dict[str, Any]:
        """The attributes and top-level datasets, and under "seconds" the time that it all took."""
        seconds = seconds_of(lambda: self(f"{line} -o result.h5 --force", ranks, mpi_options))
        with h5py.File(self.scratch / "result.h5") as file:
            arrays = {name: item[()] for name, item in file.items() if hasattr(item, "shape")}
            return {**file.attrs, **arrays, "seconds": seconds}


class MissingData(Exception):
    """A report cannot be made without these public data, so its page stays as it is."""


def public_data(name: str) -> Path:
    if not (DATA / name).exists():
        raise MissingData(DATA / name)
    return (DATA / name).resolve()


@cache
def public_module(name: str) -> Any:
    path = public_data(name)
    specification = importlib.util.spec_from_file_location(f"public_{path.stem}", path)
    assert specification and specification.loader
    module = importlib.util.module_from_spec(specification)
    specification.loader.exec_module(module)
    return module


def sampling_seconds(result: dict[str, Any]) -> float:
    """Returns the time of the two stages that go through the samples."""
    return float(result["time_integration"] + result["time_correlation"])


def steps_of(result: dict[str, Any]) -> float:
    """Counts the time steps of all replicas together."""
    length = result["samples"] * result["interval"] + result["replicas"] * result["burn_in"]
    return float(length / result["dt"])


def wrong_links(result: dict[str, Any]) -> int:
    found, true = ({tuple(link) for link in result[name]} for name in ("edges", "true_edges"))
    if result["edges_directed"] and not result["true_edges_directed"]:
        true |= {(target, source) for source, target in true}
    return len(found ^ true)


def adjacency_of(links: Array, nodes: int, directed: bool) -> Array:
    """Returns a matrix that is laid out like a Laplacian: the column acts on the row."""
    adjacency = np.zeros((nodes, nodes), dtype=bool)
    adjacency[links[:, 1], links[:, 0]] = True
    return np.asarray(adjacency if directed else adjacency | adjacency.T)


def seconds_of(work: Callable[[], object]) -> float:
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def medians(measurements: dict[str, Callable[[], float]], rounds: int = 3) -> dict[str, float]:
    """The measurements take turns, so that a change in the machine's load hits all alike."""
    results = [{name: measure() for name, measure in measurements.items()} for _ in range(rounds)]
    return {name: statistics.median(result[name] for result in results) for name in measurements}


def median_results(
    runs: dict[str, Callable[[], dict[str, Any]]], rounds: int = 3
) -> dict[str, dict[str, Any]]:
    """As `medians`, for whole results: the last of each, with the medians of its times."""
    results = [{name: run() for name, run in runs.items()} for _ in range(rounds)]
    for name, last in results[-1].items():
        for key in last:
            if key == "seconds" or key.startswith("time_"):
                last[key] = statistics.median(each[name][key] for each in results)
    return results[-1]


def cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.0f}" if value >= 999.5 else f"{value:#.3g}".rstrip(".")
    return f"{value:,}" if isinstance(value, (int, np.integer)) else str(value)


def ratio(first: float, second: float) -> str:
    return f"{cell(float(first / second))}×"


def score_cells(scores: Sequence[float]) -> list[str]:
    """Sets the best score in bold, unless the first, which is noise2net's, ties for it."""
    cells = ["fails" if np.isnan(score) else f"{score:.3f}" for score in scores]
    best = f"{np.nanmax(scores):.3f}"
    is_tie = cells[0] == best and best in cells[1:]
    return [f"**{each}**" if each == best and not is_tie else each for each in cells]


def print_table(header: Sequence[str], rows: Sequence[Sequence[object]], title: str = "") -> None:
    """Prints Markdown. A title is needed only in a report with several tables."""
    print(f"\n## {title}\n" if title else "")
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(cell(value) for value in row)} |")
