import pickle

import numpy as np
import pytest
from noise2net import NetworkEstimator, infer
from sklearn.base import clone
from sklearn.exceptions import NotFittedError
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler


def test_parameters_follow_the_conventions(ring):
    model = NetworkEstimator(estimator="fit", columns=[0, 1, 2, 3])
    copy = clone(model).set_params(threshold="links:2")
    assert copy.get_params() == {**model.get_params(), "threshold": "links:2"}
    assert repr(model) == "NetworkEstimator(columns=[0, 1, 2, 3], estimator='fit')"
    with pytest.raises(NotFittedError):
        copy.get_precision()
    assert copy.fit(ring.series) is copy and np.count_nonzero(copy.adjacency_) == 4
    assert np.array_equal(pickle.loads(pickle.dumps(copy)).precision_, copy.precision_)
    with pytest.raises(TypeError, match="did you mean `solver`"):
        NetworkEstimator(solvers="svd")
    with pytest.raises(ValueError, match="`solver`"):
        NetworkEstimator(solver="qr").fit(ring.series)


def test_the_precision_inverts_the_covariance(ring):
    model = NetworkEstimator(estimator="pinv").fit(1e3 * ring.series)
    centred = 1e3 * (ring.series - ring.series.mean(axis=1, keepdims=True))
    expected = np.linalg.pinv(np.cov(centred.T), 1e-10)
    np.testing.assert_allclose(model.precision_, expected, rtol=1e-3)


def test_in_a_pipeline(ring):
    pipeline = make_pipeline(StandardScaler(with_std=False), NetworkEstimator())
    fitted = clone(pipeline).set_params(networkestimator__solver="cholesky").fit(ring.series)[-1]
    assert np.argwhere(np.triu(fitted.adjacency_)).tolist() == ring.links
    assert fitted.result_.attrs["solver_used"] == "cholesky" and fitted.n_features_in_ == 12


def test_matrices_have_a_row_for_each_column(ring, frame):
    frame.insert(0, "time", np.arange(len(frame)) / 5)
    model = NetworkEstimator().fit(frame)
    assert model.feature_names_in_.tolist() == list(frame)
    twice = frame.rename(columns={"n1": "n0"})
    for data in (frame, twice, dict(frame), frame.to_numpy().tolist(), np.ma.array(frame)):
        assert (np.argwhere(np.triu(model.fit(data).adjacency_)) - 1).tolist() == ring.links
    assert not hasattr(model, "feature_names_in_") and not model.precision_[0].any()


def test_screened_gives_sparse_links_and_no_matrices(ring):
    model = NetworkEstimator(estimator="screened").fit(ring.series)
    dense = NetworkEstimator(estimator="pinv").fit(ring.series)
    np.testing.assert_allclose(model.adjacency_.toarray(), dense.adjacency_, atol=0.05)
    assert len(model.result_.rethreshold("links:3").edges) == 3
    bare = infer(ring.series, estimator="screened", matrices=False)
    for matrix in (model.get_precision, lambda: model.result_.laplacian, lambda: bare.covariance):
        with pytest.raises(ValueError, match="screened"):
            matrix()


@pytest.mark.filterwarnings("ignore::noise2net.Noise2NetWarning")
@pytest.mark.parametrize("leak", [0, 1])
def test_a_search_finds_the_number_of_links(chorded, leak):
    from sklearn.model_selection import GridSearchCV

    rules = {"threshold": [f"links:{count}" for count in (0, 16, 32, 80, 120)]}
    search = GridSearchCV(NetworkEstimator(estimator="pinv"), rules, cv=2, error_score="raise")
    assert search.fit(chorded.record(2400, leak=leak)).best_params_ == {"threshold": "links:32"}
