"""The estimator `regression`, on systems whose arcs are known."""

import h5py
import nonlinear_systems as systems
import numpy as np
import pytest
from hdf5_contents import contents

REGRESSION = "--estimator regression"


@pytest.mark.parametrize("ranks", [1, 3])
def test_signs_and_delays_of_linear_links(infer, ranks):
    system = systems.Delayed(nodes=10)
    assert infer(system.series, REGRESSION, ranks).links == system.links
    result = contents("result.h5")
    sources, targets = result["edges"].T
    assert result["edge_delays"].tolist() == system.delays[targets, sources].tolist()
    assert np.sign(result["edge_weights"]).tolist() == system.signs[targets, sources].tolist()
    assert result["edge_probability"].min() > 0.99


def test_every_threshold_rule_keeps_links_of_both_signs(infer, noise2net):
    system = systems.Delayed()
    threshold = infer(system.series, REGRESSION).attrs["threshold"]
    for rule in (f"links:{len(system.links)}", f"value:{threshold}", "fdr:0.01"):
        noise2net(f"infer result.h5 --threshold {rule} -o again.h5 --force", ranks=2)
        assert contents("again.h5")["edges"].tolist() == system.links


def test_scores_are_in_proportion_to_the_t_values_of_least_squares(infer):
    system = systems.Delayed(samples=6000, seed=1)
    found, series = infer(system.series, REGRESSION), system.series
    scores, t_values = [], []
    for node, weights in enumerate(system.weights):
        sources = np.flatnonzero(weights)
        terms = [series[40 - system.delays[node, j]:-system.delays[node, j], j] for j in sources]
        terms = np.column_stack([*terms, series[39:-1, node], np.ones(len(series) - 40)])
        fit, squares = np.linalg.lstsq(terms, series[40:, node], rcond=None)[:2]
        errors = np.sqrt(squares / len(terms) * np.diag(np.linalg.inv(terms.T @ terms)))
        t_values += list(fit / errors)[:len(sources)]
        scores += list(-found.laplacian[node, sources])
    ratios = np.divide(scores, t_values)
    assert ratios.min() > 0 and ratios.max() < 1.15 * ratios.min()
    np.testing.assert_allclose(found.laplacian.sum(axis=1), 0, atol=1e-9)
    variances = found.node_noise / found.node_noise.mean()
    np.testing.assert_allclose(variances, 1, rtol=0.1)


@pytest.mark.parametrize(
    "kind, options",
    [
        (systems.Even, ""),
        (systems.Logistic, ""),
        (systems.VanDerPol, ""),
        (systems.SecondHarmonic, "--phases"),
    ],
)
def test_lagged_takes_the_regression_for_a_nonlinear_law(infer, kind, options):
    system = kind()
    found = infer(system.series, f"--estimator lagged {options}", ranks=2)
    assert found.links == system.links
    assert (found.attrs["estimator_used"], found.attrs["lagged_form"]) == ("lagged", "regression")
    assert "nonlinear terms" in found.attrs["remedy"] and "regression" in found.summary
    assert len(contents("result.h5")["edge_delays"]) == len(system.links)


def test_lagged_takes_the_regression_for_delays_and_else_keeps_the_logarithm(infer, directed):
    system = systems.Delayed()
    found = infer(system.series, "--estimator lagged")
    assert found.links == system.links and "earlier samples" in found.attrs["remedy"]
    assert infer(directed().series, "--estimator lagged").attrs["lagged_form"] == "logarithm"


@pytest.mark.parametrize("kind", [systems.Logistic, systems.VanDerPol])
def test_auto_uses_it_as_a_remedy_and_stays_undirected(infer, kind):
    system = kind()
    found = infer(system.series, ranks=2)
    assert found.attrs["estimator_used"] == "regression" and not found.attrs["edges_directed"]
    assert found.links == system.pairs
    np.testing.assert_array_equal(found.laplacian, found.laplacian.T)


@pytest.mark.parametrize("kind", [systems.Logistic, systems.VanDerPol, systems.Delayed])
@pytest.mark.parametrize("estimator", ["regression", "lagged"])
def test_uncoupled_nodes_get_no_links(infer, kind, estimator):
    found = infer(kind(nodes=12, coupled=False).series, f"--estimator {estimator}")
    assert found.links == [] and "no link stands out" in found.warnings


def test_spikes_that_coincide_by_chance_make_no_link(infer):
    random = np.random.default_rng(0)
    normal = random.standard_normal((2000, 12))
    normal[700, 1] = normal[701, 5] = 60
    heavy = random.standard_cauchy(normal.shape), random.lognormal(0, 2, normal.shape)
    for series in (normal, *heavy):
        assert infer(series, REGRESSION).links == []


@pytest.mark.parametrize("seed", range(3))
def test_order_gains_and_offsets_of_channels_do_not_matter(infer, seed):
    series, random = systems.Even(samples=1500, seed=seed).series, np.random.default_rng(seed)
    order = random.permutation(8)
    changed = series * 10 ** random.uniform(-3, 3, 8) + random.normal(0, 1e3, 8)
    plain, other = infer(series, REGRESSION), infer(changed[:, order], REGRESSION, ranks=2 + seed)
    assert sorted(order[other.links].tolist()) == plain.links
    np.testing.assert_allclose(other.laplacian, plain.laplacian[np.ix_(order, order)], atol=1e-5)


def test_no_term_reaches_across_the_end_of_a_segment_or_a_gap(infer):
    system, random = systems.Logistic(samples=6000), np.random.default_rng(0)
    trials = random.permutation(system.series.reshape(-1, 20, 8))
    apart = infer(trials, f"{REGRESSION} --layout segments,time,nodes", ranks=2)
    assert apart.links == system.links
    with_gaps = np.concatenate([trials, np.full_like(trials[:, :8], np.nan)], axis=1)
    joined = infer(with_gaps.reshape(-1, 8), REGRESSION, ranks=3)
    np.testing.assert_allclose(joined.laplacian, apart.laplacian, atol=1e-5)


def test_segments_may_have_baselines_of_their_own(infer):
    system, random = systems.Delayed(), np.random.default_rng(0)
    trials = system.series.reshape(6, -1, 8) + random.normal(0, 50, (6, 1, 1))
    assert infer(trials, f"{REGRESSION} --layout segments,time,nodes").links == system.links


def test_scattered_missing_values_and_a_constant_channel(infer):
    system, random = systems.Even(samples=5000), np.random.default_rng(0)
    series = np.where(random.random(system.series.shape) < 0.005, np.nan, system.series)
    found = infer(np.column_stack([series, np.ones(len(series))]), REGRESSION, ranks=2)
    assert found.links == system.links


def test_the_screen_finds_the_sources_among_many_nodes(infer):
    system = systems.Delayed(nodes=120, samples=1500)
    found, true = set(map(tuple, infer(system.series, REGRESSION, 4).links)), system.links
    assert len(found ^ set(map(tuple, true))) <= 2


def test_real_errors_are_about_as_many_as_expected(infer):
    real = expected = 0
    for seed in range(6):
        system = systems.Delayed(nodes=16, samples=300, seed=seed)
        found = infer(system.series, REGRESSION)
        real += len(set(map(tuple, found.links)) ^ set(map(tuple, system.links)))
        expected += found.attrs["expected_false_links"] + found.attrs["expected_missed_links"]
    assert real > 10 and 0.5 < real / expected < 2


def test_slow_samples_give_pairs_and_say_so(infer, linear):
    system = linear(leak=1, interval=1.5, samples=20000)
    found = infer(system.series, "--estimator lagged", ranks=2)
    assert "reported as pairs" in found.warnings
    assert found.links == system.links and not found.attrs["edges_directed"]
    assert (found.attrs["estimator_used"], found.attrs["lagged_form"]) == ("lagged", "coherence")
    assert "too slow to show directions" in infer(system.series, REGRESSION).warnings


def test_short_published_records_get_the_regression(infer, public_data):
    for path in sorted((public_data / "directed").glob("*.npy")):
        assert infer(path, "--estimator lagged").attrs["lagged_form"] == "regression", path.name


def test_slow_measured_data_keeps_the_directions_that_it_shows(infer, public_data):
    found = infer(public_data / "wired" / "danube.npy", "--estimator lagged")
    assert found.attrs["lagged_form"] == "coherence" and found.attrs["edges_directed"]
    assert "may run one way only" in found.warnings


def test_what_it_cannot_use_is_refused(noise2net):
    series = systems.Even(samples=600).series
    np.save("matrix.npy", np.cov(series.T))
    np.save("short.npy", series[:25])
    for name, message in (("matrix", "needs the time series"), ("short", "at least 30 samples")):
        done = noise2net(f"infer {name}.npy {REGRESSION}", ranks=2, status=2)
        assert done.stderr.count(message) == 1


def test_run_sweep_and_infer_agree(noise2net):
    system = "--nodes 12 --mean-degree 2 --directed --samples 16000 --replicas 32"
    noise2net(f"run {system} {REGRESSION} --teams 2 -o run.h5", ranks=4)
    noise2net(f"simulate {system} -o series.h5")
    noise2net(f"infer series.h5 {REGRESSION} -o infer.h5")
    run, inferred = contents("run.h5"), contents("infer.h5")
    assert run["edges"].tolist() == inferred["edges"].tolist() == run["true_edges"].tolist()
    np.testing.assert_allclose(run["laplacian"], inferred["laplacian"], atol=1e-5)
    noise2net(f"sweep {system} {REGRESSION} --noise 1,2 -o sweep.h5", ranks=2)
    with h5py.File("sweep.h5") as file:
        assert file["sweep/srel"][()].tolist() == file["sweep/srnl"][()].tolist() == [1, 1]


def test_a_run_with_measurement_noise_may_get_it_too(noise2net):
    system = "--dynamics logistic --coupling 0.01 --nodes 10 --mean-degree 2 --directed"
    noise = "--noise 0.01 --measurement-noise 1e-6"
    noise2net(f"run {system} {noise} --samples 2000 --estimator lagged -o run.h5")
    run = contents("run.h5")
    assert run["edges"].tolist() == run["true_edges"].tolist()
    assert set(run["edge_delays"]) == {1}
