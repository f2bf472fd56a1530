"""What every estimator must do. The program names them, so a new one is tested without a change."""

import os
import re
from pathlib import Path

import h5py
import numpy as np
import pytest

RUN = "--nodes 24 --mean-degree 4 --samples 24000 --replicas 16"


@pytest.fixture
def estimator(any_estimator):
    return any_estimator


def attributes(path, *names):
    with h5py.File(path) as file:
        return [file.attrs[name] for name in names]


def test_it_finds_a_clear_network_on_any_ranks(noise2net, assert_same_result, estimator):
    summary = noise2net(f"run {RUN} --estimator {estimator} -o alone.h5").stdout
    used, srel, srnl = attributes("alone.h5", "estimator_used", "srel", "srnl")
    # The regression allows for very faint links, and so may take one of 450 unlinked pairs for one.
    assert srel == 1 and srnl >= (0.997 if estimator == "regression" else 1)
    assert re.search(f"^Estimator {used}: .", summary, re.MULTILINE)
    assert used == estimator or estimator == "auto"
    noise2net(f"run {RUN} --estimator {estimator} -o spread.h5", ranks=6)
    assert_same_result("spread.h5", "alone.h5")


def test_its_result_can_be_thresholded_again(noise2net, assert_same_result, estimator):
    line = f"run {RUN} --samples 2000 --estimator {estimator}"
    noise2net(f"{line} -o first.h5")
    noise2net(f"{line} --threshold fdr:0.2 -o direct.h5")
    noise2net("infer first.h5 --threshold fdr:0.2 -o again.h5", ranks=2)
    assert_same_result("again.h5", "direct.h5")
    names = "estimator_used", "edges_directed", "units"
    assert attributes("again.h5", *names) == attributes("direct.h5", *names)


def test_it_goes_on_from_a_checkpoint(noise2net, assert_same_result, estimator):
    line = f"run {RUN} --estimator {estimator} --burn-in 0"
    for ranks in (2, 1):
        noise2net(f"{line} --checkpoint saved --time-limit 1e-6", ranks, status=75)
    assert attributes("saved", "open_times")[0] > 0
    assert "going on from" in noise2net(f"{line} --checkpoint saved -o resumed.h5", ranks=3).stderr
    noise2net(f"{line} -o unbroken.h5")
    assert_same_result("resumed.h5", "unbroken.h5")


def test_its_forecast_of_memory_and_file_holds(noise2net, estimator):
    if "NOISE2NET_EMULATOR" in os.environ or b"__asan_init" in Path(noise2net.path).read_bytes():
        pytest.skip("the emulator or the sanitizer takes memory of its own")
    foretold, without_remedies, peaks = [], [], []
    samples = 600 if estimator == "regression" else 6000  # which is slow, and needs few
    for nodes in (30, 600):
        line = f"run --nodes {nodes} --mean-degree 4 --samples {samples} --burn-in 1"
        line += f" --solver cholesky --estimator {estimator} -o {nodes}.h5"
        forecast = noise2net(f"{line} --dry-run").stdout
        sizes = re.findall(r"^(?:Memory|File) +(\S+) (.)B", forecast, re.MULTILINE)
        memory, file = [float(size) * {"k": 1e3, "M": 1e6}[unit] for size, unit in sizes]
        # As a shell's child, since a process takes over the peak of the one that forked it.
        noise2net(line, wrapper=["sh", "-c", 'OPENBLAS_NUM_THREADS=1 "$@"; exit $?', "sh"])
        foretold.append(memory)
        first = re.search(r"(\S+) MB for the first estimate", forecast)
        without_remedies.append(1e6 * float(first[1]) if first else memory)
        peaks += attributes(f"{nodes}.h5", "peak_memory")
    # The growth, since what the libraries take by themselves differs between installations.
    assert 0.2 * np.diff(without_remedies)[0] < np.diff(peaks)[0] < np.diff(foretold)[0]
    if attributes("600.h5", "estimator_used") == [estimator]:
        assert os.path.getsize("600.h5") == pytest.approx(file, rel=0.1)
