"""Tries HDF5 files in another process first, as a corrupt one can crash the HDF5 library."""

import json
import os
import subprocess
import sys
from collections.abc import Iterable
from pathlib import Path

from ..errors import FileError
from .foreign import start_of

# The subprocess prints a line after each file, so the number of lines tells which one crashed it.
SCRIPT = """
import json, os, resource, sys
sys.path[:], paths, dataset = json.load(sys.stdin)
resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
from noise2net._core import try_opening
seconds = 60 + sum(map(os.path.getsize, paths)) // 10**6  # the library may also loop for ever
if resource.getrlimit(resource.RLIMIT_CPU)[1] == resource.RLIM_INFINITY:
    resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
for path in paths:
    print(int(try_opening(os.fsencode(path), os.fsencode(dataset))), flush=True)
"""


def try_in_subprocess(paths: Iterable[Path], dataset: str = "") -> set[Path]:
    """Raises an error if a file crashes HDF5, and returns the files that only pandas can read."""
    tried = [path for path in paths if start_of(path).startswith((b"\x89HDF", b"MATLAB 7.3"))]
    if not tried or not sys.executable:
        return set()
    search_path = [os.fspath(Path(__file__).parents[2]), *map(str, sys.path)]
    done = subprocess.run(
        [sys.executable, "-I", "-c", SCRIPT],
        input=json.dumps([search_path, list(map(str, tried)), dataset]).encode(),
        capture_output=True,
    )
    answers = done.stdout.split()
    if done.returncode < 0:
        culprit = tried[min(len(answers), len(tried) - 1)]
        raise FileError(f"{culprit} is damaged: opening it crashes or hangs the HDF5 library")
    return {path for path, answer in zip(tried, answers) if answer == b"1"}
