"""Files of the kinds that people report to other tools, from the public data."""

import csv
import os
from pathlib import Path

import h5py
import pytest

DATA = Path(os.environ.get("NOISE2NET_DATA", Path(__file__).parents[4] / "shared" / "data"))
TABLE = DATA / "reported" / "cases.tsv"
LINES = TABLE.read_text().splitlines()[1:] if TABLE.exists() else []
COMMANDS = {line.split("\t")[0]: line.split("\t")[2] for line in LINES}

REFUSALS = {
    "long_two_values": "--columns value",
    "pandas_parquet": "noise2net-convert",
    "pandas_excel": "noise2net-convert",
    "pandas_hdf_table": "noise2net-convert",
    "net_gexf": "noise2net-convert",
    "pandas_hdf_blosc": "hdf5-filter-plugin-blosc",
}
COUNTED_FROM_1 = {"net_r_write_table_from_to", "net_mtx_no_banner"}


@pytest.mark.parametrize("name", COMMANDS or ["all"])
def test_case(noise2net, public_data, name):
    folder = public_data / "reported"
    words = [
        folder / word if (folder / word).exists() else word for word in COMMANDS[name].split()[1:]
    ]
    if name in REFUSALS:
        assert REFUSALS[name] in noise2net(words, status=2).stderr
        return
    messages = noise2net([*words, "-o", "result.h5"]).stderr
    if name == "ica_component_removed":
        assert "ICA" in messages and "data is needed" not in messages
        return
    with h5py.File("result.h5") as file:
        names, edges = list(file["node_names"].asstr()), file["edges"][()]
    if name in COUNTED_FROM_1:
        names = [str(int(node) - 1) for node in names]
    link = tuple if "lagged" in words else frozenset
    rows = list(csv.reader((folder / f"{name}.links.csv").open()))[1:]
    true, found = set(map(link, rows)), {link((names[i], names[j])) for i, j in edges}
    extra = ["k"] if name == "constant_channel" else []
    assert sorted(names) == sorted([*{node for row in rows for node in row}, *extra])
    assert len(true - found) <= 1 and len(found - true) <= 1
    assert "--detrend" not in messages
