"""The sign-constrained fit, and what is said of its errors."""

import itertools

import h5py
import numpy as np
import pytest
from scipy import optimize


def plain_fit(covariance, leaks):
    """By SciPy's non-negative least squares, on the objective written out."""
    unit = np.eye(len(covariance))
    vectors = [unit[i] - unit[j] for i, j in itertools.combinations(range(len(unit)), 2)]
    vectors = np.array(vectors + (list(unit) if leaks else []))
    root = np.linalg.cholesky((vectors @ covariance @ vectors.T) * (vectors @ vectors.T))
    weights, _ = optimize.nnls(root.T, np.linalg.solve(root, (vectors**2).sum(axis=1)))
    return vectors.T * weights @ vectors


@pytest.mark.parametrize(
    "leak, inverse, fits_leaks, ranks",
    [(2, "pseudo", False, 3), (0, "plain", True, 4), (0, "auto", False, 1), (2, "auto", True, 2)],
)
def test_the_minimum_is_that_of_an_independent_solver(
    infer, linear, leak, inverse, fits_leaks, ranks
):
    series = linear(nodes=40, samples=150, leak=leak).series
    found = infer(series, f"--estimator fit --inverse {inverse} --coupling 0.5 --noise 1", ranks)
    expected = plain_fit(np.cov(series.T, bias=True), fits_leaks)
    np.testing.assert_allclose(found.laplacian, expected, atol=1e-6)
    assert found.attrs["residual"] <= 1e-9 and found.attrs["units"] == "absolute"


def f1_of(found, system):
    links, true = (set(map(tuple, each.links)) for each in (found, system))
    return 2 * len(links & true) / (len(links) + len(true))


def test_fewer_samples_than_nodes(infer, linear, noise2net):
    system = linear(nodes=200, samples=150, interval=2)
    assert f1_of(infer(system.series, "--estimator fit", ranks=2), system) > 0.75
    assert "--estimator fit" in noise2net("infer recording.npy", status=2).stderr


@pytest.mark.parametrize("nodes, samples", [(10, 100), (60, 300), (30, 5000)])
@pytest.mark.parametrize("estimator", ["auto", "fit"])
def test_independent_channels_have_no_links(infer, nodes, samples, estimator):
    random = np.random.default_rng(nodes)
    series = random.standard_normal((samples, nodes)) * random.uniform(0.5, 2, nodes)
    assert infer(series, f"--estimator {estimator}").links == []


def run(noise2net, options, ranks=1):
    summary = noise2net(f"run --nodes 150 {options} -o run.h5 --force", ranks).stdout
    with h5py.File("run.h5") as file:
        rule = {name: column[0] for name, column in file["rules"].items()}
        arrays = {name: file[name][()] for name in ("edges", "laplacian")}
        return {**file.attrs, **rule, **arrays, "summary": summary}


def test_auto_fits_a_short_record_and_its_advice_gives_a_clean_answer(noise2net):
    short = run(noise2net, "--samples 3000")
    assert short["estimator_used"] == "fit" and "Estimator fit" in short["summary"]
    inverse = run(noise2net, "--samples 3000 --estimator pinv")
    errors = [each["false_links"] + each["missed_links"] for each in (short, inverse)]
    assert 20 < errors[0] < errors[1]
    for kind in ("false", "missed"):
        assert 0.5 < short[f"expected_{kind}_links"] / short[f"{kind}_links"] < 2

    assert 3 < short["record_factor"] < 12
    longer = run(noise2net, f"--samples {round(3000 * short['record_factor'])}")
    assert longer["false_links"] + longer["missed_links"] <= 2
    assert run(noise2net, "--samples 80000")["estimator_used"] == "pinv"


@pytest.mark.parametrize(
    "options", ["--samples 2000", "--samples 4000 --directed --estimator lagged"]
)
def test_false_discoveries_stay_near_the_rate_on_any_ranks_and_again_from_the_file(
    noise2net, options
):
    alone = run(noise2net, f"{options} --threshold fdr:0.05")
    assert 0.02 < alone["false_links"] / alone["links"] < 0.075
    spread = run(noise2net, f"{options} --threshold fdr:0.05", ranks=6)
    assert spread["edges"].tolist() == alone["edges"].tolist()
    np.testing.assert_allclose(spread["laplacian"], alone["laplacian"], atol=1e-9, rtol=0)
    noise2net("infer run.h5 --threshold fdr:0.05 -o again.h5", ranks=2)
    with h5py.File("again.h5") as file:
        assert file["edges"][()].tolist() == alone["edges"].tolist()
        assert file.attrs["srel"] == alone["srel"]


def test_exact_zeros_are_no_links(noise2net):
    for rule in ("links:10000", "value:0"):
        found = run(noise2net, f"--samples 500 --threshold {rule}")
        assert len(found["edges"]) == (found["laplacian"] < 0).sum() // 2 < 5000


def test_a_derived_channel_is_named_in_a_short_record_too(infer, linear):
    series = linear(nodes=40, samples=60, leak=1, interval=2).series
    series[:, 7] = (series[:, 3] + series[:, 20]).round(3)
    assert "all but determine" in infer(series).warnings


@pytest.mark.parametrize("rate", ["0", "1", "x", ""])
def test_a_rate_must_be_a_share(noise2net, rate):
    assert "between 0 and 1" in noise2net(f"run --threshold fdr:{rate}", status=2).stderr


def test_unequal_noise_is_found_and_allowed_for(infer, linear, noise2net):
    system = linear(nodes=60, samples=8000, noise_ratio=8)
    assumed = infer(system.series, "--equal-noise")
    assert assumed.node_noise is None and f1_of(assumed, system) < 0.98

    found = infer(system.series, f"--coupling 1 --noise {system.noise.mean()}")
    assert found.links == system.links
    assert np.abs(np.log(found.node_noise / system.noise)).mean() < 0.1
    assert np.median(found.laplacian[system.laplacian < 0]) == pytest.approx(-1, abs=0.1)
    spread = infer(system.series, f"--coupling 1 --noise {system.noise.mean()}", ranks=6)
    np.testing.assert_allclose(spread.laplacian, found.laplacian, atol=1e-8, rtol=0)

    noise2net("infer result.h5 -o again.h5", ranks=2)
    with h5py.File("result.h5") as first, h5py.File("again.h5") as again:
        for name in ("edges", "edge_probability", "node_noise"):
            np.testing.assert_allclose(again[name], first[name], atol=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_equal_noise_is_not_taken_for_unequal(infer, linear, seed):
    random = np.random.default_rng(seed)
    system = linear(
        nodes=random.integers(5, 80),
        samples=round(10 ** random.uniform(2, 4)),
        leak=random.choice([0, 1]),
        interval=10 ** random.uniform(-1.5, 0.5),
        seed=seed,
    )
    assert infer(system.series, "--estimator fit").node_noise is None
