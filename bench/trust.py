"""Whether the check and the expected errors can be trusted, and the default time step too."""

import os
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from dataclasses import dataclass
from functools import partial

import h5py
import invented
import networkx as nx
import numpy as np
from accuracy import own_scratch
from departures import Setup
from harness import Array, Program, print_table, public_module
from measured import f1_and_errors, infer

SEEDS = (101, 102, 103)
Maker = Callable[[str, int], tuple[Array, Array]]


@dataclass
class Run:
    has_network: bool
    f1: float
    errors: int
    expected: float
    failed: bool

    @property
    def boasts(self) -> bool:
        return not self.failed and self.errors > 5 + 2 * self.expected


def given_kind(name: str, seed: int) -> tuple[Array, Array]:
    series, weights = public_module("../cases/departures.py").CASES[name](seed)
    return series, weights


def one_run(program: Program, make: Maker, name: str, seed: int) -> Run:
    series, weights = make(name, seed)
    truth = ((weights != 0) | (weights.T != 0)) & ~np.eye(len(weights), dtype=bool)
    result = infer(program, series)
    f1, errors = f1_and_errors(result, truth)
    expected = result["expected_false_links"] + result["expected_missed_links"]
    return Run(bool(truth.any()), f1, errors, expected, result["model_check"] == "failed")


def share(count: int, total: int) -> str:
    return f"{count} of {total} ({count / total:.1%})"


def totals(runs: list[Run]) -> list[str]:
    empty = [run for run in runs if not run.has_network]
    return [
        share(sum(run.boasts for run in runs), len(runs)),
        share(sum(run.errors > 3 for run in empty), len(empty)),
        f"{np.mean([run.f1 for run in runs if run.has_network]):.3f}",
    ]


def row_of_kind(name: str, runs: list[Run]) -> list[object]:
    return [
        name,
        f"{np.mean([run.f1 for run in runs]):.2f}" if runs[0].has_network else "no network",
        ", ".join(f"{run.errors} ({run.expected:.0f})" for run in runs),
        sum(run.failed for run in runs),
        sum(run.boasts for run in runs),
    ]


def is_troubled(run: Run) -> bool:
    return run.boasts or (run.f1 < 0.9 if run.has_network else run.errors > 3)


def kinds_of_recording(program: Program) -> None:
    """Many kinds of recording

    `infer` has its default options, and the seeds are 101 to 103. A run *boasts* if its check does
    not fail, and yet it has more wrong links than five plus twice the expected number. The first
    set is that of `cases/departures.py` beside the public data, and the second that of
    `bench/invented.py`. The check and the remedies were shaped with other seeds of both in view.
    The second table lists the kinds of which a run boasts, has an F1 below 0.9, or finds more than
    three links where there is no network.
    """
    given = list(public_module("../cases/departures.py").CASES)
    sets: list[tuple[Maker, list[str]]] = [
        (given_kind, given),
        (invented.recording, list(invented.KINDS)),
    ]
    summaries, troubled = [], []
    with ProcessPoolExecutor(2) as pool:
        for make, names in sets:
            jobs = [(name, seed) for name in names for seed in SEEDS]
            runs = list(pool.map(partial(one_run, program, make), *zip(*jobs)))
            summaries.append([len(names), *totals(runs)])
            for index, name in enumerate(names):
                own = runs[index * len(SEEDS):][:len(SEEDS)]
                troubled += [row_of_kind(name, own)] * any(map(is_troubled, own))
    header = ["Kinds", "Runs that boast", "Runs without a network, with over 3 links", "Mean F1"]
    print_table(header, summaries, "Totals")
    header = ["Kind", "F1", "Wrong links (expected)", "Failed checks", "Boasts"]
    print_table(header, troubled, "The kinds that give trouble")


def ideal_recording(samples: int, seed: int) -> Array:
    random = np.random.default_rng([samples, seed])
    nodes, degree = int(random.choice([8, 20, 50, 100])), int(random.choice([2, 4, 6]))
    if random.random() < 0.5:
        graph = nx.barabasi_albert_graph(nodes, degree // 2, seed=seed)
    else:
        graph = nx.connected_watts_strogatz_graph(nodes, degree, 0.3, seed=seed)
    setup = Setup(nx.to_numpy_array(graph), samples, random)
    interval = random.choice([0.03, 0.1, 0.3, 1])
    return setup.sample(setup.laplacian(random.choice([0, 0.5])), np.eye(nodes), interval)


def is_false_alarm(program: Program, source: int | str, seed: int) -> bool:
    if isinstance(source, int):
        series = ideal_recording(source, seed)
    else:
        made = own_scratch(program, os.getpid()).result(f"simulate {source} --seed {seed}")
        series = made["series"]
    return bool(infer(program, series)["model_check"] != "passed")


def false_alarms(program: Program) -> None:
    """False alarms of the check

    `infer` is given recordings that obey the model, with 100 seeds for each row. The first rows
    are sampled exactly. Each seed draws 8 to 100 nodes, a small-world or scale-free network of mean
    degree 2 to 6, an interval of 0.03/c to 1/c, and a leak or none. The other rows come from
    `simulate` with the options given, as bare arrays.
    """
    sources: list[int | str] = [
        *(300, 1000, 5000, 20_000),
        "--nodes 100 --samples 20000",
        "--nodes 100 --mean-degree 3 --samples 2000",
        "--nodes 20 --mean-degree 4 --samples 1000 --replicas 1",
    ]
    with ProcessPoolExecutor(2) as pool:
        rows = [
            [
                f"{source:,} samples" if isinstance(source, int) else f"`{source}`",
                sum(pool.map(partial(is_false_alarm, program, source), range(101, 201))),
            ]
            for source in sources
        ]
    print_table(["Recording", "Seeds that do not pass"], rows)


def sweep_columns(program: Program, line: str) -> dict[str, Array]:
    program(f"sweep {line} -o sweep.h5 --force", ranks=2)
    with h5py.File(program.scratch / "sweep.h5") as file:
        return {name: file["sweep"][name][()] for name in ("f1", "dt", "status")}


def mean_f1(runs: dict[str, Array]) -> str:
    finished = runs["f1"][runs["status"] == b"ok"]
    if len(finished) == 0:
        return "all diverge"
    lost = len(runs["f1"]) - len(finished)
    return f"{finished.mean():.3f}" + f" ({lost} diverge)" * (lost > 0)


def default_step(program: Program) -> None:
    """The default time step

    Each row has 12 random networks of 60 nodes and mean degree 4, with 16,000 samples. The table
    gives the mean F1 with the default step, and with a tenth of the shortest default step among
    the 12. The two have the same networks but different noise, so they differ by chance too.
    """
    rows = []
    for model in ("consensus", "kuramoto", "rossler", "rossler-nonidentical"):
        for noise in (0.1, 3, 30, 100, 300, 500):
            line = f"--nodes 60 --mean-degree 4 --samples 16000 --dynamics {model} --noise {noise}"
            line += " --realizations 12 --paired"
            usual = sweep_columns(program, line)
            step = np.nanmin([*usual["dt"], 0.005 if np.isnan(usual["dt"]).all() else np.inf])
            fine = sweep_columns(program, f"{line} --dt {step / 10}")
            plain = sweep_columns(program, f"{line} --estimator pinv")
            rows.append([model, f"{noise:g}", *map(mean_f1, (usual, fine, plain))])
    print_table(["Model", "σ²", "Default", "A tenth of the step", "`--estimator pinv`"], rows)
