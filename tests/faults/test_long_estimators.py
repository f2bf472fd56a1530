"""Runs and sweeps whose inversion outlasts everything else, as it is stalled until released."""

import os
import select
import signal
from pathlib import Path

import h5py
import pytest

RUN = "run --nodes 30 --samples 4000 --estimator pinv"
SWEEP = "sweep --nodes 30 --samples 4000 --estimator pinv --realizations 12"
SAVING = "--checkpoint saved --checkpoint-every 0 -o result.h5"


@pytest.fixture
def start_stalled(noise2net, wait_until):
    def start(line, ranks, who):
        Path("stalled").unlink(missing_ok=True)
        process = noise2net.start(line, ranks, noise2net.preloading(f"{who} stall 1"))
        wait_until(Path("stalled").exists)
        return process

    return start


@pytest.fixture
def wait_for_message(wait_until):
    def wait(process, text):
        heard = bytearray()

        def has_come():
            if select.select([process.stderr], [], [], 0)[0]:
                heard.extend(os.read(process.stderr.fileno(), 4096))
            return text.encode() in heard

        wait_until(has_come, heard.decode)

    return wait


@pytest.mark.parametrize("ranks, group", [(2, 1), (5, 2)])
def test_the_others_finish_a_sweep_while_the_root_inverts(
    noise2net, start_stalled, wait_until, ranks, group
):
    process = start_stalled(f"{SWEEP} --ranks-per-run {group}", ranks, who=0)
    wait_until(lambda: len(noise2net.traced("inversion", rank=group)) == 11)
    Path("release").touch()
    assert "12 runs" in noise2net.finish(process).stdout


@pytest.mark.parametrize(
    "line, ranks, who", [(RUN, 1, 0), (RUN, 3, 1), (SWEEP, 1, 0), (SWEEP, 3, "all"), (SWEEP, 2, 1)]
)
def test_a_signal_stops_an_estimator_once_and_then_lets_it_finish(
    noise2net, start_stalled, wait_until, wait_for_message, assert_same_result, line, ranks, who
):
    process = start_stalled(f"{line} {SAVING}", ranks, who)
    if who == "all":  # a run that was stopped sooner would give the next job something to save
        wait_until(lambda: len(noise2net.traced("inversion")) >= ranks)
    if (line, who) == (SWEEP, 1):
        wait_until(lambda: len(noise2net.traced("inversion", rank=0)) >= 10)
    process.send_signal(signal.SIGUSR1)
    assert noise2net.finish(process, 75).stderr.count("noise2net: stopped:") == 1
    assert set(noise2net.traced("abort")) == {1}
    assert not os.path.exists("result.h5")
    with h5py.File(max(Path().glob("saved*"), key=os.path.getsize)) as file:
        assert "sweep" in file or file.attrs["steps_taken"] == file.attrs["total_steps"]

    process = start_stalled(f"{line} {SAVING}", 1, who=0)
    process.send_signal(signal.SIGUSR1)
    wait_for_message(process, "not stopping")
    Path("release").touch()
    process.communicate()
    if process.returncode == 75:  # a sweep has other runs left
        noise2net(f"{line} {SAVING}")
    noise2net(f"{line} -o unbroken.h5")
    assert_same_result("result.h5", "unbroken.h5")
    assert [path.name for path in Path().glob("saved*")] == ["saved"]


def test_a_result_whose_name_was_taken_meanwhile_outlasts_the_next_job(noise2net, start_stalled):
    process = start_stalled(f"{RUN} {SAVING}", 1, who=0)
    Path("result.h5").write_text("another job's")
    Path("release").touch()
    kept = noise2net.finish(process, 1).stderr.split()[-1]
    noise2net(f"{RUN} {SAVING} --force")
    with h5py.File(kept) as file:
        assert file["laplacian"].shape == (30, 30)


def test_the_time_limit_stops_an_estimator_too(noise2net):
    for limit in (3, 10, 60):  # on a busy machine, a short one passes before the estimator begins
        Path("saved").unlink(missing_ok=True)
        stalling = noise2net.preloading("all stall 1")
        noise2net(f"{RUN} {SAVING} --time-limit {limit}", 2, 75, stalling)
        if Path("stalled").exists():
            break
    Path("result.h5.partial-0123abcd").write_text("as if it was abandoned while it wrote")
    assert "at 100.0%" in noise2net(f"{RUN} {SAVING}").stderr
    assert sorted(os.listdir()) == ["result.h5", "saved", "stalled"]
