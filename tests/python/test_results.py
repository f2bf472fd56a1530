import gzip
import pickle
import subprocess
import sys
from pathlib import Path

import h5py
import networkx as nx
import noise2net as n2n
import numpy as np
import pytest
from matplotlib import pyplot
from noise2net.stored import source
from nonlinear_systems import Delayed


def test_all_views_agree_on_who_acts_on_whom(directed):
    system = directed()
    result = n2n.infer(system.series, estimator="lagged", interval=0.1)
    graph, edges = result.to_networkx(), result.edges
    assert result.directed and graph.is_directed()
    assert sorted(map(list, graph.edges)) == edges[["source", "target"]].values.tolist()
    assert edges[["source", "target"]].values.tolist() == system.links
    adjacency = result.to_scipy().toarray()
    assert np.array_equal(adjacency, nx.to_numpy_array(graph))
    np.testing.assert_allclose(adjacency.T, -system.laplacian * (adjacency.T > 0), atol=0.3)
    np.testing.assert_allclose(edges.weight, -result.laplacian[edges.target, edges.source])


def test_delays_reach_the_table_and_the_graph(frame):
    plain = n2n.infer(frame)
    assert plain.edge_delays is None
    plain.save("result.h5")
    delays = [1.0 + link for link in range(len(plain.edges))]
    with h5py.File("result.h5", "r+") as file:
        file["edge_delays"] = delays
    result = n2n.load("result.h5")
    edges, graph = result.edges, result.to_networkx()
    assert list(edges) == [*plain.edges, "delay"]
    assert result.edge_delays.tolist() == edges.delay.tolist() == delays
    assert [graph.edges[ends]["delay"] for ends in zip(edges.source, edges.target)] == delays
    for network in (edges, graph):
        assert result.rethreshold("auto", truth=network).weight_error == pytest.approx(0, abs=1e-6)


def test_the_regression_gives_the_delays_of_data_in_memory():
    system = Delayed()
    edges = n2n.infer(system.series, estimator="regression").edges
    assert edges[["source", "target"]].values.tolist() == system.links
    assert edges.delay.tolist() == system.delays[edges.target, edges.source].tolist()


def test_an_undirected_result(ring, frame):
    truth = nx.Graph((ring.names[a], ring.names[b]) for a, b in ring.links[1:])
    with pytest.warns(n2n.Noise2NetWarning, match="constant"):
        result = n2n.infer(frame.assign(idle=0.0), truth=truth)
    graph, links = result.to_networkx(), len(ring.links)
    assert graph.degree["idle"] == 0 and not graph.is_directed()
    assert np.array_equal(result.to_scipy().toarray(), nx.to_numpy_array(graph))
    assert result.f1 == pytest.approx(2 * (links - 1) / (2 * links - 1))
    assert result.rules.loc["auto", "false_links"] == 1 and result.model_check == "passed"
    assert set(map(frozenset, result.truth.edges)) == set(map(frozenset, truth.edges))
    centred = ring.series - ring.series.mean(axis=1, keepdims=True)
    np.testing.assert_allclose(result.covariance[:12, :12], np.cov(centred.T), rtol=1e-3)


def test_a_result_without_links():
    with pytest.warns(n2n.Noise2NetWarning):
        result = n2n.infer(np.random.default_rng(1).standard_normal((2000, 6)))
    assert list(result.edges) == ["source", "target", "weight", "probability", "standard_error"]
    assert result.edges.empty and result.to_scipy().nnz == 0 and len(result.to_networkx()) == 6
    assert "Warning" in result._repr_html_() and result.f1 is None and result.truth is None


def test_saving_loading_and_thresholding_again(frame, noise2net, assert_as_the_program):
    result = n2n.infer(frame)
    result.save("result.h5")
    with pytest.raises(n2n.FileError, match="`force=True`"):
        result.save("result.h5")
    with pytest.raises(n2n.OptionError, match="writes HDF5"):
        result.save("links.csv")
    loaded = n2n.load("result.h5")
    loaded.save("result.h5", force=True)
    for each in (result, loaded, pickle.loads(pickle.dumps(result))):
        assert each.edges.equals(result.edges) and each.summary() == result.summary()
        assert_as_the_program(each.rethreshold("links:5"), "infer result.h5 --threshold links:5")
    assert sorted(path.name for path in Path().iterdir()) == ["expected.h5", "result.h5"]
    with pytest.raises(n2n.OptionError, match="needs the recording"):
        result.rethreshold("gap", detrend=True)
    with pytest.raises(n2n.OptionError, match="`matrices=True`"):
        n2n.infer(frame, matrices=False).laplacian


def test_the_summary_is_the_programs(frame, noise2net):
    frame.to_csv("frame.csv", index=False)
    printed = noise2net("infer frame.csv").stdout
    result = n2n.infer(frame, output=Path("result.h5"), edges="links.csv")
    assert result.summary().split("\nTime")[0] == printed.split("\nTime")[0]
    assert len(Path("links.csv").read_text().splitlines()) == len(result.edges) + 1
    Path("result.h5").unlink()
    assert result.laplacian.shape == (12, 12)


def test_a_large_file_is_read_in_place_and_must_not_change(frame, monkeypatch):
    monkeypatch.setattr(source, "MOST_BYTES_IN_MEMORY", 0)
    result = n2n.infer(frame, output="result.h5")
    assert len(result.rethreshold("links:3").edges) == 3
    n2n.infer(frame.iloc[:, :9], output="result.h5", force=True)
    with pytest.raises(n2n.FileError, match="has changed"):
        result.laplacian


def test_files_of_the_first_release_open(root):
    folder = root / "tests" / "formats" / "version-1"
    for name in ("result", "fit", "lagged", "cleaned", "covariance", "phases"):
        result = n2n.load(folder / f"{name}.h5")
        with h5py.File(folder / f"{name}.h5") as file:
            assert result.edges.weight.tolist() == file["edge_weights"][()].tolist() != []
        assert "Links" in result.summary() and "<table>" in result._repr_html_()
    assert n2n.load(folder / "series.h5").series.ndim == 3
    merged = n2n.merge(sorted(folder.glob("shard-*.h5")))
    assert merged.f1.tolist() == n2n.load(folder / "sweep.h5").f1.tolist() != []
    for name in ("none.h5", "recording.csv", "run.checkpoint", "."):
        with pytest.raises(n2n.FileError):
            n2n.load(folder / name)


def test_pickles_of_the_first_release_work(root):
    """The file holds a Series, a Result, a fitted NetworkEstimator and a summary."""
    with gzip.open(root / "tests" / "python" / "release-0.1.0.pickle.gz") as file:
        series, result, model, summary = pickle.load(file)
    assert series.to_pandas().shape == (400, 6) and series.warnings == []
    assert result.summary() == summary and result.nodes[-1] == "idle"
    assert result.warnings[0].startswith("`two_lags=True`") and len(result.warnings) == 2
    assert set(result.notes.kind) == {"unknown"} and "Warning" in repr(result)
    assert pickle.loads(pickle.dumps(result)).warnings == result.warnings
    with pytest.warns(n2n.Noise2NetWarning, match="constant"):
        assert len(result.rethreshold("links:3").edges) == 3
    assert model.get_precision().shape == (6, 6)
    assert np.count_nonzero(model.adjacency_) == 2 * len(model.result_.edges) > 0


def test_names_stay_text_in_a_notebook(frame):
    with pytest.warns(n2n.Noise2NetWarning):
        result = n2n.infer(frame.add_prefix("<script>").assign(**{"<script>idle": 0}))
    assert "<script>" not in result._repr_html_() and "&lt;script&gt;idle" in result._repr_html_()


def test_missed_links_are_not_counted_if_none_stands_out(frame):
    with pytest.warns(n2n.Noise2NetWarning, match="no link stands out"):
        result = n2n.infer(np.random.default_rng(0).normal(size=(2000, 12)))
    assert "an unknown number missed" in repr(result) and "unknown" not in repr(n2n.infer(frame))


def test_pictures(frame):
    result = n2n.infer(frame)
    figure = result.plot(panels="network")
    assert pyplot.gcf() is figure and {text.get_text() for text in figure.axes[0].texts} == {*frame}
    assert [text.get_text() for text in figure.texts] == [""]  # a DataFrame has no name for a title
    pyplot.close(figure)
    result.rethreshold("gap").plot("again.png")
    n2n.simulate(nodes=5, mean_degree=3, samples=800).plot("series.pdf")
    assert Path("again.png").read_bytes().startswith(b"\x89PNG") and not pyplot.get_fignums()
    with pytest.raises(ValueError, match="only the panels"):
        result.plot(panels=["curves"])


def test_the_plots_keep_their_earlier_name(root, frame):
    n2n.infer(frame).save("result.h5")
    subprocess.run(
        [
            sys.executable,
            "-m",
            "noise2net_plot",
            Path("result.h5").resolve(),
            "-o",
            Path("a.svg").resolve(),
        ],
        cwd=root / "src" / "python",
        check=True,
    )
    assert Path("a.svg").stat().st_size > 1000
