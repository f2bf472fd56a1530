"""Writes _keywords.pyi from the option table, for editors and type checkers:

PYTHONPATH=build/python python3 tests/python/keyword_stubs.py \\
    > src/python/noise2net/calls/_keywords.pyi
"""

from noise2net.calls.keywords import keywords_of

HEAD = '''\
"""Written by tests/python/keyword_stubs.py from the option table. Do not edit."""

from collections.abc import Callable, Iterable, Mapping
from os import PathLike
from typing import Any, Generic, Literal, TypedDict, TypeVar

_Path = str | PathLike[str]
_List = str | float | Iterable[Any]

# These stand for one value in most commands, and for one or several in a sweep.
_Int = TypeVar("_Int")
_Float = TypeVar("_Float")
_Str = TypeVar("_Str")
_Ints = int | str | Iterable[int]
_Floats = float | str | Iterable[float]
_Strs = str | Iterable[str]

class _Common(TypedDict, total=False):
    config: _Path | Iterable[_Path] | None
    comm: Any
    progress: bool | Callable[[str, float], object]
'''
COMMANDS = ("infer", "run", "simulate", "sweep", "merge", "compare")
# A keyword goes into the base class that exactly its commands share, or else into each command.
BASES = {
    "_Common": COMMANDS,
    "_System": ("infer", "run", "simulate", "sweep"),
    "_Simulation": ("run", "simulate", "sweep"),
    "_Inference": ("infer", "run", "sweep"),
}
BY_ARGUMENT = {
    "KIND|FILE": "Any",
    "NETWORK": "Any",
    "FILE": "_Path",
    "COLUMNS": "_List",
    "KEY": "int | str",
    "LIST": "_List",
    "LIST|none": "_List",
    "AXES": "_List",
    "LINE|none": "int | str",
    "NAME|none": "int | str",
    "KEY=VALUE,...": "str | Mapping[str, Any]",
    "NAME=VALUE": "str | Mapping[str, Any]",
    "MODEL|FILE": "_Path | Iterable[_Path]",
}


def type_of(keyword, template):
    """`template` makes the name of the type for a keyword that a sweep can vary."""
    kind = "Any" if keyword.name == "truth" else BY_ARGUMENT.get(keyword.argument, keyword.type)
    if kind == "Any":
        return kind
    varies = keywords_of("sweep").get(keyword.name, keyword).varies
    if template and varies and kind == keyword.type:
        kind = template.format(kind.title())
    return kind + (' | Literal["auto"]' if keyword.argument.endswith("|auto") else "") + " | None"


def base_of(name):
    commands = tuple(command for command in COMMANDS if name in keywords_of(command))
    return next((base for base in BASES if BASES[base] == commands), None)


def fields(command, base, template):
    """`dry_run` is left to the functions, as it changes what they return."""
    return "".join(
        f"    {name}: {type_of(keyword, template)}\n"
        for name, keyword in keywords_of(command).items()
        if name != "dry_run" and base_of(name) == base
    )


def class_line(name, bases):
    items = [*bases, "total=False"]
    line = f"class {name}({', '.join(items)}):"
    if len(line) > 100:
        line = f"class {name}({', '.join(items[:3])},\n        {', '.join(items[3:])}):"
    return f"\n{line}\n"


def stub():
    text, bases_of = HEAD, {command: [] for command in COMMANDS}
    for base, commands in BASES.items():
        body = fields(commands[0], base, "_{}")
        kinds = [kind for kind in ("Int", "Float", "Str") if f": _{kind} " in body]
        if base != "_Common":  # which HEAD has begun
            text += class_line(base, ["TypedDict", f"Generic[_{', _'.join(kinds)}]"])
        text += body
        for command in commands:
            types = [f"_{kind}s" if command == "sweep" else kind.lower() for kind in kinds]
            bases_of[command].append(f"{base}[{', '.join(types)}]" if types else base)
    for command, bases in bases_of.items():
        text += class_line(command.title(), bases)
        text += fields(command, None, "_{}s" if command == "sweep" else "") or "    ...\n"
    return text


if __name__ == "__main__":
    print(stub(), end="")
