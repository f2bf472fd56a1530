import h5py
import numpy as np
import pytest


class Inferred:
    def __init__(self, done):
        self.summary, self.messages = done.stdout, done.stderr
        self.warnings = "".join(line for line in done.stderr.splitlines() if "warning" in line)
        with h5py.File("result.h5") as file:
            self.attrs = dict(file.attrs)
            self.links = file["edges"][()].tolist()
            self.names = file["node_names"].asstr()[()].tolist()
            self.laplacian, self.correlation = file["laplacian"][()], file["correlation"][()]
            self.node_noise = file["node_noise"][()] if "node_noise" in file else None


@pytest.fixture
def infer(noise2net):
    """Of an array, which is saved first, or of files."""

    def call(recording, options="", ranks=1):
        if isinstance(recording, np.ndarray):
            np.save("recording.npy", recording)
            recording = "recording.npy"
        return Inferred(noise2net(f"infer {recording} {options} -o result.h5 --force", ranks))

    return call
