"""Text of several megabytes, of which every rank parses some blocks."""

import re
from pathlib import Path

import numpy as np
import pytest


@pytest.fixture(scope="module")
def lines(linear):
    system = linear(samples=30000)
    start = np.datetime64("2020-01-01T00:00:00")
    second = np.timedelta64(1, "s")
    rows = [
        f"{start + time % 17000 * second}," + ",".join(f"{value:.6f}" for value in sample)
        for time, sample in enumerate(system.series)
    ]
    return [",".join(["when", *system.names]), *rows]


@pytest.mark.parametrize("ending, ranks", [("\n", 2), ("\r\n", 3), ("\r", 6)])
def test_the_result_is_that_of_one_rank(infer, lines, ending, ranks):
    lines = lines.copy()
    lines[20000] = re.sub(r",[^,]*$", ",NA", lines[20000])
    for place, line in ((25000, lines[0]), (15000, "# paused"), (9000, "")):
        lines.insert(place, line)
    Path("recording.csv").write_bytes(ending.join(lines).encode())
    plain, shared = infer("recording.csv"), infer("recording.csv", ranks=ranks)
    assert (shared.attrs["samples"], shared.attrs["segments"]) == (29999, 2)
    assert shared.warnings == plain.warnings != ""
    assert shared.names == plain.names and shared.links == plain.links
    np.testing.assert_allclose(shared.correlation, plain.correlation, atol=1e-11, rtol=0)


@pytest.mark.parametrize("ranks", [2, 5])
def test_the_first_fault_is_reported_with_its_line(noise2net, lines, ranks):
    lines = lines.copy()
    lines[8000] = re.sub(r",[^,]*$", ",oops", lines[8000])
    lines[14000] += ",1,2"
    Path("recording.csv").write_text("\n".join(lines))
    alone = noise2net("infer recording.csv", status=2).stderr
    assert "8001" in alone and "oops" in alone
    assert noise2net("infer recording.csv", ranks, status=2).stderr.count(alone) == 1
