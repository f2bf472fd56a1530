"""The scores that need no threshold, against scikit-learn's on what the result file holds."""

import h5py
import numpy as np
import pytest

metrics = pytest.importorskip("sklearn.metrics")


def as_matrix(file, ends, weights):
    matrix = np.zeros((len(file["node_names"]),) * 2)
    matrix[tuple(file[ends][()].T)] = file[weights]
    return matrix


def pairs_in(file):
    """Returns the estimated and the true weight of each pair."""
    true = as_matrix(file, "true_edges", "true_weights")
    if "laplacian" in file:
        found = -file["laplacian"][()].T
    else:
        found = as_matrix(file, "candidates/edges", "candidates/weights")
    if not (file.attrs["edges_directed"] and file.attrs["true_edges_directed"]):
        true = np.where(abs(true) > abs(true.T), true, true.T)
    chosen = ~np.eye(len(true), dtype=bool)
    chosen = chosen if file.attrs["edges_directed"] else np.tril(chosen).T
    return found[chosen], true[chosen]


def checked_scores(path):
    with h5py.File(path) as file:
        attrs, (found, true) = dict(file.attrs), pairs_in(file)
        stored = np.array([file[f"roc/{kind}_positive_rate"] for kind in ("false", "true")])
    linked, score = true != 0, abs(found) if (true < 0).any() else found
    found, true = found[linked], true[linked]
    scale = 1 if attrs["units"] == "absolute" else found @ true / (found @ found)
    expected = {
        "auroc": metrics.roc_auc_score(linked, score),
        "average_precision": metrics.average_precision_score(linked, score),
        "weight_error": np.linalg.norm(scale * found - true) / np.linalg.norm(true),
    }
    scores = {name: attrs[name] for name in expected}
    assert scores == pytest.approx(expected, rel=1e-12) and scores["auroc"] < 1

    curve = np.array(metrics.roc_curve(linked, score, drop_intermediate=False)[:2])
    assert {*zip(*stored.round(12))} <= {*zip(*curve.round(12))}
    assert stored[:, [0, -1]].tolist() == [[0, 1], [0, 1]] and stored.shape[1] <= 1202
    # Along the sum of both rates a curve has no upright parts, and so can be interpolated.
    drawn = np.interp(curve.sum(axis=0), stored.sum(axis=0), stored[1])
    assert abs(drawn - curve[1]).max() < 0.002
    return scores


@pytest.mark.parametrize(
    "options, ranks",
    [
        ("--nodes 150 --samples 800 --weighted --estimator pinv", 3),
        ("--nodes 30 --samples 400 --directed --estimator fit", 1),
        ("--nodes 20 --samples 2000 --directed --estimator lagged", 1),
        ("--nodes 90 --samples 300 --estimator screened", 2),
    ],
)
def test_a_run_is_scored_and_so_is_its_result_on_other_ranks(noise2net, options, ranks):
    summary = noise2net(f"run {options} --mean-degree 6 -o run.h5").stdout
    scores = checked_scores("run.h5")
    assert f"AUROC {scores['auroc']:.6f}" in summary
    if ranks > 1:
        noise2net("infer run.h5 --threshold gap -o again.h5", ranks)
        assert checked_scores("again.h5") == scores


def test_a_signed_truth_with_a_constant_channel_and_no_scale(noise2net):
    random = np.random.default_rng(0)
    weights = np.triu(random.choice([0, 0, 0, 0, -1, 1, 2], (14, 14)), 1)
    weights += weights.T
    covariance = np.linalg.inv(np.diag(abs(weights).sum(axis=1) + 1) - weights)
    samples = random.multivariate_normal(np.zeros(14), covariance, 400)
    samples[:, 3] = 1
    np.save("samples.npy", samples)
    np.save("truth.npy", weights)
    done = noise2net("infer samples.npy --truth truth.npy --estimator pinv -o result.h5", ranks=2)
    checked_scores("result.h5")
    assert "|weight|" in done.stdout and "at the best scale" in done.stdout
    with h5py.File("result.h5") as file:
        assert file["true_weights"][()].tolist() == weights[np.triu(weights) != 0].tolist()
        assert file.attrs["ranked_by_magnitude"] == 1 and not file["laplacian"][3].any()
