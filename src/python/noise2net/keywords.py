"""The keywords of the commands, which are the rows of the program's option table."""

import difflib
import inspect
import os
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

import numpy as np

from . import _core
from .errors import OptionError

Function = TypeVar("Function", bound=Callable[..., Any])


@dataclass(frozen=True)
class Keyword:
    option: str
    argument: str
    type: str
    help: str
    default: Any = None
    choices: Sequence[str] = ()
    varies: bool = False
    """A sweep takes a list of values for it."""
    shapes_estimate: bool = False
    """It says how links are found in a recording, and nothing about files or ranks."""

    @property
    def name(self) -> str:
        return self.option.replace("-", "_")

    @property
    def python_default(self) -> Any:
        """None where the program chooses."""
        if self.type == "bool":
            return bool(self.default)
        return None if self.default == "" else self.default

    def text_for(self, value: Any) -> str:
        if self.type == "bool" and not (np.isscalar(value) and value in (0, 1)):
            raise OptionError(f"`{self.name}` is either True or False, not {value!r}")
        return as_text(value)

    def documentation(self) -> str:
        kind = f"{{{', '.join(map(repr, self.choices))}}}" if self.choices else self.type
        kind += " or 'auto'" if self.argument.endswith("|auto") else ""
        kind += ", or a list of such" if self.varies else ""
        kind += "" if self.python_default is None else f", default {self.python_default!r}"
        return f"{self.name} : {kind}\n    {self.help}\n"


# These are not in the table. Every command takes them.
CONFIG = Keyword("config", "", "path or list", "INI files of keywords; those of the call win")
COMM = Keyword("comm", "", "mpi4py.MPI.Intracomm", "the ranks that all make this call together")
PROGRESS = Keyword(
    "progress", "", "bool or function", "a function gets the task and the fraction done", True
)
COMMON = (CONFIG, COMM, PROGRESS)


@cache
def keywords_of(command: str) -> dict[str, Keyword]:
    keywords = (Keyword(**fields) for fields in _core.describe_options(command))
    return {keyword.name: keyword for keyword in keywords}


def check_names(function: str, names: Iterable[str], known: Iterable[str]) -> None:
    known = list(known)
    for name in names:
        if name not in known:
            close = difflib.get_close_matches(name, known, 1)
            hint = f"; did you mean `{close[0]}`?" if close else ""
            raise TypeError(f"{function}() got an unexpected keyword argument {name!r}{hint}")


def as_text(value: Any) -> str:
    """As it would be typed on the command line."""
    if isinstance(value, (str, bytes, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, (bool, np.bool_)):
        return str(value).lower()
    if isinstance(value, Mapping):
        return ",".join(f"{key}={item}" for key, item in value.items())
    if isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0:
        return ",".join(as_field(as_text(item)) for item in value)
    return str(value)


def as_field(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if "," in text or '"' in text else text


def spell_out(function: Callable[..., Any], keywords: Iterable[Keyword]) -> None:
    """Puts the keywords in place of the ** in a signature, for help() and for completion."""
    signature = inspect.signature(function)
    named = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
    named += [
        inspect.Parameter(each.name, inspect.Parameter.KEYWORD_ONLY, default=each.python_default)
        for each in keywords
    ]
    setattr(function, "__signature__", signature.replace(parameters=named))


def with_parameters(docstring: str | None, keywords: Iterable[Keyword]) -> str:
    entries = "".join(keyword.documentation() for keyword in keywords)
    return f"{inspect.cleandoc(docstring or '')}\n\nOther Parameters\n----------------\n{entries}"


def takes_options(command: Function) -> Function:
    """Documents the keywords of the function that is named after a command."""
    keywords = [*keywords_of(command.__name__).values(), *COMMON]
    spell_out(command, keywords)
    command.__doc__ = with_parameters(command.__doc__, keywords)
    return command
