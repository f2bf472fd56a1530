"""What `--samples auto` saves, and whether its answers are as good as it expects."""

from collections.abc import Sequence
from functools import partial
from itertools import product
from typing import Any

import numpy as np
from harness import DATA, ROOT, Program, built_at, median_results, print_table, wrong_links
from speed import MODELS

GENERATORS = ["random", "small-world", "scale-free"]
REAL = "polbooks.gml karate.gml football.gml s208_st.txt dolphins.gml celegansneural.gml".split()
FIRST_RELEASE = "c2bcdc3"
FRESH_SEEDS = range(7001, 7109)  # three for each cell


def cells() -> list[str]:
    """Those of the paper's Table I."""
    networks = GENERATORS + [str(DATA / "networks" / name) for name in REAL]
    if not (DATA / "networks").is_dir():
        print("\nWithout NOISE2NET_DATA, only the generated networks are run")
        networks = GENERATORS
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
    shares = f"{np.median(share):.3f} ({share.min():.3f} to {share.max():.2f})"
    errors = [wrong.mean(), int(wrong.max()), expected.mean()]
    return [len(lines), shares, *errors, int(short.sum()), f"{checks.sum() / seconds.sum():.0%}"]


def samples_used(program: Program) -> None:
    paper = [f"--config {ROOT}/config/paper/common.ini {cell}" for cell in cells()]
    fresh = [f"{cell} --seed {seed}" for cell, seed in zip(cells() * 9, FRESH_SEEDS)]
    rows = [["paper", *summary_of(program, paper)], ["fresh seeds", *summary_of(program, fresh)]]
    header = ["", "runs", "share of the default samples", "wrong links", "most", "expected"]
    print_table("--samples auto", [*header, "short of the target", "time in checks"], rows)


def fast(program: Program) -> None:
    line = "run --nodes 3000"
    results = median_results(
        {
            FIRST_RELEASE: partial(built_at(program, FIRST_RELEASE).result, line, 2),
            "defaults": partial(program.result, line, 2),
            "fast.ini": partial(program.result, f"{line} --config {ROOT}/config/fast.ini", 2),
        }
    )
    phases = ["integration", "correlation", "checks", "inversion", "threshold", "output"]
    rows = [
        [
            name,
            result["samples"],
            wrong_links(result),
            result["seconds"],
            results[FIRST_RELEASE]["seconds"] / result["seconds"],
            *(result.get(f"time_{phase}", "") for phase in phases),
        ]
        for name, result in results.items()
    ]
    header = ["", "samples", "wrong links", "s", "speed-up", *phases]
    print_table("A whole run, N = 3000, 2 ranks", header, rows)
