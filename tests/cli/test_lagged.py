"""Directed links from lagged correlations."""

from pathlib import Path

import h5py
import numpy as np
import pytest
from scipy import linalg

LAGGED = "--estimator lagged"


@pytest.mark.parametrize("leak, ranks", [(0, 2), (1, 3)])
@pytest.mark.parametrize("lags", ["", "--two-lags"])
def test_arcs_rates_and_noise_of_an_exact_sampler(infer, directed, leak, ranks, lags):
    system = directed(leak=leak, samples=120000 if lags else 40000)
    found = infer(system.series + 1e8, f"{LAGGED} {lags} --interval 0.1", ranks)
    assert found.links == system.links and found.attrs["units"] == "rates"
    np.testing.assert_allclose(found.laplacian, system.laplacian, atol=0.4)
    np.testing.assert_allclose(found.node_noise, system.noise, rtol=0.2 if lags else 0.06)


def test_the_estimate_is_the_logarithm_of_the_regression(infer, directed):
    series = directed(leak=1, samples=5000).series
    earlier, later = series[:-2], series[2:]
    increments = (later - earlier).T @ (earlier - earlier.mean(axis=0)) / len(earlier)
    change = increments @ np.linalg.inv(np.cov(series.T, bias=True))
    found = infer(series, f"{LAGGED} --lag 2 --interval 0.1", ranks=4)
    np.testing.assert_allclose(found.laplacian, -linalg.logm(np.eye(12) + change) / 0.2, atol=1e-5)


def test_units(infer, directed):
    system = directed()
    relative = infer(system.series, LAGGED)
    weights = [-relative.laplacian[target, source] for source, target in relative.links]
    assert relative.attrs["units"] == "relative" and np.median(weights) == pytest.approx(1, 0.05)
    assert relative.node_noise.mean() == pytest.approx(1)
    scaled = infer(system.series, f"{LAGGED} --coupling 2 --noise {system.noise.mean()}")
    np.testing.assert_allclose(scaled.laplacian, system.laplacian / 2, atol=0.2)


def test_a_node_that_acts_on_all(infer, directed):
    system = directed(hub=True)
    assert infer(system.series, LAGGED).links == system.links


def test_without_the_mean_or_with_a_common_signal(infer, directed):
    system = directed(nodes=30)
    common = 5 * np.random.default_rng(1).standard_normal((len(system.series), 1))
    for change in (common, -system.series.mean(axis=1, keepdims=True)):
        assert infer(system.series + change, LAGGED).links == system.links


def test_two_lags_see_through_measurement_noise(infer, directed):
    system = directed(leak=0.5, samples=200000)
    noise = np.random.default_rng(1).standard_normal(system.series.shape)
    noisy = system.series + noise * np.sqrt(system.series.var(axis=0) / 2)
    line = f"{LAGGED} --interval 0.1"
    one, two = (infer(noisy, f"{line} {lags}") for lags in ("--lag 1", "--two-lags"))
    assert two.links == system.links
    errors = [np.abs(found.laplacian - system.laplacian).max() for found in (one, two)]
    assert errors[1] < 0.5 and errors[0] > 4 * errors[1]


def test_the_lag_follows_the_sampling(infer, directed):
    lags = [infer(directed(interval=dt).series, LAGGED).attrs["lag_used"] for dt in (0.2, 0.005)]
    assert lags[0] == 1 and 8 <= lags[1] <= 32


def test_gaps_and_jumps_of_the_clock_are_not_crossed(infer, directed):
    system = directed(leak=1, samples=30000)
    table = np.column_stack([0.1 * np.arange(30000), system.series])
    lost = np.arange(30000) % 30 >= 20
    options = f"{LAGGED} --lag 3 --interval 0.1"
    jumps = infer(table[~lost], options, ranks=2)
    table[lost, 5] = np.nan
    np.testing.assert_allclose(infer(table, options).laplacian, jumps.laplacian, atol=1e-9)
    np.testing.assert_allclose(jumps.laplacian, system.laplacian, atol=1)
    closed_up = infer(system.series[~lost], options)
    assert np.abs(np.diag(closed_up.laplacian - jumps.laplacian)).min() > 0.1


def test_what_lags_cannot_do_is_said(noise2net, directed):
    series = directed(leak=1, interval=1, samples=20000).series[::4]
    np.save("slow.npy", series)
    np.save("matrix.npy", np.cov(series.T))
    for line, message in (
        ("infer slow.npy --lag 1", "sampling is too slow"),
        ("infer slow.npy --lag 6000", "shorter --lag"),
        ("infer matrix.npy", "needs the time series"),
        ("run --threshold analytic", "undirected"),
    ):
        assert noise2net(f"{line} {LAGGED}", ranks=2, status=2).stderr.count(message) == 1
    hub = "run --nodes 40 --mean-degree 2 --network scale-free --interval 0.08 --samples 4000"
    assert "too slow for the logarithm of the fastest" in noise2net(f"{hub} {LAGGED}").stderr


def test_run_and_infer_agree_and_export_directions(noise2net):
    options = "--nodes 40 --mean-degree 6 --directed --noise 0.5 --noise-max 4 --samples 40000"
    noise2net(f"run {options} {LAGGED} -o run.h5 --edges links.gml", ranks=3)
    noise2net(f"simulate {options} -o series.h5")
    noise2net(f"infer series.h5 {LAGGED} -o infer.h5", ranks=2)
    with h5py.File("run.h5") as run, h5py.File("infer.h5") as inferred:
        assert run["edges"][()].tolist() == run["true_edges"][()].tolist()
        assert run.attrs["srel"] == run.attrs["srnl"] == 1
        np.testing.assert_allclose(run["node_noise"], run["true_node_noise"], rtol=0.06)
        np.testing.assert_allclose(run["laplacian"], inferred["laplacian"], atol=1e-6)
    assert "directed 1" in Path("links.gml").read_text()


def test_pooled_simulations_must_be_of_one_experiment(noise2net, infer):
    for name, options in (("a", ""), ("b", "--noise 3 --interval 0.02"), ("c", "--seed 2")):
        noise2net(f"simulate --nodes 10 --mean-degree 3 --samples 4000 {options} -o {name}.h5")
    assert infer("a.h5 b.h5").attrs["units"] == "relative"
    assert "intervals" in noise2net(f"infer a.h5 b.h5 {LAGGED}", status=2).stderr
    assert "networks" in noise2net("infer a.h5 c.h5", status=2).stderr


def test_a_directed_truth_is_scored_by_arc(infer, directed):
    system = directed()
    for order, srel in ((1, 1), (-1, pytest.approx(0, abs=0.3))):
        np.savetxt("truth.txt", np.array(system.links)[:, ::order], fmt="%d")
        assert infer(system.series, f"{LAGGED} --truth truth.txt").attrs["srel"] == srel


def test_unlocked_phases_give_the_least_squares_rates_on_sines(infer):
    random, nodes, interval = np.random.default_rng(0), 8, 0.05
    weights = np.roll(np.diag(random.uniform(0.5, 1, nodes)), 1, axis=0)
    phases, frequencies = np.zeros((30000, nodes)), 3 * np.arange(nodes)
    for time, kick in enumerate(random.normal(0, 0.1, (len(phases) - 1, nodes))):
        pull = (weights * np.sin(phases[time] - phases[time, :, None])).sum(axis=1)
        phases[time + 1] = phases[time] + interval * (frequencies + pull) + kick
    options = f"--estimator lagged --phases --interval {interval}"
    result = infer(phases % (2 * np.pi), options, ranks=3)
    assert result.attrs["lagged_form"] == "sines"
    assert "trying the estimator regression" not in result.messages  # which is far slower
    assert result.links == np.argwhere(weights.T).tolist()
    for node in range(nodes):
        terms = np.sin(phases[:-1] - phases[:-1, [node]])
        terms[:, node] = 1
        rates = np.linalg.lstsq(terms, np.diff(phases[:, node]) / interval, rcond=None)[0]
        np.testing.assert_allclose(
            np.delete(-result.laplacian[node], node), np.delete(rates, node), atol=0.01
        )


def test_a_run_finds_the_arcs_of_unlocked_phases(noise2net):
    line = "run --nodes 16 --mean-degree 2 --directed --dynamics kuramoto --estimator lagged"
    summary = noise2net(f"{line} --coupling 0.3 --samples 40000 -o run.h5", ranks=2).stdout
    with h5py.File("run.h5") as file:
        assert "sines" in summary and (file.attrs["srel"], file.attrs["srnl"]) == (1, 1)


def test_data_that_fails_the_check_gets_directions_without_a_logarithm(infer, directed):
    system, random = directed(nodes=16, samples=20000, leak=1), np.random.default_rng(0)
    result = infer(system.series * 10 ** random.uniform(-2, 2, 16), "--estimator lagged", ranks=2)
    assert result.attrs["lagged_form"] == "regression" and result.links == system.links
    result = infer("recording.npy", "--estimator lagged --lag 1")
    assert result.attrs["lagged_form"] == "coherence" and result.attrs["edges_directed"]
    found, true = set(map(tuple, result.links)), set(map(tuple, system.links))
    assert 2 * len(found & true) / (len(found) + len(true)) > 0.85  # without directions, 2/3
