"""Further kinds of recording, which were written after the check of the model, to test it.

Each has 40 nodes, a small-world network of mean degree 6 and 12,000 samples, or changes that.
"""

from collections.abc import Callable

import networkx as nx
import numpy as np
from departures import Array, Setup
from scipy import linalg, signal

Kind = Callable[[Setup], Array]
KINDS: dict[str, Kind] = {}
INTERVAL = 0.1


def kind(make: Kind) -> Kind:
    KINDS[make.__name__.replace("_", " ")] = make
    return make


def recording(name: str, seed: int) -> tuple[Array, Array]:
    """Times x nodes, and the true weights."""
    graph = nx.connected_watts_strogatz_graph(40, 6, 0.5, seed=seed)
    setup = Setup(nx.to_numpy_array(graph), 12_000, np.random.default_rng(seed))
    return KINDS[name](setup), setup.weights


def leaky(setup: Setup, interval: float = INTERVAL, noise: Array | None = None) -> Array:
    """Samples of the model, with a standard deviation of 1."""
    noise = np.eye(setup.nodes) if noise is None else noise
    series = setup.sample(setup.laplacian(0.5), noise, interval)
    return np.asarray(series / series.std())


def unlinked(setup: Setup) -> Array:
    setup.weights = 0 * setup.weights
    return leaky(setup, interval=0.4)


def relaxing(setup: Setup, memory: float, count: int) -> Array:
    kicks = setup.random.standard_normal((setup.samples, count))
    return np.asarray(signal.lfilter([np.sqrt(1 - memory**2)], [1, -memory], kicks, axis=0))


def blur(setup: Setup, width: float) -> Array:
    """Mixes sensors that lie near each other, at places that owe nothing to the links."""
    places = setup.random.permutation(setup.nodes)
    return np.asarray(np.exp(-abs(places[:, None] - places) / width))


def integrated(setup: Setup, drift: Callable[[Array], Array]) -> Array:
    step, state = INTERVAL / 4, np.zeros(setup.nodes)
    series = np.empty((setup.samples, setup.nodes))
    for time in range(setup.samples):
        for kick in setup.random.normal(0, step**0.5, (4, setup.nodes)):
            state = state + step * drift(state) + kick
        series[time] = state
    return series


@kind
def no_links_but_blurred_sensors(setup: Setup) -> Array:
    return np.asarray(unlinked(setup) @ blur(setup, 1))


@kind
def no_links_but_a_shared_trend(setup: Setup) -> Array:
    ramp = np.linspace(0, 6, setup.samples)[:, None] ** 2 / 6
    return np.asarray(unlinked(setup) + ramp * setup.uniform(0.3, 1))


@kind
def no_links_but_a_shared_loudness(setup: Setup) -> Array:
    return np.asarray(unlinked(setup) * np.exp(0.7 * relaxing(setup, 0.99, 1)))


@kind
def no_links_but_a_repeated_stimulus(setup: Setup) -> Array:
    since = np.arange(setup.samples)[:, None] % 100 - setup.uniform(0, 10)
    return np.asarray(unlinked(setup) + 3 * (since > 0) * np.exp(-abs(since) / 15))


@kind
def no_links_but_three_slow_factors(setup: Setup) -> Array:
    loads = setup.random.standard_normal((3, setup.nodes))
    return np.asarray(unlinked(setup) + relaxing(setup, 0.98, 3) @ loads)


@kind
def no_links_but_one_reference_electrode(setup: Setup) -> Array:
    return np.asarray(unlinked(setup) - relaxing(setup, 0.5, 1))


@kind
def no_links_between_telegraph_signals(setup: Setup) -> Array:
    flips = setup.random.random(unlinked(setup).shape) < 0.01
    return np.asarray(flips.cumsum(axis=0) % 2 + 0.1 * setup.random.standard_normal(flips.shape))


@kind
def blurred_sensors(setup: Setup) -> Array:
    return np.asarray(leaky(setup) @ blur(setup, 0.5))


@kind
def channels_out_of_step(setup: Setup) -> Array:
    shifts = setup.random.integers(0, 4, setup.nodes)
    return np.stack([np.roll(each, shift) for each, shift in zip(leaky(setup).T, shifts)], axis=1)


@kind
def irregular_sampling(setup: Setup) -> Array:
    setup.samples *= 4
    series = leaky(setup, interval=INTERVAL / 4)
    return series[setup.random.random(len(series)) < 0.25]


@kind
def calcium_traces(setup: Setup) -> Array:
    traces = signal.lfilter([0.1], [1, -0.9], np.log1p(np.exp(2 * leaky(setup))), axis=0)
    return np.asarray(traces + 0.05 * setup.random.standard_normal(traces.shape))


@kind
def sensors_of_unequal_speed(setup: Setup) -> Array:
    pairs = zip(leaky(setup).T, setup.uniform(0, 0.9))
    return np.stack([signal.lfilter([1], [1, -memory], each) for each, memory in pairs], axis=1)


@kind
def an_echo_on_the_line(setup: Setup) -> Array:
    series = leaky(setup)
    return np.asarray(series + 0.6 * np.roll(series, 7, axis=0))


@kind
def running_totals(setup: Setup) -> Array:
    return np.asarray(leaky(setup).cumsum(axis=0))


@kind
def shares_of_a_total(setup: Setup) -> Array:
    amounts = np.exp(0.3 * leaky(setup) + setup.uniform(0, 1))
    return np.asarray(amounts / amounts.sum(axis=1, keepdims=True))


@kind
def blinks_in_a_few_channels(setup: Setup) -> Array:
    onsets = setup.random.random(setup.samples) < 0.003
    blinks = np.convolve(onsets, np.hanning(25), "same")[:, None]
    return np.asarray(leaky(setup) + 8 * blinks * np.exp(-np.arange(setup.nodes) / 4))


@kind
def noise_that_groups_share(setup: Setup) -> Array:
    groups = linalg.block_diag(*[np.ones((5, 5))] * (setup.nodes // 5))
    return leaky(setup, noise=np.eye(setup.nodes) + 0.3 * groups)


@kind
def strong_and_weak_links_mixed(setup: Setup) -> Array:
    factors = np.triu(np.where(setup.random.random(setup.weights.shape) < 0.4, 0.07, 1))
    setup.weights *= factors + factors.T
    setup.samples *= 8
    return leaky(setup)


@kind
def a_small_strong_core(setup: Setup) -> Array:
    setup.weights *= 0.2
    setup.weights[:8, :8] *= 20
    return leaky(setup)


@kind
def links_that_come_and_go(setup: Setup) -> Array:
    weights, parts = setup.weights, []
    setup.samples //= 12
    for _ in range(12):
        active = np.triu(setup.random.random(weights.shape) < 0.5)
        setup.weights = weights * (active | active.T)
        parts.append(setup.sample(setup.laplacian(0.5), np.eye(setup.nodes), INTERVAL))
    setup.weights = weights
    return np.vstack(parts)


@kind
def saturating_links(setup: Setup) -> Array:
    def drift(state: Array) -> Array:
        return np.asarray((setup.weights * np.tanh(4 * (state - state[:, None]))).sum(axis=1) / 2)

    return integrated(setup, drift)


@kind
def excitation_without_diffusion(setup: Setup) -> Array:
    def drift(state: Array) -> Array:
        return np.asarray(0.5 * setup.weights @ np.tanh(state) - 2 * state)

    return integrated(setup, drift)


@kind
def a_very_long_delay(setup: Setup) -> Array:
    series = setup.random.standard_normal((setup.samples + 1000, setup.nodes))
    kept = 1 - INTERVAL * (setup.weights.sum(axis=1) / 2 + 1)
    for time in range(40, len(series)):
        series[time] += kept * series[time - 1] + INTERVAL / 2 * setup.weights @ series[time - 40]
    return np.asarray(series[1000:])


@kind
def trials_with_their_own_offsets(setup: Setup) -> Array:
    offsets = setup.random.standard_normal((setup.samples // 300, setup.nodes))
    return np.asarray(leaky(setup) + 2 * offsets.repeat(300, axis=0))
