"""How much is read from a recording, however its array is stored."""

import os

import h5py
import numpy as np
import pytest

NODES = 40


@pytest.fixture(scope="module")
def series():
    values = np.random.default_rng(1).standard_normal((60000, NODES)).astype("f4")
    values[:, 1:] += 0.5 * values[:, :-1]
    return values.round(2)


def covariance(segments):
    """As /correlation has it: less each sample's mean over the nodes and each segment's means."""
    values = segments - segments.mean(axis=2, keepdims=True, dtype="f8")
    values = (values - values.mean(axis=1, keepdims=True)).reshape(-1, values.shape[2])
    return values.T @ values / len(values)


def save(values, chunks, matlab=False):
    with h5py.File("recording.h5", "w", userblock_size=512 if matlab else 0) as file:
        file.create_dataset("x", data=values, chunks=chunks, compression=chunks and "gzip")
    if matlab:
        with open("recording.h5", "r+b") as file:
            file.write(b"MATLAB 7.3 MAT-file")
    return "recording.h5"


def reads_for(noise2net, line, segments, ranks):
    line = f"infer {line} --estimator pinv --inverse pseudo -o result.h5 --force"
    noise2net(line, ranks, wrapper=noise2net.preloading())
    with h5py.File("result.h5") as file:
        np.testing.assert_allclose(file["correlation"], covariance(segments), atol=1e-11)
    return noise2net.traced("read")


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize(
    "chunks", [(60000, NODES), (60000, 1), (29000, 7), (9000, NODES), (7001, 3), (10, NODES)]
)
def test_a_compressed_array_is_read_once_in_a_pass(noise2net, series, chunks, ranks):
    path = save(series, chunks)
    sizes = reads_for(noise2net, path, series[None], ranks)
    # Two passes, a look at the start, and the index of the chunks.
    assert os.path.getsize(path) / 2 < sum(sizes) < 3 * os.path.getsize(path)


def test_so_is_a_matlab_array_with_a_clock(noise2net, series):
    path = save(np.vstack([np.arange(len(series)), series.T]), (NODES + 1, 20000), matlab=True)
    sizes = reads_for(noise2net, path, series[None], 2)
    assert sum(sizes) < 4 * os.path.getsize(path)


@pytest.mark.parametrize(
    "order, chunks",
    [("stn", (7, 1100, 9)), ("stn", (1, 700, 11)), ("tns", None), ("nts", None), ("snt", None)],
)
def test_segments_are_not_read_again_for_each_other(noise2net, series, order, chunks):
    segments = series.reshape(20, -1, NODES)
    path = save(np.einsum(f"stn->{order}", segments), chunks)
    layout = ",".join({"s": "segments", "t": "time", "n": "nodes"}[axis] for axis in order)
    sizes = reads_for(noise2net, f"{path} --layout {layout}", segments, 3)
    assert sum(sizes) < 3 * os.path.getsize(path)


@pytest.mark.parametrize("parts", ["halves", "channels"])
def test_a_virtual_dataset_is_read_by_the_chunks_of_its_sources(noise2net, series, parts):
    places = [np.s_[:30000], np.s_[30000:]]
    if parts == "channels":
        places = [np.s_[:, node] for node in range(NODES)]
    os.mkdir("data")
    layout = h5py.VirtualLayout(series.shape, series.dtype)
    with h5py.File("data/parts.h5", "w") as file:
        for number, place in enumerate(places):
            part = series[place]
            file.create_dataset(str(number), data=part, chunks=part.shape, compression="gzip")
            layout[place] = h5py.VirtualSource("parts.h5", str(number), part.shape)
    with h5py.File("data/whole.h5", "w") as file:
        file.create_virtual_dataset("x", layout)
    sizes = reads_for(noise2net, "data/whole.h5", series[None], 2)
    assert sum(sizes) < 3 * os.path.getsize("data/parts.h5")


@pytest.mark.parametrize("path", ["recording.npy", "recording.h5"])
def test_a_node_major_file_needs_no_more_reads_on_more_ranks(noise2net, series, path):
    np.save("recording.npy", np.ascontiguousarray(series.T))
    save(series.T, None)
    alone, four = (reads_for(noise2net, f"{path} --transpose", series[None], n) for n in (1, 4))
    # Headers, which each rank reads, are small; so are the pieces by which it knows the file.
    assert 0 < sum(size > 4096 for size in four) <= sum(size > 4096 for size in alone)
    assert sum(four) < 1.05 * sum(alone) < 2.5 * os.path.getsize(path)


def test_without_room_to_unpack_it_is_read_in_place(noise2net, series):
    line = f"infer {save(series, (60000, 5))} --inverse pseudo -o result.h5"
    summary = noise2net(line, 2, wrapper=["env", "TMPDIR=/proc/nowhere"]).stdout
    assert "slowly" in summary and "TMPDIR" in summary
    with h5py.File("result.h5") as file:
        np.testing.assert_allclose(file["correlation"], covariance(series[None]), atol=1e-11)
