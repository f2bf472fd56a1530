"""How the time to open a file grows with its size, for the layouts that the tests write."""

import importlib
import sys
from pathlib import Path

import numpy as np
from harness import Program, print_table

SAMPLES = (20_000, 200_000)
NAMES = [f"n{node}" for node in range(10)]
LAYOUTS = (
    "plain",
    "gzip_in_two_members",
    "newest_first",
    "shuffled",
    "long_by_node_with_units",
    "interleaved",
    "extra_fields",
    "european_data_format",
    "npz_with_nodes_in_rows",
    "records_of_a_long_table",
    "hdf5_of_channels",
    "pandas_blocks",
    "fieldtrip_cells",
)


def growth(program: Program) -> None:
    """Layouts of recordings

    A recording of 10 nodes is written in 13 of the layouts that `tests/cli/layouts` defines,
    among them gzip, EDF, FieldTrip, and long and shuffled tables. The time to open and survey it is
    measured with 20,000 and with 200,000 samples in a trial.
    """
    sys.path.insert(0, str(Path(__file__).parents[1] / "tests" / "cli" / "layouts"))
    importlib.import_module("binary_layouts")
    writers = importlib.import_module("text_layouts")
    random, times = np.random.default_rng(1), {}
    for name in LAYOUTS:
        layout, seconds = writers.LAYOUTS[name], []
        for samples in SAMPLES:
            trials = random.normal(size=(2, samples, len(NAMES))).round(2)
            path = program.scratch / f"x{layout.suffix}"
            writers.save(path, layout.write(writers.Recording(trials, NAMES, 0.5, random)))
            results = [program.result(f"infer {path} --estimator pinv") for _ in range(5)]
            seconds.append(np.median([r["time_reading"] + r["time_survey"] for r in results]))
        times[name] = seconds
    growths = [long / short for short, long in times.values()]
    longest, slowest = max((long, name) for name, (_, long) in times.items())
    print_table(
        ["Least ratio of the two times", "Greatest ratio", "Slowest layout", "Its longer time"],
        [[min(growths), max(growths), slowest, longest]],
    )
