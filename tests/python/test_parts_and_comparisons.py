"""Networks that change: within a record, between subjects, and between conditions."""

import pickle

import matplotlib.pyplot as plt
import numpy as np
import pandas as pd
import pytest
from samplers import Chorded

import noise2net as n2

pytestmark = pytest.mark.filterwarnings("ignore::noise2net.Noise2NetWarning")


def pairs_in(table):
    return set(zip(table.source, table.target))


def changed_in(comparison):
    return pairs_in(comparison.edges.query("changed"))


@pytest.fixture
def rewiring(chorded):
    return {**dict.fromkeys(chorded.links[::6], 0), **dict.fromkeys(chorded.others[::15], 1)}


@pytest.mark.parametrize("step", [None, 500])
def test_the_time_and_the_links_of_a_rewiring(chorded, rewiring, step):
    series = np.vstack([chorded.record(8700), chorded.record(11400, rewiring)])
    result = n2.infer(series, window=2000, step=step, estimator="pinv")
    assert len(result.parts) == (37 if step else 10) and result.parts[1].attrs["samples"] == 2000
    assert len(result.changes) == 1 and abs(result.changes[0] - 8700) < 1000
    assert len(pairs_in(result.variation.query("varies")) ^ set(rewiring)) <= 1
    assert pairs_in(result.edges.query("varies")) <= pairs_in(result.variation.query("varies"))
    assert pairs_in(result.parts[0].edges) == set(chorded.links)
    np.testing.assert_array_equal(result.laplacian, n2.infer(series, estimator="pinv").laplacian)


def test_a_window_is_what_its_samples_give_alone(chorded):
    trials = [chorded.record(2500) for _ in range(2)]
    units = {"coupling": 1, "noise": 2, "estimator": "pinv"}
    across = n2.infer(trials, window=1500, **units).parts[1]
    alone = n2.infer([trials[0][1500:], trials[1][:500]], **units)
    assert (across.label, across.attrs["segments"]) == ("1500-2999", 2)
    pd.testing.assert_frame_equal(across.edges, alone.edges, atol=1e-6)


def test_a_link_that_exists_only_briefly_is_followed(chorded):
    brief = chorded.others[7]
    series = [chorded.record(1500, {brief: 2 * (window == 11)}) for window in range(40)]
    result = n2.infer(np.vstack(series), window=1500, estimator="pinv")
    assert brief not in pairs_in(result.edges) and brief in pairs_in(
        result.variation.query("varies")
    )
    assert result.part_weights[brief].idxmax() == 11 * 1500


@pytest.mark.parametrize("window, estimator", [(500, "fit"), (6000, "pinv")])
def test_only_short_windows_get_the_fit(window, estimator):
    result = n2.infer(Chorded(nodes=60).record(18000), window=window)
    assert result.attrs["estimator_used"] == "pinv"
    assert {part.attrs["estimator_used"] for part in result.parts} == {estimator}


@pytest.mark.parametrize("estimator", ["pinv", "fit"])
def test_short_windows_of_a_steady_record_do_not_vary(chorded, estimator):
    result = n2.infer(chorded.record(9000, leak=0), window=300, estimator=estimator)
    assert not result.changes and not result.variation.varies.any()
    assert abs(result.part_weights[chorded.links].to_numpy().mean() - 1) < 0.1


def test_subjects_share_a_scale_whatever_their_gains(chorded):
    strong = dict.fromkeys(chorded.links[:20], 2)
    subjects = {"a": chorded.record(9000), "b": 5 * chorded.record(9000, strong)}
    subjects |= {"dead": np.ones((50, 16)), "c": 0.3 * chorded.record(9000)}
    result = n2.infer(subjects, each="file", estimator="pinv")
    weights = result.part_weights / result.part_weights.loc["a", chorded.links].mean()
    assert [part.label for part in result.parts] == ["a", "b", "c"] and "parts" in set(
        result.notes.kind
    )
    np.testing.assert_allclose(weights[list(strong)].mean(axis=1), [1, 2, 1], rtol=0.05)
    np.testing.assert_allclose(weights[chorded.links[20:]].mean(axis=1), 1, rtol=0.1)


@pytest.mark.parametrize("form", ["wide", "long"])
def test_a_key_gathers_its_blocks(chorded, form):
    blocks = [chorded.record(1500, {chorded.links[0]: 1 + 2 * (block % 2)}) for block in range(4)]
    table = pd.DataFrame(np.vstack(blocks)).assign(
        state=np.repeat(["rest", "task"] * 2, 1500), time=0.15 * np.arange(6000)
    )
    result = n2.infer(
        table.melt(["state", "time"], var_name="node") if form == "long" else table, each="state"
    )
    assert [(part.label, part.attrs["samples"]) for part in result.parts] == [
        ("rest", 3000),
        ("task", 3000),
    ]
    assert pairs_in(result.edges.query("varies")) == {chorded.links[0]}


def test_parts_outlive_their_result(chorded, any_estimator):
    result = n2.infer(
        chorded.record(3000), window=1500, estimator=any_estimator, threshold="links:30"
    )
    result.rethreshold("auto").save("whole.h5")
    result.parts[1].save("part.h5")
    for part in (
        n2.load("whole.h5").parts[1],
        n2.load("part.h5"),
        pickle.loads(pickle.dumps(result.parts[1])),
    ):
        pd.testing.assert_frame_equal(part.edges, result.parts[1].edges)
    assert len(part.edges) == 30 and not changed_in(n2.compare(result.parts[0], "part.h5"))
    with pytest.raises(n2.OptionError, match="keeps only its links"):
        part.pairs


@pytest.mark.parametrize("estimator", ["auto", "fit", "screened", "lagged"])
def test_doubling_most_links_shows_as_that(chorded, estimator):
    doubled = dict.fromkeys(chorded.links[:20], 2)
    a = n2.infer(chorded.record(30000, interval=0.1), estimator=estimator)
    b = pd.DataFrame(3 * chorded.record(20000, doubled, interval=0.1)).iloc[:, ::-1]
    edges = n2.compare(a, n2.infer(b, estimator=estimator)).edges
    changed = edges[edges.changed & (edges.source < edges.target)]
    assert len(pairs_in(changed) ^ set(doubled)) <= 2
    assert changed.difference.median() == pytest.approx(1, abs=0.07)
    np.testing.assert_allclose(edges.difference, edges.weight_b - edges.weight_a)


def test_the_programs_own_samples_need_no_known_scale(chorded):
    def result(weights, noise):
        table = pd.DataFrame(chorded.links, columns=["source", "target"]).assign(weight=weights)
        series = n2.simulate(network=table, weighted=True, noise=noise, samples=40000, seed=noise)
        return n2.infer(
            pd.DataFrame(series.series.reshape(-1, 16), columns=series.nodes).assign(
                trial=np.repeat(range(8), 5000)
            )
        )

    edges = n2.compare(result(1, 1), result([2] * 20 + [1] * 12, 3)).edges
    found = {tuple(sorted(link)) for link in pairs_in(edges[edges.changed])}
    assert len(found ^ set(chorded.links[:20])) <= 2


@pytest.mark.parametrize("interval", [0.3, 0.45, 0.6, 0.8])
def test_slow_samples_give_no_false_scale(chorded, interval):
    doubled = dict.fromkeys(chorded.links[:20], 2)
    a, same, b = (
        n2.infer(chorded.record(30000, each, interval, leak=0)) for each in ({}, {}, doubled)
    )
    assert len(changed_in(n2.compare(a, same))) <= 1
    assert len(changed_in(n2.compare(a, b)) ^ set(doubled)) <= 2


def test_couplings_and_intervals_that_differ(chorded):
    twice = chorded.record(20000, dict.fromkeys(chorded.links, 2), leak=1)
    a = n2.infer(chorded.record(20000), coupling=1, noise=2)
    edges = n2.compare(a, n2.infer(twice, coupling=2, noise=2)).edges
    assert edges.changed.all() and edges.weight_b.mean() == pytest.approx(2, rel=0.03)
    fast, slow = (chorded.record(20000, interval=interval) for interval in (0.05, 0.15))
    assert "same sampling interval" in n2.compare(n2.infer(fast), n2.infer(slow)).warnings[0]
    told = n2.compare(n2.infer(fast, interval=0.05), n2.infer(slow, interval=0.15), fdr=0.001)
    assert not told.warnings and not changed_in(told)


def test_records_of_one_network_seldom_differ(chorded):
    results = [n2.infer(chorded.record(samples)) for samples in (6000, 700) * 12]
    comparisons = [n2.compare(a, b) for a, b in zip(results[::2], results[1::2])]
    assert sum(bool(changed_in(each)) for each in comparisons) <= 1
    edges = pd.concat(each.edges for each in comparisons).query("weight_a > 0.5")
    assert 0.85 < np.std(edges.difference / edges.standard_error) < 1.15


def test_groups_are_compared_across_their_subjects(chorded):
    from scipy import stats

    own = [dict(zip(chorded.links, chorded.random.lognormal(0, 0.35, 32))) for _ in range(8)]
    link = chorded.links[4]

    def group(factor, order):
        records = {
            f"s{i}": chorded.record(8000, own[i] | {link: factor * own[i][link]}) for i in order
        }
        return n2.infer(records, each="file", coupling=1, noise=2, estimator="pinv")

    a, b = group(1, range(8)), group(1.5, reversed(range(8)))
    apart, paired = (n2.compare(a, b, paired=paired) for paired in (False, True))
    assert not changed_in(apart) and changed_in(paired) == {link}
    welch = stats.ttest_ind(a.part_weights[link], b.part_weights[link], equal_var=False)
    assert apart.edges.set_index(["source", "target"]).p_value[link] == pytest.approx(welch.pvalue)
    pd.testing.assert_frame_equal(n2.compare(a.parts, b.parts).edges, apart.edges)


def test_what_cannot_be_compared_or_cut(chorded):
    series = chorded.record(2000)
    result = n2.infer(series)
    for other, message in (
        (n2.infer(series[:, 1:]), "different nodes"),
        (n2.infer(series, estimator="spectral"), "with one `estimator`"),
        ([result, result], "only with another group"),
        (series, "needs a result"),
    ):
        with pytest.raises(ValueError, match=message):
            n2.compare(result, other)
    for keywords, message in (
        ({"step": 5}, "needs a `window`"),
        ({"window": 1500}, "two separate windows"),
        ({"window": 12, "estimator": "pinv"}, "needs over 16"),
        ({"window": 500, "each": "file"}, "two ways to cut"),
        ({"each": "file"}, "only one part"),
        ({"each": "mouse"}, "no column 'mouse'"),
    ):
        with pytest.raises(n2.OptionError, match=message):
            n2.infer(series, **keywords)
    overlapping = n2.infer(series, window=600, step=300).parts
    with pytest.raises(n2.DataError, match="0-599 and 300-899 overlap"):
        n2.compare(overlapping[:2], overlapping[2::2])
    slow = [n2.infer(chorded.record(2000, interval=20)) for _ in range(2)]
    assert list(n2.compare(*slow).notes.kind) == ["weight-scale"]


def test_pictures_in_axes_of_ones_own(chorded):
    result = n2.infer(chorded.record(3000), window=1000)
    positions = {node: (node, node**2) for node in reversed(range(16))}
    figure, axes = plt.subplots(1, 4)
    assert result.plot(ax=axes[0], pos=positions) is figure
    drawn = {tuple(line[:, 0]) for line in axes[0].collections[0].get_segments()}
    assert drawn == pairs_in(result.edges)
    result.plot(ax=axes[1], panels="parts")
    assert axes[1].collections[0].get_array().size == result.part_weights.size
    n2.compare(*result.parts[:2]).plot(ax=axes[2:], pos=np.ones((16, 2)))
    assert axes[2].get_ylabel() == "weight in B"
    for keywords, message in (({"pos": {0: (0, 0)}}, "node 1"), ({"ax": axes[:2]}, "2 axes")):
        with pytest.raises(ValueError, match=message):
            result.plot(**keywords)
    plt.close(figure)
