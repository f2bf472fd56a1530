"""What the check says of data that fits the model or does not, and what is done about it."""

import os
import re
import sys
from pathlib import Path

import numpy as np
import pytest
from hdf5_contents import contents

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "bench"))
import departures  # noqa: E402
import forecast  # noqa: E402


def recording(name, seed=1, network="small-world"):
    return departures.recording(name, network, seed, nodes=40, samples=12000)


def wrong_links(result, weights):
    true = set(map(tuple, np.argwhere(np.triu((weights != 0) | (weights.T != 0)))))
    return len(true ^ set(map(tuple, result.links)))


def failed_tests():
    saved = contents("result.h5")
    return {name.decode() for name in saved["check/name"][saved["check/score"] > 1]}


@pytest.mark.parametrize("seed", range(6))
def test_ideal_data_passes_and_keeps_the_plain_estimate(infer, linear, seed):
    random = np.random.default_rng(seed)
    nodes, interval = random.integers(8, 50), random.choice([0.03, 0.2, 1])
    system = linear(nodes, 12000, leak=seed % 2, interval=interval, seed=seed)
    result = infer(system.series)
    assert (result.attrs["model_check"], failed_tests()) == ("passed", set())
    assert "Check     passed" in result.summary and "repeatability" not in result.attrs
    plain = infer(system.series, f"--estimator {result.attrs['estimator_used']}")
    assert (plain.laplacian == result.laplacian).all()


@pytest.mark.parametrize(
    "name, test, words",
    [
        ("unequal gains", "gains", "unequal gains"),
        ("sensor noise", "sensors", "measurement noise"),
        ("coloured noise", "colour", "coloured noise"),
        ("inertia", "colour", "inertia"),
        ("band-pass", "rhythm", "filter"),
        ("common inputs", "inputs", "share a signal"),
        ("mains hum", "rhythm", "hum"),
        ("baseline wander", "drift", "drift"),
        ("repulsive links", "signs", "repulsive"),
        ("directed", "direction", "look directed"),
        ("heavy tails", "tails", "bursts"),
        ("unlocked phases", "locking", "not locked"),
    ],
)
def test_a_departure_is_named_and_the_links_are_found_on_any_ranks(infer, name, test, words):
    series, weights = recording(name)
    options = "--phases" if "phases" in name else ""
    result = infer(series, options)
    assert result.attrs["model_check"] == "failed" and test in failed_tests()
    assert any(words in line for line in result.summary.splitlines() if line.startswith("Cause"))
    assert wrong_links(result, weights) <= 6  # of 120
    assert "expected at least" in result.summary and result.attrs["repeatability"] > 0.8
    assert "lower bound" in result.warnings and "times as much" not in result.warnings
    assert "record_factor" not in result.attrs and not result.attrs["edges_directed"]
    spread = infer(series, f"{options} --teams 2", ranks=3 + len(name) % 3)
    assert spread.links == result.links and spread.attrs["remedy"] == result.attrs["remedy"] != ""
    np.testing.assert_allclose(spread.laplacian, result.laplacian, atol=1e-4)


def test_a_network_that_changes_halfway_fails_and_does_not_repeat(infer, linear):
    first, second = (linear(nodes=40, leak=1, seed=seed).series for seed in range(2))
    result = infer(np.vstack([first, second[:, np.random.default_rng(0).permutation(40)]]))
    assert "halves" in failed_tests() and result.attrs["repeatability"] < 0.3


def test_what_cannot_be_tested_is_unknown(noise2net, infer, linear):
    system = linear()
    trials = system.series.reshape(-1, 20, 16)
    for data, options in ((np.cov(system.series.T), ""), (trials, "--layout segments,time,nodes")):
        result = infer(data, options)
        assert result.attrs["model_check"] == "unknown" and "Check     unknown" in result.summary
    noise2net("run --nodes 20 --mean-degree 4 --samples 2000 --replicas 64 -o run.h5")
    assert contents("run.h5")["model_check"] == "unknown"


def test_a_chosen_estimator_is_checked_but_not_replaced(infer):
    result = infer(recording("baseline wander")[0], "--estimator pinv")
    assert (result.attrs["model_check"], result.attrs["estimator_used"]) == ("failed", "pinv")
    assert "--estimator auto" in result.summary


@pytest.mark.parametrize("as_covariance", [False, True])
def test_repulsive_links_get_negative_weights(infer, as_covariance):
    series, weights = recording("repulsive links", seed=2)
    result = infer(np.cov(series.T) if as_covariance else series, "--edges links.csv", ranks=2)
    assert wrong_links(result, weights) == 0
    assert f"{(weights < 0).sum() // 2} of them repulsive" in result.summary
    sources, targets, found, *_ = np.loadtxt("links.csv", delimiter=",", skiprows=1, unpack=True)
    np.testing.assert_allclose(found, weights[sources.astype(int), targets.astype(int)], atol=0.45)


def test_a_common_input_is_reported_with_its_true_correlations(infer, linear):
    system, random = linear(nodes=40, samples=12000, leak=1), np.random.default_rng(0)
    source = random.standard_normal((12000, 1))
    series = system.series + source * random.normal(0.5, 0.5, 40)
    result = infer(np.insert(series, 0, 1, axis=1), ranks=2)
    assert result.links == (np.array(system.links) + 1).tolist()
    assert "1 common input" in result.summary
    true = np.corrcoef(source.T, series.T)[0, 1:]
    np.testing.assert_allclose(contents("result.h5")["common_inputs"], [[0, *true]], atol=0.06)


@pytest.mark.parametrize("name", ["repulsive links", "common inputs", "directed", "unequal gains"])
def test_the_check_survives_another_threshold(infer, name):
    series = recording(name)[0]
    direct = infer(series, "--threshold fdr:0.1")
    infer(series)
    saved = contents(Path("result.h5").rename("saved.h5"))
    again = infer("saved.h5", "--threshold fdr:0.1", ranks=2)
    assert again.links == direct.links and "lower bound" in again.warnings
    kept = contents("result.h5")
    for part in "model_check", "remedy", "repeatability", "check/score", "common_inputs":
        np.testing.assert_array_equal(kept.get(part), saved.get(part))


@pytest.mark.parametrize("seed", range(3))
def test_independent_channels_stay_unlinked_though_skewed_bursty_or_smooth(infer, seed):
    random = np.random.default_rng(seed)
    white = random.standard_normal((5000, 30))
    bursty = random.standard_t(3, white.shape).cumsum(axis=0)
    for series in (np.exp(1.5 * white), bursty, departures.filtered(white, 0.15, "lowpass")):
        result = infer(series)
        assert len(result.links) <= 1 and result.attrs["model_check"] == "failed"  # of 435 pairs


@pytest.mark.parametrize("leak", [0, 1])
def test_unequal_gains_under_an_average_reference(infer, linear, leak):
    system = linear(nodes=40, samples=12000, leak=leak)
    series = system.series * np.exp(np.random.default_rng(0).uniform(-0.7, 0.7, 40))
    found = set(map(tuple, infer(series - series.mean(axis=1, keepdims=True)).links))
    assert len(found ^ set(map(tuple, system.links))) <= 4


def test_unequal_noise_in_widely_spaced_samples(infer):
    series, weights = departures.recording("unequal noise, slow samples", "small-world", 1)
    assuming_equal = wrong_links(infer(series, "--equal-noise"), weights)
    assert wrong_links(infer(series), weights) < assuming_equal / 2


@pytest.mark.parametrize("ranks", [1, 3])
def test_a_half_without_noise_is_left_uncompared(infer, ranks):
    series = np.exp(2 * np.random.default_rng(0).standard_normal((400, 2)))
    series[:200, 0] = 1
    assert "repeatability" not in infer(series, ranks=ranks).attrs


@pytest.mark.slow
def test_a_dry_run_bounds_the_memory_of_every_remedy(noise2net):
    if "NOISE2NET_EMULATOR" in os.environ or b"__asan_init" in Path(noise2net.path).read_bytes():
        pytest.skip("the emulator or the sanitizer takes memory of its own")
    foretold, peaks = [], []
    for nodes in (30, 300):
        np.save(f"{nodes}.npy", forecast.taking_every_remedy(nodes, 8 * nodes))
        line = f"infer {nodes}.npy --phases -o {nodes}.h5"
        foretold.append(forecast.forecast_bytes(noise2net(f"{line} --dry-run").stdout))
        # As a shell's child, since a process takes over the peak of the one that forked it.
        done = noise2net(line, wrapper=["sh", "-c", 'OPENBLAS_NUM_THREADS=1 "$@"; exit $?', "sh"])
        peaks.append(contents(f"{nodes}.h5")["peak_memory"])
    tried = re.findall(r"trying the estimator (\w+)", done.stderr)
    assert tried == ["sines", "separated", "lagged", "spectral", "regression"]
    assert "Repeats" in done.stdout
    # The growth, since what the libraries take by themselves differs between installations.
    assert 0.2 < np.diff(peaks)[0] / np.diff(foretold)[0] < 1
