"""An exact sampler of linear dynamics, which shares nothing with the program's integrator."""

import h5py
import numpy as np
import pytest


class Linear:
    """dx/dt = -(L + leak) x + noise, on a ring with random chords."""

    def __init__(self, nodes=16, samples=6000, leak=0.0, interval=0.2, seed=0):
        random = np.random.default_rng(seed)
        adjacency = np.roll(np.eye(nodes), 1, axis=1) + (random.random((nodes, nodes)) < 1 / nodes)
        adjacency = np.triu(adjacency + adjacency.T > 0, k=1)
        self.links = np.argwhere(adjacency).tolist()
        adjacency = 1.0 * (adjacency | adjacency.T)
        self.laplacian = np.diag(adjacency.sum(axis=1) + leak) - adjacency
        rates, modes = np.linalg.eigh(self.laplacian)
        rates = np.maximum(rates, 1e-12)
        amplitudes = random.standard_normal((samples, nodes))
        amplitudes *= np.sqrt(-np.expm1(-2 * rates * interval) / (2 * rates))
        decay = np.exp(-rates * interval)
        for time in range(1, samples):
            amplitudes[time] += decay * amplitudes[time - 1]
        self.series = amplitudes @ modes.T
        self.names = [f"n{node}" for node in range(nodes)]


@pytest.fixture(scope="session")
def linear():
    return Linear


class Inferred:
    def __init__(self, done):
        self.summary, self.messages = done.stdout, done.stderr
        self.warnings = "".join(line for line in done.stderr.splitlines() if "warning" in line)
        with h5py.File("result.h5") as file:
            self.attrs = dict(file.attrs)
            self.links = file["edges"][()].tolist()
            self.names = file["node_names"].asstr()[()].tolist()
            self.laplacian, self.correlation = file["laplacian"][()], file["correlation"][()]


@pytest.fixture
def infer(noise2net):
    """Of an array, which is saved first, or of files."""

    def call(recording, options="", ranks=1):
        if isinstance(recording, np.ndarray):
            np.save("recording.npy", recording)
            recording = "recording.npy"
        return Inferred(noise2net(f"infer {recording} {options} -o result.h5 --force", ranks))

    return call
