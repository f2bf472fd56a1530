"""The paper's tables, as jobs/paper.sh makes them."""

import math
import os
import subprocess
import sys
from pathlib import Path

import numpy as np
from harness import ROOT, Program, adjacency_of, print_table, public_data

REAL = "polbooks.gml karate.gml football.gml s208_st.txt dolphins.gml celegansneural.gml".split()


def exact_degree_sums(program: Program, network: Path) -> tuple[int, int]:
    """Returns the paper's l from the exact covariance matrix, and the true l."""
    made = program.result(f"simulate --network {network} --samples 800")
    adjacency = adjacency_of(made["true_edges"], made["nodes"], directed=False)
    inverse = np.linalg.pinv(np.diag(adjacency.sum(axis=1)) - adjacency, 1e-10, hermitian=True)
    # This is S σ²/(2c), in which the coupling and the noise cancel.
    total = (1 / inverse.diagonal()).sum()
    return int((total + math.sqrt(total**2 + 4 * made["nodes"] * total)) / 2), adjacency.sum()


def print_degree_sums(program: Program, networks: Path) -> None:
    formula, true = zip(*(exact_degree_sums(program, networks / name) for name in REAL))
    print_table(
        ["", *(Path(name).stem for name in REAL)],
        [["l from the formula", *formula], ["true l", *true]],
        "Twice the number of links, l, from the exact covariance matrix",
    )


def tables(program: Program) -> None:
    """The paper's tables

    `jobs/paper.sh` repeats the simulations of Ren, Wang, Li and Lai (2010) with `--estimator pinv`
    and the options in `config/paper/`. The coupling strength is c = 10 and the noise strength
    σ² = 2. The model networks have 500 nodes and, except in Table II, a mean degree of 12.

    Each row of Tables I and II is one run of the default length, scored as SREL/SRNL under the
    threshold rules `analytic`, `gap` and `auto`. Only a perfect rate is written as 1, and a rule
    has a column only if some cell in it is not perfect. The runs of Figure 2 have 40,000 samples.
    """
    networks = public_data("networks")
    environment = dict(os.environ, OUTPUT=str(program.scratch), NOISE2NET_BUILD=str(program.build))
    script = [ROOT / "jobs" / "paper.sh", networks]
    subprocess.run(script, env=environment, stdout=sys.stderr, check=True)
    print("\n" + (program.scratch / "tables.md").read_text(encoding="utf-8").strip())
    print_degree_sums(program, networks)
