"""Each rank has a disk of its own at local/, as the hosts of a cluster have scratch disks."""

import os
import shutil
import subprocess
from pathlib import Path

import h5py
import numpy as np
import pytest

NETWORK = "--nodes 40 --mean-degree 6 --samples 20000"
MOUNT = 'mount --bind "disk$OMPI_COMM_WORLD_RANK$PMI_RANK" local && exec "$@"'


@pytest.fixture
def apart(noise2net):
    if subprocess.run(["unshare", "--mount", "true"], capture_output=True).returncode != 0:
        pytest.skip("giving each rank its own disk needs root")
    for folder in ("local", "disk0", "disk1", "disk2"):
        os.mkdir(folder)
    wrapper = ["unshare", "--mount", "sh", "-c", MOUNT, "sh"]
    return lambda line, status=0: noise2net(line, 3, status, wrapper)


def test_the_root_writes_and_reads_for_all(noise2net, apart, assert_same_result):
    noise2net(f"run {NETWORK} -o plain.h5")
    assert "not on a shared disk" in apart(f"run {NETWORK} -o local/run.h5").stderr
    apart(f"simulate {NETWORK} -o local/series.h5")
    assert "read alone" in apart("infer local/series.h5 -o local/inferred.h5").stdout
    apart("infer local/run.h5 -o again.h5")
    for result in ("disk0/run.h5", "disk0/inferred.h5", "again.h5"):
        assert_same_result(result, "plain.h5")
    assert os.listdir("disk1") == os.listdir("disk2") == []


def test_copies_of_a_recording_are_read_by_all_if_they_kept_its_time(noise2net, apart):
    noise2net(f"simulate {NETWORK} -o disk0/series.h5")
    for copy, is_shared in ((shutil.copy, False), (shutil.copy2, True)):
        for disk in ("disk1", "disk2"):
            copy("disk0/series.h5", disk)
        summary = apart("infer local/series.h5").stdout
        assert "1.000000  1.000000" in summary and ("read alone" not in summary) == is_shared


def test_so_are_the_sources_of_a_virtual_dataset(noise2net, apart, assert_same_result):
    noise2net(f"simulate {NETWORK} -o disk0/series.h5")
    with h5py.File("disk0/series.h5") as file, h5py.File("whole.h5", "w") as whole:
        shape = file["series"].shape
        layout = h5py.VirtualLayout(shape, "f8")
        layout[...] = h5py.VirtualSource("local/series.h5", "series", shape)
        whole.create_virtual_dataset("x", layout)
        np.save("plain.npy", file["series"])
    axes = "--layout segments,time,nodes"
    noise2net(f"infer plain.npy {axes} -o plain.h5")
    assert "read alone" in apart(f"infer whole.h5 {axes} -o result.h5").stdout
    assert_same_result("result.h5", "plain.h5")
    for disk in ("disk1", "disk2"):
        shutil.copy2("disk0/series.h5", disk)
    assert "read alone" not in apart(f"infer whole.h5 {axes}").stdout


def test_a_checkpoint_is_the_roots(noise2net, apart, assert_same_result):
    line = f"run {NETWORK} --estimator lagged --checkpoint local/saved -o result.h5"
    assert "not on a shared disk" in apart(f"{line} --time-limit 1e-6", 75).stderr
    shutil.move("disk0/saved", "disk2")
    assert "move it to a shared disk" in apart(line, 2).stderr
    shutil.copy("disk2/saved", "disk0")
    apart(f"{line} --time-limit 1e-6", 75)  # so that the copy on disk 2 is stale
    assert "going on from" in apart(line).stderr
    noise2net(f"run {NETWORK} --estimator lagged -o plain.h5")
    assert_same_result("result.h5", "plain.h5")


def test_every_group_of_a_sweep_gets_the_roots_network(noise2net, apart, assert_same_result):
    np.savetxt("disk0/net.txt", [(i, (i + 1) % 12) for i in range(12)], fmt="%d")
    Path("disk1/net.txt").write_text("a b\n")
    line = "sweep --samples 4000 --realizations 9"
    saving = "--checkpoint local/saved --checkpoint-every 0"
    apart(f"{line} --network local/net.txt {saving} -o local/sweep.h5")
    noise2net(f"{line} --network disk0/net.txt -o plain.h5")
    assert_same_result("disk0/sweep.h5", "plain.h5")
    with h5py.File("plain.h5") as file:
        assert file["sweep/true_links"][()].tolist() == [12] * 9
    assert os.listdir("disk1") == ["net.txt"] and os.listdir("disk2") == []


def test_a_fresh_sweep_clears_what_an_abandoned_one_left_on_any_disk(apart):
    line = "sweep --nodes 20 --samples 40000 --realizations 3 --checkpoint local/saved"
    apart(f"{line} --time-limit 1e-6", 75)
    (left,) = Path("disk0").glob("saved.run-*")
    for name in ("saved.run-1", "saved.run-2", "saved.run-1.notes"):
        shutil.copy(left, f"disk1/{name}")
    assert "error: on host" in apart(line, 2).stderr
    os.remove("disk0/saved")
    apart(f"{line} --noise 3")
    assert os.listdir("disk1") == ["saved.run-1.notes"]


def test_a_sweep_whose_groups_cannot_save_is_refused_at_once(apart):
    os.mkdir("disk0/job")
    done = apart("sweep --samples 1e11 --realizations 3 --checkpoint local/job/saved", 2)
    assert done.stderr.count("noise2net: error: on host") == 1
