"""Runs and sweeps that are stopped or killed, and go on."""

import os
import random
import re
import signal
import subprocess
import time
from pathlib import Path

import h5py
import pytest

RUN = "run --nodes 40 --mean-degree 6 --samples 120000 --measurement-noise 0.001"
SWEEP = "sweep --nodes 24 --mean-degree 6 --samples 1500,40000 --noise 1,2,4 --realizations 4"
SAVING = "--checkpoint saved --checkpoint-every 0.02 -o result.h5"


def version_of_checkpoint():
    return os.stat("saved").st_mtime_ns if os.path.exists("saved") else None


def start_and_await_a_save(noise2net, line, ranks):
    """Each rank notes its process id first, so that the test can signal just these."""
    Path("ids").write_text("")
    before = version_of_checkpoint()
    command = noise2net.command(line, ranks, ["sh", "-c", 'echo $$ >>ids; exec "$@"', "sh"])
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    while version_of_checkpoint() == before:
        assert process.poll() is None
        time.sleep(0.001)
    return process, [int(word) for word in Path("ids").read_text().split()]


@pytest.mark.parametrize(
    "line", [f"{RUN} --dynamics kuramoto", f"{RUN} --dynamics rossler --estimator lagged", SWEEP]
)
def test_sigkill_at_seeded_moments_then_another_rank_count(noise2net, assert_same_result, line):
    moments = random.Random(line)
    for ranks in (2, 1, 3):
        process, ids = start_and_await_a_save(noise2net, f"{line} {SAVING}", ranks)
        time.sleep(moments.uniform(0, 0.04))
        for rank in ids:
            subprocess.run(["sh", "-c", f"kill -KILL {rank}"], stderr=subprocess.DEVNULL)
        assert process.wait(timeout=60) != 0 and not os.path.exists("result.h5")
    assert "going on from saved" in noise2net(f"{line} {SAVING}", ranks=2).stderr
    assert sorted(os.listdir()) == ["ids", "result.h5", "saved"]
    noise2net(f"{line} -o unbroken.h5")
    assert_same_result("result.h5", "unbroken.h5")


@pytest.mark.parametrize("line", [RUN, SWEEP, f"{SWEEP} --ranks-per-run 2"])
def test_a_signal_to_one_rank_and_a_time_limit_stop_all(noise2net, assert_same_result, line):
    process, ids = start_and_await_a_save(noise2net, f"{line} {SAVING}", ranks=4)
    os.kill(ids[-1], signal.SIGUSR1)
    assert process.wait(timeout=60) == 75
    done = noise2net(f"{line} {SAVING} --time-limit 1e-6", ranks=2, status=75)
    assert done.stderr.count("stopped:") == 1 and not os.path.exists("result.h5")
    noise2net(f"{line} {SAVING}", ranks=2)
    noise2net(f"{line} -o unbroken.h5", ranks=2)
    assert_same_result("result.h5", "unbroken.h5")


def test_a_resumed_run_takes_its_lag_from_the_checkpoint(noise2net):
    line = f"{RUN} --estimator lagged {SAVING} --time-limit 1e-6"
    assert "choosing the lag" in noise2net(line, status=75).stderr
    assert "choosing the lag" not in noise2net(line, ranks=2, status=75).stderr


def test_saves_that_take_longer_than_their_interval_are_spaced_out(noise2net):
    messages = noise2net(f"{RUN} --checkpoint saved --checkpoint-every 0").stderr
    cost, interval = re.search(r"takes (\S+) s, so saves are (\S+) s apart", messages).groups()
    assert float(interval) == pytest.approx(9 * float(cost), rel=0.02)
    assert "a save takes" not in noise2net(f"{RUN} --checkpoint other").stderr


def test_a_long_run_of_a_sweep_goes_on_where_it_was(noise2net):
    line = f"sweep --nodes 20 --samples 4000 {SAVING} --time-limit 1e-6"
    steps = []
    for _ in range(3):
        noise2net(line, status=75)
        with h5py.File("saved.run-0") as file:
            steps.append(file.attrs["steps_taken"])
    assert steps[0] < steps[1] < steps[2]


@pytest.mark.parametrize("command, other", [("run", "sweep"), ("sweep", "run")])
def test_a_foreign_or_damaged_checkpoint_is_refused_and_kept(noise2net, command, other):
    Path("net.txt").write_text("a b\nb c\n")
    options = "--network net.txt --samples 2000 --checkpoint saved"
    noise2net(f"{command} {options}")
    good = Path("saved").read_bytes()

    def refusal(line):
        before = Path("saved").read_bytes()
        message = noise2net(line, status=2).stderr
        assert "saved" in message and Path("saved").read_bytes() == before
        return message

    assert "--noise is 2 there and 3 here" in refusal(f"{command} {options} --noise 3")
    assert "--dt is not given there" in refusal(f"{command} {options} --dt 0.001")
    assert f"not a {other}-checkpoint" in refusal(f"{other} {options}")
    places = random.Random(1).sample(range(len(good)), 4)
    flipped = [bytes(byte ^ (i == place) for i, byte in enumerate(good)) for place in places]
    for damaged in (b"", good[:-1], good[:1000], *flipped):
        Path("saved").write_bytes(damaged)
        assert "damaged" in refusal(f"{command} {options}")
    Path("saved").write_bytes(good)
    Path("net.txt").write_text("a b\nb c\nc a\n")
    assert "links of --network have changed" in refusal(f"{command} {options}")
