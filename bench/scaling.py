"""How memory, traffic and time grow with the nodes and the ranks."""

from pathlib import Path

from harness import Program, print_table
from projection import PHASES, project


def bytes_sent(profile: Path) -> int:
    """By Open MPI's own count of one rank's messages, those inside collectives included."""
    lines = [line.split() for line in profile.read_text().splitlines()]
    return sum(int(words[3]) for words in lines if words and words[0] in ("E", "I"))


def counters(program: Program) -> None:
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
    header = [
        "Ranks",
        "N",
        "small world: cut",
        "halo bytes",
        "random: cut",
        "halo bytes",
        "MB held",
        "MB sent",
    ]
    print_table(
        "At N²/P = 360,000: the halo of all ranks in a step, and the most of any rank", header, rows
    )


def largest(program: Program) -> None:
    rows, results = [], []
    for nodes, samples in ((1500, 60_000), (3000, 60_000), (6000, 60_000), (10_000, 100_000)):
        result = program.result(
            f"run --nodes {nodes} --samples {samples} --solver cholesky --no-matrices", 2
        )
        right = round(result["srel"] * len(result["true_edges"]))
        found, true = len(result["edges"]), len(result["true_edges"])
        wrong = f"{found - right} / {true - right} of {true}"
        memory = [result["peak_memory"] / 1e6, (result["peak_memory"] - 300e6) / (8 * nodes**2 / 2)]
        rows.append(
            [
                nodes,
                samples,
                wrong,
                *(result[f"time_{p}"] for p in PHASES),
                result["seconds"],
                *memory,
            ]
        )
        results.append(result)
    header = [
        "N",
        "samples",
        "false / missed",
        *PHASES,
        "s",
        "MB per rank",
        "(that − 300) / (8N²/P)",
    ]
    print_table("Runs on 2 ranks, with cholesky", header, rows)
    project(program, results)
