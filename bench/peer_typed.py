"""A network of FitzHugh–Nagumo neurons in Numba and JiTCSDE, for the benchmark to compare with."""

import contextlib
import sys
import tempfile
from collections.abc import Callable
from functools import partial

import numpy as np
from harness import Array, seconds_of
from peer_simulation import BLOCK, COUPLING, NOISE, REPLICAS, compiled, random_adjacency

DT, EPS = 0.001, 0.08


def plain_stage(
    state: Array, blend: Array, out: Array, share: float, kick: Array, a: Array, links: Array
) -> None:
    """Takes an Euler step from `state`, and mixes it with the `share` of `blend`."""
    x, y, pull = state[0], state[1], np.empty(REPLICAS)
    starts, inputs = links[: len(a) + 1], links[len(a) + 1:]
    for i in range(len(a)):
        for r in range(REPLICAS):
            pull[r] = 0
        for at in range(starts[i], starts[i + 1]):
            for r in range(REPLICAS):
                pull[r] += x[inputs[at], r] - x[i, r]
        for r in range(REPLICAS):
            u, v = x[i, r], y[i, r]
            next_u = u + DT * (u - u**3 / 3 - v + COUPLING * pull[r]) + kick[i, r]
            next_v = v + DT * EPS * (u + a[i] - 0.8 * v)
            out[0, i, r] = next_u + share * (blend[0, i, r] - next_u)
            out[1, i, r] = next_v + share * (blend[1, i, r] - next_v)


def unrolled_stage(
    state: Array, blend: Array, out: Array, share: float, kick: Array, a: Array, links: Array
) -> None:
    """The same, with a variable for each replica's sum, which keeps the sums in registers."""
    x, y = state[0], state[1]
    starts, inputs = links[: len(a) + 1], links[len(a) + 1:]
    for i in range(len(a)):
        s0 = s1 = s2 = s3 = s4 = s5 = s6 = s7 = 0.0
        for at in range(starts[i], starts[i + 1]):
            j = inputs[at]
            s0, s1, s2, s3 = s0 + x[j, 0], s1 + x[j, 1], s2 + x[j, 2], s3 + x[j, 3]
            s4, s5, s6, s7 = s4 + x[j, 4], s5 + x[j, 5], s6 + x[j, 6], s7 + x[j, 7]
        sums, degree = (s0, s1, s2, s3, s4, s5, s6, s7), float(starts[i + 1] - starts[i])
        for r in range(REPLICAS):
            u, v = x[i, r], y[i, r]
            next_u = u + DT * (u - u**3 / 3 - v + COUPLING * (sums[r] - degree * u)) + kick[i, r]
            next_v = v + DT * EPS * (u + a[i] - 0.8 * v)
            out[0, i, r] = next_u + share * (blend[0, i, r] - next_u)
            out[1, i, r] = next_v + share * (blend[1, i, r] - next_v)


def numba_timer(nodes: int, unrolled: bool, blocks: int = 50) -> Callable[[], float]:
    """Returns a measurement of Heun's scheme, in nanoseconds per node, replica and step."""
    random = np.random.Generator(np.random.SFC64(1))
    adjacency = random_adjacency(nodes)
    links = np.concatenate([adjacency.indptr, adjacency.indices]).astype(np.uint32)
    a = random.uniform(0.6, 0.8, nodes)
    state, guess = random.normal(size=(2, 2, nodes, REPLICAS))
    kicks = np.empty((BLOCK, nodes, REPLICAS), np.float32)
    stage = compiled(unrolled_stage if unrolled else plain_stage)

    def block() -> None:
        random.standard_normal(out=kicks, dtype=np.float32)
        for kick in np.multiply(kicks, np.float32((NOISE * DT) ** 0.5), out=kicks):
            stage(state, state, guess, 0.0, kick, a, links)
            stage(guess, state, state, 0.5, kick, a, links)

    def nanoseconds() -> float:
        seconds = sum(seconds_of(block) for _ in range(blocks))
        assert np.abs(state).max() < 10
        return 1e9 * seconds / (blocks * BLOCK * nodes * REPLICAS)

    block()
    return nanoseconds


def jitcsde_timer(nodes: int, steps: int = 1000) -> Callable[[], float]:
    """The same for one replica. The tolerance is so wide that every step has the length DT."""
    from jitcsde import jitcsde, y

    random = np.random.default_rng(1)
    inputs = random_adjacency(nodes).tolil().rows
    rates = [
        y(i) - y(i) ** 3 / 3 - y(nodes + i) + COUPLING * sum(y(j) - y(i) for j in inputs[i])
        for i in range(nodes)
    ]
    for i, a in enumerate(random.uniform(0.6, 0.8, nodes)):
        rates.append(EPS * (y(i) + a - 0.8 * y(nodes + i)))
    system = jitcsde(rates, [NOISE**0.5] * nodes + [0] * nodes, additive=True, verbose=False)
    system.set_initial_value(random.normal(size=2 * nodes), 0.0)
    # It compiles through setuptools, which would read the project's pyproject.toml.
    with tempfile.TemporaryDirectory() as empty, contextlib.chdir(empty):
        with contextlib.redirect_stdout(sys.stderr):
            system.compile_C(simplify=False)
    system.set_integration_parameters(atol=1e3, first_step=DT, max_step=DT)

    def nanoseconds() -> float:
        return 1e9 * seconds_of(partial(system.integrate, system.t + steps * DT)) / (steps * nodes)

    return nanoseconds
