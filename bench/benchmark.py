"""Prints the reports that are named, or all. bench/run.sh starts it."""

import sys
import tempfile
from pathlib import Path

import accuracy
import layouts
import measured
import package
import scaling
import screened
import speed
import stopping
from harness import Program

REPORTS = {
    "integration": speed.integration,
    "schemes": speed.schemes,
    "update": speed.update,
    "small-run": speed.small_run,
    "second-rank": speed.second_rank,
    "large-run": speed.large_run,
    "solvers": speed.solvers,
    "sweep": speed.sweep,
    "infer": speed.infer,
    "check": speed.check,
    "reading": speed.reading,
    "layouts": layouts.growth,
    "in-memory": package.in_memory,
    "scikit-learn": package.beside_scikit_learn,
    "stopping": stopping.samples_used,
    "fast": stopping.fast,
    "counters": scaling.counters,
    "largest": scaling.largest,
    "screened": screened.largest,
    "screened-accuracy": screened.beside_fit,
    "shares": screened.memory_by_ranks,
    "accuracy": accuracy.simulated,
    "netsim": accuracy.netsim,
    "departures": measured.departures_from_the_model,
    "false-alarms": measured.false_alarms,
    "measured": measured.measured_sets,
}

if __name__ == "__main__":
    if not set(sys.argv[2:]) <= set(REPORTS):
        sys.exit(f"The reports are: {', '.join(REPORTS)}")
    for report in sys.argv[2:] or REPORTS:
        with tempfile.TemporaryDirectory() as scratch:
            REPORTS[report](Program(Path(sys.argv[1]).resolve(), Path(scratch)))
