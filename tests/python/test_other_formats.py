"""Formats that pandas and NetworkX read: in a call, and through noise2net-convert."""

import csv
import os
import shlex
import subprocess
import sys
from pathlib import Path

import networkx as nx
import noise2net as n2n
import pandas as pd
import pytest


@pytest.fixture
def convert(noise2net):
    def call(line, status=0):
        done = subprocess.run(
            [f"{noise2net.path}-convert", *shlex.split(line)],
            capture_output=True,
            text=True,
            env={**os.environ, "NOISE2NET_PYTHON": sys.executable},
        )
        assert done.returncode == status and done.stderr.count("\n") == (status > 0), done.stderr
        return done.stderr

    return call


def with_title(frame, path):
    with pd.ExcelWriter(path, engine="openpyxl") as book:
        pd.DataFrame([["Trial 3"]]).to_excel(book, header=False, index=False, startcol=1)
        frame.to_excel(book, startrow=2, startcol=1)
        pd.DataFrame().to_excel(book, sheet_name="Sheet2")


WRITERS = {
    "parquet": ("pyarrow", lambda frame, path: frame.to_parquet(path)),
    "feather": ("pyarrow", lambda frame, path: frame.reset_index().to_feather(path)),
    "xlsx": ("openpyxl", with_title),
    "h5": ("tables", lambda frame, path: frame.to_hdf(path, key="the key", format="table")),
}


@pytest.mark.filterwarnings("ignore:object name is not a valid")
@pytest.mark.parametrize("ending", WRITERS)
def test_a_table_gives_what_its_frame_does(
    frame, ending, noise2net, convert, assert_as_the_program
):
    library, write = WRITERS[ending]
    pytest.importorskip(library)
    frame = frame.set_index(pd.date_range("2020-01-01", periods=len(frame), freq="2s", name="t"))
    write(frame, f"it's.{ending}")
    advice = noise2net(["infer", f"it's.{ending}"], status=2).stderr
    convert(advice.split("noise2net-convert")[1])
    for result in (n2n.infer(f"it's.{ending}"), n2n.infer(frame)):
        assert_as_the_program(result, f"infer it's.{ending}.csv")
    assert "--force" in convert(f'"it\'s.{ending}"', status=2)

    Path("cut").write_bytes(Path(f"it's.{ending}").read_bytes()[:3000])
    with pytest.raises(n2n.FileError):
        n2n.infer("cut")


def test_sheets_must_be_chosen_and_names_stay_text(frame, convert):
    pytest.importorskip("openpyxl")
    with pd.ExcelWriter("book.xlsx") as book:
        frame[:500].add_prefix("@").to_excel(book, sheet_name="samples", index=False)
        pd.DataFrame({"from": ["a", "b"], "to": ["b", "c"]}).to_excel(book, sheet_name="links")
    with pytest.raises(n2n.OptionError, match="`dataset`: samples, links"):
        n2n.infer("book.xlsx")
    assert n2n.infer("book.xlsx", dataset="samples").nodes[0] == "@n0"
    assert "--dataset" in convert("book.xlsx", status=2)
    convert("book.xlsx --dataset samples")
    assert Path("book.xlsx.csv").read_text().startswith("'@n0,'@n1,")


def test_numbers_as_names_survive_the_conversion(frame, convert):
    pytest.importorskip("pyarrow")
    names = [str(number) for number in (101, 205, 33, 47, 58, 69, 72, 81, 99, 110, 121, 7)]
    (1000 * frame).astype(int).set_axis(names, axis=1).to_parquet("a.parquet")
    convert("a.parquet")
    assert n2n.infer("a.parquet.csv").nodes == names


def test_merged_cells_count_for_each_row(frame):
    pytest.importorskip("openpyxl")
    trials = pd.concat([frame[:400], frame[400:800]], keys=[*"ab"], names=["trial", "time"])
    trials.to_excel("a.xlsx")
    assert n2n.infer("a.xlsx").edges.source.equals(n2n.infer(trials).edges.source)
    with pytest.raises(n2n.OptionError, match="`columns`: a.xlsx.csv has no"):
        n2n.infer("a.xlsx", columns="other")


def test_gexf(noise2net, convert, assert_as_the_program):
    graph = nx.relabel_nodes(nx.cycle_graph(6), lambda node: f"node {node}")
    graph.add_edge("node 0", "node 3", weight=1.5)
    nx.set_node_attributes(graph, {"size": 3.0}, "viz")
    nx.write_gexf(graph, "net.gexf")
    result = n2n.run(network="net.gexf", weighted=True, samples=9000)
    assert result.nodes == list(graph) and result.f1 == 1
    convert(noise2net("run --network net.gexf", status=2).stderr.split("noise2net-convert")[1])
    assert_as_the_program(result, "run --network net.gexf.graphml --weighted --samples 9000")
    assert "needs no converting" in convert("net.gexf.graphml", status=2)
    assert "no file" in convert("none", status=2)


def test_a_missing_extra_is_named(monkeypatch):
    def fail(*_):
        raise ImportError("Unable to find a usable engine")

    monkeypatch.setattr(pd, "read_parquet", fail)
    Path("a.parquet").write_bytes(b"PAR1")
    with pytest.raises(n2n.FileError, match=r"pip install 'noise2net\[parquet\]'"):
        n2n.infer("a.parquet")


@pytest.mark.parametrize(
    "name, library",
    [
        ("parquet", "pyarrow"),
        ("excel", "openpyxl"),
        ("hdf_table", "tables"),
        ("hdf_blosc", "tables"),
    ],
)
def test_reported_files(public_data, name, library):
    pytest.importorskip(library)
    pytest.importorskip("pandas", "2.0", "an earlier pandas cannot read what a later one writes")
    links, path = sorted(
        (public_data / "reported").glob(f"pandas_{name}.*"), key=lambda p: p.suffix
    )
    true = set(map(frozenset, list(csv.reader(links.read_text().splitlines()))[1:]))
    found = set(map(frozenset, n2n.infer(path).edges[["source", "target"]].astype(str).values))
    assert len(true - found) <= 1 and len(found - true) <= 1
