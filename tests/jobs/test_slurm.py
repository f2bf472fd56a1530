"""The job scripts, under the SLURM that tests/slurm.sh starts."""

import os
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pytest

pytestmark = pytest.mark.skipif(
    "NOISE2NET_TEST_SLURM" not in os.environ, reason="tests/slurm.sh runs these"
)

SWEEP = "--nodes 60 --samples 100000 --noise 1,2,4 --realizations 8"


def slurm(line):
    return subprocess.run(line, check=True, capture_output=True, text=True).stdout.strip()


def wait_until(condition):
    deadline = time.monotonic() + 200
    while not condition():
        assert time.monotonic() < deadline, logs()
        time.sleep(0.05)


def logs():
    return "".join(path.read_text() for path in Path().glob("slurm-*.out"))


@pytest.fixture
def run_job(noise2net, root, monkeypatch):
    """Submits a script, signals it as SLURM does before the time limit, and waits for the end."""
    monkeypatch.setenv("NOISE2NET_CHECKOUT", str(root))

    def submit(flags, script, arguments, task=""):
        job = slurm(
            ["sbatch", "--parsable", *flags.split(), root / "jobs" / script, *arguments.split()]
        )
        wait_until(lambda: "ing..." in logs())
        slurm(["scancel", "--batch", "--signal=USR1", job + task])
        wait_until(lambda: not slurm(["squeue", "--noheader"]))
        assert logs().count("requeueing") == logs().count("going on from") == 1, logs()

    return submit


def seeds_and_links(path):
    with h5py.File(path) as file:
        return [file["sweep"][name][()].tolist() for name in ("seed", "links", "analytic_links")]


def test_a_run_is_requeued_and_ends_as_if_unbroken(noise2net, run_job):
    options = "--nodes 100 --samples 600000"
    run_job("--ntasks=2", "run.sbatch", f"big {options}")
    noise2net(f"run {options} -o plain.h5")
    with h5py.File("big.h5") as job, h5py.File("plain.h5") as plain:
        assert np.abs(job["laplacian"][()] - plain["laplacian"][()]).max() < 1e-9


def test_a_sweep_and_an_array_are_requeued_and_agree(noise2net, run_job):
    run_job("--ntasks=2", "sweep.sbatch", f"whole {SWEEP}")
    for log in Path().glob("slurm-*.out"):
        log.unlink()
    run_job("--ntasks=2 --array=0-1", "array.sbatch", f"part {SWEEP}", task="_0")
    noise2net("merge part-0.h5 part-1.h5 -o merged.h5")
    assert seeds_and_links("merged.h5") == seeds_and_links("whole.h5")
    assert len(Path("whole.csv").read_text().splitlines()) == 25
