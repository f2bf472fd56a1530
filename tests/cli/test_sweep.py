"""Sweeps and shards."""

import csv
import os
from pathlib import Path

import h5py
import numpy as np
import pytest

GRID = (
    "sweep --nodes 24 --samples 1500 --mean-degree lin:4:8:2 --noise log:0.1:10:3 "
    "--dynamics consensus,kuramoto --realizations 2"
)


def rows_of(path):
    with open(path, newline="") as file:
        return list(csv.DictReader(file))


def assert_same(rows, others):
    """Apart from the time taken, and from rounding in what is fitted."""
    assert len(rows) == len(others) > 0
    for row, other in zip(rows, others):
        for name in row.keys() - {"seconds"}:
            if "expected" in name or name.endswith(("threshold", "weight_error")):
                assert float(row[name]) == pytest.approx(float(other[name]), rel=1e-6), name
            else:
                assert row[name] == other[name], name


def test_ranks_groups_order_and_shards_change_nothing(noise2net):
    noise2net(f"{GRID} --table plain.csv")
    plain = rows_of("plain.csv")
    assert len({row["seed"] for row in plain}) == 24 and len({row["f1"] for row in plain}) > 3
    for ranks, group in ((3, 1), (5, 2)):
        noise2net(f"{GRID} --ranks-per-run {group} --table other.csv --force", ranks)
        assert_same(rows_of("other.csv"), plain)
    for shard in range(3):
        noise2net(f"{GRID} --shard {shard}/3 -o shard{shard}.h5")
    noise2net("merge shard2.h5 shard0.h5 shard1.h5 --table merged.csv")
    assert_same(rows_of("merged.csv"), plain)

    noise2net(
        "sweep --dynamics kuramoto --noise 1.0 --mean-degree 8,4 --nodes 24 --samples 1500 "
        "--table part.csv",
        ranks=4,
    )
    wanted = [
        row["seed"]
        for row in plain
        if (row["dynamics"], row["noise"], row["realization"]) == ("kuramoto", "1", "0")
    ]
    assert [row["seed"] for row in rows_of("part.csv")] == wanted[::-1]


def test_the_three_outputs_agree_and_run_repeats_a_row(noise2net):
    printed = noise2net(f"{GRID} -o sweep.h5 --table sweep.csv", ranks=2).stdout
    rows = rows_of("sweep.csv")
    with h5py.File("sweep.h5") as file:
        assert set(file["sweep"]) == set(rows[0])
        for name in ("noise", "seed", "srel", "srnl", "precision", "gap_f1"):
            assert file["sweep"][name][()].tolist() == [float(row[name]) for row in rows]
    f1 = [float(row["f1"]) for row in rows[-2:]]
    assert f"{np.mean(f1):.4f} +- {np.std(f1, ddof=1) / np.sqrt(2):.4f}" in printed

    row = rows[-1]
    names = ("nodes", "samples", "mean_degree", "noise", "dynamics", "seed")
    noise2net(["run", "-o", "run.h5", *(f"--{n.replace('_', '-')}={row[n]}" for n in names)])
    with h5py.File("run.h5") as file:
        for name in ("threshold", "srel", "srnl"):
            assert file.attrs[name] == pytest.approx(float(row[name]), abs=1e-10)


def test_parameters_come_from_a_file_and_the_command_line(noise2net):
    Path("study.ini").write_text("set = a=0.5,0.6,0.7\nset = eps=lin:0.1:0.2:2\nnodes = 8\n")
    line = "sweep --dynamics fitzhugh-nagumo --mean-degree 3 --samples 400 --dt 0.01 --burn-in 1"
    noise2net(f"{line} --set a=0.9 --config study.ini --paired -o sweep.h5")
    with h5py.File("sweep.h5") as file:
        assert file["sweep/set_a"][()].tolist() == [0.9, 0.9]
        assert file["sweep/set_eps"][()].tolist() == [0.1, 0.2]
        assert file["axes"][()].tolist() == [b"set_eps"] and len(set(file["sweep/seed"])) == 1
        assert "[equations]" in file.attrs["equations"]


def test_a_run_that_diverges_is_a_row(noise2net):
    done = noise2net(
        "sweep --nodes 20 --dynamics rossler --noise 1e7,2 --table t.csv -o t.h5", ranks=2
    )
    failed, fine = rows_of("t.csv")
    assert (failed["status"], failed["srel"], fine["status"], fine["srel"]) == (
        "failed",
        "",
        "ok",
        "1",
    )
    assert "diverged" in failed["reason"] and done.stderr.count("1 run failed") == 1


def test_a_file_is_one_point_and_its_name_stays_text(noise2net):
    Path("=a,b.txt").write_text("1 2\n2 3\n")
    noise2net('sweep --network "=a,b.txt",random --nodes 20,30 --samples 2000 --table t.csv')
    assert [(row["network"], row["nodes"]) for row in rows_of("t.csv")] == [
        ("'=a,b.txt", "3"),
        ("random", "20"),
        ("random", "30"),
    ]


@pytest.mark.parametrize(
    "options, message",
    [
        ("--noise 1,,2", "needs a number"),
        ("--noise 1:5", "lin:FIRST:LAST:COUNT"),
        ("--noise log:0:1:3", "positive ends"),
        ("--noise 1,0", "must be positive"),
        ("--dynamics consensus,kuramotto", "kuramoto"),
        ("--network random,missing.gml", "missing.gml"),
        ("--network a.gml b.gml", "in quotes"),
        ("--mean-degree 4,600", "too high"),
        ("--nodes 20,30000 --solver eigen --ranks-per-run 2", "more than the 1"),
        ("--noise lin:1:2:9999 --coupling lin:1:2:9999", "limit"),
        ("--shard 4/4", "from 0"),
        ("--time-limit 5", "--checkpoint"),
        ("--checkpoint nowhere/c", "cannot write"),
    ],
)
def test_a_bad_sweep_is_refused_before_any_run(noise2net, options, message):
    done = noise2net(f"sweep --samples 1e11 -o sweep.h5 {options}", status=2)
    assert message in done.stderr and os.listdir() == []


def test_merge_names_missing_doubled_and_foreign_shards(noise2net):
    base = "sweep --nodes 20 --samples 1000 --realizations 2"
    for shard in range(3):  # the last has no run
        noise2net(f"{base} --shard {shard}/3 -o {shard}.h5")
    noise2net(f"{base} --shard 1/3 --noise 3 -o foreign.h5")
    noise2net("run --nodes 20 --samples 1000 -o run.h5")
    Path("cut.h5").write_bytes(Path("1.h5").read_bytes()[:3000])
    for files, message in {
        "0.h5 2.h5": "1 shard of 3 missing: 1",
        "0.h5 1.h5 2.h5 1.h5": "shard 1 is doubled",
        "0.h5 foreign.h5 2.h5": "--noise is 3 there and 2 here",
        "0.h5 run.h5": "run.h5 is a run file",
        "0.h5 cut.h5 2.h5": "cannot read cut.h5",
    }.items():
        assert message in noise2net(f"merge {files} -o all.h5", status=2).stderr
    assert "2 runs" in noise2net("merge 0.h5 1.h5 2.h5 -o all.h5").stdout
