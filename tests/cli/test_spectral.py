"""The estimator from partial coherence. What all estimators share is in the contract tests."""

import numpy as np
import pytest

SPECTRAL = "--estimator spectral"


def test_gains_and_offsets_cancel(infer, linear):
    system, random = linear(nodes=24, leak=1), np.random.default_rng(0)
    plain = infer(system.series, SPECTRAL)
    changed = infer(system.series * 10 ** random.uniform(-1, 1, 24) + 1e4, SPECTRAL, ranks=4)
    assert plain.links == changed.links == system.links
    assert plain.attrs["units"] == "relative" and plain.attrs["model_check"] == "passed"
    np.testing.assert_allclose(changed.laplacian, plain.laplacian, atol=1e-3)


@pytest.mark.parametrize("turns", [0.002, 0.45])
def test_a_spoilt_band_does_no_harm(infer, linear, turns):
    system, random = linear(nodes=40, samples=12000, leak=1), np.random.default_rng(0)
    wave = np.sin(2 * np.pi * (turns * np.arange(12000)[:, None] + random.random(40)))
    series = system.series + wave * random.uniform(0, 1.5, 40)
    found = set(map(tuple, infer(series, SPECTRAL).links))
    assert len(found ^ set(map(tuple, system.links))) <= 2


@pytest.mark.parametrize("nodes, samples", [(2, 200), (5, 3000), (20, 2000), (60, 5000)])
def test_independent_channels_have_no_links(infer, nodes, samples):
    series = np.random.default_rng(nodes).standard_normal((samples, nodes))
    assert infer(series, SPECTRAL).links == infer(series.cumsum(axis=0), SPECTRAL).links == []


def test_no_window_is_lost_between_teams(infer, linear):
    series = linear(samples=12000, leak=0.3).series
    series[[2999, 3001, 4000, 5999, 8001], 3] = np.nan
    for name, part in zip("abc", np.split(series, [6001, 6015])):
        np.save(f"{name}.npy", part)
    plain = infer("a.npy b.npy c.npy", SPECTRAL)
    shared = infer("a.npy b.npy c.npy", f"{SPECTRAL} --teams 3", ranks=5)
    np.testing.assert_allclose(shared.laplacian, plain.laplacian, atol=1e-6)


def test_it_needs_a_time_series(noise2net, linear):
    np.save("covariance.npy", np.cov(linear().series.T))
    assert "needs the time series" in noise2net(f"infer covariance.npy {SPECTRAL}", status=2).stderr
