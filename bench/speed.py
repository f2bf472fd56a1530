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
    built_at,
    median_results,
    medians,
    print_table,
    sampling_seconds,
    seconds_of,
    steps_of,
    wrong_links,
)
from scipy import sparse

MODELS = ("consensus", "rossler", "rossler-nonidentical", "kuramoto")
SMALL_RUN = "run --samples 400000 --dt 0.0025 --interval 0.01"
TEAMS, MIXED = "--teams 2", "--precision mixed"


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


def schemes(program: Program) -> None:
    lines = ["--scheme leimkuhler-matthews", "--scheme heun", "--scheme heun --dt 0.002"]
    results = median_results({line: partial(program.result, f"run {line}") for line in lines}, 5)
    rows = [
        [
            line,
            round(result["interval"] / result["dt"]),
            1e9 * result["time_integration"] / steps_of(result) / result["nodes"],
            result["time_integration"] / results[lines[0]]["time_integration"],
            wrong_links(result),
            f"{result['edge_weights'].mean():.3f}",
        ]
        for line, result in results.items()
    ]
    header = ["Options", "steps a sample", "ns a step", "cost", "wrong links", "mean weight"]
    print_table("Integration of a default run on one core", header, rows)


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
    peer = partial(two_threads, program, "import peer_simulation as p", "p.whole_run(500, 400000)")
    layouts = ["", TEAMS, f"{TEAMS} {MIXED}"]
    times = medians(
        {
            "NumPy/SciPy": lambda: peer()[0],
            **{more: partial(program.seconds, f"{SMALL_RUN} {more}", 2) for more in layouts},
        },
        rounds=5,
    )
    rows = [[name, seconds, times["NumPy/SciPy"] / seconds] for name, seconds in times.items()]
    print_table("A whole run, N = 500, 400,000 samples", ["Options", "s", "ratio"], rows)


def slower_of_two(program: Program, line: str) -> dict[str, Any]:
    """Two separate runs at once, which show what the machine's second core is worth."""
    other = replace(program, scratch=program.scratch / "other")
    other.scratch.mkdir(exist_ok=True)
    with ThreadPoolExecutor() as pool:
        runs = [pool.submit(each.result, line) for each in (program, other)]
    return max((run.result() for run in runs), key=sampling_seconds)


def second_rank(program: Program) -> None:
    line = "run --solver cholesky"
    results = median_results(
        {
            "1 rank": partial(program.result, line),
            "2 ranks": partial(program.result, line, 2),
            "2 teams": partial(program.result, f"{line} {TEAMS}", 2),
            "2 half runs": partial(slower_of_two, program, f"{line} --samples 100000"),
        },
        rounds=21,
    )
    rows = [
        [
            name,
            result["time_integration"],
            result["time_correlation"],
            sampling_seconds(results["1 rank"]) / sampling_seconds(result),
        ]
        for name, result in results.items()
    ]
    print_table("A default run, N = 500, s", ["", "integration", "correlation", "speed-up"], rows)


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
    layouts = {
        "1 rank": ("", 1),
        "2 ranks": ("", 2),
        "2 ranks, mixed": (MIXED, 2),
        "2 teams": (TEAMS, 2),
        "2 teams, mixed": (f"{TEAMS} {MIXED}", 2),
    }
    runs: dict[str, Callable[[], dict[str, Any]]] = {"dsyrk": lambda: {"seconds": dsyrk()[0]}}
    for name, (more, ranks) in layouts.items():
        runs[name] = partial(program.result, f"{line} {more}", ranks)
    results = median_results(runs, rounds=5)
    times = {name: result["seconds"] for name, result in results.items()}
    del results["dsyrk"]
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
    results = median_results({name: partial(program.result, f"{line} {name}", 2) for name in names})
    rows = [
        [
            name,
            result["time_inversion"],
            result["peak_memory"] / 1e6,
            f"{np.abs(result['laplacian'] - results['svd']['laplacian']).max():.0e}",
        ]
        for name, result in results.items()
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

    def peer() -> dict[str, Any]:
        seconds, megabytes = two_threads(program, "pass", work)
        return {"seconds": seconds, "peak_memory": 1e6 * megabytes, "ranks": 1}

    runs: dict[str, Callable[[], dict[str, Any]]] = {"NumPy": peer}
    for options in ("--solver cholesky", f"--solver cholesky {TEAMS} {MIXED}"):
        runs[options] = partial(program.result, f"infer {name} {options}", 2)
    results = median_results(runs, rounds=5)
    rows = [
        [
            options,
            result["seconds"],
            results["NumPy"]["seconds"] / result["seconds"],
            result["ranks"] * result["peak_memory"] / 1e6,
        ]
        for options, result in results.items()
    ]
    print_table("infer, N = 3000, 60,000 samples, 2 ranks", ["", "s", "ratio", "MB in all"], rows)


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

    def parsing(ranks: int) -> float:
        return float(program.result(f"infer {names[1]}", ranks)["time_reading"])

    times = medians(
        {
            "pandas": lambda: seconds_of(partial(pd.read_csv, program.scratch / names[1])),
            "1 rank": partial(parsing, 1),
            "2 ranks": partial(parsing, 2),
        },
        rounds=5,
    )
    rows = [[name, seconds, times["pandas"] / seconds] for name, seconds in times.items()]
    print_table("Parsing the long CSV", ["", "s", "ratio"], rows)


def check(program: Program) -> None:
    """Against the last commit that made no check of the model."""
    earlier, rows = built_at(program, "6889ecf"), []
    for nodes, samples, options in (
        (100, 20_000, ""),
        (100, 500_000, ""),
        (500, 20_000, ""),
        (1000, 20_000, "--solver cholesky"),
        (3000, 60_000, "--solver cholesky"),
    ):
        name = write_recording(program, nodes, samples, "npy")
        line = f"infer {name} {options}"
        runs = {"before": earlier, "now": program, "spectral": program}
        results = median_results(
            {
                key: partial(each.result, line + " --estimator spectral" * (key == "spectral"), 2)
                for key, each in runs.items()
                if key != "spectral" or nodes <= 1000
            },
            rounds=9,
        )
        before, *after = (result["seconds"] for result in results.values())
        verdict = results["now"]["model_check"]
        ratios = [*(seconds / before for seconds in after), ""][:2]
        rows.append([nodes, samples, options, verdict, before, *ratios])
        (program.scratch / name).unlink()
    header = ["N", "samples", "options", "check", "s before", "ratio", "with spectral"]
    print_table("infer with and without the check, 2 ranks", header, rows)
