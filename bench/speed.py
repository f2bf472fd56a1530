"""Speed and memory beside the peers', as ratios of medians from measurements that take turns."""

import os
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
import peer_simulation
from harness import (
    Program,
    median_results,
    medians,
    print_table,
    ratio,
    sampling_seconds,
    seconds_of,
    steps_of,
    wrong_links,
)
from scipy import sparse

MODELS = ("consensus", "rossler", "rossler-nonidentical", "kuramoto")
SMALL_RUN = "run --samples 400000 --dt 0.0025 --interval 0.01"
TEAMS, MIXED, INTEGER = "--teams 2", "--precision mixed", "--precision integer"


def label(options: str) -> str:
    return f"`{options}`" if options else "the defaults"


def two_threads(program: Program, setup: str, work: str) -> tuple[float, float]:
    """Runs Python with a BLAS on both cores, and returns the work's seconds and the peak MB."""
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


def dsyrk_seconds(program: Program, samples: int) -> float:
    """Times the BLAS on both cores, as it forms a covariance matrix with N = 3,000."""
    setup = "from scipy.linalg import blas; x = np.random.rand(2000, 3000).T"
    setup += "; c = np.zeros((3000, 3000)).T"
    work = f"for _ in range({samples // 2000}): blas.dsyrk(1.0, x, 1.0, c, overwrite_c=True)"
    return two_threads(program, setup, work)[0]


def integration(program: Program) -> None:
    """Integration, beside NumPy and Numba

    The table gives nanoseconds per node, replica and time step, including the noise, on one core
    for a random network of 500 nodes. Both Python versions are vectorised over the replicas.
    """
    rows = []
    for model in MODELS:
        measurements: dict[str, Callable[[], float]] = {"ours": partial(program.kernel, model, 500)}
        for tool in ("numpy", "numba"):
            measurements[tool] = partial(peer_simulation.nanoseconds, model, 500, tool)
        ours, numpy, numba = medians(measurements, 7).values()
        speed_ups = ratio(numpy, ours), ratio(min(numpy, numba), ours)
        rows.append([model, ours, numpy, numba, *speed_ups])
    header = ["Model", "noise2net", "NumPy/SciPy", "Numba"]
    print_table([*header, "Speed-up over NumPy", "over the faster one"], rows)


def schemes(program: Program) -> None:
    """Integration schemes

    Each row is a default run on one core, over the same simulated time. Nanoseconds are per node
    and replica, and the cost is the time of the whole integration. The true weights are 1. For
    `lagged`, the samples are twice as dense, and each link counts once for either direction.
    """
    lagged = "--estimator lagged --scheme"
    lines = ["--scheme leimkuhler-matthews", f"{lagged} three-stage", f"{lagged} heun"]
    results = median_results({line: partial(program.result, f"run {line}") for line in lines}, 5)
    rows = [
        [
            f"`{line}`",
            round(result["interval"] / result["dt"]),
            1e9 * result["time_integration"] / steps_of(result) / result["nodes"],
            ratio(result["time_integration"], results[lines[0]]["time_integration"]),
            wrong_links(result),
            f"{result['edge_weights'].mean():.3f}",
        ]
        for line, result in results.items()
    ]
    header = ["Options", "Steps per sample", "Nanoseconds per step", "Cost", "Wrong links"]
    print_table([*header, "Mean weight found"], rows)


def update(program: Program) -> None:
    """The rank-k update

    This is the matrix product that adds a panel of samples to the covariance matrix.
    """
    rows = [
        [
            nodes,
            *medians(
                {str(n): partial(program.kernel, "update", nodes, n) for n in (1, 2)}
            ).values(),
        ]
        for nodes in (500, 3000)
    ]
    print_table(["N", "Gflop/s on 1 rank", "on 2 ranks"], rows)


def small_run(program: Program) -> None:
    """A small run, beside NumPy and SciPy

    This is a whole consensus run with N = 500, 400,000 samples and `--dt 0.0025 --interval 0.01`.
    noise2net has 2 ranks, and the NumPy/SciPy pipeline has two threads.
    """
    peer = partial(two_threads, program, "import peer_simulation as p", "p.whole_run(500, 400000)")
    best = f"{TEAMS} {INTEGER} --solver cholesky"
    layouts = ["", TEAMS, best, f"{best} --replicas 16"]
    times = medians(
        {
            "NumPy/SciPy": lambda: peer()[0],
            **{
                label(more): partial(program.seconds, f"{SMALL_RUN} {more}", 2) for more in layouts
            },
        },
        rounds=5,
    )
    rows = [[name, time, ratio(times["NumPy/SciPy"], time)] for name, time in times.items()]
    print_table(["", "Time", "Speed-up"], rows)


def slower_of_two(program: Program, line: str) -> dict[str, Any]:
    """Does two separate runs at once, and returns the slower one's result."""
    other = replace(program, scratch=program.scratch / "other")
    other.scratch.mkdir(exist_ok=True)
    with ThreadPoolExecutor() as pool:
        runs = [pool.submit(each.result, line) for each in (program, other)]
    return max((run.result() for run in runs), key=sampling_seconds)


def second_rank(program: Program) -> None:
    """What a second rank gains

    These are the two main stages of a default run with N = 500. The last row is the slower of two
    separate runs at once, each with half of the samples, which shows what the machine's second core
    gives without any messages.
    """
    line = "run --solver cholesky"
    results = median_results(
        {
            "1 rank": partial(program.result, line),
            "2 ranks": partial(program.result, line, 2),
            f"2 ranks, `{TEAMS}`": partial(program.result, f"{line} {TEAMS}", 2),
            "two separate runs": partial(slower_of_two, program, f"{line} --samples 100000"),
        },
        rounds=21,
    )
    rows = [
        [
            name,
            result["time_integration"],
            result["time_correlation"],
            ratio(sampling_seconds(results["1 rank"]), sampling_seconds(result)),
        ]
        for name, result in results.items()
    ]
    print_table(["", "Integration", "Covariance", "Speed-up of both"], rows)


def large_run(program: Program) -> None:
    """A large run, beside the BLAS

    This run has N = 3,000, 100,000 samples and `--solver cholesky`. The yardstick is the BLAS
    routine `dsyrk` on two threads, which only forms a covariance matrix of that size.
    """
    line = "run --nodes 3000 --samples 100000 --solver cholesky"
    dsyrk = partial(dsyrk_seconds, program, 100_000)
    layouts = {
        "1 rank": ("", 1),
        "2 ranks": ("", 2),
        f"2 ranks, `{MIXED}`": (MIXED, 2),
        f"2 ranks, `{INTEGER}`": (INTEGER, 2),
        f"2 ranks, `{TEAMS}`": (TEAMS, 2),
        f"2 ranks, `{TEAMS} {INTEGER}`": (f"{TEAMS} {INTEGER}", 2),
    }
    runs: dict[str, Callable[[], dict[str, Any]]] = {"dsyrk": lambda: {"seconds": dsyrk()}}
    for name, (more, ranks) in layouts.items():
        runs[name] = partial(program.result, f"{line} {more}", ranks)
    results = median_results(runs)
    yardstick = results.pop("dsyrk")["seconds"]
    rows = [
        [
            name,
            result["seconds"],
            ratio(result["seconds"], yardstick),
            *(result[f"time_{phase}"] for phase in ("integration", "correlation", "inversion")),
            result["peak_memory"] / 1e6,
        ]
        for name, result in results.items()
    ]
    header = ["", "Total", "Total / `dsyrk`", "Integration", "Covariance", "Inversion"]
    print_table([*header, "MB per rank"], rows)
    print(f"\n`dsyrk` takes {yardstick:.1f} s.")
    for option in (MIXED, INTEGER):
        double, other = results["2 ranks"], results[f"2 ranks, `{option}`"]
        change = np.abs(double["laplacian"] - other["laplacian"]).max()
        links = "the same" if np.array_equal(double["edges"], other["edges"]) else "other"
        print(f"`{option}` changes `/laplacian` by at most {change:.0e}, and finds {links} links.")


def solvers(program: Program) -> None:
    """Solvers

    The table gives the time to compute the pseudo-inverse for N = 2,000 on 2 ranks.
    """
    line = "run --nodes 2000 --samples 8000 --estimator pinv --solver"
    names = ("svd", "eigen", "cholesky")
    results = median_results({name: partial(program.result, f"{line} {name}", 2) for name in names})
    rows = [
        [f"`{name}`", result["time_inversion"], result["peak_memory"] / 1e6]
        for name, result in results.items()
    ]
    print_table(["`--solver`", "Time", "MB per rank"], rows)
    spread = np.ptp([result["laplacian"] for result in results.values()], axis=0).max()
    print(f"\nThe solvers' results differ by {spread:.0e}.")


def write_recording(program: Program, nodes: int, samples: int, kind: str) -> str:
    """Writes independent samples with the covariance of a network with leak terms."""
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
    """`infer`, beside NumPy

    `infer` on 2 ranks and NumPy with two threads analyse a .npy file with N = 3,000 and 60,000
    samples. NumPy calls `numpy.cov` and a Hermitian `pinv`.
    """
    name = write_recording(program, 3000, 60_000, "npy")
    work = f"np.linalg.pinv(np.cov(np.load('{name}').T), hermitian=True)"

    def peer() -> dict[str, Any]:
        seconds, megabytes = two_threads(program, "pass", work)
        return {"seconds": seconds, "peak_memory": 1e6 * megabytes, "ranks": 1}

    runs: dict[str, Callable[[], dict[str, Any]]] = {"NumPy": peer}
    for options in ("--solver cholesky", f"--solver cholesky {TEAMS} {MIXED}"):
        runs[label(options)] = partial(program.result, f"infer {name} {options}", 2)
    results = median_results(runs, rounds=5)
    rows = [
        [
            options,
            result["seconds"],
            ratio(results["NumPy"]["seconds"], result["seconds"]),
            result["ranks"] * result["peak_memory"] / 1e6,
        ]
        for options, result in results.items()
    ]
    print_table(["", "Time", "Speed-up", "Total MB"], rows)


def reading(program: Program) -> None:
    """Reading long recordings

    `infer` analyses recordings of 100 nodes and of two lengths, on one core. The longer CSV file is
    then parsed on one rank, on two, and by pandas.
    """
    def cost(name: str) -> tuple[float, float]:
        result = program.result(f"infer {name}")
        return result["seconds"], result["peak_memory"] / 1e6

    rows = []
    for kind in ("npy", "csv"):
        names = [write_recording(program, 100, samples, kind) for samples in (50_000, 500_000)]
        short, long = np.median([[cost(name) for name in names] for _ in range(3)], axis=0)
        rows.append([f".{kind}", short[0], long[0], *map(ratio, long, short)])
    header = ["", "Time for 50,000 samples", "for 500,000", "Ratio of times", "Ratio of memory"]
    print_table(header, rows, "Time and memory")

    longer = program.scratch / names[1]

    def parsing(ranks: int) -> float:
        return float(program.result(f"infer {longer}", ranks)["time_reading"])

    times = medians(
        {
            "`pandas.read_csv`": partial(seconds_of, partial(pd.read_csv, longer)),
            "1 rank": partial(parsing, 1),
            "2 ranks": partial(parsing, 2),
        },
        rounds=5,
    )
    print_table(list(times), [list(times.values())], "Time to parse the longer CSV file")


def check(program: Program) -> None:
    """Recordings that pass the check of the model

    The table gives the whole time of `infer` on 2 ranks, which includes the check, with the default
    estimator and with `spectral`. The last two rows use `--solver cholesky`.
    """
    rows = []
    for nodes, samples, options in (
        (100, 20_000, ""),
        (100, 500_000, ""),
        (500, 20_000, ""),
        (1000, 20_000, "--solver cholesky"),
        (3000, 60_000, "--solver cholesky"),
    ):
        name = write_recording(program, nodes, samples, "npy")
        runs: dict[str, Callable[[], dict[str, Any]]] = {
            estimator: partial(program.result, f"infer {name} {options} --estimator {estimator}", 2)
            for estimator in ("auto", "spectral")
            if estimator == "auto" or nodes <= 1000
        }
        results = median_results(runs, rounds=9)
        spectral = results["spectral"]["seconds"] if "spectral" in results else "not measured"
        usual = results["auto"]
        rows.append([nodes, samples, usual["model_check"], usual["seconds"], spectral])
        (program.scratch / name).unlink()
    print_table(["N", "Samples", "Check", "Time", "with `--estimator spectral`"], rows)
