"""Small networks with known arcs, written in NumPy. In `weights`, the column acts on the row."""

import numpy as np


class System:
    """A one-way ring with random chords. A subclass gives the law of the next sample."""

    strength = 1.0

    def __init__(self, nodes=8, samples=3000, seed=0, coupled=True):
        self.random = random = np.random.default_rng(seed)
        acts = np.roll(np.eye(nodes), 1, axis=0) > 0
        acts |= random.random(acts.shape) < 0.6 / nodes
        np.fill_diagonal(acts, False)
        acts &= coupled
        self.links = np.argwhere(acts.T).tolist()
        self.weights = self.strength * acts * random.uniform(0.8, 1.2, acts.shape)
        self.signs = random.choice([-1, 1], acts.shape)
        self.delays = random.choice([1, 2, 3, 6, 11, 27], acts.shape)
        self.tuning = random.uniform(0, 1, nodes)
        burn_in = 200
        series = random.uniform(0.1, 0.2, (burn_in + samples, nodes))
        for time in range(30, len(series)):
            series[time] = self.following(series[:time], random.standard_normal(nodes))
        self.series = self.observed(series[burn_in:])

    def observed(self, series):
        return series

    @property
    def pairs(self):
        return sorted(map(list, {tuple(sorted(link)) for link in self.links}))


class Delayed(System):
    """Linear, with links of either sign that each have a delay."""

    strength = 0.25

    def following(self, past, kick):
        sources = past[-self.delays, np.arange(len(kick))]
        return 0.5 * past[-1] + (self.signs * self.weights * sources).sum(axis=1) + kick


class Even(System):
    """A source acts by its magnitude, so no correlation shows the link."""

    strength = 0.4

    def following(self, past, kick):
        return 0.3 * past[-1] + self.weights @ (np.abs(past[-1]) - 0.9) + kick


class Logistic(System):
    """Chaotic maps, seen through a little sensor noise."""

    strength = 0.04

    def following(self, past, kick):
        mapped = (3.9 + 0.1 * self.tuning) * past[-1] * (1 - past[-1])
        return mapped + self.weights @ mapped - self.weights.sum(axis=1) * mapped

    def observed(self, series):
        return series + 0.003 * self.random.standard_normal(series.shape)


class VanDerPol(System):
    """Oscillators of nearly one frequency, whose velocities are not seen."""

    strength = 0.15

    def following(self, past, kick):
        step, x, before = 0.2, past[-1], past[-2]
        pull = self.weights @ x - self.weights.sum(axis=1) * x
        force = (1 - x**2) * (x - before) / step - (1 + 0.2 * self.tuning) * x + pull
        return 2 * x - before + step**2 * (force + kick)


class SecondHarmonic(System):
    """Drifting phases that are coupled by twice their difference, which no plain sine shows."""

    strength = 0.03

    def following(self, past, kick):
        differences = past[-1] - past[-1][:, None]
        pull = (self.weights * np.sin(2 * differences)).sum(axis=1)
        return past[-1] + 0.2 + self.tuning + pull + 0.1 * kick

    def observed(self, series):
        return series % (2 * np.pi)
