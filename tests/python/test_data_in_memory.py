"""`infer` gives for data in memory what the program gives for the same data in a file."""

import os
import warnings

import noise2net as n2n
import numpy as np
import pandas as pd
import pytest


def named_links(result):
    return {frozenset(link) for link in result.to_networkx().edges}


def test_the_three_lines(ring, frame, assert_as_the_program):
    result = n2n.infer(frame)
    graph = result.to_networkx()
    assert list(graph) == ring.names
    assert named_links(result) == {frozenset(ring.names[i] for i in link) for link in ring.links}
    columns = {"weight", "probability", "standard_error"}
    assert all(set(link) == columns for *_, link in graph.edges(data=True))
    frame.to_csv("frame.csv", index=False)
    assert_as_the_program(result, "infer frame.csv", tolerance=0)
    assert_as_the_program(n2n.infer("frame.csv"), "infer frame.csv", tolerance=0)


def laid_out_at_random(array, random):
    """The same values, with any order, gaps and direction of the axes, and at an odd address."""
    steps = random.choice([1, 1, -1, 2, -3], array.ndim)
    order = random.permutation(array.ndim)
    shape = (np.array(array.shape) * abs(steps))[order]
    buffer = np.zeros(shape.prod() * array.itemsize + 1, np.uint8)[1:].view(array.dtype)
    view = buffer.reshape(shape).transpose(np.argsort(order))[tuple(np.s_[::k] for k in steps)]
    view[...] = array
    return view


@pytest.mark.parametrize("dtype", ["<f8", ">f8", "<f4", "<f2", ">i2", "<i8", "u1", "g", "O"])
def test_any_layout_and_type_of_array(ring, dtype):
    random = np.random.default_rng(list(dtype.encode()))
    values = np.round(8 * (ring.series - ring.series.mean(axis=1, keepdims=True))) + 100
    for plain in (values, values.reshape(3, -1, 12)):
        expected = n2n.infer(plain).laplacian
        for _ in range(3):
            typed = plain.astype(dtype)
            view = typed if dtype == "O" else laid_out_at_random(typed, random)
            assert np.array_equal(n2n.infer(view).laplacian, expected)


def test_options_for_arrays(ring, assert_as_the_program):
    cube = ring.series.reshape(3, -1, 12).transpose(2, 1, 0)
    for array, keywords, flags in (
        (ring.series.T, {"transpose": True, "columns": range(8)}, "--transpose --columns 0-7"),
        (cube, {"layout": ["nodes", "time", "segments"]}, "--layout nodes,time,segments"),
        (np.cov(ring.series.T), {"threshold": "links:9"}, "--threshold links:9"),
        (ring.series, {"coupling": 1, "noise": np.float32(1)}, "--coupling 1 --noise 1"),
    ):
        np.save("array.npy", array)
        assert_as_the_program(n2n.infer(array, **keywords), f"infer array.npy {flags}")


def dates(frame):
    return pd.date_range("2020-03-28", periods=len(frame), freq="90s", tz="Europe/Berlin")


def in_trials(frame):
    return [frame[:1000].reset_index(drop=True), frame[1000:].reset_index(drop=True)]


def long_form(frame):
    table = frame.assign(time=np.arange(len(frame)) / 4).melt("time", var_name="node")
    return table.astype({"node": "category"})


FRAMES = {
    "dates as the index": lambda frame: frame.set_index(dates(frame)),
    "shuffled dates": lambda frame: frame.set_index(dates(frame)).sample(frac=1, random_state=0),
    "dates as text": lambda frame: frame.assign(when=dates(frame).strftime("%Y-%m-%d %H:%M:%S%z")),
    "days": lambda frame: frame.set_index(pd.period_range("2001-01-01", periods=len(frame))),
    "time and notes": lambda frame: frame.assign(note="ok", time=np.arange(len(frame)) / 4),
    "backwards": lambda frame: frame[::-1],
    "levels": lambda frame: frame.astype({"n4": "category"}),
    "dropped rows": lambda frame: frame.drop(index=range(500, 900)),
    "concatenated": lambda frame: pd.concat(in_trials(frame)),
    "trials in the index": lambda frame: pd.concat(in_trials(frame), keys=[*"ab"], names=["trial"]),
    "long": long_form,
    "column by column": lambda frame: pd.concat([frame[name].copy() for name in frame], axis=1),
    "every other column": lambda frame: frame.iloc[:, ::-2],
    "mixed types": lambda frame: frame.assign(n3=frame.n3.astype(object), n5=frame.n5.astype(str)),
    "nullable": lambda frame: frame.mask(frame == frame.max()).astype("Float64"),
    "names twice": lambda frame: frame.rename(columns={"n1": "n0"}),
}


@pytest.mark.filterwarnings("ignore::noise2net.Noise2NetWarning")
@pytest.mark.parametrize("case", FRAMES)
def test_a_frame_is_read_as_its_csv_file(frame, case, assert_as_the_program):
    table = FRAMES[case](frame)
    before = table.copy()
    table.to_csv("frame.csv", index=not table.index.equals(frame.index))
    assert_as_the_program(n2n.infer(table), "infer frame.csv")
    assert table.equals(before)


def test_other_shapes_of_the_same_table(frame):
    expected = n2n.infer(frame)
    for data, keywords in (
        ({name: frame[name].to_numpy() for name in frame}, {}),
        (frame.to_records(index=False), {}),
        (frame.T, {"transpose": True}),
        (frame.T.reset_index(), {"transpose": True}),
        (frame.set_index(pd.to_timedelta(frame.index, "ms")), {}),
        (frame.assign(other=1.0), {"columns": frame.columns}),
    ):
        assert n2n.infer(data, **keywords).edges.equals(expected.edges)
    assert np.array_equal(n2n.infer(frame.to_numpy().tolist()).laplacian, expected.laplacian)


def test_nodes_keep_their_labels(ring, frame):
    for labels in (
        [10 * i for i in range(12)],
        [("a", i) for i in range(12)],
        list('ä,"=<b>$_xyz'),
    ):
        result = n2n.infer(frame.set_axis(pd.Index(labels), axis=1), columns=labels)
        assert named_links(result) == {frozenset(labels[i] for i in link) for link in ring.links}
    assert n2n.infer(ring.series).nodes == list(range(12))
    assert n2n.infer(long_form(frame.set_axis(range(5, 17), axis=1))).nodes == list(range(5, 17))


def test_a_column_that_is_no_node_is_mentioned(ring, frame):
    assert "set aside as time, index or text: day" in repr(n2n.infer(frame.assign(day=frame.n0)))
    with pytest.warns(n2n.Noise2NetWarning, match="count only the other columns"):
        n2n.infer(np.column_stack([np.arange(3000), ring.series]))


def test_a_true_matrix_is_in_the_order_of_the_columns(ring):
    backwards = pd.DataFrame(ring.series).iloc[:, ::-1]
    assert n2n.infer(backwards, truth=ring.laplacian[::-1, ::-1] < 0).f1 == 1


def test_types_of_arrow(frame):
    pytest.importorskip("pyarrow")
    pytest.importorskip("pandas", "2.1")
    days = pd.Series(pd.date_range("2001", periods=len(frame)))
    for time in (
        days.astype("timestamp[us][pyarrow]"),
        days.dt.tz_localize("UTC").astype("timestamp[ns, tz=UTC][pyarrow]"),
        days.astype("date32[pyarrow]"),
        days.astype("date64[pyarrow]"),
        (days - days[0]).astype("duration[s][pyarrow]"),
    ):
        result = n2n.infer(frame.astype("double[pyarrow]").set_index(time))
        assert result.attrs["interval"] == 86400 and result.edges.equals(n2n.infer(frame).edges)


def test_xarray_keeps_its_coordinates(ring):
    xarray = pytest.importorskip("xarray")
    values, coordinates = ring.series.reshape(2, -1, 12), {"node": ring.names}
    cube = xarray.DataArray(values, coordinates, ("trial", "time", "node"))
    expected = {frozenset(ring.names[i] for i in link) for link in ring.links}
    for data, layout in (
        (cube.sortby("node"), None),
        ([cube[:1], cube[1:].sortby("node")], None),
        (cube.to_dataset(name="x"), None),
        (cube.transpose("node", "trial", "time"), "nodes,segments,time"),
        (cube.transpose("trial", "node", "time"), None),
    ):
        assert named_links(n2n.infer(data, layout=layout)) == expected
    with pytest.raises(n2n.DataError, match="`layout="):
        n2n.infer(cube.rename(trial="x", node="y").transpose("x", "y", "time"))


def test_trials_are_matched_by_name(frame, assert_as_the_program):
    first, second = in_trials(frame)
    second = second.iloc[:, ::-1] + 7
    first.to_csv("a.csv", index=False)
    second.to_csv("b.csv", index=False)
    for trials in ([first, second], iter([first, "b.csv"]), {"a": first, "b": second}):
        assert_as_the_program(n2n.infer(trials), "infer a.csv b.csv")
    assert_as_the_program(n2n.infer(frame.groupby(frame.index >= 1000)), "infer a.csv b.csv")


def test_masked_values_are_missing(ring, assert_as_the_program):
    holes = np.random.default_rng(0).random(ring.series.shape) < 0.002
    np.save("holes.npy", np.where(holes, np.nan, ring.series))
    with pytest.warns(n2n.Noise2NetWarning, match="incomplete samples"):
        result = n2n.infer(np.ma.array(np.where(holes, 1e3, ring.series), mask=holes))
    assert_as_the_program(result, "infer holes.npy")


def test_warnings_name_keywords_and_point_to_the_call(frame):
    frame.iloc[700::300, 3] += 1e3
    with pytest.warns(n2n.Noise2NetWarning) as caught:
        result = n2n.infer(frame, estimator="pinv", two_lags=True)
    messages = [str(warning.message) for warning in caught]
    assert '`two_lags=True` has no effect with `estimator="pinv"`' in messages
    assert any("`reject_outliers=True`" in message for message in messages)
    assert result.warnings == messages and {warning.filename for warning in caught} == {__file__}
    with warnings.catch_warnings(), pytest.raises(n2n.Noise2NetWarning):
        warnings.simplefilter("error")
        n2n.infer(frame)


NOISE = np.random.default_rng(0).standard_normal((200, 5))


@pytest.mark.parametrize(
    "data, keywords, kind, words",
    [
        (NOISE[:, 0], {}, n2n.DataError, "needs two axes"),
        (NOISE[None, None], {}, n2n.DataError, "needs two axes"),
        (3.5, {}, n2n.DataError, "needs two axes"),
        (NOISE[:0], {}, n2n.DataError, "is empty"),
        (pd.DataFrame(), {}, n2n.DataError, "is empty"),
        (pd.DataFrame(NOISE[:0]), {}, n2n.DataError, "is empty"),
        ([], {}, n2n.OptionError, "needs a recording"),
        (NOISE * 1j, {}, n2n.DataError, "`phases=True`"),
        (pd.DataFrame(NOISE * 1j), {}, n2n.DataError, "not real numbers"),
        (NOISE.astype(str), {}, n2n.DataError, "not real numbers"),
        (pd.DataFrame({"a": [[1], [2]]}), {}, n2n.DataError, "no numbers or text"),
        ([[1, 2], [3]], {}, n2n.DataError, "not an array"),
        ({"a": [1, 2], "b": [3]}, {}, n2n.DataError, "not a table"),
        ({"series": NOISE, "network": np.eye(5)}, {}, n2n.DataError, "not a table"),
        (NOISE * np.nan, {}, n2n.DataError, "no noise"),
        (NOISE * 0, {}, n2n.DataError, "constant"),
        (NOISE.T, {}, n2n.DataError, "`transpose=True`"),
        ([NOISE, NOISE[:, 1:]], {}, n2n.DataError, "<trial 1> has 4"),
        ("none.csv", {}, n2n.FileError, "none.csv"),
        (b"\xff.csv", {}, n2n.FileError, ".csv"),
        (NOISE, {"solver": "qr"}, n2n.OptionError, "`solver` cannot be 'qr'"),
        (NOISE, {"detrend": "maybe"}, n2n.OptionError, "`detrend` is either True or False"),
        (NOISE, {"noise": 2}, n2n.OptionError, "`coupling` and `noise`"),
        (NOISE, {"standardize": True}, TypeError, "did you mean `standardise`"),
        (NOISE, {"nodes": 5}, TypeError, "unexpected keyword argument 'nodes'"),
        (NOISE, {"comm": "world"}, n2n.OptionError, "communicator of mpi4py"),
        (NOISE, {"output": "no/such/folder.h5"}, n2n.FileError, "cannot write"),
        (pd.DataFrame(NOISE), {"layout": "a"}, n2n.OptionError, "do not apply"),
    ],
)
def test_bad_input_is_one_exception_that_names_the_cause(data, keywords, kind, words, capfd):
    with pytest.raises(kind) as caught:
        n2n.infer(data, **keywords)
    assert words in str(caught.value) and "--" not in str(caught.value)
    assert capfd.readouterr() == ("", "") and os.listdir() == []


def test_an_exception_knows_its_keyword():
    with pytest.raises(ValueError) as caught:
        n2n.run(mean_degree=-1)
    assert caught.value.keyword == "mean_degree"


def test_no_file_is_needed_even_to_reorder_rows(frame, monkeypatch):
    expected = n2n.infer(frame)
    monkeypatch.setenv("TMPDIR", "/dev/null")
    assert named_links(n2n.infer(long_form(frame))) == named_links(expected)


@pytest.mark.parametrize("data", ["array", "array.T.copy().T", "DataFrame(array, copy=True)"])
def test_the_samples_are_not_copied(script, data):
    """There is too little address space left for a copy, or for half of one."""
    script(f"""
        import resource, noise2net, numpy
        from pandas import DataFrame
        array = numpy.random.default_rng(0).random((1_000_000, 50))
        data = {data}
        noise2net.infer(data[:20000])
        used = int(open("/proc/self/statm").read().split()[0]) * resource.getpagesize()
        resource.setrlimit(resource.RLIMIT_AS, (used + array.nbytes // 2,) * 2)
        assert noise2net.infer(data).attrs["samples"] == len(array)
        """)
