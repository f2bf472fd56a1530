"""Speed and memory beside the peers', as ratios of medians from measurements that take turns."""

import os
import subprocess
import sys
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import pandas as pd
import peer_simulation
from harness import Program, medians, print_table, seconds_of
from scipy import sparse

MODELS = ("consensus", "rossler", "rossler-nonidentical", "kuramoto")


def two_threads(program: Program, setup: str, work: str) -> tuple[float, float]:
    """Seconds of the work, and peak megabytes, of Python with a BLAS on both cores."""
    code = f"""import resource, time, numpy as np; {setup}; start = time.perf_counter()
{work}
print(time.perf_counter() - start, resource.getrusage(resource.RUSAGE_SELF).ru_maxrss * 1024e-6)"""
    environment = {
        **os.environ,
        "OPENBLAS_NUM_THREADS": "2",
        "PYTHONPATH": str(Path(__file__).parent),
    }
    output = subprocess.check_output(
        [sys.executable, "-c", code], cwd=program.scratch, env=environment
    )
    seconds, megabytes = map(float, output.split())
    return seconds, megabytes


def integration(program: Program) -> None:
    rows = []
    for model in MODELS:
        measurements: dict[str, Callable[[], float]] = {"ours": partial(program.kernel, model, 500)}
        for tool in ("numpy", "numba"):
            measurements[tool] = partial(peer_simulation.nanoseconds, model, 500, tool)
        ours, numpy, numba = medians(measurements, 7).values()
        rows.append([model, ours, numpy, numba, numpy / ours, min(numpy, numba) / ours])
    header = ["Model", "noise2net", "NumPy/SciPy", "Numba", "ratio to NumPy", "to the faster"]
    print_table("Integration on one core, N = 500, ns per node, replica and step", header, rows)


def update(program: Program) -> None:
    rows = [
        [
            nodes,
            *medians(
                {str(n): partial(program.kernel, "update", nodes, n) for n in (1, 2)}
            ).values(),
        ]
        for nodes in (500, 3000)
    ]
    print_table("Rank-k update, Gflop/s", ["N", "1 rank", "2 ranks"], rows)


def small_run(program: Program) -> None:
    line = "run --samples 400000 --dt 0.0025 --interval 0.01"
    peer = partial(two_threads, program, "import peer_simulation as p", "p.whole_run(500, 400000)")
    ours, theirs = medians(
        {"ours": partial(program.seconds, line, 2), "peer": lambda: peer()[0]}
    ).values()
    header = ["noise2net", "NumPy/SciPy", "ratio"]
    print_table("A whole run, N = 500, 400,000 samples, s", header, [[ours, theirs, theirs / ours]])


def large_run(program: Program) -> None:
    line = "run --nodes 3000 --samples 100000 --solver cholesky"
    setup = "from scipy.linalg import blas; x = np.random.rand(2000, 3000).T"
    setup += "; c = np.zeros((3000, 3000)).T"
    dsyrk = partial(
        two_threads,
        program,
        setup,
        "for _ in range(50): blas.dsyrk(1.0, x, 1.0, c, overwrite_c=True)",
    )
    runs = {
        "2 ranks": (line, 2),
        "2 ranks, mixed": (f"{line} --precision mixed", 2),
        "1 rank": (line, 1),
    }
    results = {}

    def measure(name: str) -> float:
        results[name] = program.result(*runs[name])
        return float(results[name]["seconds"])

    times = medians(
        {"dsyrk": lambda: dsyrk()[0], **{name: partial(measure, name) for name in runs}}
    )
    phases = ["integration", "correlation", "inversion", "threshold", "output"]
    rows = [
        [
            name,
            times[name],
            times[name] / times["dsyrk"],
            times["1 rank"] / times[name],
            result["peak_memory"] / 1e6,
        ]
        + [result[f"time_{phase}"] for phase in phases]
        for name, result in results.items()
    ]
    header = ["Run", "s", "over dsyrk", "speed-up", "MB per rank", *phases]
    print_table(
        f"A whole run, N = 3000, 100,000 samples; dsyrk takes {times['dsyrk']:.1f} s", header, rows
    )
    double, mixed = results["2 ranks"], results["2 ranks, mixed"]
    change = np.abs(double["laplacian"] - mixed["laplacian"]).max()
    same = np.array_equal(double["edges"], mixed["edges"])
    print(f"\nMixed precision moves /laplacian by {change:.1e}; the links are the same: {same}")


def solvers(program: Program) -> None:
    line = "run --nodes 2000 --samples 8000 --estimator pinv --solver"
    names = ("svd", "eigen", "cholesky")
    rounds = [{name: program.result(f"{line} {name}", 2) for name in names} for _ in range(3)]
    rows = [
        [
            name,
            float(np.median([results[name]["time_inversion"] for results in rounds])),
            rounds[0][name]["peak_memory"] / 1e6,
            f"{np.abs(rounds[0][name]['laplacian'] - rounds[0]['svd']['laplacian']).max():.0e}",
        ]
        for name in names
    ]
    print_table("Solvers, N = 2000, 2 ranks", ["Solver", "s", "MB per rank", "from svd"], rows)


def sweep(program: Program) -> None:
    line = "sweep --nodes 30,60 --mean-degree 4,8 --noise 1,2,4 --samples 20000 --realizations 40"
    one, two = medians({str(n): partial(program.seconds, line, n) for n in (1, 2)}).values()
    print_table(
        "A sweep of 480 small runs, s", ["1 rank", "2 ranks", "ratio"], [[one, two, one / two]]
    )


def write_recording(program: Program, nodes: int, samples: int, kind: str) -> str:
    """Independent samples with the covariance of a network whose nodes relax by themselves."""
    laplacian = sparse.csgraph.laplacian(peer_simulation.random_adjacency(nodes)).toarray()
    root = np.linalg.cholesky(np.linalg.inv(laplacian + np.eye(nodes)))
    series = np.random.default_rng(1).standard_normal((samples, nodes)) @ root.T
    path = program.scratch / f"{samples}.{kind}"
    if kind == "npy":
        np.save(path, series)
    else:
        header = ",".join(f"n{node}" for node in range(nodes))
        np.savetxt(path, series, fmt="%.6f", delimiter=",", header=header, comments="")
    return path.name


def infer(program: Program) -> None:
    name = write_recording(program, 3000, 60_000, "npy")
    work = f"np.linalg.pinv(np.cov(np.load('{name}').T), hermitian=True)"

    def ours() -> tuple[float, float]:
        result = program.result(f"infer {name} --solver cholesky", 2)
        return result["seconds"], 2 * result["peak_memory"] / 1e6

    own, peer = np.median([[ours(), two_threads(program, "pass", work)] for _ in range(3)], axis=0)
    rows = [[what, own[i], peer[i], peer[i] / own[i]] for i, what in enumerate(("s", "MB in all"))]
    print_table(
        "infer, N = 3000, 60,000 samples, 2 ranks", ["", "noise2net", "NumPy", "ratio"], rows
    )


def reading(program: Program) -> None:
    def cost(name: str) -> tuple[float, float]:
        result = program.result(f"infer {name}")
        return result["seconds"], result["peak_memory"] / 1e6

    rows = []
    for kind in ("npy", "csv"):
        names = [write_recording(program, 100, samples, kind) for samples in (50_000, 500_000)]
        short, long = np.median([[cost(name) for name in names] for _ in range(3)], axis=0)
        rows += [
            [f"{kind}, {what}", short[i], long[i], long[i] / short[i]]
            for i, what in enumerate(("s", "MB"))
        ]
    print_table("infer on one core, 100 nodes", ["", "50,000 samples", "500,000", "ratio"], rows)
    ours, pandas = medians(
        {
            "ours": lambda: float(program.result(f"infer {names[1]}")["time_reading"]),
            "pandas": lambda: seconds_of(partial(pd.read_csv, program.scratch / names[1])),
        }
    ).values()
    print_table(
        "Parsing the long CSV, s", ["noise2net", "pandas", "ratio"], [[ours, pandas, pandas / ours]]
    )
