"""The manual's page and the example are run as they are written."""

import re
import subprocess
import sys
from pathlib import Path

from matplotlib import cbook


def test_the_manual(root, script, same_mpi):
    page = root / "docs" / "how-to" / "python.md"
    blocks = re.findall(r"```python\n(.*?)```", page.read_text(), re.S)
    readme = re.findall(r"```python\n(.*?)```", (root / "README.md").read_text(), re.S)
    checks = "assert (len(graph), len(strongest.edges), len(table), club.f1) == (20, 10, 4, 1)"
    assert "Warning" not in script("".join([*blocks, *readme, checks])).stderr


def test_the_next_questions_on_the_danube(root, script, public_data):
    for name in ("danube.npy", "danube.links.csv"):
        Path(name).symlink_to(public_data / "wired" / name)
    page = root / "docs" / "how-to" / "next-questions.md"
    blocks = re.findall(r"```python\n(.*?)```", page.read_text(), re.S)
    checks = "assert (len(informed.contradictions), len(by_time.parts)) == (1, 10)"
    done = script("".join([*blocks, checks]))
    assert "partial coherences without a physical scale" in done.stderr
    assert Path("danube-changes.png").read_bytes().startswith(b"\x89PNG")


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
