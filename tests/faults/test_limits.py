"""Under a limit of the machine, a command finishes, or gives one error and leaves nothing."""

import os
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

RUN = "run --nodes 40 --mean-degree 4 --samples 4000 --estimator pinv"

caps_memory = pytest.mark.skipif(
    "NOISE2NET_SANITIZED" in os.environ or "NOISE2NET_EMULATOR" in os.environ,
    reason="sanitizers and emulators map far more than they use",
)


def shell(before, after=""):
    """A wrapper for the program alone, as a launcher has needs of its own."""
    return ["bash", "-c", f'{before}; exec "$@" {after}', "bash"]


def outcome(noise2net, line, ranks, wrapper):
    """Returns the exit status and the only error, which is None after a success."""
    before = set(os.listdir())
    process = noise2net.start(line, ranks, wrapper)
    messages = process.communicate(timeout=100)[1]
    if process.returncode == 0:
        return 0, None
    errors = [each for each in messages.splitlines() if "noise2net: error" in each]
    assert len(errors) == 1 and set(os.listdir()) == before, messages
    return process.returncode, errors[0]


@pytest.fixture
def recordings(noise2net):
    series = np.random.default_rng(0).normal(size=(3000, 12))
    np.save("series.npy", series)
    np.savetxt("series.txt", series)


@caps_memory
@pytest.mark.parametrize(
    "line, flag, ranks, step",
    [
        (RUN, "-v", 1, 20_000),
        (RUN, "-d", 1, 20_000),
        (RUN, "-v", 2, 150_000),
        ("infer series.npy --estimator pinv", "-v", 1, 30_000),
        ("infer series.txt --estimator pinv", "-v", 1, 30_000),
        ("sweep --nodes 20,30 --samples 4000", "-v", 1, 50_000),
    ],
)
def test_a_cap_on_memory_is_named_until_the_job_fits(
    noise2net, recordings, line, flag, ranks, step
):
    for cap in range(200_000 if flag == "-v" else 20_000, 1_000_000, step):
        wrapper = shell(f"unset OPENBLAS_NUM_THREADS; ulimit {flag} {cap}")
        status, error = outcome(noise2net, f"{line} -o capped.h5", ranks, wrapper)
        if status == 0:
            return
        assert f"ulimit {flag} is {cap}" in error or "loading shared libraries" in error
    pytest.fail(error)


@caps_memory
def test_a_cap_takes_no_cores_away_and_changes_no_result(noise2net, wait_until, assert_same_result):
    wrapper = shell("unset OPENBLAS_NUM_THREADS; ulimit -v 900000")
    noise2net(f"{RUN} -o capped.h5", wrapper=wrapper)
    noise2net(f"{RUN} -o free.h5")
    assert_same_result("capped.h5", "free.h5")
    process = noise2net.start("run --samples 100000000000", wrapper=wrapper)
    assert process.stderr.readline()
    for thread in os.listdir(f"/proc/{process.pid}/task"):
        assert os.sched_getaffinity(int(thread)) == os.sched_getaffinity(0)


@pytest.mark.parametrize(
    "line, ranks, kibibytes, status",
    [
        (f"{RUN} -o result.h5", 1, 4, 2),
        (f"{RUN} --edges links.csv", 1, 0, 1),
        (f"{RUN} --checkpoint saved --checkpoint-every 0", 1, 14, 1),
        ("simulate --nodes 100 --samples 20000 -o series.h5", 2, 8000, 2),
        ("sweep --nodes 20 --samples 2000 -o sweep.h5", 1, 4, 1),
        ("sweep --nodes 20 --samples 2000 --table sweep.csv", 1, 0, 1),
        ("infer series.txt", 1, 100, 1),
    ],
)
def test_a_cap_on_files_is_named(noise2net, recordings, line, ranks, kibibytes, status):
    found, error = outcome(noise2net, line, ranks, shell(f"ulimit -f {kibibytes}"))
    assert found == status and "ulimit -f allows" in error


def test_too_few_open_files_are_named(noise2net):
    assert "ulimit -n is 9" in outcome(noise2net, RUN, 1, shell("ulimit -n 9"))[1]


@pytest.fixture(params=["/dev/full", "a closed pipe"])
def lost_output(request):
    """Runs a command whose standard output takes nothing."""
    reading, writing = os.pipe()
    os.close(reading)
    with open("/dev/full", "wb") as full, open(writing, "wb") as pipe:
        stdout = full if request.param == "/dev/full" else pipe
        yield lambda words: subprocess.run(words, stdout=stdout, stderr=subprocess.PIPE, text=True)


def test_a_lost_summary_is_an_error_and_the_result_stays(noise2net, lost_output):
    for line in ("--version", f"{RUN} -o result.h5"):
        done = lost_output(noise2net.command(line))
        assert done.returncode == 1 and done.stderr.count("cannot write to standard output") == 1
    with h5py.File("result.h5") as file:
        assert file["laplacian"].shape == (40, 40)


def test_closed_streams_are_not_replaced_by_files(noise2net, assert_same_result):
    noise2net(f"{RUN} -o plain.h5")
    noise2net(f"{RUN} -o closed.h5", status=1, wrapper=shell(":", "<&- >&- 2>&-"))
    assert_same_result("closed.h5", "plain.h5")


def test_a_reader_of_the_messages_may_leave(noise2net):
    process = noise2net.start(f"{RUN} -o result.h5")
    process.stderr.close()
    assert process.wait() == 0 and os.listdir() == ["result.h5"]


@pytest.mark.parametrize("name", ["noise2net-plot", "noise2net-convert"])
def test_the_other_commands_report_lost_output(noise2net, lost_output, name):
    done = lost_output([Path(noise2net.path).with_name(name), "--help"])
    if "no python3 can import" in done.stderr:
        pytest.skip(done.stderr)
    assert done.returncode == 1
    assert done.stderr.startswith(f"{name}: error: cannot write to standard output")
    assert done.stderr.count("\n") == 1


def test_a_cap_on_files_leaves_an_earlier_picture_whole(noise2net):
    noise2net(f"{RUN} -o result.h5")
    Path("picture.png").write_text("earlier")
    plot = [Path(noise2net.path).with_name("noise2net-plot"), "result.h5", "-o", "picture.png"]
    done = subprocess.run([*shell("ulimit -f 4"), *plot], capture_output=True, text=True)
    assert done.returncode == 2 and "cannot write picture.png: File too large" in done.stderr
    assert Path("picture.png").read_text() == "earlier"
    assert sorted(os.listdir()) == ["picture.png", "result.h5"]
