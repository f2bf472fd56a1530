"""The keywords of the commands, which are the rows of the program's option table."""

import difflib
import inspect
import os
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Any, TypeVar

import numpy as np

from .. import _core
from ..errors import OptionError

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
    """Whether a sweep takes a list of values for the keyword."""
    shapes_estimate: bool = False
    """Whether the keyword affects how links are found, as opposed to files or ranks."""

    @property
    def name(self) -> str:
        return self.option.replace("-", "_")

    @property
    def python_default(self) -> Any:
        """The default to show in a signature, which is None if the program chooses the value."""
        if self.type == "bool":
            return bool(self.default)
        return None if self.default == "" else self.default

    @property
    def assigns(self) -> bool:
        """Whether the option is repeated to give values to several names, as `set` is."""
        return self.argument == "NAME=VALUE"

    def texts_for(self, value: Any) -> list[str]:
        """Returns a text for each time that the option would be typed on the command line."""
        if self.type == "bool" and not (np.isscalar(value) and value in (0, 1)):
            raise OptionError(f"`{self.name}` is either True or False, not {value!r}")
        if not self.assigns or isinstance(value, str):
            return [as_text(value)]
        if not hasattr(value, "items"):
            raise OptionError(f'`{self.name}` needs a dict, such as {{"a": 0.7}}, not {value!r}')
        # The commas of a distribution need no quotes, as they stand within parentheses.
        given = {name: as_text(item, str) for name, item in value.items() if item is not None}
        return [f"{name}={text}" for name, text in given.items()]

    def documentation(self) -> str:
        kind = f"{{{', '.join(map(repr, self.choices))}}}" if self.choices else self.type
        if self.assigns:
            values = "a value or a list of values" if self.varies else "a value"
            return f"{self.name} : dict with {values} for each name\n    {self.help}\n"
        kind += " or a path, or the text of equations" if self.name == "dynamics" else ""
        kind += " or 'auto'" if self.argument.endswith("|auto") else ""
        kind += ", or a list of such" if self.varies else ""
        kind += "" if self.python_default is None else f", default {self.python_default!r}"
        return f"{self.name} : {kind}\n    {self.help}\n"


# Every command takes these keywords, which are not in the option table.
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


def check_names(function: str, names: Iterable[str], known: Collection[str]) -> None:
    for name in names:
        if name not in known:
            close = difflib.get_close_matches(name, known, 1)
            hint = f"; did you mean `{close[0]}`?" if close else ""
            raise TypeError(f"{function}() got an unexpected keyword argument {name!r}{hint}")


def as_csv_field(text: str) -> str:
    return '"' + text.replace('"', '""') + '"' if "," in text or '"' in text else text


def as_text(value: Any, as_field: Callable[[str], str] = as_csv_field) -> str:
    """Writes a value as it would be typed on the command line."""
    if isinstance(value, (str, bytes, os.PathLike)):
        return os.fsdecode(value)
    if isinstance(value, (bool, np.bool_)):
        return str(value).lower()
    if isinstance(value, Mapping):
        return ",".join(f"{key}={item}" for key, item in value.items())
    if isinstance(value, Iterable) and getattr(value, "ndim", 1) > 0:
        return ",".join(as_field(as_text(item)) for item in value)
    return str(value)


def document(function: Any, keywords: Collection[Keyword], owner: Any = None) -> None:
    """Lists keywords in a function's signature, and in its docstring or that of its `owner`."""
    signature = inspect.signature(function)
    named = [each for each in signature.parameters.values() if each.kind != each.VAR_KEYWORD]
    named += [
        inspect.Parameter(each.name, inspect.Parameter.KEYWORD_ONLY, default=each.python_default)
        for each in keywords
    ]
    function.__signature__ = signature.replace(parameters=named)
    owner = owner or function
    section = "Other Parameters\n----------------\n" + "".join(map(Keyword.documentation, keywords))
    owner.__doc__ = f"{inspect.cleandoc(owner.__doc__ or '')}\n\n{section}"


def takes_options(command: Function) -> Function:
    """Documents the keywords of the function that is named after a command."""
    document(command, [*keywords_of(command.__name__).values(), *COMMON])
    return command
