"""How memory, traffic and time grow with the nodes and the ranks."""

from pathlib import Path

from harness import Program, print_table, wrong_links
from projection import PHASES, project


def bytes_sent(profile: Path) -> int:
    """Reads Open MPI's own count of one rank's messages, including those inside collectives."""
    lines = [line.split() for line in profile.read_text().splitlines()]
    return sum(int(words[3]) for words in lines if words and words[0] in ("E", "I"))


def counters(program: Program) -> None:
    """Memory and traffic on up to 16 ranks

    These runs use more ranks than there are cores, so they count bytes and not time. Each rank's
    share of the matrix, N²/P, is fixed at 360,000 entries. The halo bytes are what all ranks
    together send in one time step. The small-world network has `--rewire 0.01`. The last two
    columns are the maximum over the ranks for a whole run on the random network. Open MPI counts
    the traffic, including collective operations.
    """
    monitoring = (
        "pml_monitoring_enable 2",
        "pml_monitoring_enable_output 3",
        "pml_monitoring_filename sent",
    )
    options = [word for setting in monitoring for word in ("--mca", *setting.split())]
    rows = []
    for side in (1, 2, 3, 4):
        ranks, nodes = side * side, 600 * side
        line = f"run --nodes {nodes} --samples 4000 --interval 0.005 --burn-in 0"
        line += " --solver cholesky --estimator pinv"
        ring = program.result(f"{line} --network small-world --rewire 0.01", ranks)
        result = program.result(line, ranks, options)
        sent = max(bytes_sent(program.scratch / f"sent.{rank}.prof") for rank in range(ranks))
        halos = [
            each[name] for each in (ring, result) for name in ("edge_cut", "halo_bytes_per_step")
        ]
        rows.append([ranks, nodes, *halos, result["peak_memory"] / 1e6, sent / 1e6])
    header = ["Ranks", "N", "Small world: edge cut", "halo bytes", "Random: edge cut", "halo bytes"]
    print_table([*header, "Peak MB", "MB sent"], rows)


def largest(program: Program) -> None:
    """Up to 10,000 nodes, and a projection to 100,000

    Each run is of consensus dynamics on a random network, on 2 ranks with `--solver cholesky
    --no-matrices`. A cost model is fitted to these runs, with S samples, T teams, and the time
    steps of all replicas together.

    The runs over TCP have one rank on each of two test hosts, which are network namespaces of one
    machine. Their times are those of the integration plus the covariance. The costs of a message
    and of a byte are fitted to the time that teams save in the integration.

    **The last table is a projection, not a measurement.** It applies the model to N = 100,000, S =
    10⁶ and P = 1,024. It assumes the same options, no checkpoints, and that the pseudo-inverse is
    enough, so that `fit` does not run. A fast interconnect is taken to need 1 µs for a message and
    to give each rank 1 GB/s. Each pair of times is for the halo plus all other messages.
    """
    rows, results = [], []
    for nodes, samples in ((1500, 60_000), (3000, 60_000), (6000, 60_000), (10_000, 100_000)):
        result = program.result(
            f"run --nodes {nodes} --samples {samples} --solver cholesky --no-matrices", 2
        )
        wrong = f"{wrong_links(result):,} of {len(result['true_edges']):,}"
        times = [*(result[f"time_{phase}"] for phase in PHASES), result["seconds"]]
        rows.append([nodes, samples, wrong, *times, result["peak_memory"] / 1e6])
        results.append(result)
    header = ["N", "Samples", "Wrong links", "Integration", "Covariance", "Inversion", "Threshold"]
    print_table([*header, "Total", "MB per rank"], rows, "Measured runs")
    project(program, results)
