import importlib.util
import os
import subprocess
import sys
import textwrap

import h5py
import pytest

os.environ["MPLBACKEND"] = "agg"
if not importlib.util.find_spec("noise2net") or not importlib.util.find_spec("noise2net._core"):
    collect_ignore_glob = ["test_*.py"]
    print("SKIPPED: tests/python needs the package; tests/run.sh builds it", file=sys.stderr)


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture(scope="session")
def ring(linear):
    return linear(nodes=12, samples=3000)


@pytest.fixture(scope="session")
def same_mpi():
    from noise2net._core import name_of_mpi

    ask = "import mpi4py; mpi4py.rc.initialize = False; from mpi4py import MPI; "
    theirs = subprocess.check_output(
        [sys.executable, "-c", ask + "print(MPI.Get_library_version())"]
    )
    if name_of_mpi().split()[0].encode() not in theirs:
        pytest.skip("mpi4py was built with another MPI")


@pytest.fixture
def frame(ring):
    import pandas as pd

    return pd.DataFrame(ring.series.copy(), columns=ring.names)


@pytest.fixture
def assert_as_the_program(noise2net):
    """The same links, names and numbers as from this command line."""

    def check(result, line, tolerance=1e-9):
        noise2net(f"{line} -o expected.h5 --force")
        with h5py.File("expected.h5") as expected:
            assert result["node_names"].tolist() == expected["node_names"].asstr()[()].tolist()
            assert result["edges"].tolist() == expected["edges"][()].tolist() != []
            assert abs(result.laplacian - expected["laplacian"][()]).max() <= tolerance
            for name in ("samples", "segments", "interval", "srel", "model_check"):
                assert result.attrs.get(name) == pytest.approx(expected.attrs.get(name)), name

    return check


@pytest.fixture
def script(noise2net):
    """Runs code in a fresh interpreter, or in several under mpirun."""

    def call(code, ranks=1, status=0, **variables):
        with open("script.py", "w") as file:
            # A shell makes its background jobs ignore Ctrl-C.
            file.write("import signal; signal.signal(signal.SIGINT, signal.default_int_handler)\n")
            file.write(textwrap.dedent(code))
        process = subprocess.Popen(
            [*noise2net.launcher(ranks), sys.executable, "script.py"],
            env={**os.environ, **variables},
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            text=True,
        )
        noise2net.started.append(process)
        output, messages = process.communicate(timeout=200)
        assert process.returncode == status, output + messages
        return subprocess.CompletedProcess(process.args, status, output, messages)

    return call
