"""One network in every layout is read as the same network."""

import os
import zlib
from pathlib import Path

import h5py
import numpy as np
import pytest
from network_layouts import LAYOUTS, links, numbered, random_network
from text_layouts import lines, save

SEEDS = range(int(os.environ.get("NOISE2NET_TEST_SEEDS", 1)))


def read_back(noise2net, path, options=""):
    noise2net(f"simulate --network {path} --directed {options} --samples 16 -o series.h5 --force")
    with h5py.File("series.h5") as file:
        names, ends = list(file["node_names"].asstr()), file["true_edges"][()]
        return names, {(names[a], names[b]): w for (a, b), w in zip(ends, file["true_weights"])}


@pytest.mark.parametrize("seed", SEEDS)
@pytest.mark.parametrize("name", LAYOUTS)
def test_layout(noise2net, name, seed):
    suffix, naming, weighted, write = LAYOUTS[name]
    graph = random_network(np.random.default_rng([seed, zlib.crc32(name.encode())]), naming)
    save(f"x{suffix}", write(graph))
    names, found = read_back(noise2net, f"x{suffix}", "--weighted" if weighted else "")
    assert sorted(names) == sorted(graph)
    assert found == {(a, b): w if weighted else 1 for a, b, w in links(graph)}


def test_row_numbers_above_numbered_nodes_need_a_choice(noise2net):
    graph = random_network(np.random.default_rng(0), "from 0")
    Path("x.txt").write_text(lines(*numbered(graph, 0)))
    assert "--network-format numbered-edges" in noise2net("run --network x.txt", status=2).stderr
    assert set(read_back(noise2net, "x.txt", "--network-format numbered-edges")[1]) == graph.edges
    assert ("1", "0") in read_back(noise2net, "x.txt", "--network-format edges")[1]


def test_links_that_are_commented_out_stay_out(noise2net):
    Path("x.txt").write_text("#source target\na b\n#a c\n#a d\nb c\nc d\n#7 8\n")
    assert set(read_back(noise2net, "x.txt")[1]) == {("a", "b"), ("b", "c"), ("c", "d")}
    assert "took line 3 as a comment" in noise2net("run --network x.txt --samples 99").stderr


def test_rows_that_are_no_links(noise2net):
    Path("x.csv").write_text("id,from,to\n1,0,1.00E+00\n2,1,2\nTotal,1,3\n")
    assert set(read_back(noise2net, "x.csv")[1]) == {("0", "1"), ("1", "2")}
    Path("x.csv").write_text("```\nMy tags\n0,1\n #a,b\nb,#a\n```\n")
    assert set(read_back(noise2net, "x.csv")[1]) == {("#a", "b"), ("b", "#a")}


def test_a_series_of_ours_gives_its_true_network(noise2net):
    noise2net("simulate --nodes 12 --mean-degree 4 --directed --weighted --samples 16 -o first.h5")
    read_back(noise2net, "first.h5", "--weighted")
    with h5py.File("first.h5") as first, h5py.File("series.h5") as second:
        for name in ("true_edges", "true_weights"):
            assert first[name][()].tolist() == second[name][()].tolist()
