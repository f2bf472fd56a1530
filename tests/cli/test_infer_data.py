"""What infer makes of data, ideal or not."""

from pathlib import Path

import h5py
import numpy as np
import pytest


@pytest.fixture(scope="module", params=[0, 1.5], ids=["free", "leaky"])
def system(request, linear):
    return linear(leak=request.param, samples=12000)


def test_an_exact_sample_gives_the_links_and_the_right_inverse(infer, system):
    held = system.laplacian.sum() > 0
    result = infer(system.series, "--coupling 1 --noise 1", ranks=3)
    assert (result.links, result.warnings) == (system.links, "")
    assert result.attrs["common_mode"] == ("held" if held else "free")
    covariance, centring = np.cov(system.series.T, bias=True), np.eye(16) - 1 / 16
    plain = np.linalg.inv(covariance) / 2
    pseudo = np.linalg.pinv(centring @ covariance @ centring, rcond=1e-10) / 2
    np.testing.assert_allclose(result.laplacian, plain if held else pseudo, atol=1e-8)
    other = infer(
        system.series, f"--coupling 1 --noise 1 --inverse {'pseudo' if held else 'plain'}"
    )
    np.testing.assert_allclose(other.laplacian, pseudo if held else plain, atol=1e-8)


@pytest.mark.parametrize(
    "change",
    [
        lambda x: x + 1e8 * np.arange(16),
        lambda x: x * 1e-13,
        lambda x: x.astype(np.float32),
        lambda x: x - x.mean(axis=1, keepdims=True),
        lambda x: (x - x.mean(axis=1, keepdims=True)).round(3),
        lambda x: np.cov(x.T),
    ],
    ids=["offset", "tiny", "float32", "referenced", "referenced and rounded", "covariance"],
)
def test_the_same_links_as_clean_data(infer, system, change):
    result = infer(change(system.series), ranks=2)
    assert (result.links, result.warnings) == (system.links, "")
    assert np.median([result.laplacian[i, j] for i, j in result.links]) == pytest.approx(
        -1, abs=0.02
    )


def test_constant_empty_and_copied_channels_keep_their_place(infer, system):
    series = np.insert(system.series, [0, 5], [7.0, np.nan], axis=1)
    series = np.column_stack([series, 3 - 2 * series[:, 2]])
    result = infer(series, ranks=2)
    place = [node for node in range(18) if node not in (0, 6)]
    assert result.links == [[place[i], place[j]] for i, j in system.links]
    for text in (
        "constant channels get no links: 0",
        "empty channels get no links: 6",
        "18 duplicates 2",
    ):
        assert text in result.warnings
    assert result.laplacian.shape == (19, 19) and not result.laplacian[[0, 6, 18]].any()
    np.testing.assert_allclose(
        result.laplacian[np.ix_(place, place)], infer(system.series).laplacian, atol=1e-9
    )


def test_incomplete_samples_are_left_out_and_counted(infer, system):
    cells = system.series.astype(str)
    cells[100:400, 3], cells[350:420, 9], cells[-1, 15] = "", "NA", "NaN"
    np.savetxt(
        "gaps.csv", cells, fmt="%s", delimiter=",", header=",".join(system.names), comments=""
    )
    result = infer("gaps.csv", ranks=2)
    assert (
        "321 incomplete samples" in result.warnings
        and "n3 (300), n9 (70), n15 (1)" in result.warnings
    )
    complete = np.delete(system.series, [*range(100, 420), -1], axis=0)
    np.testing.assert_allclose(result.correlation, infer(complete).correlation, atol=1e-12)


def spiked(series):
    series[[0, 999, 1000, 5000], [4, 4, 4, 11]] += 1e4


def drifting(series):
    series[:, [4, 11]] += np.outer(np.linspace(0, 1, len(series)), [300, 200])


def scaled(series):
    series[:, [4, 11]] *= [1e3, 1e-2]


@pytest.mark.parametrize(
    "spoil, remedy",
    [(spiked, "--reject-outliers"), (drifting, "--detrend"), (scaled, "--standardise")],
)
def test_a_warning_names_the_channels_and_a_remedy_that_works(infer, system, spoil, remedy):
    series = system.series.copy()
    spoil(series)
    warnings = infer(series).warnings
    assert remedy in warnings and (" 4, 11" in warnings or " 11, 4" in warnings)
    result = infer(series, remedy, ranks=2)
    assert result.links == system.links and "--" not in result.warnings


def test_the_remedies_work_together(infer, system):
    series = system.series.copy()
    for spoil in (spiked, drifting, scaled):
        spoil(series)
    series[70:90, 2] = np.nan
    assert infer(series, "--reject-outliers --detrend --standardise", ranks=3).links == system.links


@pytest.mark.parametrize("low, period", [(-np.pi, 2 * np.pi), (0, 2 * np.pi), (0, 360)])
def test_wrapped_phases(infer, linear, low, period):
    system = linear()
    turns = (0.3 * system.series + 0.05 * np.arange(6000)[:, None]) / (2 * np.pi)
    wrapped = low + period * (turns % 1)
    assert "pass --phases" in infer(wrapped).warnings
    result = infer(wrapped, "--phases", ranks=2)
    assert (result.links, result.warnings) == (system.links, "")


@pytest.mark.parametrize("nodes, samples", [(3, 500), (10, 100), (10, 20000), (60, 3000)])
def test_independent_channels_have_no_links(infer, nodes, samples):
    random = np.random.default_rng(nodes)
    series = random.standard_normal((samples, nodes)) * random.uniform(0.8, 1.25, nodes)
    assert infer(series).links == []
    assert infer(series - series.mean(axis=1, keepdims=True)).links == []
    assert infer(np.cumsum(series, axis=0)[:-20] - np.cumsum(series, axis=0)[20:]).links == []


def test_one_strong_link_does_not_hide_the_others(infer):
    for nodes in (6, 20):
        ring = np.roll(np.eye(nodes), 1, axis=1)
        ring[0, 1] = 50
        precision = np.diag(1 + (ring + ring.T).sum(axis=1)) - ring - ring.T
        series = np.random.default_rng(0).multivariate_normal(
            np.zeros(nodes), np.linalg.inv(precision), 20000
        )
        assert infer(series).links == np.argwhere(np.triu(ring + ring.T)).tolist()


def test_derived_channels_and_markers_are_named(infer, system):
    x = system.series
    for derived in ((1.8 * x[:, 3]).round(3), x[:, 0] - x[:, 7], x.mean(axis=1)):
        warnings = infer(np.column_stack([derived, x])).warnings
        assert "all but determine 0" in warnings and "--columns" in warnings
    result = infer(np.column_stack([x, np.arange(len(x)) % 500 == 0]))
    assert result.links == system.links and "like markers, get no links: 16" in result.warnings


def test_a_few_unequal_independent_channels_stay_unlinked_when_referenced(infer):
    series = np.random.default_rng(0).standard_normal((20000, 5)) * [0.5, 0.7, 1, 1.5, 2]
    assert infer(series - series.mean(axis=1, keepdims=True)).links == []


def test_fewer_samples_than_nodes_are_refused_before_any_matrix(noise2net):
    np.save("wide.npy", np.random.default_rng(0).random((3, 400_000)))
    assert "--transpose" in noise2net("infer wide.npy", status=2).stderr


@pytest.mark.parametrize("dynamics", ["consensus", "rossler", "rossler-nonidentical", "kuramoto"])
def test_simulate_then_infer_is_run(noise2net, infer, dynamics):
    options = f"--nodes 30 --mean-degree 6 --samples 1600 --dynamics {dynamics}"
    noise2net(f"simulate {options} -o series.h5")
    noise2net(f"run {options} -o run.h5")
    result = infer("series.h5", ranks=2)
    with h5py.File("run.h5") as run:
        assert (
            result.links == run["edges"][()].tolist() and result.attrs["srel"] == run.attrs["srel"]
        )
        np.testing.assert_allclose(result.laplacian, run["laplacian"], atol=1e-9)


def test_a_result_is_thresholded_again_without_its_recording(infer, system):
    series = np.insert(system.series, 3, 0, axis=1)
    expected = infer(series, "--threshold links:7")
    first = infer(series)
    Path("result.h5").rename("saved.h5")
    Path("recording.npy").unlink()
    again = infer("saved.h5", "--threshold links:7", ranks=2)
    assert again.links == expected.links and (again.laplacian == first.laplacian).all()
    assert again.attrs["expected_missed_links"] == pytest.approx(
        expected.attrs["expected_missed_links"]
    )
    assert infer("saved.h5").links == first.links


def test_truth_by_name_by_number_and_with_non_links(noise2net, infer, linear):
    system = linear()
    np.savetxt("x.csv", system.series, delimiter=",", header=",".join(system.names))
    pairs = [(i, j) for i in range(16) for j in range(i)][::-1]
    for line in ("n{i} n{j} {w}", "{i},{j},{w}", "{a}\t{b}\t{w}"):
        Path("truth.txt").write_text(
            "\n".join(
                line.format(i=i, j=j, a=i + 1, b=j + 1, w=int([j, i] in system.links))
                for i, j in pairs
            )
        )
        result = infer("x.csv", "--truth truth.txt")
        assert (result.attrs["srel"], result.attrs["srnl"]) == (1, 1)
    Path("truth.txt").write_text("n1 n2\nn2 stranger\n")
    assert "'stranger'" in noise2net("infer x.csv --truth truth.txt", status=2).stderr


def test_scattered_missing_values_cost_no_samples(infer, linear):
    system = linear(nodes=60, samples=8000, leak=0.5, interval=0.05)
    series = system.series.copy()
    lost = np.random.default_rng(0).random(series.shape) < 0.05
    series[lost] = np.nan
    result = infer(series, ranks=3)
    assert result.links == system.links and result.attrs["samples"] == 8000
    assert f"filled in {lost.sum()} missing values" in result.summary
    times = np.arange(8000)
    filled = [np.interp(times, times[~gone], x[~gone]) for x, gone in zip(series.T, lost.T)]
    np.testing.assert_allclose(result.correlation, infer(np.array(filled).T).correlation, atol=1e-3)


@pytest.mark.parametrize("seed", range(4))
def test_parts_of_a_network_may_wander_apart(infer, linear, seed):
    parts = [linear(seed=2 * seed + part) for part in range(2)]
    result = infer(np.hstack([part.series for part in parts]))
    assert result.links == parts[0].links + (np.array(parts[1].links) + 16).tolist()
    assert "--detrend" not in result.warnings


def test_a_laplacian_is_no_covariance(noise2net, infer, system):
    for matrix in (system.laplacian, infer(system.series, "--inverse pseudo").laplacian):
        np.save("matrix.npy", matrix)
        assert "looks like a graph Laplacian" in noise2net("infer matrix.npy", status=2).stderr
