"""The manual is tested as a reader uses it: its commands are run, and its links are followed."""

import csv
import filecmp
import importlib
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import unquote

import h5py
import pytest

ROOT = Path(__file__).resolve().parents[2]
REPORTS = ROOT / "docs" / "reports"
PAGES = [*sorted(ROOT.glob("*.md")), *sorted((ROOT / "docs").rglob("*.md"))]
FENCED = re.compile(r"^```(\w*)\n(.*?)^```$", re.MULTILINE | re.DOTALL)


def code_blocks(page, language):
    text = (ROOT / "docs" / page).read_text(encoding="utf-8")
    return [code for kind, code in FENCED.findall(text) if kind == language]


def repeatable_lines(summary):
    """Drops what depends on the machine: the two lines of times, and the rounding error."""
    summary = re.sub(r"^Time .*\n.*\n", "Time\n", summary, flags=re.MULTILINE)
    return re.sub(r"residual \d\.\de-1\d", "residual", summary)


def run_commands_of(page, noise2net):
    path = f"{Path(noise2net.path).parent}:{os.environ['PATH']}"
    line = ["bash", "-ec", "".join(code_blocks(page, "sh"))]
    environment = dict(os.environ, PATH=path)
    done = subprocess.run(line, env=environment, capture_output=True, text=True, timeout=600)
    assert done.returncode == 0, done.stderr
    return done


def links_in(path):
    with open(path, newline="") as file:
        return {(row["source"], row["target"]): row for row in csv.DictReader(file)}


@pytest.mark.skipif(
    bool(os.environ.get("NOISE2NET_EMULATOR")),
    reason="the tutorial's commands start the program directly, without the emulator",
)
def test_the_tutorial_does_what_it_says(noise2net):
    Path("examples").symlink_to(ROOT / "examples")
    Path("cubic.ini").write_text(*code_blocks("tutorial.md", "ini"))
    done = run_commands_of("tutorial.md", noise2net)
    assert "warning:" not in done.stderr, done.stderr

    simulated = set(links_in("examples/true_links.csv"))
    found = links_in("links.csv")
    assert set(found) == simulated and len(found) == 32
    assert all(float(row["probability"]) > 0.99 for row in found.values())
    strongest_first = sorted(found, key=lambda link: -float(found[link]["weight"]))
    assert set(links_in("top.csv")) == set(strongest_first[:20])
    assert Path("result.png").read_bytes().startswith(b"\x89PNG")

    (quoted,) = code_blocks("tutorial.md", "text")
    assert repeatable_lines(quoted) in repeatable_lines(done.stdout), done.stdout
    assert re.search(r"^auto +\S+ +32 +0 +0 ", done.stdout, flags=re.MULTILINE)

    assert Path("cubic.png").read_bytes().startswith(b"\x89PNG")
    with h5py.File("cubic.h5") as file:
        f1, samples = file["sweep/f1"][()], file["sweep/samples"][()]
    assert f1[samples == 200].mean() < 0.9 and f1[samples == 3200].mean() > 0.98


def test_the_tutorials_recording_is_what_its_script_makes(noise2net):
    package = Path(noise2net.path).parent / "python"
    if not any(package.glob("noise2net/*.so")):
        pytest.skip("the Python package was not built")
    script = ROOT / "examples" / "make_recording.py"
    environment = dict(os.environ, PYTHONPATH=str(package))
    subprocess.run([sys.executable, script], env=environment, check=True, timeout=600)
    for name in ("recording.csv", "true_links.csv"):
        assert filecmp.cmp(name, ROOT / "examples" / name, shallow=False)


@pytest.mark.skipif(bool(os.environ.get("NOISE2NET_EMULATOR")), reason="as for the tutorial")
def test_the_measured_example_does_what_it_says(noise2net, public_data):
    for name in ("danube.npy", "danube.links.csv"):
        Path(name).symlink_to(public_data / "wired" / name)
    done = run_commands_of("how-to/measured-data.md", noise2net)
    (quoted,) = code_blocks("how-to/measured-data.md", "text")
    assert set(quoted.splitlines()) <= set(done.stdout.splitlines())


@pytest.mark.skipif(bool(os.environ.get("NOISE2NET_EMULATOR")), reason="as for the tutorial")
@pytest.mark.slow
def test_an_own_system_becomes_a_figure_in_two_commands(noise2net):
    Path("brusselator.ini").write_text(*code_blocks("how-to/own-system.md", "ini"))
    (script,) = code_blocks("how-to/own-system.md", "sh")
    assert script.count("noise2net") == 2
    run_commands_of("how-to/own-system.md", noise2net)
    assert Path("brusselator.png").read_bytes().startswith(b"\x89PNG")
    with h5py.File("brusselator.h5") as file:
        f1, noise = file["sweep/f1"][()], file["sweep/noise"][()]
    assert len(f1) == 18 and f1[noise == 0.1].mean() > max(0.85, f1[noise == 0.001].mean() + 0.1)


def prose_of(page):
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def anchors_of(page):
    """GitHub's rule: lower case, no punctuation, hyphens for spaces, and a number on a repeat."""
    anchors = set()
    for heading in re.findall(r"^#+ +(.*?) *$", prose_of(page), flags=re.MULTILINE):
        anchor = first = re.sub(r"[^\w -]", "", heading.lower()).replace(" ", "-")
        repeats = 0
        while anchor in anchors:
            repeats += 1
            anchor = f"{first}-{repeats}"
        anchors.add(anchor)
    return anchors


def resolves(page, link):
    path, _, anchor = unquote(link).partition("#")
    target = page.parent / path if path else page
    return target.exists() and (not anchor or anchor in anchors_of(target))


@pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))
def test_every_relative_link_resolves(page):
    links = re.findall(r"\]\(([^)\s]+)", re.sub(r"`[^`]*`", "", prose_of(page)))
    relative = [link for link in links if not re.match(r"[a-z]+:", link)]
    assert [link for link in relative if not resolves(page, link)] == []


def test_the_code_names_only_pages_that_exist():
    sources = [path for top in ("src", "include") for path in (ROOT / top).rglob("*.?pp")]
    named = {page for path in sources for page in re.findall(r"docs/\S+?\.md", path.read_text())}
    assert named and [page for page in named if not (ROOT / page).exists()] == []


def test_every_kind_of_note_is_explained():
    table = (ROOT / "src" / "parallel" / "note.cpp").read_text().split("static_assert")[0]
    kinds = re.findall(r'"([a-z-]+)"[,}]', table)
    reference = (ROOT / "docs" / "reference" / "result-file.md").read_text(encoding="utf-8")
    assert kinds and [kind for kind in kinds if f"`{kind}`" not in reference] == []


def test_the_readme_lists_every_written_page():
    listed = prose_of(ROOT / "README.md").partition("## Manual")[2]
    written = [page for page in (ROOT / "docs").rglob("*.md") if page.parent != REPORTS]
    assert [page for page in written if f"]({page.relative_to(ROOT)})" not in listed] == []


def test_the_reference_explains_every_kind_of_note():
    source = (ROOT / "src" / "parallel" / "note.cpp").read_text()
    kinds = re.findall(r'"([a-z-]+)"', source.partition("kNoteKindNames")[2].partition(";")[0])
    page = prose_of(ROOT / "docs" / "reference" / "result-file.md").partition("## Kinds")[2]
    assert "short-record" in kinds and [kind for kind in kinds if f"`{kind}`" not in page] == []


@pytest.fixture
def benchmarks(monkeypatch):
    monkeypatch.syspath_prepend(ROOT / "bench")
    return importlib.import_module("benchmark")


def test_every_benchmark_has_its_report_and_every_report_its_benchmark(benchmarks):
    assert {page.stem for page in REPORTS.iterdir()} == {"README", *benchmarks.REPORTS}
    assert (REPORTS / "README.md").read_text(encoding="utf-8") == benchmarks.index()
    for name in benchmarks.REPORTS:
        page = (REPORTS / f"{name}.md").read_text(encoding="utf-8")
        assert page.startswith(benchmarks.heading_of(name)), name
        assert re.search(rf"^Processor: .* Version .* `bench/run.sh {name}`", page, re.MULTILINE)


def test_a_report_without_its_public_data_keeps_its_page(tmp_path):
    pytest.importorskip("sklearn")
    (tmp_path / "netsim.md").write_text("measured before")
    line = [sys.executable, ROOT / "bench" / "benchmark.py", "build", "netsim", "--into", tmp_path]
    environment = dict(os.environ, NOISE2NET_DATA=str(tmp_path))
    done = subprocess.run(line, env=environment, check=True, capture_output=True, text=True)
    assert "SKIPPED" in done.stderr and (tmp_path / "netsim.md").read_text() == "measured before"


@pytest.mark.parametrize(
    "case, calls_apt, hints",
    [
        ("plots already work", False, False),
        ("apt works", True, False),
        ("apt fails", True, True),
        ("sudo needs a password", False, True),
        ("installed copy", False, False),
    ],
)
def test_the_quickstart_provides_for_the_tutorial_if_it_can(tmp_path, case, calls_apt, hints):
    """Every command that would build, run or install something is a stand-in."""
    checkout, programs = tmp_path / "share" / "noise2net", tmp_path / "bin"
    shutil.copytree(ROOT / "jobs", checkout / "jobs")
    if case != "installed copy":
        (checkout / "CMakeLists.txt").touch()
    if case == "plots already work":
        (tmp_path / "can-plot").touch()
    stand_ins = {
        "cmake": "true",
        "noise2net": "true",
        "mpirun": "echo main job",
        "noise2net-plot": "test -e can-plot",
        "id": "echo 1000" if case == "sudo needs a password" else "echo 0",
        "sudo": 'test "$1" = -n || echo Password:; false',
        "dpkg-query": "false",
        "apt-get": 'echo "$@" >>apt.log; ' + ("false" if case == "apt fails" else "touch can-plot"),
    }
    programs.mkdir()
    for name, body in stand_ins.items():
        (programs / name).write_text(f"#!/bin/sh\n{body}\n")
        (programs / name).chmod(0o755)

    path = f"{programs}:{os.environ['PATH']}"
    done = subprocess.run(
        [checkout / "jobs" / "quickstart.sh"],
        cwd=tmp_path,
        env=dict(os.environ, PATH=path, NOISE2NET_BUILD=str(programs)),
        capture_output=True,
        text=True,
    )
    assert (done.returncode, done.stdout) == (0, "main job\n"), done.stderr
    assert (tmp_path / "apt.log").exists() == calls_apt
    assert ("also need h5py and Matplotlib" in done.stderr) == hints
    if case == "apt works":
        assert "python3-h5py python3-matplotlib" in (tmp_path / "apt.log").read_text()
