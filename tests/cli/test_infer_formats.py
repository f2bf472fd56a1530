"""One series, saved in every way that people save them."""

import csv
from pathlib import Path

import h5py
import numpy as np
import pytest
from readings import assert_read_as
from scipy import io

NAMES = ["a", "b c", "é", "T", "=e"]
SERIES = np.random.default_rng(1).normal(0, 20, (60, 5)).round(2)


def table(header=None, rows=SERIES, separator=",", lead=None):
    lines = [] if header is None else [header]
    lines += [[*([] if lead is None else [lead(t)]), *row] for t, row in enumerate(rows)]
    return "".join(separator.join(map(str, line)) + "\n" for line in lines)


CLEAN = table(NAMES)
QUOTED = [f'"{name}"' for name in NAMES]


@pytest.mark.parametrize(
    "content",
    [
        CLEAN.encode("utf-8-sig"),
        CLEAN.replace("\n", "\r\n").encode("utf-16"),
        CLEAN.replace("\n", "\r").encode("cp1252"),
        "sep=;\n" + table(NAMES, separator=";").replace(".", ","),
        table(NAMES, [[f'"{x}"'.replace(".", ",") for x in row] for row in SERIES]),
        "My recording, day 2,,,\n\n# a comment\n" + CLEAN.replace("\n", ",\n,,,,,\n"),
        table(QUOTED, separator="   "),
        "# " + table(NAMES, separator="\t"),
        table(["", *NAMES], lead=lambda t: t),
        table(QUOTED, separator=" ", lead=lambda t: f'"{t + 1}"'),
        table(["Time (s)", *NAMES], lead=lambda t: f"{t / 256:.3f}"),
        table(["when", *NAMES], lead=lambda t: f"2020-01-01 10:{t:02}:00"),
        table(["date", *NAMES], lead=lambda t: f"{t % 28 + 1}/{t // 28 + 1}/2020")
        + "Total,1,2,3,4,5\n",
        table(["time", *NAMES], lead=lambda t: t).replace(
            "\n30,", "\n" + table(["time", *NAMES], []) + "30,"
        ),
        CLEAN.replace("\n", "\nmV,mV,mV,mV,mV\n", 1),
    ],
    ids=range(15),
)
def test_text_with_names(infer, content):
    Path("x.csv").write_bytes(content if isinstance(content, bytes) else content.encode())
    result = infer("x.csv")
    assert result.names == NAMES
    assert_read_as(result, SERIES)


@pytest.mark.parametrize(
    "content, options",
    [
        (table(), ""),
        (table(range(5)), ""),
        (table([101, 7, 33, 12, 5]), ""),
        (table(["", *range(5)], lead=lambda t: t), ""),
        (table(separator="\t", lead=lambda t: t / 10), ""),
        (table(separator=" ").replace(".", ","), ""),
        (table(rows=SERIES.T), "--transpose"),
        ("5 60\n" + table(rows=SERIES.T, separator=" ", lead=lambda i: f"roi{i}"), "--transpose"),
        (table(["", *range(60)], SERIES.T, lead=lambda i: i), "--transpose"),
        (table(["time", *np.arange(60) / 4], SERIES.T, lead=lambda i: NAMES[i]), "--transpose"),
        (table(rows=np.column_stack([SERIES, SERIES**2])), "--columns 0-3,4"),
    ],
    ids=range(11),
)
def test_other_text(infer, content, options):
    Path("x.txt").write_text(content)
    assert_read_as(infer("x.txt", options), SERIES)


@pytest.mark.parametrize("order", "CF")
@pytest.mark.parametrize("kind", ["<f8", ">f4", "<f2", ">i2", "<i8", "u1", ">u4"])
def test_numpy(infer, kind, order):
    values = np.abs(SERIES).astype(kind, order=order)
    assert_read_as(infer(values), values.astype(float))


def save_matlab_73(path, array):
    with h5py.File(path, "w", userblock_size=512) as file:
        file["x"] = array.T
    with open(path, "r+b") as file:
        file.write(b"MATLAB 7.3 MAT-file")


def test_arrays_in_every_container_on_several_ranks(infer):
    trials = SERIES.reshape(3, 20, 5)
    with h5py.File("x.h5", "w") as file:
        file.create_dataset("deep/x", data=trials, compression="gzip")
        file["rate"], file["truth"], file["time"] = 3.0, np.eye(5), np.arange(20)
    np.save("f.npy", np.asfortranarray(trials.transpose(0, 2, 1)))
    io.savemat(
        "v7.mat", {"eeg": {"data": trials.transpose(1, 2, 0), "rate": 3}}, do_compression=True
    )
    save_matlab_73("v73.mat", trials.transpose(2, 1, 0))
    for line in (
        "x.h5",
        "f.npy --transpose",
        "v7.mat --layout time,nodes,segments",
        "v73.mat --layout nodes,time,segments",
    ):
        assert_read_as(infer(line, ranks=3), *trials)
    io.savemat("v4.mat", {"x": SERIES.T, "y": SERIES[:30]}, format="4")
    assert_read_as(infer("v4.mat --dataset x --transpose"), SERIES)


def test_segments_from_files_clocks_and_trial_numbers(noise2net, infer):
    parts = [SERIES[:20], SERIES[20:40] + 1000 * np.arange(5), SERIES[40:]]
    Path("0.csv").write_text(table(NAMES, parts[0]))
    Path("1.csv").write_text(table(NAMES[::-1], parts[1][:, ::-1]))
    np.save("2.npy", parts[2])
    result = infer("0.csv 1.csv 2.npy", "--edges links.csv --threshold links:10", ranks=2)
    assert "60 in 3 segments" in result.summary
    assert_read_as(result, *parts)
    assert {row["target"] for row in csv.DictReader(open("links.csv"))} == {*NAMES[1:4], "'=e"}
    for name, lead in {
        "t": lambda t: t % 20,
        "clock": lambda t: f"10:00:{t % 20:02}",
        "subject": lambda t: f"s{t // 20}",
    }.items():
        Path("x.csv").write_text(table([name, *NAMES], np.vstack(parts), lead=lead))
        result = infer("x.csv")
        assert f"text: {name}" in result.summary
        assert_read_as(result, *parts)
    Path("other.csv").write_text(table([*NAMES[:4], "z"]))
    assert "'=e'" in noise2net("infer 0.csv other.csv", status=2).stderr


def test_bad_files_are_refused_with_the_cause(noise2net):
    np.save("whole.npy", SERIES)
    np.save("complex.npy", SERIES * 1j)
    np.save("flat.npy", SERIES[:, 0])
    np.save("indefinite.npy", 3 - 2 * np.eye(5) + np.diag(np.arange(5) / 9))
    io.savemat("two.mat", {"x": SERIES, "y": SERIES[:30]})
    io.savemat("trials.mat", {"x": SERIES.reshape(20, 5, 3)})
    with h5py.File("hollow.h5", "w") as file:
        file.create_dataset("x", (10**11, 50), "f4", chunks=(100, 50))
    whole = Path("whole.npy").read_bytes()
    for name, content in {
        "empty.csv": b"",
        "header.csv": b"a,b,c\n",
        "binary.csv": bytes(range(256)),
        "cut.csv": CLEAN.encode()[:-15],
        "word.csv": table(NAMES, [*SERIES[:40], [1, 2, "oops", 4, 5], *SERIES[40:]]).encode(),
        "grouped.csv": table(
            NAMES, [[f'"1,{200 + t}"', *row[1:]] for t, row in enumerate(SERIES)]
        ).encode(),
        "cut.npy": whole[:-8],
        "absurd.npy": whole.replace(b"(60, 5), }" + 12 * b" ", b"(60000000000000, 5), }"),
        "cut.mat": Path("two.mat").read_bytes()[:1000],
        "absurd.mat": np.array([0, 2, 2, 0, 2**31 - 1, 0], "<i4").tobytes(),
        "endless.mat": Path("two.mat").read_bytes()[:132] + b"\xf8\xff\xff\xff",
        "cut.h5": Path("hollow.h5").read_bytes()[:600],
    }.items():
        Path(name).write_bytes(content)
    for line, message in {
        "none.csv": "No such file",
        "empty.csv": "is empty",
        "header.csv": "no table of numbers",
        "binary.csv": "not a text file",
        "cut.csv": "line 61",
        "word.csv": "line 42: column 3",
        "grouped.csv": "set off thousands",
        "cut.npy": "cut short",
        "absurd.npy": "announces",
        "cut.mat": "cut short",
        "absurd.mat": "damaged",
        "endless.mat": "cut short",
        "cut.h5": "truncated",
        "hollow.h5": "claims a size",
        "complex.npy": "real numbers",
        "flat.npy": "two axes",
        "indefinite.npy": "no covariance",
        "two.mat": "--dataset: x (60 x 5), y (30 x 5)",
        "trials.mat": "--layout",
        "whole.npy whole.npy": "same file",
        "whole.npy --columns 9": "no channel '9'",
        "whole.npy --noise 2": "both or neither",
        "whole.npy --threshold analytic": "--coupling",
        "whole.npy -o whole.npy --force": "both name",
    }.items():
        assert message in noise2net(f"infer {line}", status=2).stderr, line
