"""What a competent user would write with NumPy and SciPy, for the benchmark to compare with."""

import time
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from scipy import sparse

REPLICAS = 8
MEAN_DEGREE = 12


def random_laplacian(nodes: int, random: np.random.Generator) -> Any:
    upper = np.triu(random.random((nodes, nodes)) < MEAN_DEGREE / (nodes - 1), k=1)
    adjacency = (upper | upper.T).astype(float)
    return sparse.csr_matrix(np.diag(adjacency.sum(axis=1)) - adjacency)


def consensus_nanoseconds(nodes: int, steps: int = 2000) -> float:
    """Per node, replica and Leimkuhler-Matthews step: one sparse product for all replicas."""
    coupling, noise, dt = 10, 2, 0.0025
    random = np.random.default_rng(1)
    propagator = sparse.identity(nodes, format="csr")
    propagator -= coupling * dt * random_laplacian(nodes, random)
    scale = np.sqrt(noise * dt) / 2
    state = np.zeros((nodes, REPLICAS))
    last, fresh = np.zeros_like(state), np.zeros_like(state)
    start = time.perf_counter()
    for _ in range(steps):
        random.standard_normal(out=fresh)
        last += fresh
        last *= scale
        state = propagator @ state
        state += last
        last, fresh = fresh, last
    return 1e9 * (time.perf_counter() - start) / (steps * state.size)


def write_recording(folder: Path, nodes: int, samples: int, kind: str) -> Path:
    """Independent samples with the covariance of a leaky network."""
    random = np.random.default_rng(1)
    root = np.linalg.cholesky(np.linalg.inv(random_laplacian(nodes, random) + np.eye(nodes)))
    series = random.standard_normal((samples, nodes)) @ np.asarray(root).T
    path = folder / f"{samples}.{kind}"
    if kind == "npy":
        np.save(path, series)
    else:
        header = ",".join(f"n{node}" for node in range(nodes))
        np.savetxt(path, series, fmt="%.6f", delimiter=",", header=header, comments="")
    return path


def read_csv_seconds(path: Path) -> float:
    start = time.perf_counter()
    pd.read_csv(path)
    return time.perf_counter() - start
