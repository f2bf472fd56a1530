"""One recording in every layout gives the same samples, in the same order, with the same names."""

import os
import zlib

import binary_layouts  # noqa: F401 (it adds its layouts)
import h5py
import numpy as np
import pytest
from text_layouts import LAYOUTS, Recording, save

SEEDS = range(int(os.environ.get("NOISE2NET_TEST_SEEDS", 1)))


def random_recording(random):
    """A chain, in which each node follows the one before."""
    nodes = random.integers(4, 8)
    trials = random.normal(size=(random.integers(3, 6), 20 * random.integers(8, 15), nodes))
    for time in range(1, trials.shape[1]):
        trials[:, time] += 0.5 * trials[:, time - 1] + 0.3 * np.roll(trials[:, time - 1], 1, 1)
    trials += random.uniform(-20, 20, (len(trials), 1, nodes))
    names = ["Fp1", "a b", "T7", "O2", "x9", "x10", "Z"][:nodes]
    return Recording(trials.round(2), names, random.choice([0.004, 0.25, 0.5]), random)


def analysed(noise2net, line, ranks=1):
    """The lagged estimate changes with the samples' order, their segments and their nodes."""
    noise2net(f"infer {line} --estimator lagged --lag 1 -o result.h5 --force", ranks)
    with h5py.File("result.h5") as file:
        names = list(file["node_names"].asstr())
        return names, dict(file.attrs), file["correlation"][()], file["laplacian"][()]


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(noise2net, name, seed):
    random = np.random.default_rng([seed, zlib.crc32(name.encode())])
    layout, recording = LAYOUTS[name], random_recording(random)
    save(f"x{layout.suffix}", layout.write(recording))
    ranks = random.choice([1, 1, 2, 3])
    names, facts, *matrices = analysed(noise2net, f"x{layout.suffix} {layout.options}", ranks)

    trials = recording.trials if layout.trials else recording.trials[:1]
    interval = recording.interval if layout.interval is True else layout.interval
    expected = recording.names if layout.named else [str(n) for n in range(len(recording.names))]
    assert sorted(names) == sorted(expected)
    assert (facts["segments"], facts["samples"]) == (len(trials), trials[..., 0].size)
    assert facts.get("interval") == (interval and pytest.approx(interval, rel=1e-5))

    trials = trials[..., [expected.index(node) for node in names]]
    np.save("clean.npy", trials)
    rate = f"--interval {facts['interval']}" if interval else ""
    _, _, *clean = analysed(noise2net, f"clean.npy --layout segments,time,nodes {rate}")
    for matrix, reference in zip(matrices, clean):
        np.testing.assert_allclose(matrix, reference, atol=layout.tolerance * abs(reference).max())
