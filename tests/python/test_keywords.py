"""The package cannot drift from the program."""

import inspect
import re
import subprocess
from pathlib import Path

import keyword_stubs
import noise2net as n2n
import pytest


@pytest.mark.parametrize("command", ["infer", "run", "simulate", "sweep", "merge"])
def test_the_keywords_are_the_options(noise2net, command):
    flags = re.findall(r"^  (?:-. \[ )?--([\w-]+)", noise2net(f"{command} --help").stdout, re.M)
    function = getattr(n2n, command)
    keywords = set(inspect.signature(function).parameters) - {"data", "paths", "comm", "progress"}
    assert keywords == {flag.replace("-", "_") for flag in flags} - {"help"}
    assert all(f"\n{keyword} : " in function.__doc__ for keyword in keywords)


def test_the_type_stub_is_up_to_date(root):
    stub = root / "src" / "python" / "noise2net" / "calls" / "_keywords.pyi"
    assert stub.read_text() == keyword_stubs.stub(), keyword_stubs.__doc__


def test_there_is_one_version(noise2net, root):
    assert noise2net("--version").stdout == f"noise2net {n2n.__version__}\n"
    assert f"\nversion: {n2n.__version__}\n" in Path(root / "CITATION.cff").read_text()


def test_raising_the_version_in_the_header_raises_its_copies(root):
    header, copies = "include/noise2net/version.hpp", ["CITATION.cff", "packages/conda/recipe.yaml"]
    for name in (header, *copies):
        Path(name).parent.mkdir(parents=True, exist_ok=True)
        Path(name).write_text((root / name).read_text())
    Path(header).write_text(re.sub(r"(#define \w+) \d+", r"\1 12", Path(header).read_text()))
    subprocess.run(["cmake", "-P", root / "cmake" / "Version.cmake"], check=True)
    for name in copies:
        expected = (root / name).read_text().replace(f": {n2n.__version__}\n", ": 12.12.12\n")
        assert "12.12.12" in expected and Path(name).read_text() == expected


def test_all_that_is_offered_exists():
    assert all(getattr(n2n, name) for name in dir(n2n)) and "NetworkEstimator" in dir(n2n)
