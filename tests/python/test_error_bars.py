"""Standard errors, against the true weights and against the spread of many records."""

import numpy as np
import pandas as pd
import pytest
from samplers import Chorded

import noise2net as n2

pytestmark = pytest.mark.filterwarnings("ignore::noise2net.Noise2NetWarning")
IN_UNITS = {"coupling": 1, "noise": 2, "interval": 0.15}


@pytest.mark.parametrize("estimator", ["pinv", "fit", "screened", "lagged"])
def test_the_true_weights_lie_within_the_errors(chorded, estimator):
    lag = {"lag": 1} if estimator == "lagged" else {}
    results = [
        n2.infer(chorded.record(8000), estimator=estimator, **lag, **IN_UNITS) for _ in range(25)
    ]
    edges = pd.concat(result.edges for result in results)
    scores = ((edges.weight - 1) / edges.standard_error)[edges.weight > 0.5]
    assert len(scores) >= 780 and 0.93 <= np.mean(abs(scores) < 1.96) <= 0.975
    assert results[0].attrs["errors_from"] == "model"


def results_on_a_ring(count, samples, interval, **keywords):
    """Its slow modes hide its fast ones."""
    ring = Chorded(nodes=30)
    no_chords = {(a, b): 0 for a, b in ring.links if b - a not in (1, 29)}
    records = (ring.record(samples, no_chords, interval, leak=0) for _ in range(count))
    return [n2.infer(each, **IN_UNITS | {"interval": interval}, **keywords) for each in records]


def coverage_on_a_ring(results):
    edges = pd.concat(result.edges for result in results)
    edges = edges[abs(edges.source - edges.target).isin([1, 29])]
    assert len(edges) >= 30 * len(results)
    return np.mean(abs(edges.weight - 1) < 1.96 * edges.standard_error)


def test_the_errors_of_the_fit_hold_on_a_ring():
    assert 0.93 <= coverage_on_a_ring(results_on_a_ring(60, 8000, 0.15, estimator="fit")) <= 0.975


def test_a_lag_that_loses_the_fastest_modes_is_shortened():
    results = results_on_a_ring(4, 10000, 0.5, estimator="lagged")
    assert not any("damped" in result.notes.to_string() for result in results)
    assert coverage_on_a_ring(results) > 0.88
    (kept,) = results_on_a_ring(1, 10000, 0.5, estimator="lagged", lag=2)
    assert kept.attrs["lag_used"] == 2 and "damped" in kept.notes.to_string()


def test_the_errors_allow_for_the_bias_of_a_short_inverse(chorded):
    samples = [chorded.record(60, interval=20) for _ in range(30)]
    pairs = pd.concat(
        n2.infer(each, estimator="pinv", coupling=1, noise=2).pairs for each in samples
    )
    links = pairs[[pair in chorded.links for pair in zip(pairs.source, pairs.target)]]
    assert links.weight.mean() > 1.25
    assert 0.93 < np.mean(abs(links.weight - 1) < 1.96 * links.standard_error) < 0.99


def test_after_a_failed_check_the_errors_are_those_of_blocks(chorded):
    def in_bursts():
        gains = np.repeat(np.exp(0.6 * chorded.random.standard_normal(300)), 40)
        return chorded.record(len(gains)) * gains[:, None]

    results = [n2.infer(in_bursts(), estimator="pinv") for _ in range(20)]
    assert {(each.model_check, each.attrs["errors_from"]) for each in results} == {
        ("failed", "blocks")
    }
    table = pd.concat(each.edges for each in results).groupby(["source", "target"])
    ratios = (table.standard_error.mean() / table.weight.std()).loc[chorded.links]
    assert 0.8 < ratios.mean() < 1.2 and np.median(results[0]["scatter/block_factors"]) > 1.4
    again = results[0].rethreshold("auto")
    np.testing.assert_allclose(again.edges.standard_error, results[0].edges.standard_error)


def test_a_run_that_fails_the_check_gets_blocks_too():
    result = n2.run(nodes=16, mean_degree=4, samples=16000, noise_time=0.05, estimator="pinv")
    assert (result.model_check, result.attrs["errors_from"]) == ("failed", "blocks")


def test_every_pair_has_a_row(chorded, any_estimator):
    series = chorded.record(3000)
    series[:, 3] = 7
    result = n2.infer(series, estimator=any_estimator)
    pairs = result.pairs.set_index(["source", "target"])
    if any_estimator != "screened":
        assert len(pairs) == 15 * 14 / (1 if result.directed else 2)
        sources, targets = np.transpose(pairs.index.tolist())
        np.testing.assert_array_equal(pairs.weight, -result.laplacian[targets, sources])
    edges = result.edges.set_index(["source", "target"])
    pd.testing.assert_frame_equal(pairs.loc[edges.index], edges, atol=1e-5)
    assert (pairs.standard_error > 0).all() and pairs.drop(edges.index).probability.max() <= 0.5
