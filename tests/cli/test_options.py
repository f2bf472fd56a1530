"""Options, INI files, and what bad ones get."""

import os
from pathlib import Path

import h5py
import pytest

QUICK = "--nodes 12 --mean-degree 4 --samples 2000"


@pytest.mark.parametrize(
    "line, status, message",
    [
        ("", 2, "name a command"),
        ("rnu", 2, "choose from run"),
        ("run --noize 2", 2, "did you mean --noise?"),
        ("run --node 2", 2, "did you mean --nodes?"),
        ("run --nodes", 2, "--nodes"),
        ("run stray.gml", 2, "does not expect 'stray.gml'"),
        ("run --nodes -5", 2, "whole number from 2"),
        ("run --noise nan", 2, "needs a number"),
        ("run --noise 0", 2, "must be positive"),
        ("run --rewire 1.5", 2, "at most 1"),
        ("run --nodes 10", 2, "--mean-degree 12 is too high"),
        ("run --mean-degree 1e-9", 2, "no links"),
        ("run --samples 8", 2, "one sample at most"),
        ("run --dynamics lorentz", 2, "choose from consensus"),
        ("run --solver lu", 2, "choose from svd"),
        ("run --threshold links:1e9", 2, "number of pairs"),
        ("run --threshold value:0.5", 2, "negative"),
        ("run --network missing.gml", 2, "missing.gml is not a file"),
        ("run --config missing.ini", 2, "cannot read missing.ini"),
        ("run --dt 0.1", 2, "unstable"),
        ("run --interval 1e20", 2, "limit"),
        ("run --nodes 900000", 2, "of memory"),
        ("run --samples 1e11 -o nowhere/result.h5", 2, "cannot write nowhere/result.h5"),
        ("run --samples 1e11 --edges .", 2, "folder"),
        ("run -o same --edges ./same", 2, "both name"),
        ("simulate", 2, "add -o"),
        ("simulate --samples 1e12 -o series.h5", 2, "the disk has"),
        (f"run {QUICK} --dynamics rossler --noise 1e7 -o result.h5", 1, "diverged"),
        (f"simulate {QUICK} --dynamics rossler --noise 1e7 -o series.h5", 1, "diverged"),
    ],
)
def test_bad_input_gets_one_message_and_leaves_nothing(noise2net, line, status, message):
    done = noise2net(line, status=status)
    assert done.stderr.count("error:") == 1 and message in done.stderr
    assert done.stdout == "" and os.listdir() == []


@pytest.mark.parametrize(
    "line, status",
    [
        ("run --noize 1", 2),
        ("run --network broken.txt", 2),
        (f"run {QUICK} --dynamics rossler --noise 1e7", 1),
    ],
)
def test_every_rank_has_the_status_and_one_speaks(noise2net, line, status):
    Path("broken.txt").write_text("1 2\n3\n")
    done = noise2net(line, ranks=3, wrapper=["sh", "-c", '"$@"; echo "status $?"', "sh"])
    assert done.stdout.split("\n") == [f"status {status}"] * 3 + [""]
    assert done.stderr.count("error:") == 1


def test_an_old_result_goes_only_with_force_and_success(noise2net):
    Path("old.h5").write_text("precious")
    assert "--force" in noise2net(f"run {QUICK} -o old.h5", status=2).stderr
    noise2net(f"run {QUICK} --dynamics rossler --noise 1e7 -o old.h5 --force", status=1)
    assert Path("old.h5").read_text() == "precious"
    noise2net(f"run {QUICK} -o old.h5 --force")
    assert h5py.is_hdf5("old.h5") and os.listdir() == ["old.h5"]


def test_the_command_line_wins_over_an_ini_file_from_windows(noise2net):
    text = (
        "; mine\r\n[a]\r\nNodes = 14 # few\r\nmean_degree=4\r\nsamples = 2e3\r\nseed = 5\r\n"
        'weighted = yes\r\ndirected\r\noutput = "r #1.h5"\r\n'
    )
    Path("mine.ini").write_bytes(text.encode("utf-16"))
    noise2net("run --seed 6 --no-directed --config mine.ini", ranks=2)
    with h5py.File("r #1.h5") as file:
        names = ("nodes", "samples", "seed", "weighted", "directed")
        assert [file.attrs[name] for name in names] == [14, 2000, 6, 1, 0]


@pytest.mark.parametrize(
    "text, message",
    [
        ("seed = 1\n\nnodez = 3\n", "line 3: there is no option 'nodez'; did you mean --nodes?"),
        ("noise = 1,5\n", "line 1: --noise needs a number"),
        ("seed = 1\nseed = 2\n", "line 2: seed is set a second time"),
        ("nodes 30\n", "line 1: expected 'name = value'"),
    ],
)
def test_faults_in_ini_files_name_their_line(noise2net, text, message):
    Path("bad.ini").write_text(text)
    assert message in noise2net("run --config bad.ini", status=2).stderr


def test_the_manual_lists_every_option(noise2net, root):
    manual = (root / "docs" / "reference" / "options.md").read_text()
    commands = [
        line.split()[1]
        for line in noise2net("--help").stdout.splitlines()
        if line.startswith("  noise2net")
    ]
    assert "run" in commands
    for command in commands:
        words = noise2net(f"{command} --help").stdout.split()
        options = {word for word in words if word.startswith("--") and word.islower()}
        assert [option for option in options if f"`{option}" not in manual] == []
