"""Files of every released format version, which all later releases must open.

Never rewrite them. Those of version 1 came from the options in RUN: the series from `simulate`, and
the others from `run --estimator pinv`, which --time-limit stopped part-way for the checkpoint.
"""

import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

RUN = "--network small-world --nodes 8 --mean-degree 4 --replicas 2 --samples 1200 --interval 0.1"


@pytest.fixture(autouse=True)
def released(noise2net):
    shutil.copytree(Path(__file__).parent / "version-1", ".", dirs_exist_ok=True)


def assert_is_the_released_result(path):
    with h5py.File("result.h5") as old, h5py.File(path) as new:
        assert old.attrs["format_version"] == 1
        for name in ("edges", "true_edges", "node_names"):
            assert new[name][()].tolist() == old[name][()].tolist()
        for name in ("correlation", "laplacian"):
            np.testing.assert_allclose(new[name], old[name], atol=1e-9, rtol=0)
        return set(old) - set(new), set(old.attrs) - set(new.attrs)


def test_a_result_is_thresholded_again_and_drawn(noise2net):
    noise2net("infer result.h5 -o again.h5", ranks=2)
    assert_is_the_released_result("again.h5")
    subprocess.run([f"{noise2net.path}-plot", "result.h5", "-o", "result.svg"], check=True)


def test_a_series_is_read(noise2net):
    noise2net("infer series.h5 --estimator pinv -o inferred.h5", ranks=2)
    assert_is_the_released_result("inferred.h5")


def test_a_checkpoint_goes_on_to_a_result_that_lacks_nothing(noise2net):
    done = noise2net(f"run {RUN} --estimator pinv --checkpoint run.checkpoint -o new.h5", ranks=3)
    assert "going on from run.checkpoint" in done.stderr and "at 100" not in done.stderr
    assert assert_is_the_released_result("new.h5") == (set(), set())
