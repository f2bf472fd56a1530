"""Starts the program, and reads what it writes."""

import statistics
import subprocess
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from numpy.typing import NDArray

Array = NDArray[Any]


@dataclass
class Program:
    build: Path
    scratch: Path

    def launch(self, words: Sequence[object], ranks: int = 1) -> str:
        command = [
            str(word)
            for word in (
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
        """Of the whole command, the start of MPI included."""
        return seconds_of(lambda: self(line, ranks))

    def kernel(self, name: str, nodes: int, ranks: int = 1) -> float:
        return float(self.launch([self.build / "noise2net-kernels", name, nodes], ranks))

    def result(self, line: str, ranks: int = 1, mpi_options: Sequence[str] = ()) -> dict[str, Any]:
        """The attributes and top-level datasets, and under "seconds" the time that it all took."""
        seconds = seconds_of(lambda: self(f"{line} -o result.h5 --force", ranks, mpi_options))
        with h5py.File(self.scratch / "result.h5") as file:
            arrays = {name: item[()] for name, item in file.items() if hasattr(item, "shape")}
            return {**file.attrs, **arrays, "seconds": seconds}


def adjacency_of(links: Array, nodes: int, directed: bool) -> Array:
    """Laid out like a Laplacian: the column acts on the row."""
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


def print_table(title: str, header: Sequence[str], rows: Sequence[Sequence[object]]) -> None:
    """In Markdown, as the manual has it."""

    def cell(value: object) -> str:
        if isinstance(value, float):
            return f"{value:.0f}" if value >= 1000 else f"{value:#.3g}".rstrip(".")
        return str(value)

    print(f"\n{title}\n")
    for row in (header, ["---"] * len(header), *rows):
        print(f"| {' | '.join(cell(value) for value in row)} |", flush=True)
