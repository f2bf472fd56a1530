"""Recordings that depart from the model in one way each, and a control, for benchmarks and tests.

Linear cases are sampled exactly, with a matrix exponential, so they owe nothing to the program's
integrator. A leak is a node's own rate of relaxation.
"""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import networkx as nx
import numpy as np
from numpy.typing import NDArray
from scipy import linalg, signal

Array = NDArray[Any]
NETWORKS = ("small-world", "scale-free")
INTERVAL = 0.05


@dataclass
class Setup:
    """A departure may change `weights`, which are the truth; the column acts on the row."""

    weights: Array
    samples: int
    random: np.random.Generator

    @property
    def nodes(self) -> int:
        return len(self.weights)

    def laplacian(self, leak: Array | float = 0) -> Array:
        return np.asarray(np.diag(abs(self.weights).sum(axis=1) + leak) - self.weights)

    def sample(
        self,
        rates: Array,
        noise: Array,
        interval: float = INTERVAL,
        draw: Callable[[tuple[int, int]], Array] | None = None,
    ) -> Array:
        """The first `nodes` variables of dx = -rates x dt + noise of this covariance."""
        size, burn_in = len(rates), 2000
        # Van Loan's formula over a short step, then doubled: over a long one it would overflow.
        halvings = 6
        block = np.block([[rates, noise], [np.zeros_like(rates), -rates.T]])
        both = linalg.expm(block * interval / 2**halvings)
        step = both[size:, size:].T
        added = step @ both[:size, size:]
        for _ in range(halvings):
            added, step = added + step @ added @ step.T, step @ step
        values, vectors = np.linalg.eigh(added)
        root = (vectors * np.sqrt(np.maximum(values, 0))) @ vectors.T
        states = (draw or self.random.standard_normal)((burn_in + self.samples, size)) @ root
        for time in range(1, len(states)):
            states[time] += step @ states[time - 1]
        return np.asarray(states[burn_in:, :self.nodes])

    def consensus(self, leak: Array | float = 0) -> Array:
        return self.sample(self.laplacian(leak), np.eye(self.nodes))

    def uniform(self, low: float, high: float) -> Array:
        return self.random.uniform(low, high, self.nodes)


def gains(setup: Setup) -> Array:
    return np.asarray(setup.consensus() * np.exp(setup.uniform(-0.7, 0.7)))


def z_scored(setup: Setup) -> Array:
    series = setup.consensus(setup.uniform(0.2, 1))
    return np.asarray((series - series.mean(axis=0)) / series.std(axis=0))


def unequal_noise(setup: Setup) -> Array:
    return setup.sample(setup.laplacian(), np.diag(np.exp(setup.uniform(-1, 1))), interval=1)


def sensor_noise(setup: Setup) -> Array:
    series = setup.consensus(0.5)
    level = series.std(axis=0) * setup.uniform(0.3, 1)
    return np.asarray(series + level * setup.random.standard_normal(series.shape))


def coloured_noise(setup: Setup) -> Array:
    one, zero = np.eye(setup.nodes), np.zeros_like(setup.weights)
    rates = np.block([[setup.laplacian(), -one], [zero, np.diag(setup.uniform(1, 3))]])
    return setup.sample(rates, linalg.block_diag(zero, one))


def inertia(setup: Setup) -> Array:
    one, zero = np.eye(setup.nodes), np.zeros_like(setup.weights)
    per_mass, damping = np.diag(1 / setup.uniform(0.5, 2)), np.diag(setup.uniform(0.5, 1.5))
    rates = np.block([[zero, -one], [per_mass @ setup.laplacian(), per_mass @ damping]])
    return setup.sample(rates, linalg.block_diag(zero, per_mass**2), interval=0.1)


def filtered(series: Array, band: float | list[float], kind: str) -> Array:
    sections = signal.butter(4, band, kind, output="sos")
    return np.asarray(signal.sosfiltfilt(sections, series, axis=0))


def common_inputs(setup: Setup) -> Array:
    """Three sources that relax at the rate 1, and drive the nodes."""
    loads = setup.random.normal(0.5, 0.5, (setup.nodes, 3))
    rates = np.block([[setup.laplacian(0.5), -loads], [np.zeros_like(loads.T), np.eye(3)]])
    return setup.sample(rates, np.diag([1.0] * setup.nodes + [2.0] * 3))


def mains_hum(setup: Setup) -> Array:
    series = setup.consensus(0.5)
    turns = setup.random.uniform(0.05, 0.45) * np.arange(setup.samples)[:, None]
    wave = np.sin(2 * np.pi * turns + setup.random.normal(0, 0.5, setup.nodes))
    return np.asarray(series + series.std(axis=0) * setup.uniform(0, 3) * wave)


def baseline_wander(setup: Setup) -> Array:
    series = setup.consensus(0.5)
    walk = setup.random.standard_normal(series.shape).cumsum(axis=0) / setup.samples**0.5
    return np.asarray(series + 4 * series.std(axis=0) * walk)


def hidden_nodes(setup: Setup) -> Array:
    series = setup.consensus()
    seen = np.sort(setup.random.permutation(setup.nodes)[setup.nodes // 5:])
    setup.weights = setup.weights[np.ix_(seen, seen)]
    return series[:, seen]


def repulsive_links(setup: Setup) -> Array:
    signs = np.triu(np.where(setup.random.random(setup.weights.shape) < 0.25, -1, 1))
    setup.weights *= signs + signs.T
    return setup.consensus()


def directed(setup: Setup) -> Array:
    forth = np.triu(setup.random.random(setup.weights.shape) < 0.5)
    setup.weights *= forth | np.triu(~forth).T
    return setup.consensus(0.5)


def dropouts(setup: Setup) -> Array:
    series = setup.consensus()
    return np.where(setup.random.random(series.shape) < 0.05, np.nan, series)


def heavy_tails(setup: Setup) -> Array:
    def draw(shape: tuple[int, int]) -> Array:
        return setup.random.standard_t(2.5, shape)

    return setup.sample(setup.laplacian(0.5), np.eye(setup.nodes), draw=draw)


def unlocked_phases(setup: Setup) -> Array:
    coupling, step, steps_in_sample = 0.3, 0.02, 5
    frequencies, phases = setup.random.normal(10, 2, setup.nodes), setup.uniform(0, 2 * np.pi)
    series = np.empty((setup.samples, setup.nodes))
    for time in range(setup.samples):
        for kick in setup.random.normal(0, step**0.5, (steps_in_sample, setup.nodes)):
            sines, cosines = np.sin(phases), np.cos(phases)
            pull = cosines * (setup.weights @ sines) - sines * (setup.weights @ cosines)
            phases = phases + step * (frequencies + coupling * pull) + kick
        series[time] = phases % (2 * np.pi)
    return series


DEPARTURES: dict[str, Callable[[Setup], Array]] = {
    "none": Setup.consensus,
    "unequal gains": gains,
    "z-scored": z_scored,
    "unequal noise, slow samples": unequal_noise,
    "sensor noise": sensor_noise,
    "coloured noise": coloured_noise,
    "inertia": inertia,
    "low-pass": lambda setup: filtered(setup.consensus(), 0.15, "lowpass"),
    "band-pass": lambda setup: filtered(setup.consensus(0.5), [0.02, 0.2], "bandpass"),
    "common inputs": common_inputs,
    "mains hum": mains_hum,
    "baseline wander": baseline_wander,
    "hidden nodes": hidden_nodes,
    "repulsive links": repulsive_links,
    "directed": directed,
    "dropouts": dropouts,
    "heavy tails": heavy_tails,
    "unlocked phases": unlocked_phases,
}


def recording(
    departure: str, network: str, seed: int, nodes: int = 100, samples: int = 20_000
) -> tuple[Array, Array]:
    """Times x nodes, and the true weights. The mean degree is 6."""
    if network == "small-world":
        graph = nx.connected_watts_strogatz_graph(nodes, 6, 0.3, seed=seed)
    else:
        graph = nx.barabasi_albert_graph(nodes, 3, seed=seed)
    setup = Setup(nx.to_numpy_array(graph), samples, np.random.default_rng(seed))
    series = DEPARTURES[departure](setup)
    return series, setup.weights
