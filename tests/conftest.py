import functools
import os
import re
import subprocess
import time
from pathlib import Path

import h5py
import numpy as np
import pytest
from samplers import Chorded, Directed, Linear

ROOT = Path(__file__).resolve().parent.parent
PATIENCE = float(os.environ.get("NOISE2NET_TEST_PATIENCE", 300))  # seconds; any longer is a hang


class Program:
    """Runs noise2net in a scratch folder."""

    def __init__(self, folder):
        self.folder = folder
        self.path = os.environ.get("NOISE2NET", str(ROOT / "build" / "noise2net"))
        self.started = []

    def launcher(self, ranks):
        return [os.environ.get("MPIEXEC", "mpirun"), "-n", str(ranks)] if ranks > 1 else []

    def command(self, line, ranks=1, wrapper=()):
        words = line.split() if isinstance(line, str) else [str(word) for word in line]
        emulator = os.environ.get("NOISE2NET_EMULATOR", "").split()
        return [*self.launcher(ranks), *wrapper, *emulator, self.path, *words]

    def start(self, line, ranks=1, wrapper=()):
        process = subprocess.Popen(
            self.command(line, ranks, wrapper),
            cwd=self.folder,
            text=True,
            stdin=subprocess.DEVNULL,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            env=dict(os.environ),
        )
        self.started.append(process)
        return process

    def finish(self, process, status=0):
        output, messages = process.communicate(timeout=PATIENCE)
        assert process.returncode == status, messages
        # An option between backquotes has missed `worded`, which would have made it a flag.
        assert "`" in str(process.args) or not re.search(r"`[a-z][^`\n]*`", messages), messages
        return subprocess.CompletedProcess(process.args, status, output, messages)

    def __call__(self, line, ranks=1, status=0, wrapper=()):
        return self.finish(self.start(line, ranks, wrapper), status)

    def end_all(self):
        """A launcher that is asked to end, rather than killed, takes its ranks with it."""
        for process in self.started:
            process.terminate()
            process.wait()

    def preloading(self, fault=""):
        """A wrapper that injects a fault, and records calls for `traced`: see tests/faults."""
        library = Path(self.path).with_name("noise2net-faults.so")
        libraries = f"{library}:{os.environ.get('LD_PRELOAD', '')}"
        trace = self.folder.with_name(self.folder.name + ".trace")
        trace.write_text("")
        return ["env", f"LD_PRELOAD={libraries}", f"FAULT={fault}", f"TRACE={trace}"]

    def traced(self, event, rank=None):
        lines = self.folder.with_name(self.folder.name + ".trace").read_text().splitlines()
        calls = [line.split() for line in lines]
        return [int(n) for who, what, n in calls if what == event and rank in (None, int(who))]


@functools.cache
def registered_estimators():
    words = Program(ROOT)("run --help").stdout.split()
    return re.search(r"--estimator NAME .*? one of (.*?) \[", " ".join(words)).group(1).split(", ")


def pytest_generate_tests(metafunc):
    """A test that takes `any_estimator` runs for each one that the program knows."""
    if "any_estimator" in metafunc.fixturenames:
        metafunc.parametrize("any_estimator", registered_estimators())


def pytest_runtest_setup(item):
    if item.get_closest_marker("slow") and "NOISE2NET_TEST_SLOW" not in os.environ:
        pytest.skip(".ci/slow runs it")


@pytest.fixture(scope="session", autouse=True)
def own_folder_for_open_mpi(tmp_path_factory):
    """Launchers that start side by side would race to make and remove the one that they share."""
    os.environ["OMPI_MCA_orte_tmpdir_base"] = str(tmp_path_factory.mktemp("mpi"))


@pytest.fixture
def noise2net(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    program = Program(tmp_path)
    yield program
    program.end_all()


@pytest.fixture
def wait_until():
    def wait(condition, explanation=str):
        deadline = time.monotonic() + PATIENCE
        while not condition():
            assert time.monotonic() < deadline, explanation()
            time.sleep(0.02)

    return wait


@pytest.fixture
def assert_same_result():
    def check(path, other):
        with h5py.File(path) as file, h5py.File(other) as expected:
            if "sweep" in file:
                exact = ["run", "seed", "status", "links", "srel", "srnl", "analytic_links"]
                exact, close = [f"sweep/{name}" for name in exact], ["sweep/threshold"]
            else:
                exact, close = ["edges"], ["laplacian", "edge_probability"]
                if "candidates" in expected:
                    exact, close[0] = [*exact, "candidates/edges"], "candidates/weights"
            for name in exact:
                assert file[name][()].tolist() == expected[name][()].tolist() != [], name
            # The regression screens in single precision.
            tolerance = 1e-5 if "edge_delays" in expected else 1e-9
            for name in close:
                np.testing.assert_allclose(file[name], expected[name], atol=tolerance, rtol=0)

    return check


@pytest.fixture(scope="session")
def linear():
    return Linear


@pytest.fixture(scope="session")
def directed():
    return Directed


@pytest.fixture
def chorded():
    return Chorded()


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def public_data():
    folder = Path(os.environ.get("NOISE2NET_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("set NOISE2NET_DATA to the public data")
    return folder
