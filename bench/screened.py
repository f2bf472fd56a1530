"""The estimator without a matrix: its largest run, its accuracy, and how memory is shared."""

import statistics
from typing import Any

from harness import Program, print_table, public_data, ratio, wrong_links
from speed import two_threads

SAMPLES = 16_000
TILE = 5000


def f1_of(result: dict[str, Any]) -> float:
    return 1 - wrong_links(result) / (len(result["edges"]) + len(result["true_edges"]))


def ssyrk_seconds(program: Program, nodes: int) -> float:
    """Estimates the time for the whole triangle on both cores, from that of some tiles."""
    setup = "from scipy.linalg import blas"
    setup += f"; a, b = (np.random.rand({TILE}, {SAMPLES}).astype('f').T for _ in 'ab')"
    square = two_threads(program, setup, "for _ in range(4): blas.sgemm(1, a, b, trans_a=1)")[0] / 4
    triangle = two_threads(program, setup, "blas.ssyrk(1, a, trans=1)")[0]
    tiles = nodes / TILE
    return tiles * triangle + tiles * (tiles - 1) / 2 * square


def largest(program: Program) -> None:
    """`screened` up to 100,000 nodes, and a projection to 1,000,000

    These are single runs on 2 ranks, for a random network of mean degree 12 with 16,000 samples.
    The time includes the simulation and the result file. The memory is twice the peak of the larger
    rank. The yardstick is the BLAS routine `ssyrk`, which would only form the covariance matrix in
    single precision. It is timed on two threads for some tiles of 5,000 nodes, before and after the
    run, and scaled to the whole matrix.

    **The second table is a projection, not a measurement.** The cost that fits the two runs is
    shared evenly among the ranks. The messages that go round the ring of ranks are taken to travel
    at 1 GB/s, and the halo exchanges are left out. The memory is that of `--dry-run` with
    `--no-matrices`.
    """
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
                f"{wrong_links(result):,} of {len(result['true_edges']):,}",
                expected,
                result["iterations"],
                2 * result["peak_memory"] / 1e9,
                result["seconds"],
                " and ".join(f"{seconds:.0f}" for seconds in yardsticks),
                ratio(result["seconds"], statistics.mean(yardsticks)),
            ]
        )
    header = ["N", "F1", "Wrong links", "Expected", "Screens", "GB in all", "Time"]
    print_table([*header, "`ssyrk`, before and after", "Time / `ssyrk`"], rows, "Measured runs")
    project({nodes: result["seconds"] for nodes, result in results.items()}, program)


def project(seconds: dict[int, float], program: Program) -> None:
    """Fits a N + b N² to two runs. Each screen sends half of the codes through every rank."""
    nodes, bytes_per_second, screens = 1_000_000, 1e9, 2
    (small, first), (large, second) = ((n, 2 * time / n) for n, time in seconds.items())
    square = (second - first) / (large - small)
    linear = first - square * small
    print(f"\nOn one core, the runs cost {1e3 * linear:.2g} ms × N + {1e9 * square:.3g} ns × N².")
    rows = []
    for ranks in (64, 256, 1024):
        line = f"run --nodes {nodes} --samples {SAMPLES} --estimator screened --no-matrices"
        forecast = program(f"{line} --dry-run --ranks {ranks}")
        memory = next(row for row in forecast.splitlines() if row.startswith("Memory")).split()
        ring = screens * nodes / 2 * SAMPLES * 2 / 3 / bytes_per_second
        work = (linear * nodes + square * nodes**2) / ranks
        rows.append([ranks, " ".join(memory[1:3]), work, ring])
    header = ["Ranks", "Memory per rank", "Computation", "Ring"]
    print_table(header, rows, f"A projection to {nodes:,} nodes")


def beside_fit(program: Program) -> None:
    """`screened`, beside `fit`

    Both estimators get the same 16,000 samples, on 2 ranks. The model networks have 5,000 nodes,
    and the power grid of the western United States (Watts and Strogatz, 1998) has 4,941.
    """
    networks = {name: f"{name} --nodes 5000" for name in ("scale-free", "small-world")}
    networks["power grid"] = str(public_data("networks/power.gml"))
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
    header = ["Network", "F1", "of `fit`", "Wrong links", "Expected", "Screens", "Time", "of `fit`"]
    print_table(header, rows)


def memory_by_ranks(program: Program) -> None:
    """How the ranks share the memory

    The table gives the peak of the largest rank in MB, less that of a tiny run on as many ranks,
    which is what the libraries take. `screened` has N = 6,000 and 16,000 samples, and `fit` has N =
    2,500 and 6,000 samples.
    """
    runs = {"screened": "--nodes 6000 --samples 16000", "fit": "--nodes 2500 --samples 6000"}
    rows, counts = [], set()
    for ranks in (1, 2, 4, 6):
        idle = program.result("run --nodes 60 --samples 2000", ranks)["peak_memory"]
        row: list[object] = [ranks]
        for estimator, size in runs.items():
            result = program.result(f"run {size} --estimator {estimator} --no-matrices", ranks)
            megabytes = (result["peak_memory"] - idle) / 1e6
            row += [megabytes, ranks * megabytes]
            counts.add((estimator, len(result["edges"])))
        rows.append(row)
    print_table(["Ranks", "`screened`", "times P", "`fit`", "times P"], rows)
    verb = "does not depend" if len(counts) == len(runs) else "depends"
    print(f"\nThe number of links found {verb} on the number of ranks.")
