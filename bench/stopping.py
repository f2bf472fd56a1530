"""What `--samples auto` saves, and whether its answers are as good as it expects."""

from collections.abc import Callable, Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from harness import ROOT, Program, median_results, print_table, public_data, ratio, wrong_links
from paper import REAL
from speed import MODELS, dsyrk_seconds

GENERATORS = ["random", "small-world", "scale-free"]
FRESH_SEEDS = range(7001, 7109)  # three for each cell


def cells() -> list[str]:
    """Returns the options of each cell of the paper's Table I."""
    networks = GENERATORS + [str(public_data("networks") / name) for name in REAL]
    return [f"--network {network} --dynamics {m}" for network, m in product(networks, MODELS)]


def summary_of(program: Program, lines: Sequence[str]) -> list[Any]:
    results = []
    for line in lines:
        result = program.result(f"run {line} --samples auto --teams auto --no-matrices", 2)
        times = {name: value for name, value in result.items() if name.startswith("time_")}
        results.append(
            [
                result["samples"] / (result["max_samples"] / 5),  # the limit is 5 times the default
                wrong_links(result),
                result["expected_false_links"] + result["expected_missed_links"],
                1 - result["target_reached"],
                times.get("time_checks", 0),
                sum(times.values()),
            ]
        )
    share, wrong, expected, short, checks, seconds = np.array(results).T
    shares = f"{np.median(share):.2f} ({share.min():.2f} to {share.max():.2f})"
    errors = [f"{wrong.mean():.3f}", f"{expected.mean():.3f}"]
    return [len(lines), shares, *errors, int(short.sum()), f"{checks.sum() / seconds.sum():.0%}"]


def samples_used(program: Program) -> None:
    """Stopping early

    These runs use `--samples auto` with its default target of 0.1 wrong links, on the paper's 36
    pairs of a network and a dynamics. The second row has the default estimator, and three new seeds
    for each pair.
    """
    paper = [f"--config {ROOT}/config/paper/common.ini {cell}" for cell in cells()]
    fresh = [f"{cell} --seed {seed}" for cell, seed in zip(cells() * 3, FRESH_SEEDS)]
    settings = {"the paper's settings": paper, "new seeds": fresh}
    rows = [[name, *summary_of(program, lines)] for name, lines in settings.items()]
    header = ["", "Runs", "Share of the default samples: median (range)", "Wrong links: mean"]
    print_table([*header, "expected", "Short of the target", "Time in checks"], rows)


def fast(program: Program) -> None:
    """The fastest options

    These are whole runs with N = 3,000 on 2 ranks. The yardstick is the BLAS routine `dsyrk` on two
    threads, which only forms the covariance matrix of the default 200,000 samples.
    """
    runs: dict[str, Callable[[], dict[str, Any]]] = {
        "dsyrk": lambda: {"seconds": dsyrk_seconds(program, 200_000)},
        "the defaults": partial(program.result, "run --nodes 3000", 2),
    }
    for more in ("", " --precision mixed", " --estimator screened"):
        line = f"run --nodes 3000 --config {ROOT}/config/fast.ini{more}"
        runs[f"`--config config/fast.ini{more}`"] = partial(program.result, line, 2)
    results = median_results(runs)
    yardstick = results.pop("dsyrk")["seconds"]
    rows = [
        [
            name,
            result["samples"],
            wrong_links(result),
            result["seconds"],
            ratio(result["seconds"], yardstick),
            result["time_integration"],
            result["time_correlation"],
            result.get("time_inversion", 0.0) + result.get("time_checks", 0.0),
        ]
        for name, result in results.items()
    ]
    header = ["", "Samples", "Wrong links", "Total", "Total / `dsyrk`", "Integration", "Covariance"]
    print_table([*header, "Estimates and checks"], rows)
    print(f"\n`dsyrk` takes {yardstick:.1f} s.")
