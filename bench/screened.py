"""The estimator without a matrix: its largest run, its accuracy, and how memory is shared."""

import statistics
from typing import Any

from harness import DATA, Program, print_table, wrong_links
from speed import two_threads

SAMPLES = 16_000
TILE = 5000


def f1_of(result: dict[str, Any]) -> float:
    return 1 - wrong_links(result) / (len(result["edges"]) + len(result["true_edges"]))


def ssyrk_seconds(program: Program, nodes: int) -> float:
    """For the whole triangle on both cores, from the time of some of its tiles."""
    setup = "from scipy.linalg import blas"
    setup += f"; a, b = (np.random.rand({TILE}, {SAMPLES}).astype('f').T for _ in 'ab')"
    square = two_threads(program, setup, "for _ in range(4): blas.sgemm(1, a, b, trans_a=1)")[0] / 4
    triangle = two_threads(program, setup, "blas.ssyrk(1, a, trans=1)")[0]
    tiles = nodes / TILE
    return tiles * triangle + tiles * (tiles - 1) / 2 * square


def largest(program: Program) -> None:
    rows, results = [], {}
    for nodes in (20_000, 100_000):
        before = ssyrk_seconds(program, nodes)
        line = f"run --nodes {nodes} --samples {SAMPLES} --estimator screened"
        result = results[nodes] = program.result(line, 2)
        yardsticks = [before, ssyrk_seconds(program, nodes)]
        expected = result["expected_false_links"] + result["expected_missed_links"]
        rows.append(
            [
                nodes,
                f"{f1_of(result):.5f}",
                f"{wrong_links(result)} of {len(result['true_edges'])}",
                expected,
                result["iterations"],
                2 * result["peak_memory"] / 1e9,
                result["seconds"],
                " and ".join(f"{seconds:.0f}" for seconds in yardsticks),
                result["seconds"] / statistics.mean(yardsticks),
            ]
        )
    header = ["N", "F1", "wrong", "expected", "screens", "GB", "s", "ssyrk, before and after"]
    print_table("Screened runs on 2 ranks", [*header, "ratio"], rows)
    project({nodes: result["seconds"] for nodes, result in results.items()}, program)


def project(seconds: dict[int, float], program: Program) -> None:
    """Fits a N + b N² to two runs. Each screen sends half of the codes through every rank."""
    nodes, bytes_per_second, screens = 1_000_000, 1e9, 2
    (small, first), (large, second) = ((n, 2 * time / n) for n, time in seconds.items())
    square = (second - first) / (large - small)
    linear = first - square * small
    print(f"\nSeconds of one core: {linear:.3g} N + {square:.3g} N²")
    rows = []
    for ranks in (64, 256, 1024):
        line = f"run --nodes {nodes} --samples {SAMPLES} --estimator screened --no-matrices"
        forecast = program(f"{line} --dry-run --ranks {ranks}")
        memory = next(row for row in forecast.splitlines() if row.startswith("Memory")).split()
        ring = screens * nodes / 2 * SAMPLES * 2 / 3 / bytes_per_second
        work = (linear * nodes + square * nodes**2) / ranks
        rows.append([ranks, " ".join(memory[1:3]), work, ring])
    print_table(f"A projection to {nodes} nodes", ["Ranks", "per rank", "work, s", "ring, s"], rows)


def beside_fit(program: Program) -> None:
    networks = {name: f"{name} --nodes 5000" for name in ("scale-free", "small-world")}
    power_grid = DATA / "networks/power.gml"
    if power_grid.exists():
        networks["power grid"] = str(power_grid.resolve())
    else:
        print(f"{power_grid} is missing, so the power grid is left out")
    rows = []
    for name, network in networks.items():
        line = f"run --network {network} --samples {SAMPLES} --no-matrices --estimator"
        screened, fit = (program.result(f"{line} {which}", 2) for which in ("screened", "fit"))
        expected = screened["expected_false_links"] + screened["expected_missed_links"]
        scores = [f"{f1_of(result):.4f}" for result in (screened, fit)]
        times = [result["seconds"] for result in (screened, fit)]
        rows.append(
            [name, *scores, wrong_links(screened), expected, screened["iterations"], *times]
        )
    header = ["Network", "F1", "of fit", "wrong", "expected", "screens", "s", "of fit"]
    print_table("screened beside fit, on the same samples", header, rows)


def memory_by_ranks(program: Program) -> None:
    """The peak of a tiny run on as many ranks is what the libraries take, and is subtracted."""
    runs = {"screened": "--nodes 6000 --samples 16000", "fit": "--nodes 2500 --samples 6000"}
    rows = []
    for ranks in (1, 2, 4, 6):
        idle = program.result("run --nodes 60 --samples 2000", ranks)["peak_memory"]
        row: list[object] = [ranks]
        for estimator, size in runs.items():
            result = program.result(f"run {size} --estimator {estimator} --no-matrices", ranks)
            megabytes = (result["peak_memory"] - idle) / 1e6
            row += [megabytes, ranks * megabytes, len(result["edges"])]
        rows.append(row)
    header = [title for name in runs for title in (f"{name}: MB per rank", "times P", "links")]
    print_table("The same runs on more ranks", ["Ranks", *header], rows)
