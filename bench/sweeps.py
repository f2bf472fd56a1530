"""The time that whole sweeps take."""

from functools import partial

import h5py
from harness import ROOT, Program, medians, print_table, ratio


def sweep(program: Program) -> None:
    """A sweep

    The sweep has 480 small runs, each with 30 or 60 nodes and 20,000 samples.
    """
    line = "sweep --nodes 30,60 --mean-degree 4,8 --noise 1,2,4 --samples 20000 --realizations 40"
    one, two = medians({str(n): partial(program.seconds, line, n) for n in (1, 2)}).values()
    print_table(["Time on 1 rank", "on 2 ranks", "Speed-up"], [[one, two, ratio(one, two)]])


def typed_sweep(program: Program) -> None:
    """A sweep over typed equations

    Each sweep has 12 runs of 40 nodes and 20,000 samples, over two mean degrees and three noise
    strengths. The times are those of the whole command. The typed Kuramoto model has the equations
    of the compiled one, but finds its time scales by a trial, and is checked as a recording is.
    """
    grid = "--nodes 40 --mean-degree 4,6 --samples 20000 --realizations 2"
    models = {
        "Kuramoto, compiled": "kuramoto --noise 0.5,1,2",
        "Kuramoto, typed": f"{ROOT}/bench/models/kuramoto.ini --noise 0.5,1,2",
        "FitzHugh–Nagumo": "fitzhugh-nagumo --noise 0.01,0.02,0.04",
    }
    rows = []
    for name, model in models.items():
        line = f"sweep {grid} --dynamics {model} -o sweep.h5 --force"
        one, two = medians({str(n): partial(program.seconds, line, n) for n in (1, 2)}).values()
        with h5py.File(program.scratch / "sweep.h5") as file:
            rows.append([name, f"{file['sweep/f1'][()].mean():.3f}", one, two, ratio(one, two)])
    print_table(["Model", "Mean F1", "Time on 1 rank", "on 2 ranks", "Speed-up"], rows)
