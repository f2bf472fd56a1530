"""Whatever fails, all ranks end, one message says why, and the earlier result stays whole."""

import errno
import os
import subprocess
from contextlib import contextmanager
from pathlib import Path

import h5py
import numpy as np
import pytest

EARLIER = b"an earlier result"
RUN = "run --nodes 300 --samples 1000 --estimator pinv --solver cholesky -o result.h5 --force"


def finish(command, folder="."):
    done = subprocess.run(command, cwd=folder, text=True, capture_output=True, timeout=60)
    assert Path(folder, "result.h5").read_bytes() == EARLIER
    return done.returncode, [
        line for line in done.stderr.splitlines() if "noise2net: error" in line
    ]


@pytest.fixture
def inject(noise2net):
    Path("result.h5").write_bytes(EARLIER)

    def call(fault):
        return finish(noise2net.command(RUN, 3, noise2net.preloading(fault)))

    return call


@pytest.mark.parametrize("fault", ["0 full 1", "2 full 2", "0 full 9", "0 full 30", "0 full 50"])
def test_the_disk_fills_during_the_write(inject, fault):
    status, errors = inject(fault)
    assert status == 1 and len(errors) == 1 and "cannot write" in errors[0]
    assert os.listdir() == ["result.h5"]


@pytest.mark.parametrize("fault", ["0 kill 1", "1 kill 2", "0 kill 30"])
def test_a_rank_is_killed_during_the_write(inject, fault):
    assert inject(fault)[0] % 128 == 9  # launchers differ in whether they add 128


@pytest.mark.parametrize("call", ["fallocate", "fsync"])
def test_a_call_that_the_file_system_lacks_is_done_without(noise2net, call):
    noise2net(RUN.replace("result.h5", "plain.h5"))
    for error in (524, errno.ENOSYS, errno.EINVAL):
        noise2net(RUN, wrapper=noise2net.preloading(f"0 {call} {error}"))
        assert os.path.getsize("result.h5") == os.path.getsize("plain.h5")


@pytest.mark.parametrize(
    "fault", [f"0 fallocate {errno.ENOSPC}", f"0 fallocate {errno.EDQUOT}", f"0 fsync {errno.EIO}"]
)
def test_a_call_that_reports_lost_data_is_a_failure(inject, fault):
    status, errors = inject(fault)
    assert status == 1 and len(errors) == 1 and os.strerror(int(fault.split()[-1])) in errors[0]


def test_a_result_that_cannot_take_its_name_is_kept(inject):
    status, (error,) = inject(f"0 rename {errno.EBUSY}")
    with h5py.File(error.split()[-1]) as file:
        assert status == 1 and file["laplacian"].shape == (300, 300)


@pytest.mark.skipif("NOISE2NET_SANITIZED" in os.environ, reason="the sanitizer owns allocation")
@pytest.mark.parametrize("fault", ["1 allocation 200000", "2 allocation 500000"])
def test_an_allocation_fails_on_one_rank(inject, fault):
    status, errors = inject(fault)
    assert status == 1 and len(errors) == 1 and "out of memory" in errors[0]


@pytest.mark.skipif("NOISE2NET_SANITIZED" in os.environ, reason="the sanitizer owns allocation")
def test_no_rank_holds_the_whole_history_of_a_lagged_checkpoint(noise2net):
    history = 100 * 8 * 2000 * 8  # nodes, replicas, lag and bytes
    line = "run --nodes 100 --estimator lagged --lag 2000 --checkpoint saved --time-limit 1e-6"
    for _ in ("saving", "restoring"):
        noise2net(line, 4, 75, noise2net.preloading(f"all allocation {history // 2}"))
    assert os.path.getsize("saved") > history


@pytest.mark.parametrize("kind", ["cut", "shape", "values"])
def test_one_rank_sees_another_input(noise2net, kind):
    for folder in ("good", "bad"):
        os.mkdir(folder)
    values = np.random.default_rng(1).standard_normal((500, 5))
    np.save("good/data.npy", values)
    np.save("bad/data.npy", values[::-1] if kind == "values" else values[:50])
    if kind == "cut":
        os.truncate("bad/data.npy", 6)
    Path("result.h5").write_bytes(EARLIER)
    enter = 'if [ "$OMPI_COMM_WORLD_RANK$PMI_RANK" = 1 ]; then cd bad; else cd good; fi; exec "$@"'
    line = "infer data.npy -o ../result.h5 --force"
    status, errors = finish(noise2net.command(line, 3, ["sh", "-c", enter, "sh"]))
    assert status == 2 and len(errors) == 1 and "data.npy is not the same file" in errors[0]


@contextmanager
def small_disk(options):
    os.mkdir("disk")
    mount = ["mount", "-t", "tmpfs", "-o", "size=1m", "tmpfs", "disk"]
    if subprocess.run(mount, capture_output=True).returncode != 0:
        pytest.skip("mounting a scratch disk needs root")
    try:
        Path("disk/result.h5").write_bytes(EARLIER)
        subprocess.run(["mount", "-o", f"remount,{options}", "disk"], check=True)
        yield "disk"
    finally:
        subprocess.run(["umount", "disk"], check=True)


@pytest.mark.parametrize("options, cause", [("rw", "the disk has"), ("ro", "Read-only")])
def test_a_full_or_read_only_folder_is_refused_at_once(noise2net, options, cause):
    with small_disk(options) as disk:
        status, errors = finish(noise2net.command(RUN.replace("1000", "1000000000"), 2), disk)
        assert os.listdir(disk) == ["result.h5"]
    assert status == 2 and len(errors) == 1 and cause in errors[0]
