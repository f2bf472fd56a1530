from pathlib import Path

import h5py
import networkx as nx
import noise2net as n2n
import numpy as np
import pandas as pd
import pytest
from scipy import sparse


def test_a_run_with_a_configuration_file(assert_as_the_program):
    Path("a.ini").write_text("nodes = 30\nnoise = 5\nsamples = 9000\nrealizations = 2\n")
    result = n2n.run(config="a.ini", noise=1, mean_degree=np.int64(4), dt=None, weighted=True)
    line = "run --config a.ini --noise 1 --mean-degree 4 --weighted"
    assert_as_the_program(result, line, tolerance=0)


def test_a_simulation_and_its_inference(noise2net, assert_as_the_program):
    series = n2n.simulate(nodes=15, mean_degree=4, samples=9000, dynamics="kuramoto")
    noise2net("simulate --nodes 15 --mean-degree 4 --samples 9000 --dynamics kuramoto -o series.h5")
    with h5py.File("series.h5") as file:
        assert np.array_equal(series, file["series"])
        assert sorted(map(list, series.truth.edges)) == file["true_edges"][()].tolist()
    assert_as_the_program(n2n.infer(series), "infer series.h5", tolerance=0)
    series.save("saved.h5")
    assert_as_the_program(n2n.infer(n2n.load("saved.h5")), "infer saved.h5", tolerance=0)
    from_frame = n2n.infer(series.to_pandas(), phases=True, truth=series.truth)
    assert from_frame.f1 == 1 and from_frame.attrs["segments"] == 8


def test_a_sweep_has_the_programs_table(noise2net):
    table = n2n.sweep(nodes=40, noise=[1, 2], mean_degree=np.array([4, 6]), samples=4000)
    noise2net("sweep --nodes 40 --noise 1,2 --mean-degree 4,6 --samples 4000 --table table.csv")
    expected = pd.read_csv("table.csv")
    assert len(table) == 4 and table.attrs["axes"] == ["mean_degree", "noise"]
    pd.testing.assert_frame_equal(  # in CSV, an empty text reads as NaN
        *(each.drop(columns="seconds").replace("", np.nan) for each in (table, expected)),
        check_dtype=False,
    )


LEAKY = """
    [equations]
    x = -a * x + c * sum(x_j - x)
    [parameters]
    a = 1
    [noise]
    x = 1
    """
SMALL = {"nodes": 12, "mean_degree": 4, "samples": 4000}


def test_equations_as_text_or_in_a_file(assert_as_the_program):
    Path("leaky.ini").write_text(LEAKY)
    result = n2n.run(dynamics=LEAKY, set={"a": 20}, **SMALL)
    line = "run --dynamics leaky.ini --set a=20 --nodes 12 --mean-degree 4 --samples 4000"
    assert_as_the_program(result, line, tolerance=0)
    assert result.equations == LEAKY and result.attrs["common_mode"] == "held"
    assert (result.auroc, result.average_precision) == (1, 1) and 0 < result.weight_error < 0.3
    series = n2n.simulate(dynamics=Path("leaky.ini"), set={"a": np.float32(20)}, **SMALL)
    np.testing.assert_allclose(n2n.infer(series).laplacian, result.laplacian, atol=1e-9)
    with pytest.raises(n2n.Error, match="<dynamics>.*line 3"):
        n2n.run(dynamics=LEAKY.replace("sum", "summ"))
    with pytest.raises(n2n.OptionError, match="needs a dict"):
        n2n.run(dynamics=LEAKY, set=0.7)


def test_a_sweep_over_equations_and_their_parameters():
    Path("a,b.ini").write_text(LEAKY)
    keywords = {**SMALL, "samples": 800, "estimator": "pinv", "paired": True}
    values = [3, "uniform(1, 2)"]
    table = n2n.sweep(dynamics=[LEAKY, Path("a,b.ini")], set={"a": values}, **keywords)
    assert table.dynamics.tolist() == ["<dynamics 0>"] * 2 + ["a,b.ini"] * 2
    assert table.set_a.tolist() == ["3", "uniform(1, 2)"] * 2
    assert table.weight_error[:2].tolist() == table.weight_error[2:].tolist()
    keywords["dynamics"] = LEAKY
    assert "2 runs" in n2n.sweep(set={"a": "lin:3:4:2"}, dry_run=True, **keywords)
    n2n.sweep(set={"a": np.array([3.0, 4.0])}, shard="0/2", output="part.h5", **keywords)
    with pytest.warns(n2n.Noise2NetWarning):
        part = n2n.merge(["part.h5"], partial=True)
    assert part.set_a.tolist() == [3] and part.attrs["missing_runs"] == [1]
    assert part.weight_error[0] == table.weight_error[0]


@pytest.mark.parametrize("network", ["random", nx.grid_2d_graph(3, 4)])
def test_hidden_nodes_keep_their_labels(network):
    keywords = SMALL if network == "random" else {"samples": 4000}
    whole = n2n.simulate(network=network, **keywords)
    with pytest.warns(n2n.Noise2NetWarning, match="only a lower bound"):
        result = n2n.run(network=network, hidden=0.25, **keywords)
        again = result.rethreshold("links:2")
    assert len(result.hidden_nodes) == 3
    assert result.nodes == [node for node in whole.nodes if node not in result.hidden_nodes]
    assert nx.utils.graphs_equal(result.truth, whole.truth.subgraph(result.nodes))
    assert again.hidden_nodes == result.hidden_nodes


def test_a_sweep_over_networks_and_ranges():
    nx.write_edgelist(nx.path_graph(5), "a,b.txt", data=False)
    networks = [nx.cycle_graph(6), nx.to_numpy_array(nx.star_graph(6)), Path("a,b.txt")]
    table = n2n.sweep(network=networks, noise="log:1:4:2", samples=4000)
    assert table.nodes.tolist() == [6, 6, 7, 7, 5, 5] and table.noise.tolist() == [1, 4] * 3
    assert n2n.sweep(network=networks[0], samples=4000).true_links.tolist() == [6]
    assert n2n.sweep(network="a*.txt", samples=4000).true_links.tolist() == [4]
    assert n2n.sweep(network=networks[2], samples=4000).true_links.tolist() == [4]


@pytest.mark.parametrize("directed", [False, True])
def test_every_kind_of_network_gives_the_same_run(directed, assert_as_the_program):
    graph = nx.cycle_graph(7, nx.DiGraph if directed else nx.Graph)
    graph.add_edge(0, 3, weight=1.7)
    matrix = nx.to_numpy_array(graph)
    np.save("matrix.npy", matrix)
    keywords = {"directed": directed, "weighted": True, "samples": 9000}
    line = f"run --network matrix.npy {'--directed' * directed} --weighted --samples 9000"
    frame = pd.DataFrame(matrix)
    first = n2n.run(network=graph, **keywords)
    assert_as_the_program(first, line, tolerance=0)
    assert np.array_equal(nx.to_numpy_array(first.truth), matrix)
    for network in (matrix, matrix.tolist(), sparse.csc_matrix(matrix), frame, frame[::-1]):
        assert np.array_equal(n2n.run(network=network, **keywords).laplacian, first.laplacian)
    links = nx.to_pandas_edgelist(graph).fillna(1)
    truth = n2n.run(network=links, **keywords).truth
    assert np.array_equal(nx.to_numpy_array(truth, range(7)), matrix)


def test_a_graph_comes_back_with_its_nodes():
    grid = nx.grid_2d_graph(3, 3)
    found = n2n.run(network=grid, samples=20000).to_networkx()
    assert list(found) == list(grid) and not nx.symmetric_difference(found, grid).edges


def test_directions_are_not_dropped_in_silence():
    with pytest.warns(n2n.Noise2NetWarning, match="`directed=True`") as caught:
        n2n.simulate(network=nx.cycle_graph(5, nx.DiGraph), samples=100)
    assert caught.pop(n2n.Noise2NetWarning).filename == __file__


@pytest.mark.parametrize(
    "network, words",
    [
        (np.ones((3, 4)), "is square"),
        (nx.empty_graph(4), "no links"),
        (nx.Graph([(1, "1")]), "both written '1'"),
        (nx.Graph([(1, 2, {"weight": "strong"})]), "'weight'"),
        (np.full((3, 3), np.nan), "not a finite number"),
        (3 * np.eye(3) - 1, "looks like a Laplacian"),
        (pd.DataFrame({"from": [1], "to": [2]}), "'source' and 'target'"),
        (object(), "not an array"),
    ],
)
def test_bad_networks(network, words):
    with pytest.raises(n2n.DataError, match=words):
        n2n.run(network=network, weighted=True, directed=True)


def test_what_cannot_fit_is_refused_or_forecast():
    with pytest.raises(MemoryError, match="more ranks|more hosts"):
        n2n.run(nodes=10**6)
    with pytest.raises(MemoryError, match="`output="):
        n2n.simulate(samples=10**11)
    assert "1000000 nodes" in n2n.run(nodes=10**6, dry_run=True, ranks=400, output="a.h5")


def test_a_run_goes_on_from_its_checkpoint():
    keywords = {"nodes": 20, "mean_degree": 4, "samples": 40000}
    with pytest.raises(n2n.Stopped):
        n2n.run(**keywords, checkpoint="saved", time_limit=1e-9)
    resumed = n2n.run(**keywords, checkpoint="saved")
    np.testing.assert_allclose(resumed.laplacian, n2n.run(**keywords).laplacian, atol=1e-9)
