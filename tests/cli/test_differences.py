"""Parts, priors, covariates and comparisons give the same on any ranks, from the command line."""

import csv

import h5py
import numpy as np
import pytest

NUMBERS = [
    "edge_standard_error",
    "variation/weights",
    "variation/standard_errors",
    "parts/2/edge_weights",
]


def rows_of(path):
    with open(path) as file:
        return list(csv.DictReader(file))


@pytest.mark.parametrize("estimator, teams", [("pinv", 1), ("fit", 3), ("screened", 1)])
def test_ranks_agree_on_the_parts(noise2net, chorded, estimator, teams):
    stimulus = chorded.random.standard_normal(12000)
    series = np.vstack([chorded.record(6000), chorded.record(6000, {chorded.links[3]: 3})])
    series = series * np.repeat(chorded.random.lognormal(0, 0.5, 300), 40)[:, None]
    np.save("x.npy", np.column_stack([series + np.outer(stimulus, np.arange(16)), stimulus]))
    np.savetxt("allowed.csv", [*chorded.links, *chorded.others[:30]], "%d", ",")
    line = (
        f"infer x.npy --covariates 16 --window 3000 --allowed allowed.csv --estimator {estimator}"
    )
    summary = noise2net(f"{line} -o one.h5 --edges links.csv").stdout
    noise2net(f"{line} --teams {teams} -o three.h5", ranks=3)
    assert "near sample 6000" in summary and "from blocks" in summary
    varying = [row for row in rows_of("links.csv") if row["varies"] == "1"]
    assert chorded.links[3] in [(int(row["source"]), int(row["target"])) for row in varying]
    with h5py.File("one.h5") as one, h5py.File("three.h5") as three:
        for name in ["edges", "edge_weights", *NUMBERS]:
            np.testing.assert_allclose(three[name], one[name], atol=1e-3, err_msg=name)


def test_compare_writes_its_table_on_any_ranks(noise2net, chorded):
    link = chorded.others[5]
    for name, weight, options in (("a", 0, ""), ("b", 1, ""), ("bare", 0, "--no-matrices")):
        np.save(f"{name}.npy", chorded.record(8000, {link: weight}))
        noise2net(f"infer {name}.npy -o {name}.h5 {options}")
    assert "1 of 33 links" in noise2net("compare a.h5 b.h5 -o one.h5 --edges one.csv").stdout
    noise2net("compare a.h5 b.h5 --edges four.csv", ranks=4)
    assert "--no-matrices" in noise2net("compare bare.h5 b.h5 --edges bare.csv", ranks=2).stderr
    one, four = (np.loadtxt(f"{name}.csv", delimiter=",", skiprows=1) for name in ("one", "four"))
    np.testing.assert_allclose(four, one, atol=1e-9)
    for name in ("one.csv", "bare.csv"):
        (row,) = (row for row in rows_of(name) if row["changed"] == "1")
        assert (int(row["source"]), int(row["target"])) == link
        assert abs(float(row["difference"]) - 1) < 3 * float(row["standard_error"])
    for files, cause in (
        ("a.h5", "two results"),
        ("a.h5 a.npy", "not a result"),
        ("a.h5 one.h5", "not a result"),
    ):
        assert noise2net(f"compare {files}", ranks=2, status=2).stderr.count(cause) == 1
