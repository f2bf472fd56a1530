"""What a competent user would write with NumPy, SciPy and Numba, for the benchmark to compare with.

All replicas advance together by the Leimkuhler-Matthews scheme, as in the program. The variates
come from NumPy's fastest generator, in single precision.
"""

from functools import cache
from typing import Any

import numba
import numpy as np
from harness import Array, seconds_of
from scipy import linalg, sparse

REPLICAS = 8
MEAN_DEGREE = 12
COUPLING, NOISE, DT = 10.0, 2.0, 0.0025
KICK = (NOISE * DT) ** 0.5 / 2
BLOCK = 20  # steps whose variates are drawn at once


def random_adjacency(nodes: int) -> Any:
    chance = np.random.default_rng(1).random((nodes, nodes))
    upper = sparse.csr_matrix(np.triu(chance < MEAN_DEGREE / (nodes - 1), k=1), dtype=float)
    return (upper + upper.T).tocsr()


class System:
    def __init__(self, model: str, nodes: int) -> None:
        self.model = model
        self.random = np.random.Generator(np.random.SFC64(1))
        self.adjacency = random_adjacency(nodes)
        laplacian = sparse.csgraph.laplacian(self.adjacency)
        self.diffusion = (sparse.identity(nodes) - COUPLING * DT * laplacian).tocsr()
        self.turn = DT * self.random.uniform(0.8, 1.2, (nodes, 1))
        self.state = np.ones((3 if "rossler" in model else 1, nodes, REPLICAS))
        self.variates = np.zeros((BLOCK + 1, nodes, REPLICAS), np.float32)

    def kicks(self) -> Array:
        self.variates[0] = self.variates[-1]
        self.random.standard_normal(out=self.variates[1:], dtype=np.float32)
        return np.float32(KICK) * (self.variates[1:] + self.variates[:-1])

    def numpy_step(self, kick: Array) -> None:
        state = self.state
        if self.model == "consensus":
            np.add(self.diffusion @ state[0], kick, out=state[0])
        elif self.model == "kuramoto":
            sine, cosine = np.sin(state[0]), np.cos(state[0])
            pull = cosine * (self.adjacency @ sine) - sine * (self.adjacency @ cosine)
            state[0] += COUPLING * DT * pull + self.turn + kick
        else:
            x, y, z = state
            state[0], state[1], state[2] = (
                self.diffusion @ x - self.turn * y - DT * z + kick,
                self.diffusion @ y + self.turn * x + 0.2 * DT * y,
                self.diffusion @ z + DT * (0.2 + z * (x - 9)),
            )

    def numpy_block(self) -> None:
        for kick in self.kicks():
            self.numpy_step(kick)

    def numba_block(self) -> None:
        loop = {"consensus": consensus_loop, "kuramoto": kuramoto_loop}.get(
            self.model, rossler_loop
        )
        links = self.adjacency.indptr.astype(np.uint32), self.adjacency.indices.astype(np.uint32)
        compiled(loop)(self.state, self.kicks(), self.turn[:, 0], *links)


@cache
def compiled(loop: Any) -> Any:
    return numba.njit(loop, fastmath=True)


def consensus_loop(state: Array, kicks: Array, turn: Array, starts: Array, inputs: Array) -> None:
    x, pull = state[0], np.empty(REPLICAS)
    for kick in kicks:
        old = x.copy()
        for i in range(len(x)):
            pull[:] = 0
            for at in range(starts[i], starts[i + 1]):
                for r in range(REPLICAS):
                    pull[r] += old[inputs[at], r] - old[i, r]
            for r in range(REPLICAS):
                x[i, r] += COUPLING * DT * pull[r] + kick[i, r]


def kuramoto_loop(state: Array, kicks: Array, turn: Array, starts: Array, inputs: Array) -> None:
    x, pull = state[0], np.empty(REPLICAS)
    for kick in kicks:
        sine, cosine = np.sin(x), np.cos(x)
        for i in range(len(x)):
            pull[:] = 0
            for at in range(starts[i], starts[i + 1]):
                j = inputs[at]
                for r in range(REPLICAS):
                    pull[r] += sine[j, r] * cosine[i, r] - cosine[j, r] * sine[i, r]
            for r in range(REPLICAS):
                x[i, r] += COUPLING * DT * pull[r] + turn[i] + kick[i, r]


def rossler_loop(state: Array, kicks: Array, turn: Array, starts: Array, inputs: Array) -> None:
    pull = np.empty((3, REPLICAS))
    for kick in kicks:
        old = state.copy()
        for i in range(len(turn)):
            pull[:] = 0
            for at in range(starts[i], starts[i + 1]):
                for v in range(3):
                    for r in range(REPLICAS):
                        pull[v, r] += old[v, inputs[at], r] - old[v, i, r]
            for r in range(REPLICAS):
                x, y, z = old[0, i, r], old[1, i, r], old[2, i, r]
                state[0, i, r] += DT * (COUPLING * pull[0, r] - z) - turn[i] * y + kick[i, r]
                state[1, i, r] += DT * (COUPLING * pull[1, r] + 0.2 * y) + turn[i] * x
                state[2, i, r] += DT * (COUPLING * pull[2, r] + 0.2 + z * (x - 9))


def nanoseconds(model: str, nodes: int, tool: str, blocks: int = 50) -> float:
    """Per node, replica and step, without compiling."""
    system = System(model, nodes)
    advance = system.numba_block if tool == "numba" else system.numpy_block
    advance()
    seconds = sum(seconds_of(advance) for _ in range(blocks))
    assert np.isfinite(system.state).all()
    return 1e9 * seconds / (blocks * BLOCK * nodes * REPLICAS)


def whole_run(nodes: int, samples: int, steps_per_sample: int = 4) -> None:
    """Consensus: simulates, sums the correlation in panels, inverts it, and cuts at -1/2."""
    system = System("consensus", nodes)
    panel = np.empty((250, REPLICAS, nodes))
    products, totals = np.zeros((nodes, nodes), order="F"), np.zeros((REPLICAS, nodes))
    kicks = (kick for _ in range(samples) for kick in system.kicks())
    for _ in range(samples // REPLICAS // len(panel)):
        for sample in panel:
            for _ in range(steps_per_sample):
                system.numpy_step(next(kicks))
            sample[:] = system.state[0].T
        panel -= panel.mean(axis=2, keepdims=True)
        totals += panel.sum(axis=0)
        linalg.blas.dsyrk(1.0, panel.reshape(-1, nodes).T, 1.0, products, overwrite_c=True)
    products += np.triu(products, k=1).T - totals.T @ totals * REPLICAS / samples
    laplacian = NOISE / (2 * COUPLING) * np.linalg.pinv(products / samples, 1e-10, hermitian=True)
    assert ((laplacian < -0.5) == system.adjacency.toarray()).all()
