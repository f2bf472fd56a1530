"""The public files in other programs' dialects give the true links, or else a fitting message."""

import csv
import os
import re
from pathlib import Path

import h5py
import pytest

DATA = Path(os.environ.get("NOISE2NET_DATA", Path(__file__).parents[4] / "shared" / "data"))
TABLE = DATA / "dialects" / "cases.tsv"
LINES = TABLE.read_text().splitlines()[1:] if TABLE.exists() else []
CASES = {line.split("\t")[0]: line.split("\t")[1:4] for line in LINES}

# All others must give the links, although the table would accept a message for some.
ONLY_NAMED = {
    "lamps",
    "narrow_columns",
    "phasors",
    "net_causal",
    "net_delimiter",
    "net_dl",
    "net_gv",
}


@pytest.mark.parametrize("name", CASES or ["all"])
def test_case(noise2net, public_data, name):
    file, options, expected = CASES[name]
    folder = public_data / "dialects"
    is_network = name.startswith("net_")
    command = ["simulate", "--samples", 16, "--network"] if is_network else ["infer"]
    line = [*command, folder / file, *options.split(), "-o", "result.h5"]
    messages = noise2net(line, status=2 if name in ONLY_NAMED - {"lamps"} else 0).stderr
    kind, _, value = expected.partition(":")
    if name in ONLY_NAMED:
        assert re.search(value, messages)
        return
    with h5py.File("result.h5") as result:
        names = list(result["node_names"].asstr())
        edges = result["true_edges" if is_network else "edges"][()]
        if kind == "interval":
            assert result.attrs["interval"] == pytest.approx(float(value), rel=1e-3)
    link = tuple if "lagged" in options else frozenset
    true = set(map(link, csv.reader((folder / f"{name}.links.csv").open())))
    assert {link((names[i], names[j])) for i, j in edges} == true
