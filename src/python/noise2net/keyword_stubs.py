"""Writes _keywords.pyi from the option table, for editors and type checkers:

python3 -m noise2net.keyword_stubs > src/python/noise2net/_keywords.pyi
"""

from .keywords import Keyword, keywords_of

HEAD = '''\
"""Written by keyword_stubs.py from the option table. Do not edit."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import Any, Literal, TypedDict

_Path = str | PathLike[str]
_List = str | float | Iterable[Any]

class _Common(TypedDict, total=False):
    config: _Path | Iterable[_Path] | None
    comm: Any
    progress: bool | Callable[[str, float], object]
'''
BY_ARGUMENT = {
    "KIND|FILE": "Any",
    "FILE": "_Path",
    "LIST": "_List",
    "LIST|none": "_List",
    "AXES": "_List",
    "LINE|none": "int | str",
    "NAME|none": "int | str",
    "KEY=VALUE,...": "str | Mapping[str, Any]",
}


def type_of(keyword: Keyword) -> str:
    kind = "Any" if keyword.name == "truth" else BY_ARGUMENT.get(keyword.argument, keyword.type)
    if kind == "Any":
        return kind
    if keyword.varies:
        return f"{kind} | {'' if kind == 'str' else 'str | '}Iterable[{kind}] | None"
    return kind + (' | Literal["auto"]' if keyword.argument.endswith("|auto") else "") + " | None"


def stub() -> str:
    """`dry_run` is left to the functions, as it changes what they return."""
    text = HEAD
    for command in ("infer", "run", "simulate", "sweep", "merge"):
        text += f"\nclass {command.title()}(_Common, total=False):\n"
        for name, keyword in keywords_of(command).items():
            text += "" if name == "dry_run" else f"    {name}: {type_of(keyword)}\n"
    return text


if __name__ == "__main__":
    print(stub(), end="")
