"""Exact samplers of linear dynamics, which share nothing with the program's integrator."""

import numpy as np
from scipy import linalg, signal


class Linear:
    """dx/dt = -(L + leak) x + noise, on a ring with random chords."""

    def __init__(self, nodes=16, samples=6000, leak=0.0, interval=0.2, seed=0, noise_ratio=1):
        random = np.random.default_rng(seed)
        adjacency = np.roll(np.eye(nodes), 1, axis=1) + (random.random((nodes, nodes)) < 1 / nodes)
        adjacency = np.triu(adjacency + adjacency.T > 0, k=1)
        self.links = np.argwhere(adjacency).tolist()
        adjacency = 1.0 * (adjacency | adjacency.T)
        self.laplacian = np.diag(adjacency.sum(axis=1) + leak) - adjacency
        rates, modes = np.linalg.eigh(self.laplacian)
        rates = np.maximum(rates, 1e-12)
        amplitudes = random.standard_normal((samples, nodes))
        self.noise = random.uniform(1, noise_ratio, nodes)
        sums = rates[:, None] + rates
        of_one_interval = modes.T * self.noise @ modes * -np.expm1(-sums * interval) / sums
        amplitudes = amplitudes @ np.linalg.cholesky(of_one_interval).T
        decay = np.exp(-rates * interval)
        for time in range(1, samples):
            amplitudes[time] += decay * amplitudes[time - 1]
        self.series = amplitudes @ modes.T
        self.names = [f"n{node}" for node in range(nodes)]


class Chorded:
    """Records of dx/dt = -(L + leak) x + noise of strength 2, for weights that a test may change.

    The network is a ring in which each node is also linked to the fifth after it.
    """

    def __init__(self, nodes=16, seed=0):
        self.random = np.random.default_rng(seed)
        ends = [(node, (node + step) % nodes) for node in range(nodes) for step in (1, 5)]
        self.links = sorted({(min(pair), max(pair)) for pair in ends})
        self.others = [(a, b) for b in range(nodes) for a in range(b) if (a, b) not in self.links]
        self.nodes = nodes

    def record(self, samples, changes=(), interval=0.15, leak=0.5, drive=0):
        """`changes` maps pairs to weights other than 1 and 0. `drive` is added in each step."""
        adjacency = np.zeros((self.nodes, self.nodes))
        for (a, b), weight in {**dict.fromkeys(self.links, 1), **dict(changes)}.items():
            adjacency[a, b] = adjacency[b, a] = weight
        rates, modes = np.linalg.eigh(np.diag(adjacency.sum(axis=1) + leak) - adjacency)
        rates = np.maximum(rates, 1e-12)
        # Drawn for the nodes, as each LAPACK chooses its own basis among modes of equal rates.
        kicks = self.random.standard_normal((samples, self.nodes)) @ modes
        kicks *= np.sqrt(-np.expm1(-2 * rates * interval) / rates)
        kicks += (drive + np.zeros(self.nodes)) @ modes
        decays = np.exp(-rates * interval)
        of_modes = [signal.lfilter([1], [1, -decay], row) for decay, row in zip(decays, kicks.T)]
        return np.transpose(of_modes) @ modes.T


class Directed:
    """dx/dt = -(L + leak) x + noise of unequal strength, on a one-way ring with weighted chords."""

    def __init__(self, nodes=12, samples=40000, leak=0.0, interval=0.1, seed=0, hub=False):
        random = np.random.default_rng(seed)
        acts = (np.roll(np.eye(nodes), 1, axis=0) > 0) | (random.random((nodes, nodes)) < 1 / nodes)
        acts[:, 0] |= hub
        np.fill_diagonal(acts, False)
        weights = acts * random.uniform(1, 2, acts.shape)
        self.links = np.argwhere(acts.T).tolist()
        self.laplacian = np.diag(weights.sum(axis=1) + leak) - weights
        self.noise = random.uniform(0.5, 4, nodes)
        # Van Loan's block exponential gives the propagator and the noise of one interval.
        block = np.block([[self.laplacian, np.diag(self.noise)], [0 * weights, -self.laplacian.T]])
        exponential = linalg.expm(interval * block)
        propagator = exponential[nodes:, nodes:].T
        root = np.linalg.cholesky(propagator @ exponential[:nodes, nodes:])
        self.series = random.standard_normal((samples, nodes)) @ root.T
        for time in range(1, samples):
            self.series[time] += propagator @ self.series[time - 1]
