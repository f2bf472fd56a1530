"""The job scripts, under the SLURM that tests/slurm.sh starts."""

import os
import shlex
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

pytestmark = pytest.mark.skipif(
    "NOISE2NET_TEST_SLURM" not in os.environ, reason="tests/slurm.sh runs these"
)

SWEEP = "--nodes 60 --samples 100000 --noise 1,2,4 --realizations 8"
MPIEXEC = os.environ.get("MPIEXEC", "mpirun")
SRUN = f"srun --mpi={os.environ.get('SRUN_MPI', 'pmix')}"


def slurm(line):
    return subprocess.run(line, check=True, capture_output=True, text=True).stdout.strip()


def logs():
    return "".join(path.read_text() for path in Path().glob("slurm-*.out"))


@pytest.fixture
def submit(noise2net, root, monkeypatch):
    monkeypatch.setenv("NOISE2NET_CHECKOUT", str(root))

    def call(flags, script, arguments):
        script = root / "jobs" / script
        return slurm(["sbatch", "--parsable", *flags.split(), script, *arguments.split()])

    return call


@pytest.fixture
def wait_for_end(wait_until):
    return lambda: wait_until(lambda: not slurm(["squeue", "--noheader"]), logs)


@pytest.fixture
def run_job(submit, wait_until, wait_for_end):
    """Submits a script, signals it as SLURM does before the time limit, and waits for the end."""

    def call(flags, script, arguments, task=""):
        for log in Path().glob("slurm-*.out"):
            log.unlink()
        job = submit(flags, script, arguments) + task
        log = Path(f"slurm-{job}.out")
        wait_until(lambda: log.exists() and "ing..." in log.read_text(), logs)
        slurm(["scancel", "--batch", "--signal=USR1", job])
        wait_for_end()
        assert logs().count("requeueing") == logs().count("going on from") == 1, logs()
        assert "noise2net: error" not in logs()

    return call


@pytest.fixture
def stalled_program(noise2net, monkeypatch):
    """Makes the job scripts run a program whose inversion waits for a file called release."""
    words = shlex.join([*noise2net.preloading("all stall 1"), noise2net.path])
    Path("program").write_text(f'#!/bin/sh\nexec {words} "$@"\n')
    Path("program").chmod(0o755)
    monkeypatch.setenv("NOISE2NET", os.path.abspath("program"))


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
    for task in (0, 1):  # SLURM gives the last one the id of the whole array
        run_job("--ntasks=2 --array=0-1", "array.sbatch", f"part{task} {SWEEP}", task=f"_{task}")
        noise2net(f"merge part{task}-0.h5 part{task}-1.h5 -o merged{task}.h5")
        assert seeds_and_links(f"merged{task}.h5") == seeds_and_links("whole.h5")
    assert len(Path("whole.csv").read_text().splitlines()) == 25


def test_srun_without_mpi_is_refused_and_a_plain_command_is_not(noise2net, wait_for_end):
    line = shlex.join(noise2net.command("run --nodes 20 --samples 2000"))
    steps = {
        "plain": line,
        "copies": f"srun --mpi=none {line}",
        "meant": f"NOISE2NET_INDEPENDENT=1 srun --mpi=none {line}",
        "single": f"srun --mpi=none --ntasks=1 {line}",
        "together": f"{SRUN} {line}",
    }
    script = "".join(f"{command} >{name} 2>&1\n" for name, command in steps.items())
    as_if_from_a_step = "--export=ALL,SLURM_STEP_ID=0,SLURM_STEP_NUM_TASKS=4"
    slurm(["sbatch", "--ntasks=2", as_if_from_a_step, "--wrap", script])
    wait_for_end()
    said = {name: Path(name).read_text() for name in steps}
    assert [said[name].count("on 1 rank") for name in steps] == [1, 0, 2, 1, 0], said
    assert "on 2 ranks" in said["together"]
    # Open MPI 4 refuses by itself, before the program can.
    assert "SLURM_STEP_NUM_TASKS=2" in said["copies"] or "PMI support" in said["copies"]


@pytest.mark.parametrize("launcher", [f'{MPIEXEC} -n "$SLURM_NTASKS"', SRUN])
def test_a_job_in_its_estimator_is_requeued(
    root, submit, stalled_program, wait_until, wait_for_end, launcher
):
    script = (root / "jobs" / "run.sbatch").read_text()
    Path("edited").write_text(script.replace('(mpirun -n "$SLURM_NTASKS")', f"({launcher})"))
    job = submit("--ntasks=2", os.path.abspath("edited"), "big --nodes 20")
    wait_until(Path("stalled").exists, logs)
    slurm(["scancel", "--batch", "--signal=USR1", job])
    wait_until(lambda: "requeueing" in logs() or not slurm(["squeue", "--noheader"]), logs)
    Path("release").touch()
    wait_for_end()
    assert "at 100.0%" in logs() and os.path.exists("big.h5"), logs()


@pytest.mark.skipif("NOISE2NET_TEST_TIME_LIMITS" not in os.environ, reason=".ci/slow runs it")
def test_a_real_time_limit_requeues_once_and_ends_a_job_that_cannot_fit(
    noise2net, submit, stalled_program, wait_for_end
):
    job = submit("--ntasks=2 --time=1 --signal=B:USR1@30", "run.sbatch", "big --nodes 20")
    wait_for_end()
    state = slurm(["scontrol", "show", "job", job])
    assert "JobState=TIMEOUT" in state and "Restarts=1" in state, logs()
    assert logs().count("requeueing") == logs().count("not stopping") == 1, logs()
    assert "at 100.0%" in noise2net("run --nodes 20 --checkpoint big.checkpoint").stderr
