"""An option that has no effect gets a warning, and one that has an effect gets none."""

import re
from pathlib import Path

import h5py
import numpy as np
import pytest

SAMPLES = "--samples 2000"
SMALL = f"--nodes 12 --mean-degree 4 {SAMPLES}"
FROM_FILE = f"--network net.txt {SAMPLES}"


@pytest.fixture(autouse=True)
def files(noise2net, linear):
    Path("net.txt").write_text("a b\nb c\nc d\n")
    series = linear(samples=2000).series
    np.save("series.npy", series)
    np.save("covariance.npy", np.cov(series.T))


def unused(done):
    return re.findall(r"warning: (--\S+) has no effect \w", done.stderr)


@pytest.mark.parametrize(
    "line, extra",
    [
        (f"run {FROM_FILE}", "--nodes 500 --mean-degree 2 --rewire 0.5"),
        (f"run {SMALL}", "--network-format gml --rewire 0.5 --frequency-min 3 --rossler-a 0.1"),
        (f"run {SMALL} --dynamics kuramoto", "--rossler-c 5"),
        (f"run {SMALL} --estimator pinv", "--lag 2 --two-lags --equal-noise --checkpoint-every 9"),
        (f"run {SMALL} --estimator fit", "--solver eigen"),
        (f"sweep {FROM_FILE} --estimator pinv,fit", "--nodes 20,30 --lag 2 --io-hints a=b"),
        ("infer series.npy", "--network-format edges --lag 3"),
        ("infer covariance.npy", "--precision mixed --equal-noise"),
        ("infer result.h5", "--estimator auto --precision mixed --solver eigen"),
    ],
)
def test_they_are_named_once_and_truly_change_nothing(noise2net, line, extra):
    if "result.h5" in line:
        noise2net("infer series.npy -o result.h5")
    assert unused(noise2net(f"{line} -o plain.h5", ranks=2)) == []
    done = noise2net(f"{line} {extra} -o extra.h5", ranks=2)
    assert sorted(unused(done)) == sorted(re.findall(r"--\S+", extra))
    with h5py.File("plain.h5") as plain, h5py.File("extra.h5") as other:
        name = "sweep/threshold" if "sweep" in plain else "laplacian"
        np.testing.assert_array_equal(other[name], plain[name])


@pytest.mark.parametrize(
    "line, expected",
    [
        (f"run {SMALL} --force --no-matrices --io-hints a=b", "--force --io-hints --no-matrices"),
        (f"run {SMALL} --dry-run --no-matrices --lag 2", "--lag"),
        (f"simulate {SMALL} --rossler-b 1 -o series.h5 --io-hints a=b", "--rossler-b"),
        ("infer series.npy --dry-run --two-lags", "--two-lags"),
        (f"sweep {SMALL} --estimator fit,lagged --lag 1 --solver eigen --table t.csv --force", ""),
        (f"sweep {SMALL} --network random,small-world --rewire 0.2,0.4 -o s.h5 --force", ""),
        (f"run {SMALL} --dynamics rossler --rossler-c 8 --frequency-max 1.1 --equal-noise", ""),
        ("infer series.npy --estimator lagged --interval 2 --coupling 1 --noise 1 --two-lags", ""),
    ],
)
def test_only_those_that_no_part_of_the_job_reads(noise2net, line, expected):
    assert unused(noise2net(line)) == expected.split()


def test_the_summary_tells_of_a_dataset_that_the_file_has_no_use_for(noise2net):
    assert "--dataset has no effect" in noise2net("infer series.npy --dataset x").stdout


def test_an_ini_file_may_list_defaults(noise2net, root):
    assert unused(noise2net(f"run --config {root}/config/default.ini {FROM_FILE}")) == []
    Path("mine.ini").write_text("nodes = 30\nlag = 2\n")
    assert unused(noise2net(f"run --config mine.ini {FROM_FILE}")) == ["--nodes", "--lag"]
    done = noise2net("infer series.npy --config mine.ini")
    assert "keys have no effect on infer: nodes\n" in done.stderr and unused(done) == ["--lag"]


@pytest.mark.parametrize(
    "options", ["--detrend", "--estimator fit", "--lag 2", "--interval 1", "--coupling 1 --noise 1"]
)
def test_a_result_refuses_what_would_need_another_estimate(noise2net, options):
    noise2net("infer series.npy -o result.h5")
    message = noise2net(f"infer result.h5 {options}", status=2).stderr
    assert f"{options.split()[0]} needs the recording" in message


def test_a_checkpoint_minds_only_the_options_that_change_the_sums(noise2net):
    line = f"run {SMALL} --checkpoint saved"
    noise2net(line)
    same_sums = "--estimator fit --equal-noise --solver eigen --threshold gap --lag 3"
    assert "going on from" in noise2net(f"{line} {same_sums}").stderr
    for other in ("--estimator lagged", "--precision mixed", "--seed 2"):
        assert f"{other.split()[0]} is " in noise2net(f"{line} {other}", status=2).stderr


def test_backquotes_in_a_users_text_stay(noise2net):
    assert "--network `noise` is not a file" in noise2net("run --network `noise`", status=2).stderr
