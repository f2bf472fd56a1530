"""Sweeps that grow, or are submitted again. tests/study/sweep has the finer cases."""

import os
import shlex
import shutil
import subprocess
from pathlib import Path

import h5py
from hdf5_contents import contents

RING = "--network small-world --nodes 8 --mean-degree 4 --replicas 2 --interval 0.1"


def test_a_released_checkpoint_grows(noise2net, root, assert_same_result):
    for path in (root / "tests/formats/version-1").glob("sweep.checkpoint*"):
        shutil.copy(path, ".")
    saved = contents("sweep.checkpoint")
    line = f"sweep {RING} --samples 4000 --noise 4,1,2 --realizations 3"
    noise2net(f"{line} --checkpoint sweep.checkpoint -o grown.h5", ranks=2)
    noise2net(f"{line} -o fresh.h5")
    assert_same_result("grown.h5", "fresh.h5")
    grown = contents("grown.h5")
    # A run that was done again would have taken another time.
    assert set() < set(saved["sweep/seconds"]) < set(grown["sweep/seconds"])
    assert set(grown["sweep/delay"]) == {0} and not list(Path().glob("*.run-*"))


def test_an_array_task_that_is_finished_is_left_alone(noise2net, root):
    program = shlex.join(noise2net.command(""))
    Path("mpirun").write_text(f'#!/bin/sh\nshift 3\nexec {program} "$@"\n')
    Path("mpirun").chmod(0o755)
    task = {"SLURM_ARRAY_TASK_ID": "1", "SLURM_ARRAY_TASK_COUNT": "2", "SLURM_NTASKS": "1"}
    job = {"SLURM_JOB_ID": "8", "SLURM_ARRAY_JOB_ID": "7", "SLURM_SUBMIT_DIR": str(root)}
    paths = {"PATH": f"{os.getcwd()}:{os.environ['PATH']}", "NOISE2NET": noise2net.path}

    def submit(options):
        words = f"study --nodes 8 --mean-degree 3 --samples 800 {options}".split()
        command = ["bash", root / "jobs/array.sbatch", *words]
        return subprocess.run(command, env=os.environ | task | job | paths).returncode

    def versions():
        return {path.name: path.stat().st_mtime_ns for path in Path().glob("study*")}

    assert submit("--noise 1,2,3") == 0
    before = versions()
    assert (submit("--noise 1,2,3"), submit("--noise 1,2,4"), versions()) == (0, 2, before)
    messages = noise2net("merge --partial study-1.h5 study-1.checkpoint -o part.h5").stderr
    assert "2 runs of 3 missing: 0, 2" in messages
    with h5py.File("part.h5") as file:
        assert file["sweep/noise"][()].tolist() == [2]
