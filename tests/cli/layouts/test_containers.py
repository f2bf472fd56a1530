"""Pipes, archives, and formats that the program only names."""

import gzip
import io
import os
import subprocess
import zipfile
from pathlib import Path

import h5py
import networkx as nx
import numpy as np
import pytest
from binary_layouts import edf, saved
from text_layouts import lines

SERIES = np.random.default_rng(0).normal(size=(300, 5)).round(2)
TEXT = lines(*SERIES).encode()


@pytest.mark.parametrize(
    "ranks, content", [(1, gzip.compress(TEXT)), (2, TEXT)], ids=["gzip", "plain"]
)
def test_standard_input(noise2net, ranks, content):
    subprocess.run(
        noise2net.command("infer - -o piped.h5", ranks), input=content, check=True, timeout=300
    )
    np.save("x.npy", SERIES)
    noise2net("infer x.npy -o x.h5")
    with h5py.File("piped.h5") as piped, h5py.File("x.h5") as file:
        np.testing.assert_allclose(piped["correlation"], file["correlation"], atol=1e-12)


def test_a_network_on_standard_input(noise2net):
    command = noise2net.command("simulate --network - --samples 16 -o x.h5")
    subprocess.run(command, input=b"a b\nb c\n", check=True, timeout=300)
    with h5py.File("x.h5") as file:
        assert file["true_edges"][()].tolist() == [[0, 1], [1, 2]]


@pytest.mark.parametrize(
    "suffix, whole",
    [
        (".csv.gz", gzip.compress(TEXT)),
        (".npz", saved(np.savez, SERIES)),
        (".npz", saved(np.savez_compressed, SERIES)),
        (".edf", edf([x.reshape(-1, 20) for x in SERIES.T], "abcde", 1)),
    ],
    ids=["gzip", "stored", "deflated", "edf"],
)
def test_damage_is_noticed(noise2net, suffix, whole):
    middle = len(whole) // 2
    flipped = bytes(byte ^ (at == middle) for at, byte in enumerate(whole))
    for content in [whole[:middle], whole[:-5], *([] if suffix == ".edf" else [flipped])]:
        Path(f"x{suffix}").write_bytes(content)
        assert f"x{suffix}" in noise2net(f"infer x{suffix}", 2, status=2).stderr


def zipped(name, *parts):
    content = io.BytesIO()
    with zipfile.ZipFile(content, "w", zipfile.ZIP_DEFLATED) as archive, archive.open(
        name, "w"
    ) as member:
        for part in parts:
            member.write(part)
    return content.getvalue()


@pytest.mark.parametrize("command", ["infer", "run --network"])
@pytest.mark.parametrize("kind", ["rows", "one line", "npz"])
def test_an_archive_that_swells_is_refused_within_bounds(noise2net, command, kind):
    """The gzip files would unpack to 10 GB."""
    if kind == "npz":
        content = zipped("x.npy", saved(np.save, SERIES), *[bytes(10**7)] * 10)
    else:
        content = gzip.compress((b"1 2\n" if kind == "rows" else b"1 2 ") * 2_500_000) * 1000
    Path("x").write_bytes(content)
    limits = ["prlimit", f"--fsize={200 << 20}"]
    if "NOISE2NET_SANITIZED" not in os.environ:
        limits.append(f"--data={1 << 30}")
    assert "100 times its size" in noise2net(f"{command} x", status=2, wrapper=limits).stderr


def test_other_formats_are_named(noise2net):
    with h5py.File("table.h5", "w") as file:
        file.create_group("df").attrs["pandas_type"] = np.bytes_("frame_table")
    with h5py.File("filtered.h5", "w") as file:
        options = {"compression": 32015, "allow_unknown_filter": True}
        file.create_dataset("x", (2, 3), "f8", chunks=(2, 3), **options).id.write_direct_chunk(
            (0, 0), b"?"
        )
    for content, words in [
        (b"PAR1\x15\x04", ["Parquet", "noise2net-convert"]),
        (zipped("[Content_Types].xml", b""), ["Excel", "noise2net-convert"]),
        (zipped("x.csv", TEXT), ["zip archive", "unzip"]),
        (b"CDF\x01\0\0\0\0", ["NetCDF", "nccopy"]),
        (Path("table.h5").read_bytes(), ["table format", "noise2net-convert"]),
        (Path("filtered.h5").read_bytes(), ["32015", "hdf5plugin"]),
    ]:
        Path("x").write_bytes(content)
        message = noise2net("infer x", status=2).stderr
        assert all(word in message for word in words), message


def test_the_command_for_gexf_works_whatever_the_name(noise2net):
    name = "it's {a} $(name).gexf"
    nx.write_gexf(nx.Graph([("a b", "c"), ("c", "d")]), name)
    message = noise2net(["run", "--network", name], status=2).stderr
    command = message.split("convert it with: noise2net")[1].splitlines()[0]
    subprocess.run(noise2net.path + command, shell=True, check=True)
    noise2net(["simulate", "--network", f"{name}.graphml", "--samples", "16", "-o", "x.h5"])
    with h5py.File("x.h5") as file:
        assert list(file["node_names"].asstr()) == ["a b", "c", "d"]


def test_vectors_may_have_many_axes_of_length_one(noise2net):
    shapes = [(-1, 1, 1, 1), (1, -1, 1, 1), (1, 1, -1, 1), (1, 1, 1, -1), (1, -1, 1, 1, 1)]
    np.savez("padded.npz", *(x.reshape(shape) for x, shape in zip(SERIES.T, shapes)))
    np.savez("plain.npz", *SERIES.T)
    noise2net("infer padded.npz -o padded.h5")
    noise2net("infer plain.npz -o plain.h5")
    with h5py.File("padded.h5") as padded, h5py.File("plain.h5") as plain:
        np.testing.assert_array_equal(padded["correlation"], plain["correlation"])
