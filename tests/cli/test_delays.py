"""The way of delays from an estimate to the files. A saved result is given delays of its own."""

import csv

import h5py
import networkx as nx
import numpy as np
import pytest
from hdf5_contents import contents


@pytest.fixture
def delays(noise2net, directed):
    """Makes plain.h5 and, with the matrix that is returned, delayed.h5. Node 2 takes no part."""
    np.save("series.npy", np.insert(directed().series, 2, 0, axis=-1))
    noise2net("infer series.npy --estimator lagged -o plain.h5")
    with h5py.File("plain.h5") as plain, h5py.File("delayed.h5", "w") as delayed:
        for name in plain:
            plain.copy(name, delayed)
        delayed.attrs.update(plain.attrs)
        shape = plain["laplacian"].shape
        delayed["delays"] = 1.0 + np.arange(np.prod(shape)).reshape(shape)
        return delayed["delays"][()]


def test_each_link_keeps_its_delay_in_every_file(noise2net, delays):
    noise2net("infer delayed.h5 --threshold links:5 -o five.h5 --edges links.gml", ranks=3)
    noise2net("infer five.h5 -o all.h5 --edges links.csv")
    for name in ("five.h5", "all.h5"):
        result = contents(name)
        sources, targets = result["edges"].T
        assert len(sources) >= 5
        assert result["edge_delays"].tolist() == delays[targets, sources].tolist()
    with open("links.csv") as table:
        header, *rows = csv.reader(table)
    assert header == ["source", "target", "weight", "probability", "standard_error", "delay"]
    assert [float(row[-1]) for row in rows] == result["edge_delays"].tolist()

    noise2net("infer all.h5 --truth links.csv --no-matrices -o scored.h5 --edges links.graphml")
    scored = contents("scored.h5")
    assert scored["true_weights"].tolist() == result["edge_weights"].tolist()
    assert "delays" not in scored and len(scored["edge_delays"]) == len(rows)
    graphml = nx.read_graphml("links.graphml")
    graphml = nx.relabel_nodes(graphml, dict(graphml.nodes(data="label")))
    for graph, count in ((nx.read_gml("links.gml"), 5), (graphml, len(rows))):
        right = [delay == delays[int(b), int(a)] for a, b, delay in graph.edges(data="delay")]
        assert right == [True] * count


def test_delays_are_absent_or_empty_or_damaged(noise2net, delays):
    assert not {"delays", "edge_delays"} & set(contents("plain.h5"))
    noise2net("infer delayed.h5 --threshold value:-1000 -o none.h5 --edges none.csv")
    assert contents("none.h5")["edge_delays"].shape == (0,)
    with open("none.csv") as table:
        assert table.read() == "source,target,weight,probability,standard_error,delay\n"
    with h5py.File("delayed.h5", "r+") as file:
        del file["delays"]
        file["delays"] = delays[1:]
    assert "damaged" in noise2net("infer delayed.h5", status=2).stderr
