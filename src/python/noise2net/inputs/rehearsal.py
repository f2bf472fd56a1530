"""Tries HDF5 files in another process first, as a corrupt one can crash the HDF5 library."""

import json
import os
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

from ..errors import FileError
from .formats import start_of

# It prints a line for each file that it has survived.
UNDERSTUDY = """
import json, os, resource, sys
sys.path[:], paths, dataset = json.load(sys.stdin)
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
from noise2net._core import rehearse
seconds = 60 + sum(map(os.path.getsize, paths)) // 10**6  # the library may also loop for ever
if resource.getrlimit(resource.RLIMIT_CPU)[1] == resource.RLIM_INFINITY:
    resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
for path in paths:
    print(int(rehearse(os.fsencode(path), os.fsencode(dataset))), flush=True)
"""


def rehearse(paths: Iterable[Path], dataset: str = "") -> set[Path]:
    """Raises an error for a file that is fatal, and returns those that only pandas can read."""
    tried = [path for path in paths if start_of(path).startswith((b"\x89HDF", b"MATLAB 7.3"))]
    if not tried or not sys.executable:
        return set()
    search_path = [os.fspath(Path(__file__).parents[2]), *map(str, sys.path)]
    done = subprocess.run(
        [sys.executable, "-I", "-c", UNDERSTUDY],
        input=json.dumps([search_path, list(map(str, tried)), dataset]).encode(),
        capture_output=True,
    )
    answers = done.stdout.split()
    if done.returncode < 0:
        culprit = tried[min(len(answers), len(tried) - 1)]
        raise FileError(f"{culprit} is damaged: opening it crashes or hangs the HDF5 library")
    return {path for path, answer in zip(tried, answers) if answer == b"1"}
