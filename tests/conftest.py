import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parent.parent


class Program:
    """Runs noise2net in a scratch folder."""

    def __init__(self, folder):
        self.folder = folder
        self.path = os.environ.get("NOISE2NET", str(ROOT / "build" / "noise2net"))

    def command(self, line, ranks=1, wrapper=()):
        words = line.split() if isinstance(line, str) else [str(word) for word in line]
        launcher = [os.environ.get("MPIEXEC", "mpirun"), "-n", str(ranks)] if ranks > 1 else []
        return [*launcher, *wrapper, self.path, *words]

    def __call__(self, line, ranks=1, status=0, wrapper=()):
        done = subprocess.run(
            self.command(line, ranks, wrapper),
            cwd=self.folder,
            text=True,
            capture_output=True,
            timeout=300,
            env=dict(os.environ),
        )
        assert done.returncode == status, done.stderr
        return done


@pytest.fixture(scope="session", autouse=True)
def own_folder_for_open_mpi(tmp_path_factory):
    """Launchers that start side by side would race to make and remove the one that they share."""
    os.environ["OMPI_MCA_orte_tmpdir_base"] = str(tmp_path_factory.mktemp("mpi"))


@pytest.fixture
def noise2net(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Program(tmp_path)


@pytest.fixture
def root():
    return ROOT


@pytest.fixture
def public_data():
    folder = Path(os.environ.get("NOISE2NET_DATA", ROOT.parent / "shared" / "data"))
    if not folder.is_dir():
        pytest.skip("set NOISE2NET_DATA to the public data")
    return folder
