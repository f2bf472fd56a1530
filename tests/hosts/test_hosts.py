"""The program across the hosts that run.sh makes. They share the working folder, not $SCRATCH."""

import os
import shutil
import signal
import subprocess
import tempfile
from pathlib import Path

import h5py
import numpy as np
import pytest

pytestmark = pytest.mark.skipif(
    "NOISE2NET_TEST_HOSTS" not in os.environ, reason="tests/hosts/run.sh runs these"
)

NETWORK = "--nodes 48 --mean-degree 6 --samples 12000"
SWEEP = "sweep --nodes 24 --mean-degree 6 --samples 3000 --noise 1,2 --realizations 6"


@pytest.fixture
def noise2net(noise2net, monkeypatch):
    """In place of a rank count, this takes a host for each rank: "112" is three ranks on two."""
    enter = Path(__file__).with_name("enter.sh")

    def launcher(hosts):
        if hosts == 1:
            return []
        names = ",".join(f"host{number}" for number in hosts)
        # Open MPI puts the first rank on its own host. Quoted, as a remote shell parses it again.
        quoted = 'exec "$0" "$1" "exec $(printf "%q " "${@:2}")"'
        return ["bash", "-c", quoted, enter, f"host{hosts[0]}", "mpirun", "--host", names]

    monkeypatch.setattr(noise2net, "launcher", launcher)
    return noise2net


class Scratch:
    """A folder that every host has for itself."""

    def __init__(self):
        self.path = Path(tempfile.mkdtemp(dir=os.environ["SCRATCH"]))
        for host in "234":
            self.on(host).mkdir()

    def on(self, host):
        return Path(os.environ["NOISE2NET_TEST_HOSTS"], f"host{host}", self.path.name)


@pytest.fixture
def scratch():
    return Scratch()


def test_the_hosts_are_apart(noise2net, scratch):
    look = f"touch {scratch.path}/$(hostname); echo $(ls {scratch.path}) $(hostname -I)"
    done = subprocess.run([*noise2net.launcher("1234"), "sh", "-c", look], capture_output=True)
    assert sorted(done.stdout.decode().splitlines()) == [f"host{n} 198.51.100.{n}" for n in "1234"]


@pytest.mark.parametrize(
    "options",
    [
        "",
        "--dynamics kuramoto --estimator fit",
        "--directed --estimator lagged",
        "--estimator screened",
    ],
)
def test_a_run_equals_that_of_one_rank(noise2net, scratch, assert_same_result, options):
    line = f"run {NETWORK} {options}"
    noise2net(f"{line} -o plain.h5")
    assert "shared disk" not in noise2net(f"{line} -o shared.h5", "11234").stderr
    assert_same_result("shared.h5", "plain.h5")
    assert "on host host2" in noise2net(f"{line} -o {scratch.path}/local.h5", "2234").stderr
    assert_same_result(scratch.on(2) / "local.h5", "plain.h5")
    assert os.listdir(scratch.on(3)) == []


def test_teams_across_hosts_equal_one_rank(noise2net, assert_same_result):
    line = "run --nodes 200 --samples 12000"
    noise2net(f"{line} -o plain.h5")
    for teams, hosts, chosen in (("2", "1212", 2), ("auto", "123", 3)):
        done = noise2net(f"{line} --teams {teams} -o teams.h5 --force", hosts)
        assert f"in {chosen} teams" in done.stdout
        assert_same_result("teams.h5", "plain.h5")


@pytest.mark.parametrize("is_shared", [True, False])
def test_recordings_equal_those_of_one_rank(noise2net, scratch, assert_same_result, is_shared):
    folder = Path.cwd() if is_shared else scratch.path
    noise2net(f"simulate {NETWORK} --replicas 1 -o plain-series.h5")
    noise2net(f"simulate {NETWORK} --replicas 1 -o {folder}/series.h5", "123")
    with h5py.File(folder / "series.h5") as file, h5py.File("plain-series.h5") as plain:
        series = file["series"][0]
        assert np.array_equal(series, plain["series"][0])
    np.savetxt(folder / "series.txt", series)
    np.save(folder / "series.npy", np.asfortranarray(series))
    with h5py.File(folder / "packed.h5", "w") as file:
        file.create_dataset("x", data=series, chunks=(1000, 5), compression="gzip")
    scale = "--coupling 10 --noise 2 --inverse pseudo"
    noise2net(f"infer plain-series.h5 -o {folder}/plain.h5")
    for name in ("series.h5", "series.txt", "series.npy", "packed.h5", "plain.h5"):
        options = "" if name == "plain.h5" else scale
        noise2net(f"infer {folder}/{name} {options} -o result.h5 --force", "1234")
        assert_same_result("result.h5", folder / "plain.h5")


def test_inputs_that_cannot_serve_are_refused(noise2net, scratch):
    values = np.random.default_rng(1).standard_normal((2, 500, 5))
    for host in (1, 2):
        np.save(scratch.on(host) / "data.npy", values[host - 1])
    line = f"infer {scratch.path}/data.npy"
    assert "not the same file on hosts host1 and host2" in noise2net(line, "132", 2).stderr
    assert "data.npy" in noise2net(line, "31", 2).stderr


def test_only_the_first_host_needs_room_for_parsed_text(noise2net, scratch):
    np.savetxt("data.txt", np.random.default_rng(1).standard_normal((500, 5)))
    (scratch.on(1) / "room").mkdir()
    wrapper = ["env", f"TMPDIR={scratch.path}/room"]
    noise2net("infer data.txt", "123", wrapper=wrapper)
    assert "on host host2" in noise2net("infer data.txt", "213", 1, wrapper).stderr


@pytest.mark.parametrize("group", [1, 2])
def test_a_sweep_equals_that_of_one_rank(noise2net, scratch, assert_same_result, group):
    np.savetxt(scratch.path / "net.txt", [(i, (i + 1) % 12) for i in range(12)], fmt="%d")
    line = f"{SWEEP} --network random,{scratch.path}/net.txt"
    noise2net(f"{line} -o plain.h5")
    local = f"-o {scratch.path}/sweep.h5 --checkpoint {scratch.path}/saved --checkpoint-every 0"
    noise2net(f"{line} --ranks-per-run {group} {local}", "1234")
    assert_same_result(scratch.path / "sweep.h5", "plain.h5")
    assert os.listdir(scratch.on(3)) == []


def test_the_other_hosts_finish_a_sweep_while_the_root_inverts(noise2net, wait_until):
    process = noise2net.start(f"{SWEEP} --estimator pinv", "123", noise2net.preloading("0 stall 1"))
    wait_until(lambda: len(noise2net.traced("inversion")) == 12)
    Path("release").touch()
    noise2net.finish(process)


@pytest.mark.parametrize(
    "line", [f"run {NETWORK} --estimator lagged", f"run {NETWORK} --estimator screened", SWEEP]
)
def test_a_checkpoint_goes_on_on_other_hosts(noise2net, assert_same_result, line):
    saving = "--checkpoint saved -o result.h5"
    for hosts in ("112", "43"):
        noise2net(f"{line} {saving} --time-limit 1e-6", hosts, 75)
    assert "going on from" in noise2net(f"{line} {saving}", "234").stderr
    noise2net(f"{line} -o plain.h5")
    assert_same_result("result.h5", "plain.h5")


def test_a_checkpoint_on_one_hosts_disk_is_not_passed_over(noise2net, scratch, assert_same_result):
    line = f"run {NETWORK} --checkpoint {scratch.path}/saved -o result.h5"
    assert "runs on host host1" in noise2net(f"{line} --time-limit 1e-6", "12", 75).stderr
    assert "is on host host1, but the first rank runs on host3" in noise2net(line, "31", 2).stderr
    shutil.copy(scratch.on(1) / "saved", scratch.on(3))
    assert "going on from" in noise2net(line, "341").stderr
    noise2net(f"run {NETWORK} -o plain.h5")
    assert_same_result("result.h5", "plain.h5")


@pytest.mark.parametrize("line", [f"run {NETWORK}", SWEEP])
@pytest.mark.parametrize("victim", [0, 2, None])
def test_a_killed_rank_or_a_stop_in_the_estimator_ends_all(
    noise2net, wait_until, assert_same_result, line, victim
):
    saving = "--checkpoint saved --checkpoint-every 0 -o result.h5"
    note_id = ["sh", "-c", 'echo $$ >id$OMPI_COMM_WORLD_RANK; exec "$@"', "sh"]
    wrapper = [*note_id, *noise2net.preloading("all stall 1")]
    process = noise2net.start(f"{line} {saving}", "123", wrapper)
    wait_until(lambda: len(noise2net.traced("inversion")) == 3)
    if victim is None:
        process.send_signal(signal.SIGUSR1)
    else:
        os.kill(int(Path(f"id{victim}").read_text()), signal.SIGKILL)
    noise2net.finish(process, 75 if victim is None else 128 + 9)
    assert "going on from" in noise2net(f"{line} {saving}", "42").stderr
    noise2net(f"{line} -o plain.h5")
    assert_same_result("result.h5", "plain.h5")


@pytest.mark.parametrize("fault, status", [("2 full 1", 1), ("1 kill 1", 128 + 9)])
def test_a_host_fails_during_the_write(noise2net, fault, status):
    noise2net(f"run {NETWORK} -o result.h5", "123", status, noise2net.preloading(fault))
    assert not os.path.exists("result.h5")


def test_a_slow_link_changes_nothing(noise2net, assert_same_result):
    shape = "tc -netns host3 qdisc {} dev eth0 root tbf rate 2mbit burst 4kb limit 64kb"
    if subprocess.run(shape.format("add").split(), capture_output=True).returncode != 0:
        pytest.skip("this kernel cannot slow a link down")
    try:
        for line, groups in ((f"run {NETWORK}", ""), (SWEEP, "--ranks-per-run 2")):
            noise2net(f"{line} {groups} -o result.h5 --force", "1234")
            noise2net(f"{line} -o plain.h5 --force")
            assert_same_result("result.h5", "plain.h5")
        statistics = subprocess.check_output("tc -netns host3 -s qdisc show dev eth0".split())
        assert b"overlimits 0 " not in statistics
    finally:
        subprocess.run(shape.format("del").split(), check=True)
