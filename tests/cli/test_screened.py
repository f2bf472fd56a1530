"""The estimator without a matrix. The contract tests hold it to what all estimators must do."""

import os
import re
import shutil

import h5py
import networkx as nx
import numpy as np
import pytest

SCREENED = "--estimator screened"
HUBS = "run --network scale-free --nodes 300 --mean-degree 8 --samples 6000"


def read(path):
    with h5py.File(path) as file:
        found = dict(file.attrs)
        file.visititems(
            lambda name, item: found.update({name: item[()]} if hasattr(item, "shape") else {})
        )
    wrong = [found.get(f"rules/{kind}_links", [0])[0] for kind in ("false", "missed")]
    found["wrong"] = sum(wrong)
    found["f1"] = 1 - sum(wrong) / (2 * len(found["edges"]) - wrong[0] + wrong[1])
    found["expected"] = found["expected_false_links"] + found["expected_missed_links"]
    return found


@pytest.fixture
def result(noise2net):
    def call(line, ranks=1, estimator="screened"):
        noise2net(f"{line} --estimator {estimator} -o result.h5 --force", ranks)
        return read("result.h5")

    return call


@pytest.mark.parametrize("leak, mode", [(0, "free"), (0.5, "held")])
def test_a_long_record_gives_the_entries_of_the_inverse(result, linear, leak, mode):
    system = linear(nodes=60, samples=30000, leak=leak)
    trials = system.series.reshape(3, -1, 60) + np.array([1e4, -30, 0])[:, None, None]
    np.save("trials.npy", trials)
    found = result("infer trials.npy --coupling 1 --noise 1", ranks=3)
    assert found["edges"].tolist() == system.links
    assert (found["common_mode"], found["model_check"]) == (mode, "passed")
    assert not {"laplacian", "correlation"} & set(found)

    series = (trials - trials.mean(axis=1, keepdims=True)).reshape(-1, 60)
    if leak == 0:
        series -= series.mean(axis=1, keepdims=True)
    inverse = np.linalg.pinv(np.cov(series.T), rcond=1e-9) / 2
    entries = inverse[tuple(found["candidates/edges"].T)]
    np.testing.assert_allclose(found["candidates/weights"], -entries, atol=0.025)


def test_hubs_get_their_partners_on_any_ranks(result, assert_same_result):
    fit = result(HUBS, estimator="fit")
    found = result(HUBS)
    assert found["f1"] > fit["f1"] - 0.005
    assert np.bincount(found["edges"].ravel()).max() > 50
    assert 0.5 < found["wrong"] / found["expected"] < 2
    os.rename("result.h5", "alone.h5")
    for ranks in (2, 5):
        result(HUBS, ranks)
        assert_same_result("result.h5", "alone.h5")


@pytest.mark.parametrize(
    "case",
    [
        "--network small-world --nodes 300 --samples 3000",
        "--nodes 150 --samples 12000 --noise-max 20",
    ],
)
def test_it_gains_what_the_fit_gains_over_an_inverse(result, case):
    screened, fit, pinv = (
        result(f"run {case}", estimator=name)["f1"] for name in ("screened", "fit", "pinv")
    )
    assert screened > fit - 0.005 > pinv


@pytest.mark.parametrize(
    "graph",
    [
        nx.star_graph(99),  # its links could pass for leaks
        nx.complete_graph(8),
        nx.path_graph(2),
        nx.disjoint_union_all([nx.cycle_graph(200), *[nx.path_graph(2)] * 60]),  # the pairs drift
    ],
    ids=["star", "complete", "two", "drifting"],
)
def test_odd_networks_get_their_links_and_weights(result, graph):
    nx.write_edgelist(graph, "network.txt", data=False)
    found = result("run --network network.txt --samples 16000 --burn-in 5")
    assert found["wrong"] == 0
    assert found["edge_weights"].mean() == pytest.approx(1, abs=0.07)


def test_a_network_too_large_to_poll_whole_has_honest_expected_errors(result):
    found = result("run --nodes 7000 --mean-degree 5 --samples 1500", ranks=2)
    assert found["f1"] > 0.85
    for kind in ("false", "missed"):
        assert 0.6 < found[f"rules/{kind}_links"][0] / found[f"expected_{kind}_links"] < 1.6
    counted = len(found["candidates/edges"]) + found["candidates/others"][:, 3].sum()
    assert counted == found["histogram/counts"].sum() == 7000 * 6999 // 2


@pytest.mark.parametrize("shape", [(500, 800), (3000, 300), (200, 40), (400, 8000)])
def test_noise_alone_gives_no_links(noise2net, shape):
    np.save("noise.npy", np.random.default_rng(4).normal(size=shape))
    assert "no link stands out" in noise2net(f"infer noise.npy {SCREENED} -o noise.h5").stderr
    again = noise2net("infer noise.h5 -o again.h5")
    assert "no link stands out" in again.stderr and "an unknown number missed" in again.stdout
    for name in ("noise.h5", "again.h5"):
        with h5py.File(name) as file:
            assert len(file["edges"]) == 0
            assert file.attrs["model_check"] == "passed"
            assert file["candidates/polled_share"][0] == min(1, 5000 / shape[1])


@pytest.mark.parametrize("samples, nodes, linked", [(2000, 2000, 20), (400, 6000, 200)])
def test_a_few_links_among_many_channels_of_noise_are_found(result, samples, nodes, linked):
    graph = nx.random_regular_graph(3, linked, seed=2)
    precision = np.eye(linked) - nx.to_numpy_array(graph, range(linked)) / 3.5
    series = np.random.default_rng(2).normal(size=(samples, nodes))
    series[:, :linked] = series[:, :linked] @ np.linalg.cholesky(np.linalg.inv(precision)).T
    np.save("few.npy", series)
    found = result("infer few.npy", ranks=2)
    wrong = {frozenset(link) for link in found["edges"].tolist()} ^ set(map(frozenset, graph.edges))
    assert len(wrong) < 0.15 * len(graph.edges)
    assert found["expected"] < 0.3 * len(graph.edges)


def test_a_saved_result_keeps_its_channels_and_refuses_damage(noise2net, linear):
    system = linear(nodes=60)
    np.save("flat.npy", np.insert(system.series, 0, 1, axis=1))
    noise2net(f"infer flat.npy {SCREENED} -o first.h5")
    noise2net(f"infer first.h5 --threshold links:{len(system.links)} -o again.h5", ranks=2)
    assert (read("again.h5")["edges"] - 1).tolist() == system.links
    assert "candidates only" in noise2net("infer first.h5 --threshold links:1700").stderr
    damages = ("edges", 61), ("edges", 0), ("weights", np.nan), ("others", -1), ("polled_share", 0)
    for name, value in damages:
        shutil.copy("first.h5", "damaged.h5")
        with h5py.File("damaged.h5", "r+") as file:
            file[f"candidates/{name}"][0] = value
        assert "is damaged" in noise2net("infer damaged.h5", status=2).stderr


def test_a_run_that_is_stopped_again_and_again_goes_on_screen_by_screen(
    noise2net, assert_same_result
):
    line = f"{HUBS} {SCREENED} --checkpoint saved"
    assert "screen 2, all pairs" in noise2net(f"{line} -o unbroken.h5").stderr
    line += " -o resumed.h5"
    stopped = noise2net(f"{line} --time-limit 1e-6", ranks=2, status=75)
    assert "screen 1 is done" in stopped.stderr
    resumed = noise2net(line, ranks=3).stderr
    assert "going on after screen 1" in resumed and "screen 1," not in resumed
    assert_same_result("resumed.h5", "unbroken.h5")
    assert sorted(os.listdir()) == ["resumed.h5", "saved", "unbroken.h5"]
    assert "comes from other options" in noise2net(f"{HUBS} --checkpoint saved", status=2).stderr


def test_a_checkpoint_keeps_the_pairs_that_a_stage_starts_from(noise2net):
    line = f"run --nodes 100 --mean-degree 24 --samples auto {SCREENED} --checkpoint saved"
    assert noise2net(f"{line} -o unbroken.h5").stderr.count("simulating up to") > 1
    assert "going on from" in noise2net(f"{line} -o resumed.h5", ranks=2).stderr
    with h5py.File("unbroken.h5") as unbroken, h5py.File("resumed.h5") as resumed:
        assert np.allclose(resumed["edge_weights"][()], unbroken["edge_weights"][()], rtol=1e-6)
    with h5py.File("saved") as saved:
        assert 1000 < len(saved["likely_pairs"]) < 2000


def test_it_stops_by_itself_and_runs_in_a_sweep(noise2net, result):
    found = result("run --nodes 100 --mean-degree 24 --samples auto")
    assert (found["target_reached"], found["wrong"]) == (1, 0) and found["samples"] > 17000
    noise2net(f"sweep --nodes 30 --mean-degree 3,5 --samples 9000 {SCREENED} -o sweep.h5", ranks=2)
    with h5py.File("sweep.h5") as file:
        assert file["sweep/f1"][()].tolist() == [1, 1]


@pytest.mark.parametrize(
    "line, words",
    [
        ("run --nodes 1000000", "--estimator screened, which needs none"),
        (f"run --nodes 1000000 --samples 10000000 {SCREENED}", "fewer samples"),
        (f"run --nodes 9 --mean-degree 2 --samples 60000000 {SCREENED}", "samples at most"),
        (f"run --teams 2 {SCREENED}", "leave out --teams"),
        (f"infer covariance.npy {SCREENED}", "needs the time series"),
    ],
)
def test_refusals_name_the_way_out(noise2net, line, words):
    np.save("covariance.npy", np.eye(5) + 0.1)
    assert words in noise2net(line, status=2).stderr


def test_the_forecast_of_memory_falls_with_the_ranks(noise2net):
    def gigabytes(ranks, estimator, nodes):
        line = f"run --nodes {nodes} --samples 16000 --estimator {estimator} --dry-run"
        forecast = noise2net(f"{line} --ranks {ranks}").stdout
        size, unit = re.search(r"Memory +(\S+) (.)B", forecast).groups()
        return float(size) / {"M": 1e3, "G": 1}[unit]

    assert 2 * gigabytes(2, "screened", 100_000) < 10
    assert gigabytes(16, "screened", 100_000) < gigabytes(2, "screened", 100_000) / 4
    assert gigabytes(4096, "fit", 100_000) < 0.6
