"""The manual's pages, the notebook and the example are run as they are written."""

import re
import shutil
import subprocess
import sys
from pathlib import Path

import nbclient
import nbformat
from matplotlib import cbook


def test_the_manual(root, script, same_mpi):
    page = root / "docs" / "how-to" / "python.md"
    blocks = re.findall(r"```python\n(.*?)```", page.read_text(), re.S)
    readme = re.findall(r"```python\n(.*?)```", (root / "README.md").read_text(), re.S)
    checks = "assert (len(graph), len(strongest.edges), len(table), club.f1) == (20, 10, 4, 1)\n"
    last_check = "assert len(graph) == 20 and table.f1.min() > 0.9"
    assert "Warning" not in script("".join([*blocks, checks, *readme, last_check])).stderr


def test_the_next_questions_on_the_danube(root, script, public_data):
    for name in ("danube.npy", "danube.links.csv"):
        Path(name).symlink_to(public_data / "wired" / name)
    page = root / "docs" / "how-to" / "next-questions.md"
    blocks = re.findall(r"```python\n(.*?)```", page.read_text(), re.S)
    checks = "assert (len(informed.contradictions), len(by_time.parts)) == (1, 10)"
    done = script("".join([*blocks, checks]))
    assert "partial coherences without a physical scale" in done.stderr
    assert Path("danube-changes.png").read_bytes().startswith(b"\x89PNG")


def test_the_notebook(root, monkeypatch):
    monkeypatch.delenv("MPLBACKEND")
    shutil.copytree(root / "examples", ".", dirs_exist_ok=True)
    notebook = nbformat.read("tour.ipynb", as_version=4)
    checks = """
assert (result.f1, len(graph.edges), len(runs)) == (1, 32, 40)
curve = runs.groupby(["set_a", "samples"]).f1.mean()
assert curve[20, 200] + 0.05 < curve[1, 200] < 0.97 and curve[:, 3200].min() > 0.98, curve
"""
    notebook.cells.append(nbformat.v4.new_code_cell(checks))
    nbclient.execute(notebook, timeout=300)
    outputs = [output for cell in notebook.cells for output in cell.get("outputs", ())]
    assert sum("image/png" in output.get("data", ()) for output in outputs) == 2
    assert [output for output in outputs if output.get("name") == "stderr"] == []


def draw(root, recording, *known_links):
    example = root / "examples" / "recording_to_picture.py"
    line = [sys.executable, example, recording, "picture.png", *known_links]
    printed = subprocess.run(line, check=True, capture_output=True, text=True).stdout
    assert Path("picture.png").read_bytes().startswith(b"\x89PNG")
    return printed


def test_the_example_on_the_share_prices_that_matplotlib_brings(root):
    printed = draw(root, cbook.get_sample_data("Stocks.csv", asfileobj=False))
    assert re.search(r"\^GSPC +\^IXIC", printed) and "Check     failed" in printed


def test_the_example_on_the_danube(root, public_data):
    river = public_data / "wired"
    assert "F1        0.85" in draw(root, river / "danube.npy", river / "danube.links.csv")
