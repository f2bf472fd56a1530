"""A script written against the Python package of the release 380cfaf, which every later release
must satisfy.

NEVER EDIT THIS FILE. If it fails, a user's script has broken too, so mend the package.

The expected values are those that 380cfaf computed. Nothing here depends on wording, the names of
tasks, the version number, or the absence of later members. It needs one process, and no pytest.
"""

import importlib
import os
import pickle
import tempfile
import warnings
from pathlib import Path

import networkx as nx
import noise2net
import noise2net.commands
import noise2net.errors
import noise2net.estimator
import noise2net.plot
import noise2net.result
import noise2net.series
import numpy as np
from sklearn.base import clone

RELEASED = Path(__file__).resolve().parents[1] / "formats" / "release-380cfaf"
RING = nx.relabel_nodes(nx.cycle_graph(8), dict(enumerate("abcdefgh")))
SHORT = {"samples": 4000, "replicas": 2, "interval": 0.05, "seed": 3}


def near(value, released, tolerance=1e-7):
    np.testing.assert_allclose(value, released, rtol=tolerance)


def is_ring(graph):
    return set(map(frozenset, graph.edges)) == set(map(frozenset, RING.edges))


def error_of(work, *arguments, **keywords):
    try:
        work(*arguments, **keywords)
    except Exception as error:
        return error
    raise AssertionError(f"{work} raised nothing")


def use_modules():
    builtins = {
        "Error": Exception,
        "OptionError": ValueError,
        "DataError": ValueError,
        "FileError": OSError,
        "LimitError": MemoryError,
        "ComputationError": RuntimeError,
        "Stopped": Exception,
    }
    for name, builtin in builtins.items():
        kind = getattr(noise2net.errors, name)
        assert kind is getattr(noise2net, name) and name in noise2net.__all__
        assert issubclass(kind, builtin) and issubclass(kind, noise2net.Error)
    assert issubclass(noise2net.errors.Noise2NetWarning, UserWarning)
    for name in "infer", "run", "simulate", "sweep", "merge", "load":
        assert getattr(noise2net.commands, name) is getattr(noise2net, name)
    assert noise2net.result.Result is noise2net.Result
    assert noise2net.series.Series is noise2net.Series
    assert noise2net.estimator.NetworkEstimator is noise2net.NetworkEstimator
    assert isinstance(noise2net.__version__, str)
    for name in "noise2net.plot.__main__", "noise2net.convert":
        assert callable(importlib.import_module(name).main)


def use_series(series):
    assert isinstance(series, noise2net.Series) and series.nodes == list("abcdefgh")
    assert series.series.shape == np.asarray(series).shape == (2, 2000, 8)
    near(series.series[1, 1999, 7], -2.147527595)
    frame = series.to_pandas()
    assert frame.index.names == ["trial", "time"] and list(frame) == series.nodes
    assert is_ring(series.truth) and series.attrs["interval"] == 0.05 and series.summary()
    series.save("series.h5")
    for copy in noise2net.load("series.h5"), pickle.loads(pickle.dumps(series)):
        assert np.array_equal(copy.series, series.series)


def use_result(result):
    """`result` is that of `infer` on the series of the ring, in whichever way it was obtained."""
    assert isinstance(result, noise2net.Result) and result.nodes == list("abcdefgh")
    assert (result.directed, result.model_check, result.f1) == (False, "passed", 1)
    edges = result.edges
    assert list(edges)[:4] == ["source", "target", "weight", "probability"]
    assert (len(edges), edges.source[0], edges.target[0]) == (8, "a", "b")
    near(edges.weight[0], 1.047635626)
    near(np.trace(result.laplacian), 15.93799356)
    near(np.trace(result.covariance), 0.5320051033)
    graph = result.to_networkx()
    assert is_ring(graph) and is_ring(result.truth) and graph["a"]["b"]["probability"] > 0.99
    near(result.to_scipy().toarray()[1, 0], graph["a"]["b"]["weight"])
    assert result.rules.index[0] == "auto" and result.rules.links["auto"] == 8
    assert "edges" in result and result["edges"].shape == (8, 2)
    assert result.attrs["estimator_used"] == "pinv" and result.warnings == []
    assert isinstance(result.summary(), str) and repr(result) and result._repr_html_()
    assert len(result.rethreshold("links:3").edges) == 3


def use_infer(series):
    fractions = []
    result = noise2net.infer(series, progress=lambda task, fraction: fractions.append(fraction))
    assert all(0 <= fraction <= 1 for fraction in fractions)
    use_result(result)
    result.save("result.h5")
    result.save(Path("result.h5"), force=True)
    use_result(noise2net.load("result.h5"))
    use_result(pickle.loads(pickle.dumps(result)))
    assert result.plot("result.png", panels=["histogram", "network"]).axes
    assert Path("result.png").stat().st_size > 0

    frame = series.to_pandas()
    assert is_ring(noise2net.infer(frame, estimator="spectral", detrend=True).to_networkx())
    assert noise2net.infer(list(series.series), truth=nx.to_numpy_array(RING)).f1 == 1
    screened = noise2net.infer("series.h5", estimator="screened")
    assert screened.f1 == 1 and screened.to_scipy().nnz == 16
    assert isinstance(error_of(lambda: screened.laplacian), noise2net.OptionError)
    assert isinstance(noise2net.infer(frame, dry_run=True), str)


def use_saved_objects():
    """The release saved and pickled the result of `use_infer`, and pickled a short series."""
    use_result(noise2net.load(RELEASED / "python-result.h5"))
    result, series = pickle.loads((RELEASED / "python-objects.pickle").read_bytes())
    use_result(result)
    assert series.to_pandas().shape == (40, 8) and is_ring(series.truth)
    assert series.summary() and series.warnings == []


def use_warnings_and_errors(series):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        result = noise2net.infer(np.load(RELEASED / "hum.npy"))
    heard = [str(each.message) for each in caught if each.category is noise2net.Noise2NetWarning]
    assert result.model_check == "failed" and result.attrs["remedy"] and result.f1 is None
    assert heard and set(heard) <= set(result.warnings)
    assert isinstance(result.warnings, list) and "; ".join(result.warnings)

    error = error_of(noise2net.run, mean_degree="many")
    assert isinstance(error, noise2net.OptionError) and error.keyword == "mean_degree"
    assert isinstance(error_of(noise2net.run, no_such_keyword=1), TypeError)
    assert isinstance(error_of(noise2net.infer, np.ones((50, 3))), noise2net.DataError)
    assert isinstance(error_of(noise2net.load, "absent.h5"), noise2net.FileError)
    assert isinstance(error_of(series.save, "series.h5"), noise2net.Error)


def use_runs():
    stopped = error_of(noise2net.run, network=RING, checkpoint="saved", time_limit=1e-6, **SHORT)
    assert isinstance(stopped, noise2net.Stopped)
    result = noise2net.run(network=RING, checkpoint="saved", **SHORT)
    assert result.f1 == 1
    near(result.attrs["threshold"], -0.4996925969)
    arrows = nx.cycle_graph(6, nx.DiGraph)
    lagged = noise2net.run(network=arrows, directed=True, estimator="lagged", samples="auto")
    assert lagged.directed and set(lagged.to_networkx().edges) == set(arrows.edges)
    assert lagged.attrs["target_reached"] == 1


def use_sweeps():
    study = {"network": "small-world", "nodes": [8, 10], "mean_degree": 4, "noise": [1, 2], **SHORT}
    table = noise2net.sweep(**study)
    assert table.attrs["axes"] == ["nodes", "noise"] and set(table.status) == {"ok"}
    assert table.groupby("nodes").links.mean().to_dict() == {8: 16, 10: 20}
    for shard in range(2):
        noise2net.sweep(**study, shard=f"{shard}/2", output=f"shard-{shard}.h5")
    merged = noise2net.merge(["shard-0.h5", "shard-1.h5"], output="sweep.h5")
    for other in merged, noise2net.load("sweep.h5"):
        near(other.threshold, table.threshold)
        assert other.f1.tolist() == [1] * 4


def use_estimator(series):
    frame = series.to_pandas().loc[0]
    model = clone(noise2net.NetworkEstimator(estimator="pinv").set_params(estimator="fit"))
    assert model.get_params()["estimator"] == "fit" and model.fit(frame) is model
    assert model.n_features_in_ == 8 and list(model.feature_names_in_) == list(frame)
    assert np.array_equal(model.adjacency_ > 0, nx.to_numpy_array(RING) > 0)
    assert model.laplacian_.shape == model.covariance_.shape == model.precision_.shape == (8, 8)
    near(np.trace(model.get_precision()), 155.1087273, 1e-5)
    assert is_ring(pickle.loads(pickle.dumps(model)).result_.to_networkx())
    screened = noise2net.NetworkEstimator(estimator="screened").fit(frame)
    assert screened.precision_ is None and screened.adjacency_.nnz == 16


def main():
    warnings.simplefilter("ignore", noise2net.Noise2NetWarning)
    with tempfile.TemporaryDirectory() as scratch:
        os.chdir(scratch)
        series = noise2net.simulate(network=RING, **SHORT)
        use_modules()
        use_series(series)
        use_infer(series)
        use_saved_objects()
        use_warnings_and_errors(series)
        use_runs()
        use_sweeps()
        use_estimator(series)


if __name__ == "__main__":
    main()
