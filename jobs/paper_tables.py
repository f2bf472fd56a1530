"""Sets the results that jobs/paper.sh left in a folder beside the published ones, as Markdown."""

import csv
import sys
from pathlib import Path
from statistics import mean

import h5py
import numpy as np

Row = dict[str, str]

DYNAMICS = ("consensus", "rossler", "rossler-nonidentical", "kuramoto")
RULES = ("analytic", "gap", "auto")
PERFECT = "1/1"

# Ren, Wang, Li and Lai (2010), Table I: SREL/SRNL for each of DYNAMICS.
TABLE_1 = {
    "random": "1.00/1.00 1.00/1.00 0.995/1.00 0.977/0.999",
    "small-world": "0.993/1.00 0.988/1.00 0.979/1.00 0.982/1.00",
    "scale-free": "0.995/1.00 0.990/1.00 0.980/1.00 0.978/1.00",
    "polbooks": "0.971/1.00 0.977/1.00 0.964/1.00 0.967/1.00",
    "karate": "0.962/1.00 0.962/1.00 0.936/1.00 0.949/1.00",
    "football": "0.938/1.00 0.932/1.00 0.928/1.00 0.927/1.00",
    "s208_st": "0.976/1.00 0.973/1.00 0.971/1.00 0.965/1.00",
    "dolphins": "0.984/1.00 0.981/1.00 0.984/1.00 0.973/1.00",
    "celegansneural": "1.00/0.997 1.00/0.996 1.00/0.997 0.993/0.997",
}
# Table II: SREL at mean degrees 8, 10 and 12. SRNL is 1.000 throughout.
TABLE_2 = {
    ("random", "consensus"): "0.986 0.993 0.996",
    ("random", "rossler-nonidentical"): "0.975 0.984 0.989",
    ("small-world", "consensus"): "0.952 0.977 0.993",
    ("small-world", "rossler-nonidentical"): "0.935 0.966 0.977",
    ("scale-free", "consensus"): "0.986 0.995 0.997",
    ("scale-free", "rossler-nonidentical"): "0.964 0.980 0.987",
}


def rate(value: float) -> str:
    """Only a perfect rate is written as 1."""
    return "1" if value == 1 else f"{min(value, 0.9999):.4f}"


def print_table(title: str, header: list[str], lines: list[list[str]]) -> None:
    print(f"## {title}\n")
    for cells in (header, ["---"] * len(header), *lines):
        print("| " + " | ".join(cells) + " |")
    print()


def print_rates(title: str, header: list[str], lines: list[list[str]]) -> None:
    """The last columns are those of RULES. A sentence replaces any that is perfect throughout."""
    rules = range(len(header) - len(RULES), len(header))
    perfect = [at for at in rules if lines and all(line[at] == PERFECT for line in lines)]

    def shown(cells: list[str]) -> list[str]:
        return [cell for at, cell in enumerate(cells) if at not in perfect]

    print_table(title, shown(header), [shown(line) for line in lines])
    if perfect:
        names = " and ".join(header[at] for at in perfect)
        print(f"With {names}, every row is {PERFECT}: no link is missed and none is false.\n")


def compare(
    title: str, path: Path, columns: list[str], published: dict[tuple[str, ...], str]
) -> None:
    with path.open(encoding="utf-8") as file:
        rows: list[Row] = [{**r, "network": Path(r["network"]).stem} for r in csv.DictReader(file)]
    lines = []
    for key, theirs in published.items():
        runs = [row for row in rows if tuple(row[column] for column in columns) == key]
        if any(run["status"] != "ok" for run in runs):
            lines.append([*key, theirs, *["failed"] * len(RULES)])
        elif runs:
            ours = [
                "/".join(
                    rate(mean(float(run[f"{rule}_{name}"]) for run in runs))
                    for name in ("srel", "srnl")
                )
                for rule in RULES
            ]
            lines.append([*key, theirs, *ours])
    print_rates(f"{title}: SREL/SRNL", [*columns, "published", *(f"`{r}`" for r in RULES)], lines)


def degree_correlations(folder: Path) -> None:
    by_network: dict[str, list[str]] = {}
    for path in sorted(folder.glob("figure2-*.h5")):
        with h5py.File(path) as file:
            estimate = file["degree_estimate"][()]
            truth = np.bincount(file["true_edges"][:, 1], minlength=len(estimate))
            cell = f"{np.corrcoef(estimate, truth)[0, 1]:.3f}"
            by_network.setdefault(file.attrs["network"], []).append(cell)
    print_table(
        "Figure 2: Pearson correlation of estimated and true in-degree",
        ["network", *DYNAMICS],
        [[network, *cells] for network, cells in by_network.items()],
    )


def main(folder: Path) -> None:
    compare(
        "Table I",
        folder / "table1.csv",
        ["network", "dynamics"],
        {
            (network, dynamics): cell
            for network, cells in TABLE_1.items()
            for dynamics, cell in zip(DYNAMICS, cells.split())
        },
    )
    compare(
        "Table II",
        folder / "table2.csv",
        ["network", "dynamics", "mean_degree"],
        {
            (*key, degree): f"{cell}/1.000"
            for key, cells in TABLE_2.items()
            for degree, cell in zip(("8", "10", "12"), cells.split())
        },
    )
    degree_correlations(folder)


if __name__ == "__main__":
    main(Path(sys.argv[1]))
