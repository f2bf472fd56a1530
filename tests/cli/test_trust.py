"""A check that passes must mean that the links are right, for recordings and for runs."""

import csv
import sys
from pathlib import Path

import numpy as np
import pytest
from hdf5_contents import contents

sys.path.insert(0, str(Path(__file__).resolve().parents[2] / "bench"))
import departures  # noqa: E402
import invented  # noqa: E402

KURAMOTO = "--nodes 40 --mean-degree 4 --dynamics kuramoto --samples 12000"


def sampled(weights, samples=12000, leak=0, interval=0.1):
    setup = departures.Setup(weights, samples, np.random.default_rng(5))
    return setup.sample(setup.laplacian(leak), np.eye(len(weights)), interval)


def random_weights(nodes, share, seed=5):
    upper = np.triu(np.random.default_rng(seed).random((nodes, nodes)) < share, 1)
    upper |= np.eye(nodes, k=1, dtype=bool)
    return 1.0 * (upper | upper.T)


def wrong(result, weights):
    return len(set(map(tuple, np.argwhere(np.triu(weights)))) ^ set(map(tuple, result.links)))


def scores():
    saved = contents("result.h5")
    return dict(zip((name.decode() for name in saved["check/name"]), saved["check/score"]))


@pytest.mark.parametrize(
    "name, most_wrong",
    [
        ("no links but one reference electrode", 0),
        ("no links but a shared trend", 0),
        ("noise that groups share", 8),
        ("an echo on the line", 1),
    ],
)
def test_the_general_test_fails_what_imitates_links(infer, name, most_wrong):
    series, weights = invented.recording(name, seed=7)
    result = infer(series, ranks=1 + len(name) % 3)
    assert result.attrs["model_check"] == "failed" and scores()["fit"] > 1
    assert wrong(result, weights) <= most_wrong  # of 120, if there are any
    assert "times as much" not in result.warnings


def test_the_general_test_gives_one_score_on_any_ranks_and_in_any_units(infer):
    series = invented.recording("blurred sensors", seed=7)[0]
    found = []
    for ranks, factor, options in ((1, 1, ""), (4, 1e4, "--teams 2"), (3, 1, "--estimator fit")):
        infer(factor * series, f"{options or '--estimator pinv'}", ranks)
        found.append(scores()["shared"])
    assert found[0] > 1 and found == pytest.approx([found[0]] * 3, rel=0.05)


@pytest.mark.parametrize("seed", range(8))
def test_ideal_data_of_any_shape_passes_the_general_test(infer, seed):
    random = np.random.default_rng(seed)
    nodes, samples = random.choice([6, 15, 40]), random.choice([300, 2000, 8000])
    weights = random_weights(nodes, 3 / nodes, seed)
    infer(sampled(weights, samples, seed % 2, random.choice([0.03, 0.1, 0.25])), "--estimator pinv")
    assert scores()["fit"] < 1


def test_missing_samples_do_not_fail_the_general_test(infer):
    series = sampled(random_weights(20, 0.1))
    series[np.random.default_rng(0).random(len(series)) < 0.2] = np.nan
    infer(series)
    assert scores()["fit"] < 1


@pytest.mark.parametrize(
    "samples, interval, reason", [(6000, 3, "too far apart"), (64, 0.5, "too short")]
)
def test_what_was_not_tested_is_said_and_kept(infer, samples, interval, reason):
    result = infer(sampled(random_weights(30, 0.1), samples, 1, interval), "--estimator fit")
    assert "fit" not in scores() and reason in result.attrs["untested"]
    assert f"Untested  {result.attrs['untested']}" in result.summary
    assert reason in infer(Path("result.h5").rename("saved.h5")).summary


def test_a_second_opinion_fails_a_delay_beyond_the_tested_lags(infer):
    result = infer(invented.recording("a very long delay", seed=7)[0], ranks=2)
    assert scores()["fit"] < 1 < scores()["agreement"]
    assert result.attrs["model_check"] == "failed" and "find other links" in result.summary


def test_a_weakly_coupled_group_keeps_its_links(infer):
    weights = np.zeros((40, 40))
    weights[:28, :28] = random_weights(28, 0.15)
    weights[28:, 28:] = 0.05 * random_weights(12, 0.15)
    result = infer(sampled(weights, 60000), ranks=2)
    assert wrong(result, weights) <= 1 and result.attrs["model_check"] == "passed"
    assert infer(Path("result.h5").rename("saved.h5")).links == result.links


def test_a_fainter_peak_of_links_fails_the_check(infer):
    series, weights = invented.recording("strong and weak links mixed", seed=3)
    result = infer(series, "--estimator pinv", ranks=2)
    assert wrong(result, weights) > 20 and scores()["leftovers"] > 1 > scores()["fit"]


def test_hubs_need_not_be_linked_with_each_other(infer):
    weights = np.zeros((50, 50))
    weights[:10, 10:] = weights[10:, :10] = 1
    assert wrong(infer(sampled(weights, 20000)), weights) <= 6  # of 45 pairs of hubs


def test_a_dense_network_is_found_through_unequal_gains(infer):
    weights = random_weights(24, 0.5)
    gains = np.exp(np.random.default_rng(0).uniform(-0.7, 0.7, 24))
    result = infer(sampled(weights, 20000, 0.5, 0.03) * gains, ranks=2)
    assert wrong(result, weights) <= 3 and "equal noise" in result.attrs["remedy"]


def test_no_length_is_advised_for_links_that_fade_into_the_noise(infer):
    factors = np.triu(10 ** np.random.default_rng(0).uniform(-3, 1, (40, 40)))
    result = infer(sampled(random_weights(40, 0.15) * (factors + factors.T)))
    assert result.attrs["model_check"] == "passed" and "record_factor" not in result.attrs
    assert "may not give a clean answer" in result.warnings


def test_a_sweep_has_each_run_s_verdict(noise2net):
    done = noise2net(f"sweep {KURAMOTO} --network small-world --noise 1,300 --table table.csv", 2)
    weak, strong = csv.DictReader(Path("table.csv").read_text().splitlines())
    assert (weak["model_check"], weak["causes"]) == ("passed", "")
    assert strong["model_check"] == "failed" and "not locked" in strong["causes"]
    assert "misfit" in done.stdout and "runs that failed the check" in done.stdout
    assert done.stdout.partition("1 of them: ")[2].splitlines()[0] in strong["warnings"].split(
        " | "
    )


def test_the_default_step_allows_for_strong_noise(noise2net):
    def f1(options):
        line = f"sweep {KURAMOTO} --noise 300 --realizations 8 --paired {options}"
        noise2net(f"{line} -o s.h5 --force", ranks=2)
        return contents("s.h5")["sweep/f1"].mean()

    usual = f1("")
    assert (300 * contents("s.h5")["sweep/dt"] <= 0.2 + 1e-9).all()
    assert usual >= f1("--estimator pinv") and usual == pytest.approx(f1("--dt 0.0001"), abs=0.05)


def test_phases_that_slip_get_a_scheme_that_keeps_lags(noise2net):
    line = "run --nodes 30 --mean-degree 4 --dynamics kuramoto --coupling 0.056 --samples 60000"
    noise2net(f"{line} --interval 0.1786 -o heun.h5")
    result = contents("heun.h5")
    assert result["scheme"] == "heun"
    assert result["rules/false_links"][0] <= 5 + 2 * result["expected_false_links"]
    assert result["node_noise"].mean() == pytest.approx(2, rel=0.05)
    forced = noise2net(f"{line} --interval 0.1786 --scheme leimkuhler-matthews")
    assert "distorts lags" in forced.stderr
