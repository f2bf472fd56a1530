"""Runs the benchmarks that are named, or all, and writes a report for each. bench/run.sh starts it.

A report is a function of a `Program`, and a row of REPORTS. The first line of its docstring is the
report's title, the rest is its method, and what it prints follows those.
"""

import argparse
import ast
import contextlib
import importlib
import io
import platform
import re
import subprocess
import sys
import tempfile
from pathlib import Path

from harness import ROOT, MissingData, Program

# Modules are imported only for their own reports, as some need Numba or the Python package.
REPORTS = {
    "paper": "paper.tables",
    "accuracy": "accuracy.simulated",
    "departures": "measured.departures_from_the_model",
    "trust": "trust.kinds_of_recording",
    "false-alarms": "trust.false_alarms",
    "questions": "questions.next_questions",
    "time-step": "trust.default_step",
    "measured": "measured.measured_sets",
    "netsim": "accuracy.netsim",
    "directed": "directed.beside_granger_and_pcmci",
    "directed-speed": "directed_speed.time_and_memory",
    "integration": "speed.integration",
    "typed": "typed.beside_compiled_and_peers",
    "schemes": "speed.schemes",
    "update": "speed.update",
    "small-run": "speed.small_run",
    "second-rank": "speed.second_rank",
    "large-run": "speed.large_run",
    "solvers": "speed.solvers",
    "sweep": "sweeps.sweep",
    "typed-sweep": "sweeps.typed_sweep",
    "stopping": "stopping.samples_used",
    "fast": "stopping.fast",
    "infer": "speed.infer",
    "check": "speed.check",
    "failing": "failing.beside_passing",
    "reading": "speed.reading",
    "layouts": "layouts.growth",
    "in-memory": "package.in_memory",
    "scikit-learn": "package.beside_scikit_learn",
    "wheel": "wheel_speed.beside_source_build",
    "counters": "scaling.counters",
    "largest": "scaling.largest",
    "screened": "screened.largest",
    "screened-accuracy": "screened.beside_fit",
    "shares": "screened.memory_by_ranks",
    "forecast": "forecast.beside_the_peak",
}


def heading_of(report: str) -> str:
    """Returns the title and the method, in Markdown."""
    module, function = REPORTS[report].split(".")
    source = ast.parse((ROOT / "bench" / f"{module}.py").read_text(encoding="utf-8"))
    functions = {node.name: node for node in source.body if isinstance(node, ast.FunctionDef)}
    return f"# {ast.get_docstring(functions[function])}\n"


def index() -> str:
    rows = [f"| [{name}]({name}.md) | {heading_of(name).splitlines()[0][2:]} |" for name in REPORTS]
    lines = [
        "# Reports",
        "",
        "`bench/run.sh REPORT...` writes these pages. [Accuracy](../explanation/accuracy.md) and",
        "[Performance](../explanation/performance.md) interpret them. N is the number of nodes and",
        "P the number of ranks; [Concepts](../explanation/concepts.md) defines the other terms.",
        "Times are in seconds, unless a report says otherwise.",
        "",
        "| Report | Subject |",
        "| --- | --- |",
    ]
    return "\n".join([*lines, *rows, ""])


def provenance(report: str, program: Program) -> str:
    named = re.search(r"model name\s*: (.*)", Path("/proc/cpuinfo").read_text())
    processor = named[1] if named else platform.machine()
    version = program("--version").split()[-1]
    # Reports that were just written do not make the code differ from its commit.
    git = "git rev-parse --short HEAD && git status --short -uno -- . ':!docs'"
    state = subprocess.run(git, shell=True, cwd=ROOT, capture_output=True, text=True).stdout.split()
    commit = f", commit {state[0]}" + " with local changes" * (len(state) > 1) if state else ""
    return f"Processor: {processor}. Version {version}{commit}. Command: `bench/run.sh {report}`."


def page_of(report: str, program: Program) -> str:
    module, function = REPORTS[report].split(".")
    with contextlib.redirect_stdout(io.StringIO()) as tables:
        getattr(importlib.import_module(module), function)(program)
    return f"{heading_of(report)}{tables.getvalue()}\n{provenance(report, program)}\n"


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("build", type=Path)
    parser.add_argument("reports", nargs="*", metavar="REPORT", help=", ".join(REPORTS))
    parser.add_argument("--into", type=Path, default=ROOT / "docs" / "reports", metavar="FOLDER")
    given = parser.parse_intermixed_args()
    if not set(given.reports) <= set(REPORTS):
        parser.error(f"the reports are: {', '.join(REPORTS)}")
    given.into.mkdir(parents=True, exist_ok=True)
    (given.into / "README.md").write_text(index(), encoding="utf-8")
    for report in given.reports or REPORTS:
        with tempfile.TemporaryDirectory() as scratch:
            try:
                page = page_of(report, Program(given.build.resolve(), Path(scratch)))
            except MissingData as missing:
                print(f"SKIPPED: {report} needs {missing}; set NOISE2NET_DATA", file=sys.stderr)
                continue
        (given.into / f"{report}.md").write_text(page, encoding="utf-8")
        print(page, flush=True)


if __name__ == "__main__":
    main()
