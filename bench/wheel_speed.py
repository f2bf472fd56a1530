"""The self-contained wheel, beside the build from source."""

import os
import re
import subprocess
import sys
from functools import partial
from pathlib import Path

import h5py
import numpy as np
from harness import ROOT, Program, medians, print_table, ratio, seconds_of

JOBS = {
    "the main job": "run",
    "2,000 nodes": "run --nodes 2000 --samples 30000",
    "Kuramoto oscillators": "run --dynamics kuramoto",
    "typed equations": "run --dynamics fitzhugh-nagumo --nodes 100 --samples 20000",
    "directed links": "run --directed --estimator lagged --nodes 300 --samples 50000",
    "`screened`": "run --estimator screened --nodes 3000 --samples 16000",
    "a recording of 500 nodes": "infer series.h5",
}


def install_wheel(scratch: Path) -> Path:
    """Returns the folder of its commands."""
    clean = {name: value for name, value in os.environ.items() if name != "PYTHONPATH"}
    call = partial(subprocess.run, env=clean, check=True, stdout=sys.stderr)
    call([ROOT / "jobs" / "wheel.sh", scratch, "{}.{}".format(*sys.version_info)])
    call([sys.executable, "-m", "venv", scratch / "venv"])
    call([scratch / "venv" / "bin" / "pip", "install", *scratch.glob("*.whl")])
    return scratch / "venv" / "bin"


def beside_source_build(program: Program) -> None:
    """The wheel, beside the build from source

    Both run on one rank and one thread, without a launcher. The times are of whole commands, and
    the medians of 7 rounds. The source build has Debian's Open MPI and OpenBLAS. The last column
    compares every sample that `simulate` gives with the job's network and dynamics.
    """
    builds = {"source": program.build, "wheel": install_wheel(program.scratch)}

    def call(build: str, line: str) -> None:
        words = [str(builds[build] / "noise2net"), *line.split()]
        subprocess.run(words, cwd=program.scratch, check=True, capture_output=True)

    def trajectory(build: str, line: str) -> bytes:
        call(build, f"{line.replace('run', 'simulate')} -o trajectory.h5 --force")
        with h5py.File(program.scratch / "trajectory.h5") as file:
            return np.asarray(file["series"]).tobytes()

    call("source", "simulate --samples 100000 -o series.h5")
    rows = []
    for job, line in JOBS.items():
        timers = {build: partial(seconds_of, partial(call, build, line)) for build in builds}
        seconds = medians(dict(timers), 7)
        same = ""
        if line.startswith("run"):
            model = re.sub(r"--estimator \w+", "", line)
            same = (
                "identical"
                if trajectory("source", model) == trajectory("wheel", model)
                else "differ"
            )
        rows.append([job, *seconds.values(), ratio(seconds["wheel"], seconds["source"]), same])
    print_table(["Job", "Source build", "Wheel", "Ratio", "Trajectories"], rows)
