"""Random tables with awkward names and number formats come back as they were written."""

import csv
import os
import subprocess
from pathlib import Path
from xml.etree import ElementTree

import h5py
import numpy as np
import pytest
from readings import assert_read_as

SEEDS = range(12 * int(os.environ.get("NOISE2NET_TEST_SEEDS", 1)))
STARTS = ["", "", "", "-", "=", "+", "@", "#", "%", "'", "'=", '"', "(", "0", "//", "<", "$"]
PIECES = [*"abXY19_.,;|\"'\\#&<>(){}:=é東\n\t", " ", "\r\n", "e5", "NaN", "🙂"]


def awkward_names(random, count):
    """A letter at the end keeps a name from being a number, or a word with a meaning."""
    return [
        random.choice(STARTS)
        + "".join(random.choice(PIECES, random.integers(4)))
        + "q"
        + "vw"[i % 2] * i
        for i in random.permutation(count)
    ]


def as_read(name):
    """A line break becomes a blank. An apostrophe before a formula only guards it."""
    name = name.replace("\r\n", " ").replace("\n", " ")
    is_guarded = name.startswith("'") and name.lstrip("'")[0] in "=+-@\t"
    return (name[1:] if is_guarded else name).strip()


SPELLINGS = [
    "{:.2f}".format,
    "{:+.2f}".format,
    "{:.8E}".format,
    "{:,.2f}".format,
    "{:.2f}%".format,
    "{:,.2f} €".format,
    lambda x: f"{'-' * (x < 0)}${abs(x):,.2f}",
    lambda x: f"{x:.8E}".replace("E", "D"),
    lambda x: f"{x:,.2f}".replace(",", "'"),
    lambda x: f"{x:,.2f}".replace(",", "\N{NARROW NO-BREAK SPACE}"),
    lambda x: f"{x:.2f}".replace("-", "\N{MINUS SIGN}"),
]


def save_random_table(random):
    nodes = random.integers(3, 8)
    offsets = random.choice([0, 0, 1000, -5000, 2e6], nodes)
    series = (random.normal(0, 20, (random.integers(50, 300), nodes)) + offsets).round(2)
    names, spellings = awkward_names(random, nodes), random.choice(SPELLINGS, nodes)
    marks = str.maketrans(".,", ",.") if random.random() < 0.3 else {}
    rows = [
        [spell(x).translate(marks) for spell, x in zip(spellings, row)] for row in series.tolist()
    ]
    is_like_comment = names[0].startswith(("#", "%", "//"))
    encoding = random.choice(["utf-8", "utf-8-sig", "utf-16"])
    with open("x.csv", "w", newline="", encoding=encoding) as file:
        writer = csv.writer(
            file,
            delimiter=str(random.choice([",", ";", "\t"])),
            quoting=(
                csv.QUOTE_ALL if is_like_comment or random.random() < 0.5 else csv.QUOTE_MINIMAL
            ),
        )
        writer.writerows([names, *rows])
    return names, series


@pytest.mark.parametrize("seed", SEEDS)
def test_a_random_table(infer, seed):
    random = np.random.default_rng(seed)
    names, series = save_random_table(random)
    result = infer("x.csv", "--estimator pinv", ranks=random.choice([1, 1, 3]))
    assert result.names == [as_read(name) for name in names]
    assert_read_as(result, series, tolerance=1e-6)


@pytest.mark.parametrize("seed", SEEDS)
def test_written_links_are_read_as_the_truth(noise2net, linear, seed):
    random = np.random.default_rng(seed)
    ring = linear(nodes=8, samples=3000)
    plain = [
        ["01", "1", "2", "3", "4", "5", "6", "7"],
        "source target 1.0 1e+3 Total - NA x".split(),
    ]
    names = plain[seed] if seed < len(plain) else awkward_names(random, 8)
    with h5py.File("x.h5", "w") as file:
        file["x"], file["names"] = ring.series, names
    edges = "links" + [".csv", ".csv", ".graphml", ".gml"][seed % 4]
    noise2net(f"infer x.h5 --estimator pinv --edges {edges}")
    noise2net(f"infer x.h5 --estimator pinv --truth {edges} -o scored.h5")
    with h5py.File("scored.h5") as file:
        assert file["true_edges"][()].tolist() == file["edges"][()].tolist() == ring.links


def test_control_characters_leave_a_picture_well_formed(noise2net, linear):
    with h5py.File("x.h5", "w") as file:
        file["x"] = linear(nodes=6, samples=3000).series
        file["names"] = ["a\x01b", "\x1b[31m", "c\x0bd", "<e>", "$f$", "g\ufffe"]
    noise2net("infer x.h5 -o result.h5 --edges links.graphml")
    plot = Path(noise2net.path).with_name("noise2net-plot")
    subprocess.run([plot, "result.h5", "-o", "x.svg"], check=True)
    assert "<e>" in ElementTree.parse("links.graphml").getroot().itertext()
    assert ElementTree.parse("x.svg") and "&lt;e&gt;" in Path("x.svg").read_text()
