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


def assert_correlation_of(segments):
    with h5py.File("result.h5") as file:
        np.testing.assert_allclose(file["correlation"], covariance(segments), atol=1e-11)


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
    assert_correlation_of(segments)
    return noise2net.traced("read")


@pytest.mark.parametrize("ranks", [1, 3])
@pytest.mark.parametrize(
    "chunks", [(60000, NODES), (60000, 1), (29000, 7), (9000, NODES), (7001, 3), (10, NODES)]
)
def test_a_compressed_array_is_read_once_in_a_pass(noise2net, series, chunks, ranks):
    path = save(series, chunks)
    sizes = reads_for(noise2net, path, series[None], ranks)
    # The survey, the sums, the blocks after the failed check, a look at the start, and the index.
    assert os.path.getsize(path) / 2 < sum(sizes) < 4 * os.path.getsize(path)


def test_so_is_a_matlab_array_with_a_clock(noise2net, series):
    path = save(np.vstack([np.arange(len(series)), series.T]), (NODES + 1, 20000), matlab=True)
    sizes = reads_for(noise2net, path, series[None], 2)
    assert sum(sizes) < 5 * os.path.getsize(path)


@pytest.mark.parametrize(
    "order, chunks",
    [("stn", (7, 1100, 9)), ("stn", (1, 700, 11)), ("tns", None), ("nts", None), ("snt", None)],
)
def test_segments_are_not_read_again_for_each_other(noise2net, series, order, chunks):
    segments = series.reshape(20, -1, NODES)
    path = save(np.einsum(f"stn->{order}", segments), chunks)
    layout = ",".join({"s": "segments", "t": "time", "n": "nodes"}[axis] for axis in order)
    sizes = reads_for(noise2net, f"{path} --layout {layout}", segments, 3)
    assert sum(sizes) < 4 * os.path.getsize(path)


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


def save_virtual(path, source, shape):
    layout = h5py.VirtualLayout(shape, "f4")
    layout[...] = h5py.VirtualSource(source, "x", shape)
    with h5py.File(path, "w") as file:
        file.create_virtual_dataset("x", layout)


@pytest.mark.parametrize(
    "source, place, prefix",
    [
        ("/moved/part.h5", "link/part.h5", ""),
        ("part.h5", "part.h5", ""),
        ("part.h5", "data/part.h5", ""),
        ("100%%.h5", "link/100%.h5", ""),
        ("part.h5", "store/part.h5", "nowhere:store"),
        ("part.h5", "store/part.h5", "${ORIGIN}/../store"),
    ],
)
def test_a_source_is_found_where_hdf5_finds_it(noise2net, series, source, place, prefix):
    for folder in ("data", "link", "store"):
        os.mkdir(folder)
    os.rename(save(series, None), place)
    save_virtual("data/whole.h5", source, series.shape)
    os.symlink("../data/whole.h5", "link/whole.h5")
    line = "infer link/whole.h5 --inverse pseudo -o result.h5"
    noise2net(line, 2, wrapper=["env", f"HDF5_VDS_PREFIX={prefix}"])
    assert_correlation_of(series[None])


def test_a_virtual_dataset_may_grow_with_a_series_of_files(noise2net, series):
    part = (20000, NODES)
    for number, values in enumerate(np.split(series, 3)):
        os.rename(save(values, (5000, NODES)), f"part{number}.h5")
    endless = h5py.h5s.UNLIMITED
    space = h5py.h5s.create_simple((0, NODES), (endless, NODES))
    space.select_hyperslab((0, 0), (endless, 1), (part[0], 1), part)
    creation = h5py.h5p.create(h5py.h5p.DATASET_CREATE)
    creation.set_virtual(space, b"part%b.h5", b"/x", h5py.h5s.create_simple(part))
    with h5py.File("whole.h5", "w") as file:
        h5py.h5d.create(file.id, b"x", h5py.h5t.NATIVE_FLOAT, space, dcpl=creation)
    noise2net("infer whole.h5 --inverse pseudo -o result.h5", 2)
    assert_correlation_of(series[None])


@pytest.mark.parametrize("path", ["inner.h5", "outer.h5"])
def test_a_missing_source_is_not_read_as_zeros(noise2net, series, path):
    save_virtual("inner.h5", "gone.h5", series.shape)
    save_virtual("outer.h5", "inner.h5", series.shape)
    assert "x in gone.h5, which cannot be found" in noise2net(f"infer {path}", 2, 2).stderr
    h5py.File("gone.h5", "w").close()
    assert "x in gone.h5, which cannot be found" in noise2net(f"infer {path}", 2, 2).stderr


@pytest.mark.parametrize("path", ["recording.npy", "recording.h5"])
def test_a_node_major_file_needs_no_more_reads_on_more_ranks(noise2net, series, path):
    np.save("recording.npy", np.ascontiguousarray(series.T))
    save(series.T, None)
    alone, four = (reads_for(noise2net, f"{path} --transpose", series[None], n) for n in (1, 4))
    # Headers, which each rank reads, are small; so are the pieces by which it knows the file.
    assert 0 < sum(size > 4096 for size in four) <= sum(size > 4096 for size in alone)
    assert sum(four) < 1.05 * sum(alone) < 3.6 * os.path.getsize(path)


def test_without_room_to_unpack_it_is_read_in_place(noise2net, series):
    line = f"infer {save(series, (60000, 5))} --inverse pseudo -o result.h5"
    summary = noise2net(line, 2, wrapper=["env", "TMPDIR=/proc/nowhere"]).stdout
    assert "slowly" in summary and "TMPDIR" in summary
    assert_correlation_of(series[None])
