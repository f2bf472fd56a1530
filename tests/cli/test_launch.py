"""A launcher that the program's MPI does not understand would start copies of one rank each."""

import os
import pty
import shutil
import subprocess

import pytest

RUN = "run --nodes 20 --samples 2000 --checkpoint saved"


@pytest.fixture
def foreign_launcher():
    name = os.environ.get("FOREIGN_MPIEXEC", "mpiexec.mpich")
    if shutil.which(name) is None:
        pytest.skip(f"there is no {name}")
    return [name, "-n", "2"]


def test_the_launcher_of_another_mpi_is_refused(noise2net, foreign_launcher):
    done = noise2net(RUN, status=2, wrapper=foreign_launcher)
    assert "one of several tasks" in done.stderr and os.listdir() == []
    meant = [*foreign_launcher, "env", "NOISE2NET_INDEPENDENT=1"]
    assert noise2net("run --nodes 20", wrapper=meant).stdout.count("on 1 rank") == 2


@pytest.mark.parametrize("sign", ["PMI_SIZE=4", "OMPI_COMM_WORLD_SIZE=2", "SLURM_STEP_NUM_TASKS=3"])
def test_the_error_names_the_sign_and_the_cure(noise2net, sign):
    message = noise2net(RUN, status=2, wrapper=["env", sign]).stderr
    assert all(part in message for part in (sign, "mpirun of", "--mpi=", "NOISE2NET_INDEPENDENT"))
    assert os.listdir() == [] and "--nodes" in noise2net("run -h", wrapper=["env", sign]).stdout


@pytest.mark.parametrize(
    "variables", ["SLURM_NTASKS=8", "SLURM_STEP_NUM_TASKS=1", "SLURM_STEP_NUM_TASKS=4 PMI_SIZE=1"]
)
def test_a_single_task_runs(noise2net, variables):
    noise2net(RUN, wrapper=["env", *variables.split()])


@pytest.mark.parametrize("sign", ["SLURM_STEP_NUM_TASKS=4", "PMI_SIZE=4"])
def test_a_command_typed_into_the_shell_of_srun_runs(noise2net, sign):
    wrapper = ["env", sign, "SLURM_PTY_PORT=1234"]
    noise2net(RUN, status=2, wrapper=wrapper)  # a further srun inherits them, but has no terminal
    ends = pty.openpty()
    subprocess.run(noise2net.command(RUN, 1, wrapper), stdin=ends[1], check=True)
    for end in ends:
        os.close(end)
