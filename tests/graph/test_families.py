"""The generated networks have the statistics of NetworkX's."""

import h5py
import networkx as nx
import numpy as np
import pytest

NODES, DEGREE = 400, 10


@pytest.fixture
def generate(noise2net):
    def network(options, ranks=1):
        brief = "--samples 16 --burn-in 0 -o series.h5 --force"
        noise2net(f"simulate --nodes {NODES} {brief} --network {options}", ranks=ranks)
        with h5py.File("series.h5") as file:
            graph = nx.empty_graph(NODES)
            graph.add_edges_from(file["true_edges"][()].tolist())
        return graph

    return network


def degrees(graph):
    return np.array([graph.degree[node] for node in range(NODES)])


def statistics(graph):
    links = nx.to_numpy_array(graph)
    spectrum = np.linalg.eigvalsh(np.diag(links.sum(axis=0)) - links)
    return np.array(
        [
            degrees(graph).mean(),
            degrees(graph).std(),
            nx.transitivity(graph),
            np.mean(list(nx.average_neighbor_degree(graph).values())),
            spectrum[1:20].mean(),
        ]
    )


def assert_typical(graph, draw):
    theirs = np.array([statistics(draw(seed)) for seed in range(10)])
    distance = np.abs(statistics(graph) - theirs.mean(axis=0))
    np.testing.assert_array_less(distance, 4 * theirs.std(axis=0, ddof=1) + 1e-9)


def test_modular(generate):
    graph = generate(f"modular --mean-degree {DEGREE} --modules 5 --mixing 0.2")
    assert np.mean([a // 80 != b // 80 for a, b in graph.edges]) == 0.2
    within, between = 0.8 * DEGREE / 79, 0.2 * DEGREE / 320
    assert_typical(graph, lambda seed: nx.planted_partition_graph(5, 80, within, between, seed))


def test_lattice(generate):
    grid = nx.grid_2d_graph(20, 20, periodic=True)
    grid = nx.convert_node_labels_to_integers(grid, ordering="sorted")
    assert nx.utils.edges_equal(generate("lattice --mean-degree 12").edges, nx.power(grid, 2).edges)


@pytest.mark.parametrize("dimension, ball", [(2, np.pi), (3, 4 * np.pi / 3)])
def test_geometric(generate, dimension, ball):
    radius = (DEGREE / (NODES - 1) / ball) ** (1 / dimension)

    def on_torus(seed):
        points = np.random.default_rng(seed).random((NODES, dimension))
        apart = np.abs(points[:, None] - points)
        near = np.linalg.norm(np.minimum(apart, 1 - apart), axis=2) < radius
        return nx.from_numpy_array(near & ~np.eye(NODES, dtype=bool), create_using=nx.Graph)

    assert_typical(generate(f"geometric --mean-degree {DEGREE} --dimension {dimension}"), on_torus)


def test_regular(generate):
    graph = generate(f"regular --mean-degree {DEGREE}", ranks=2)
    assert_typical(graph, lambda seed: nx.random_regular_graph(DEGREE, NODES, seed))


def test_power_law(generate):
    graph = generate(f"power-law --mean-degree {DEGREE} --exponent 2.2")
    assert degrees(graph).mean() == DEGREE and 55 < degrees(graph).max() <= 62
    shuffled = nx.havel_hakimi_graph(degrees(graph).tolist())
    nx.double_edge_swap(shuffled, 10_000, 100_000, seed=0)
    assert_typical(graph, lambda seed: nx.double_edge_swap(shuffled, 3000, 100_000, seed))
