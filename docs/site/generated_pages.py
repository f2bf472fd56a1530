"""Adds to the pages what follows from other sources: the navigation, and the three references."""

import re
import shutil
import subprocess
from collections.abc import Callable
from pathlib import Path
from textwrap import indent
from typing import Any

import noise2net

ROOT = Path(__file__).parents[2]
# noise2net.hpp includes these only indirectly, but its functions cannot be called without them.
HEADERS_OF_ARGUMENTS = ("parallel/error.hpp", "study/observer.hpp", "study/options.hpp")


def hidden_contents(pages: list[str], caption: str = "") -> str:
    options = ":hidden:\n" + (f":caption: {caption}\n" if caption else "")
    return "\n```{toctree}\n" + options + "\n" + "\n".join(pages) + "\n```\n"


def pages_linked_in(text: str) -> list[str]:
    return list(dict.fromkeys(re.findall(r"\]\(([^)#]+\.(?:md|rst|ipynb))\)", text)))


def navigation(readme: str) -> str:
    """The README lists all pages under captions in bold, and the side bar does the same."""
    parts = re.split(r"^\*\*(.+?)\*\*", readme.partition("## Manual")[2], flags=re.MULTILINE)
    return "".join(
        hidden_contents(pages_linked_in(links), caption.rstrip(":"))
        for caption, links in zip(parts[1::2], parts[2::2])
    )


def section(title: str, content: str) -> str:
    return f"\n{title}\n{'-' * len(title)}\n\n{content}\n"


def help_of(command: str) -> str:
    return subprocess.check_output([*command.split(), "--help"], text=True)


def commands(_: str) -> str:
    listed = re.findall(r"^  (noise2net \w+)", help_of("noise2net"), flags=re.MULTILINE)
    return "".join(
        section(command, "::\n\n" + indent(help_of(command), "   "))
        for command in (*listed, "noise2net-plot", "noise2net-convert")
    )


def docstrings(_: str) -> str:
    members = {name: getattr(noise2net, name) for name in dir(noise2net) if name[0] != "_"}
    entries = dict.fromkeys(("Functions", "Classes", "Errors and warnings"), "")
    for name, member in members.items():
        if not isinstance(member, type):
            entries["Functions"] += f".. autofunction:: {name}\n"
        elif issubclass(member, BaseException):
            entries["Errors and warnings"] += f".. autoexception:: {name}\n   :members:\n"
        else:
            entries["Classes"] += f".. autoclass:: {name}\n   :members:\n"
            # What the estimator inherits is in scikit-learn's manual.
            entries["Classes"] += "   :inherited-members:\n" if name in noise2net.__all__ else ""
    return "".join(section(title, text) for title, text in entries.items())


def headers() -> list[str]:
    front_door = (ROOT / "include" / "noise2net" / "noise2net.hpp").read_text()
    return sorted({*re.findall(r'#include "noise2net/(.*)"', front_door), *HEADERS_OF_ARGUMENTS})


def run_doxygen(app: Any) -> None:
    """It gets only the headers that are shown, as Breathe cannot tell two of one name apart."""
    folder = app.doctreedir / "doxygen"
    app.doctreedir.mkdir(parents=True, exist_ok=True)
    settings = (Path(__file__).parent / "Doxyfile").read_text() + f'XML_OUTPUT = "{folder}"\n'
    settings += "".join(f"INPUT += noise2net/{header}\n" for header in headers())
    subprocess.run(["doxygen", "-"], input=settings, cwd=ROOT / "include", text=True, check=True)
    app.config.breathe_projects = {app.config.breathe_default_project: str(folder)}


def declarations(_: str) -> str:
    public = "briefdescription detaileddescription func innerclass enum typedef var innernamespace"
    public += "".join(
        f" public-{kind}" for kind in ("type", "func", "attrib", "static-func", "static-attrib")
    )
    return "".join(
        section(name, f".. doxygenfile:: {Path(name).name}\n   :sections: {public}")
        for name in headers()
    )


ADDITIONS: dict[str, Callable[[str], str]] = {
    "README": navigation,
    "docs/reports/README": lambda index: hidden_contents(pages_linked_in(index)),
    "docs/site/commands": commands,
    "docs/site/cpp": declarations,
    "docs/site/python": docstrings,
}


def add_to_page(_: Any, page: str, source: list[str]) -> None:
    if page in ADDITIONS:
        source[0] += ADDITIONS[page](source[0])


def add_front_page(app: Any, error: Exception | None) -> None:
    if error is None:
        shutil.copy(app.outdir / "README.html", app.outdir / "index.html")


def setup(app: Any) -> None:
    app.connect("builder-inited", run_doxygen)
    app.connect("source-read", add_to_page)
    app.connect("build-finished", add_front_page)
