"""What messages cost over TCP, and a model that carries measured costs to a large cluster."""

from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np
from harness import (
    ROOT,
    Array,
    Program,
    cell,
    median_results,
    print_table,
    ratio,
    sampling_seconds,
    steps_of,
)
from scipy import optimize

PHASES = ("integration", "correlation", "inversion", "threshold")
MEAN_DEGREE = 12
# Each phase's name in the report, and the terms of `Job.work` in words.
TERMS = {
    "integration": ("integration", ["N × steps / P"]),
    "correlation": ("covariance", ["N²S/P", "NS/√(PT)"]),
    "inversion": ("inversion", ["N³/P", "N²/P"]),
    "threshold": ("threshold", ["N²/P"]),
}


@dataclass
class Job:
    """Consensus on a random network. `steps` are those of all replicas together."""

    nodes: int
    samples: int
    steps: float
    ranks: int
    teams: int = 1
    replicas: int = 8

    def work(self) -> dict[str, list[float]]:
        """Returns the terms whose weighted sum models a rank's time in each phase."""
        nodes, ranks = self.nodes, self.ranks
        return {
            "integration": [nodes * self.steps / ranks],
            "correlation": [nodes**2 * self.samples / ranks, self.values_in_panels()],
            "inversion": [nodes**3 / ranks, nodes**2 / ranks],
            "threshold": [nodes**2 / ranks],
        }

    def values_in_panels(self) -> float:
        """Counts the sample values that a rank needs for its rows of its team's sum."""
        return float(self.nodes * self.samples / (self.ranks * self.teams) ** 0.5)

    def halo(self) -> Array:
        """The messages and the bytes that a rank gets in all steps."""
        size = self.ranks / self.teams
        peers = (size - 1) * -np.expm1(-MEAN_DEGREE * self.nodes / size**2)
        ghosts = self.nodes * (1 - 1 / size) * -np.expm1(-MEAN_DEGREE / size)
        return np.array([peers / self.replicas, 8 * ghosts / self.teams]) * self.steps

    def other_bytes(self) -> float:
        """Counts a rank's bytes for the panels, for adding the teams' sums, and for inverting."""
        entries = self.nodes**2 * (self.teams / self.ranks + 3 / self.ranks**0.5)
        return float(8 * (2 * self.values_in_panels() + entries))


def job_of(result: dict[str, Any]) -> Job:
    return Job(result["nodes"], result["samples"], steps_of(result), result["ranks"])


def fit(terms: Array, times: Array) -> tuple[Array, str]:
    """The costs of the terms, none negative, and the largest relative error that they leave."""
    relative = terms / times[:, None]
    norms = np.linalg.norm(relative, axis=0)
    costs = optimize.nnls(relative / norms, np.ones(len(times)))[0] / norms
    return costs, f"{np.abs(relative @ costs - 1).max():.0%}"


def over_tcp(program: Program) -> Array | None:
    """Returns the seconds that a message and a byte of the halo cost, if hosts can be made."""
    hosts = replace(program, before_mpirun=[ROOT / "tests/hosts/run.sh", "--"])
    if "SKIPPED" in hosts.launch(["true"]):
        print("\nThe runs over TCP were skipped, as only root can make test hosts.")
        return None
    rows, halos, waits = [], [], []
    for nodes, samples in ((100, 200_000), (500, 200_000), (3000, 30_000)):
        line = f"run --nodes {nodes} --samples {samples} --solver cholesky --teams"
        run = partial(hosts.result, ranks=2, mpi_options=["--host", "host1,host2"])
        plain, teams = median_results({n: partial(run, f"{line} {n}") for n in "12"}).values()
        both = plain, teams
        times = [" + ".join(cell(each[f"time_{phase}"]) for phase in PHASES[:2]) for each in both]
        rows.append([nodes, samples, *times, ratio(*map(sampling_seconds, both))])
        halos.append(job_of(plain).halo())
        waits.append(plain["time_integration"] - teams["time_integration"])
    print_table(["N", "Samples", "One team", "`--teams 2`", "Speed-up"], rows, "Teams over TCP")
    costs, misfit = fit(np.array(halos), np.array(waits))
    print(f"\nA message costs {1e6 * costs[0]:.2g} µs and a byte {1e9 * costs[1]:.2g} ns,", end=" ")
    print(f"with a largest error of {misfit}.")
    return costs


def project(program: Program, results: list[dict[str, Any]]) -> None:
    jobs, costs, rows = [job_of(result) for result in results], {}, []
    for phase in PHASES:
        times = np.array([result[f"time_{phase}"] for result in results])
        costs[phase], misfit = fit(np.array([job.work()[phase] for job in jobs]), times)
        name, terms = TERMS[phase]
        formula = " + ".join(f"{1e9 * cost:.3g} {term}" for cost, term in zip(costs[phase], terms))
        rows.append([name, formula, misfit])
    header = ["Stage", "Computation, in nanoseconds per rank", "Largest error on the four runs"]
    print_table(header, rows, "The cost model")

    routes = {"Fast interconnect": np.array([1e-6, 1e-9])}
    if (tcp := over_tcp(program)) is not None:
        routes["TCP"] = tcp
    samples = 1_000_000
    plain = Job(100_000, samples, jobs[-1].steps * samples / jobs[-1].samples, 1024)
    rows = []
    for job in (plain, replace(plain, replicas=128), replace(plain, replicas=128, teams=16)):
        options = f"--replicas {job.replicas} --teams {job.teams}"
        forecast = program(
            f"run --nodes {job.nodes} --samples {job.samples} --solver cholesky --no-matrices "
            f"{options} --dry-run --ranks {job.ranks}"
        )
        row: list[Any] = [f"`{options}`", " ".join(forecast.split("Memory")[1].split()[:2])]
        row.append(sum(float(costs[phase] @ terms) for phase, terms in job.work().items()))
        for route in routes.values():
            row.append(f"{job.halo() @ route:,.0f} + {job.other_bytes() * route[1]:,.0f}")
        rows.append(row)
    header = ["Options", "Memory per rank", "Computation", *routes]
    print_table(header, rows, "A projection to 100,000 nodes")
