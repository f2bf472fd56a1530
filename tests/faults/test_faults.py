"""Whatever fails, all ranks end, one message says why, and the earlier result stays whole."""

import os
import subprocess
from contextlib import contextmanager
from pathlib import Path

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
    library = Path(noise2net.path).with_name("noise2net-faults.so")

    def call(fault):
        return finish(noise2net.command(RUN, 3, ["env", f"LD_PRELOAD={library}", f"FAULT={fault}"]))

    return call


@pytest.mark.parametrize("fault", ["0 full 1", "2 full 2", "0 full 9", "0 full 30", "0 full 50"])
def test_the_disk_fills_during_the_write(inject, fault):
    status, errors = inject(fault)
    assert status == 1 and len(errors) == 1 and "cannot write" in errors[0]
    assert os.listdir() == ["result.h5"]


@pytest.mark.parametrize("fault", ["0 kill 1", "1 kill 2", "0 kill 30"])
def test_a_rank_is_killed_during_the_write(inject, fault):
    assert inject(fault)[0] == 128 + 9


@pytest.mark.skipif("NOISE2NET_SANITIZED" in os.environ, reason="the sanitizer owns allocation")
@pytest.mark.parametrize("fault", ["1 allocation 200000", "2 allocation 500000"])
def test_an_allocation_fails_on_one_rank(inject, fault):
    status, errors = inject(fault)
    assert status == 1 and len(errors) == 1 and "out of memory" in errors[0]


@pytest.mark.parametrize("content", [None, b"\x93NUMPY", np.ones((50, 4))])
def test_one_rank_sees_another_input(noise2net, content):
    for folder in ("good", "bad"):
        os.mkdir(folder)
    np.save("good/data.npy", np.random.default_rng(1).standard_normal((500, 5)))
    if isinstance(content, bytes):
        Path("bad/data.npy").write_bytes(content)
    elif content is not None:
        np.save("bad/data.npy", content)
    Path("result.h5").write_bytes(EARLIER)
    enter = 'if [ "$OMPI_COMM_WORLD_RANK" = 1 ]; then cd bad; else cd good; fi; exec "$@"'
    line = "infer data.npy -o ../result.h5 --force"
    status, errors = finish(noise2net.command(line, 3, ["sh", "-c", enter, "sh"]))
    assert status == 2 and len(errors) == 1 and "data.npy" in errors[0]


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
